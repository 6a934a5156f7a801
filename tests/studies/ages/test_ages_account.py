"""Every recipe and source of sizes and ages places each record of a messy survey."""

from datetime import date

import pytest

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.models import Analysis
from apps.analyses.refresh import gather
from apps.records import write
from apps.spawning.models import Carcass
from tests.studies.ages.test_ages import store


@pytest.fixture
def messy(cast):
    visit = store(
        cast, range(60, 180, 10), [0] * 4 + [1] * 4 + [2] * 2, visit=cast.visit("A", [30]), weight_g=9
    )
    store(cast, [30], [40], visit=visit, part="days", sex="male")
    store(cast, [100], [1], visit=visit, count=3, weight_g=8)
    store(cast, [100, -1], [1, 1], visit=visit, length_kind="total")
    store(cast, [90], [1], visit=visit, fate="seen")
    store(cast, [90], [1], visit=cast.visit("B", [4], cancelled_because="Flood"))
    store(cast, [90], visit=cast.visit("C", [5], species=cast.salmon, date=date(2025, 1, 5)))
    cast.catch(visit.passes.first(), count=0)
    write.delete(cast.catch(visit.passes.first(), count=99), by=None)
    cast.save(FinalAge.objects.get(sample__catch__length_mm=70), excluded_because="Regenerated")
    sample = cast.save(Sample(visit=visit, catch=cast.catch(visit.passes.first()), kind="scales"))
    for reader in "AB":
        cast.save(AgeReading(sample=sample, reader_name=reader, years=1))
    for fields in ({"species": None}, {"length_mm": 500}, {"count": 4}):
        cast.save(Carcass(visit=visit, **{"species": cast.trout, **fields}))


def test_every_record_is_placed(cast, messy):
    asked = [(recipe, "", "") for recipe in ("age-classes", "mortality-from-ages", "sizes")]
    for source, methods in {
        "age-readings": "age-agreement",
        "aged-fish": "growth length-at-age age-length-key",
        "daily-ages": "daily-growth",
        "measured-fish": "length-frequency weight-length length-comparison",
        "fish-traits": "proportion compare-means",
    }.items():
        asked += [("one-method", method, source) for method in methods.split()]

    for recipe, method, source in asked:
        trout = {"species": str(cast.trout.id)}
        if recipe == "sizes" or source not in ("", "age-readings"):
            trout["max_length_mm"] = 150
        for inputs, recorded in (({}, 61), (trout, 56)):
            given = inputs | ({"source": source} if source else {})
            analysis = cast.save(
                Analysis(project=cast.project, name="A", recipe=recipe, method=method, inputs=given)
            )

            account = gather(analysis, "provisional").account

            assert account.number("fish") == recorded, (recipe, method)
            assert account.number("carcasses") == 6 * (source in ("aged-fish", "age-readings"))
