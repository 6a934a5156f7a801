"""The runs, nets and sets of a catch-rate file, from the file to the rate."""

import pytest

from apps.surveys.models import Pass, Survey, Visit
from tests.imports.helpers import asked
from tests.studies.counting import outcome

AT = "Ford,2024-08-01"
EQUAL = "site,date,hours,species,count\n" + f"{AT},1,Brown trout,60\n" * 3


def table(header, rows):
    return "\n".join([f"site,date,{header}", *rows]) + "\n"


def rate():
    estimates = outcome(Survey.objects.get().analyses.get()).result.estimates
    (value,) = {round(e.value, 6) for e in estimates if e.quantity == "cpue"}
    return value


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("start time,seconds,species,count", [f"{AT},{h}:00,600,Brown trout,10" for h in (10, 11, 12)]),
        ("time,seconds,species,count", [f"{AT},{h}:00,600,Brown trout,10" for h in (10, 11, 12)]),
        ("seconds,species,count", [f"{AT} {h}:00,600,Brown trout,10" for h in (10, 11, 12)]),
        (
            "pass,start time,seconds,species,count",
            [f"{AT},1,{h}:00,600,Brown trout,10" for h in (10, 11, 12)],
        ),
        ("net,hours,species,count", [f"{AT},{net},1,Brown trout,60" for net in "ABC"]),
        ("net,hours,Brown trout", [f"{AT},{net},1,60" for net in "ABC"]),
        ("hours,species,count", [f"{AT},{hours},Brown trout,{60 * hours}" for hours in (1, 2, 3)]),
    ],
)
def test_each_run_or_net_has_its_own_effort(run, header, rows):
    run(table(header, rows), design="catch-rate", accept=True)

    assert (Pass.objects.count(), rate()) == (3, 60)


def test_the_same_sets_in_another_order_add_nothing(run):
    rows = [f"{AT},{net},1,Brown trout,{count}" for net, count in zip("ABC", (50, 60, 70), strict=True)]

    for order in (rows, rows[::-1]):
        assert not asked(run(table("net,hours,species,count", order), design="catch-rate", accept=True))

    assert (Pass.objects.count(), rate()) == (3, 60)


@pytest.mark.parametrize(("answer", "right"), [("separate", 60), ("same", 180)])
def test_equal_efforts_that_nothing_tells_apart_are_asked_about(run, answer, right):
    assert "equal-efforts" in asked(run(EQUAL, design="catch-rate", accept=True))
    assert not Visit.objects.exists()

    run(EQUAL, design="catch-rate", accept=True, equal_efforts=answer)

    assert rate() == right


@pytest.mark.parametrize("between", [" ", ","])
def test_fish_stamped_on_both_sides_of_midnight_share_one_effort(run, between):
    stamps = [f"2024-08-01{between}23:{n}" for n in range(35, 55, 2)]
    stamps += [f"2024-08-02{between}00:{n:02}" for n in range(0, 20, 2)]
    header = "time," * (between == ",") + "seconds,species,length_mm"

    run(table(header, [f"Ford,{at},3600,Brown trout,120" for at in stamps]), design="catch-rate", accept=True)

    assert (str(Visit.objects.get().date), rate()) == ("2024-08-01", 20)


@pytest.mark.parametrize(
    ("header", "cells", "right"),
    [
        ("start time,end time,method", "23:00,01:00,seine", 18),
        ("set time,lift time,method", "20:00,08:00,gill net", 3),
        ("set date,set time,lift time,method", "2024-07-30,20:00,08:00,gill net", 1),
    ],
)
def test_effort_by_the_clock(run, header, cells, right):
    run(table(f"{header},species,count", [f"{AT},{cells},Brown trout,36"]), design="catch-rate", accept=True)

    assert rate() == right
