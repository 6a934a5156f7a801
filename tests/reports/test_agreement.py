"""Exports and reports agree with each other, or say why they do not."""

import csv
import io

from apps.analyses.models import Scope
from apps.reports.exports.catalogue import EXPORTS
from apps.reports.exports.extent import Extent
from apps.reports.issuing import write_up
from apps.reports.models import Report
from apps.spawning.models import Carcass
from apps.surveys import review
from apps.surveys.models import SizeClass


def rows(cast, name):
    text = b"".join(EXPORTS[name].pieces(Extent(cast.project, Scope.APPROVED, cast.agency)))
    return list(csv.DictReader(io.StringIO(text.decode("utf-8-sig"))))


def test_agency_staff_see_how_many_fish_await_approval(cast):
    review.approve(cast.visit("A", [30, 10], permit="P-1"), by=None)
    cast.visit("B", [600, 200], permit="P-1")
    cast.save(Carcass(visit=cast.visit("C", [7], permit="Not sure"), species=cast.trout, count=2))

    take = [(r["permit"], r["stage"], r["handled"], r["not_yet_approved"]) for r in rows(cast, "take.csv")]

    assert take == [
        ("P-1", "", "40", "800"),
        ("awaiting approval", "", "0", "7"),
        ("awaiting approval", "carcass", "0", "2"),
    ]


def test_the_catch_of_a_class_is_the_same_in_the_report_and_the_export(cast):
    for name, length in (("fry", 0), ("parr", 80)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    visit = cast.visit("A", [40, 10], size_class="fry")
    for length in (55, 60, 120):
        cast.catch(visit.passes.first(), length_mm=length)
    review.approve(visit, by=None)

    document, _ = write_up(Report(project=cast.project, title="Fry"))

    assert sum(int(row["count"]) for row in rows(cast, "catch.csv") if row["own_class"] == "fry") == 52
    assert "fry, 52 here and 50 as recorded. Crews gave no stage to 3 fish." in str(document.blocks)
