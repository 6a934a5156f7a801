from datetime import date, datetime

import pytest
from django.core.exceptions import ValidationError

from apps.datasets.models import Readings, Series
from apps.marks.models import Mark
from apps.records import write
from apps.spawning.models import Redd, ReddSighting


def test_a_redd_goes_with_its_visit_unless_a_later_visit_saw_it(cast):
    first, later = cast.visit(), cast.visit(date=date(2024, 8, 9))
    redd = cast.save(Redd(visit=first))
    for visit in (first, later):
        cast.save(ReddSighting(visit=visit, redd=redd))

    with pytest.raises(ValidationError, match="still has redd sightings"):
        write.delete(first, by=None)
    write.delete(later, by=None)
    write.delete(first, by=None)
    assert not Redd.objects.exists()

    write.restore(first, by=None)
    assert ReddSighting.objects.get().visit == first


def test_a_decimal_tag_code_is_kept_in_hex(cast):
    visit = cast.visit(catches=(5,))
    fish = cast.catch(visit.passes.get())
    mark = cast.save(Mark(catch=fish, kind="pit", event="given", entered="985.121030333183"))

    assert mark.code == "3D9.1C2DF852FF"


def test_a_series_reads_back_in_order_and_a_later_reading_stands(cast):
    series = cast.save(Series(project=cast.project, name="Gauge", quantity="discharge"))
    days = [datetime(2024, 1, 31, 23, 45), datetime(2024, 2, 1), datetime(2024, 2, 2)]
    write.create_many(list(Readings.of(series, [(day, 1.0, "P") for day in reversed(days)])), by=None)
    write.create_many(list(Readings.of(series, [(days[1], 2.0, "")])), by=None)

    trace = series.trace(last=date(2024, 2, 1))

    assert (trace.times.tolist(), trace.values.tolist(), trace.flags.tolist()) == (
        days[:2],
        [1, 2],
        ["P", ""],
    )
