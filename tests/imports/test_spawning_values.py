"""Redds, carcasses and live fish are each counted once, and as what they are. The files are invented."""

from pathlib import Path

import pytest

from apps.spawning.models import Carcass, CarcassSighting, Redd
from apps.surveys.models import Catch
from tests.imports.helpers import asked, places

FILES = Path(__file__).with_name("files")


@pytest.mark.parametrize(("answer", "redds"), [("repeats", 29), ("highest", 30), ("parts", 58)])
def test_two_counters_are_asked_about(run, answer, redds):
    assert asked(run(FILES / "two-counters.csv", design="redd", accept=True)) == ["recounts"]

    run(FILES / "two-counters.csv", design="redd", recounts=answer)

    assert Redd.objects.count() == redds


def test_a_running_total_gives_way_to_its_parts(run):
    run(FILES / "running-total.csv", design="redd")

    assert Redd.objects.count() == 20


def test_cumulative_redds_are_taken_apart(run):
    run("site,date,cumulative redds\nA,2023-11-01,3\nA,2023-11-08,8\nA,2023-11-15,12\n")

    assert Redd.objects.count() == 12


def test_the_design_says_that_rows_are_carcasses(run):
    rows = (f"R{n % 2},2023-11-0{1 + n % 7},Chinook salmon,{'FM'[n % 2]},{700 + n}\n" for n in range(40))

    run(f"reach,date,species,sex,fl_mm\n{''.join(rows)}", design="carcass")

    assert (Carcass.objects.count(), Catch.objects.count()) == (40, 0)


@pytest.mark.parametrize(
    ("answer", "total"), [("carcasses", "carcasses"), ("redds", "redds"), ("live", "fish")]
)
def test_a_bare_count_on_a_spawning_survey_is_asked_about(run, answer, total):
    table = "reach,date,species,number\nA,2023-11-01,Chinook salmon,14\n"

    assert asked(run(table, design="carcass", accept=True)) == ["subject"]
    assert run(table, design="carcass", subject=answer)["totals"][total] == 14


def test_live_fish_and_carcasses_beside_redds_are_stored(run):
    table = """reach,date,species,new redds,live fish,carcasses
A,2023-11-01,Chinook salmon,3,12,0
A,2023-11-08,Chinook salmon,5,0,2
A,2023-11-15,Chinook salmon,1,,4
"""
    totals = run(table)["totals"]

    assert [totals[name] for name in ("redds", "fish", "carcasses", "passes")] == [9, 12, 6, 2]
    assert set(Catch.objects.values_list("count", "fate")) == {(12, "seen"), (0, "seen")}
    assert run(table)["adds"] == []


def test_rows_with_a_batch_tag_stay_apart(run):
    rows = ["A,2023-11-01,red,tagged"] * 3 + ["A,2023-11-08,red,chopped"] * 2 + ["A,2023-11-08,red,tagged"]
    table = "\n".join(["reach,date,carcass tag,action", *rows])
    assert asked(run(table, accept=True)) == ["shared-tags"]

    outcome = run(table, shared_tags="batch")

    assert places(outcome, "batch-tags") == [(3, "carcass tag", "red")]
    assert (Carcass.objects.count(), CarcassSighting.objects.count()) == (4, 6)
    assert run(table, shared_tags="batch")["adds"] == []


def test_a_tally_with_a_batch_tag_is_not_recovered_whole(run):
    run("reach,date,carcass tag,count,action\nA,2023-11-01,red,10,tagged\nA,2023-11-08,red,3,chopped\n")

    assert Carcass.objects.count() == 10
    assert CarcassSighting.objects.filter(action="chopped").count() == 3
