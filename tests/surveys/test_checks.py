"""Each of the reviewer's checks, on the smallest records that should raise it."""

from datetime import date

import pytest

from apps.marks.models import Mark
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.models import Visit

TAG = "3D9.1C2DF852FF"


def found(visit):
    sheet = VisitSheet.of(Visit.objects.get(id=visit.id))
    return " ".join(problem.message for problem in problems_of(sheet))


def test_an_ordinary_visit_raises_nothing(cast):
    visit = cast.visit(catches=(34, 10, 5), paper_total=50)
    cast.catch(visit.passes.first(), length_mm=100, weight_g=11)

    assert found(visit) == ""


def test_place_effort_and_totals(cast):
    cast.save(cast.section, line=[[-4, 56], [-3.9, 56]])
    cast.save(cast.survey, permitted_deaths=5)
    review.approve(cast.visit("Earlier", (3,), species=cast.salmon), by=None)
    visit = cast.visit(catches=(30, 29, 28), latitude=56.01, longitude=-3.95, paper_total=80)
    first = cast.save(visit.passes.first(), block_nets="breached", gear="backpack", seconds=0)
    cast.catch(first, count=4, fate="died")

    for words in [
        "1,112 m from the section",
        "block net was breached on pass 1",
        "Pass 1 has an effort of 0",
        "No effort is recorded for pass 2, 3",
        "Brown trout: catches of 34, 29, 28 suggest",
        "91 fish are entered, and the paper sheet has 80",
        "Brown trout has no approved record in this river",
        "4 died or were kept in this survey; the permit allows 5",
    ]:
        assert words in found(visit)


@pytest.mark.parametrize(
    ("fish", "words"),
    [
        ([(1500, None)], "longer than the species grows"),
        ([(9.5, None)], "typed in centimetres"),
        ([(100, 19)], "19 g does not fit"),
        (
            [(length, 0.3) for length in (16, 20, 24, 28, 30)],
            "5 Brown trout of very different lengths all weigh 0.3 g",
        ),
    ],
)
def test_odd_fish(cast, fish, words):
    visit = cast.visit(catches=(0,))
    for length, weight in fish:
        cast.catch(visit.passes.get(), length_mm=length, weight_g=weight)

    assert words in found(visit)


def handle(cast, day, event, entered=TAG, kind="pit", visit=None, **fish):
    visit = visit or cast.visit(catches=(0,), date=date(2024, 8, day))
    cast.save(Mark(catch=cast.catch(visit.passes.first(), **fish), kind=kind, event=event, entered=entered))
    return visit


@pytest.mark.parametrize(
    ("first", "event", "second", "words"),
    [
        ({}, "given", {}, "recorded as new, but it was on a fish at A, 1 Aug 2024"),
        ({"fate": "died"}, "seen", {}, "seen after its fish died"),
        ({"length_mm": 120}, "seen", {"length_mm": 104}, "shrunk to 104 mm, from 120 mm"),
        ({}, "seen", {"species": "Atlantic salmon"}, "now Atlantic salmon, but Brown trout"),
        ({"length_mm": 120}, "seen", {"length_mm": 117}, None),
        ({"fate": "kept"}, "given", {}, None),
    ],
)
def test_a_tags_life(cast, first, event, second, words):
    handle(cast, 1, "given", **first)
    second = {name: cast.species(value) if name == "species" else value for name, value in second.items()}

    problems = found(handle(cast, 9, event, "985.121030333183", **second))

    assert words in problems if words else problems == ""


def test_tags_that_are_unknown_ruined_or_caught_twice(cast):
    visit = handle(cast, 1, "seen")
    handle(cast, 1, "seen", visit=visit)
    handle(cast, 1, "given", "9.85121E+14", visit=visit)

    for words in ("a recapture with no earlier tagging", "twice in one occasion", "beyond repair"):
        assert words in found(visit)


def test_more_recaptures_than_marks(cast):
    cast.save(cast.survey, design="mark-recapture")
    handle(cast, 1, "given", "Upper caudal", "clip", count=10)

    visit = handle(cast, 9, "seen", "upper  caudal", "clip", count=12)

    assert '12 Brown trout bear the mark "upper caudal", but this survey has given it to 10' in found(visit)


def test_redds_and_carcasses(cast):
    cast.save(cast.survey, design="redd")
    first, later = cast.visit(), cast.visit(date=date(2024, 9, 1))
    old = cast.save(Redd(visit=first, name="R1", latitude=56, longitude=-4))
    cast.save(Redd(visit=later, name="R2", latitude=56.000005, longitude=-4))
    carcass = cast.save(Carcass(visit=first, tag="C7", length_mm=0))
    for visit, age, action in ((first, 3, "chopped"), (later, 2, "recovered")):
        cast.save(ReddSighting(visit=visit, redd=old, age_class=age))
        cast.save(CarcassSighting(visit=visit, carcass=carcass, action=action))

    assert "Carcass C7: the length is 0" in found(first)
    for words in (
        "Redd R2 is new, but lies where Redd R1",
        "condition 2 after 3",
        "31 days before",
        "after it was chopped",
    ):
        assert words in found(later)
