"""Every row and column is accounted for, and no row stands in the way of the rest."""

import csv
import io

import pytest

from apps.imports.command import rows_set_aside
from apps.imports.kinds.catches import fish
from apps.spawning.models import Redd
from apps.surveys.models import Catch
from tests.imports.helpers import LONG, asked, by_pass, places

BAD = LONG.replace(",9,", ",nine,")
ROUNDS = """Site,Date,Species,{0}1,{0}2,{0}3
Birch,2023-07-04,Brown trout,41,17,6
Birch,2023-07-04,Atlantic salmon,22,9,3
Hazel,2023-07-05,Brown trout,30,12,5
Hazel,2023-07-05,Atlantic salmon,10,4,2
Rowan,2023-07-06,Brown trout,15,6,1
"""
REDDS = """Date,Location,# of new redds,Depth (m)
2021-10-04,Gravel Bar,3,0.4
2021-10-04,Island,2,0.6
2021-10-11,Gravel Bar,5,0.5
2021-10-18,Island,4,0.3
2021-10-18,Tailout,1,0.7
3 days,,{},0.5
"""


def aside(outcome):
    assert outcome["reconciles"]
    return {group["reason"]: group["rows"] for group in outcome["tables"][0]["account"]["set_aside"]}


def messages(outcome, code):
    return [one["message"] for one in outcome["problems"] if one["code"] == code]


def test_rows_and_fish_add_up(run):
    lines = LONG.splitlines(keepends=True)
    text = "".join([*lines[:4], lines[0], *lines[4:], "Total,,,,,,82,\n", "Source: the crew's sheets\n"])
    outcome = run(text, design="removal", dry_run=True)

    assert aside(outcome) == {
        "The header again": "5",
        "A row of totals": "11",
        "A remark under the table": "12",
    }
    account = outcome["tables"][0]["account"]
    assert (account["rows"], account["stored"]) == (11, 8)
    assert account["fish"] == {"in_file": 82, "stored": 82, "set_aside": 0}


@pytest.mark.parametrize(
    ("spoil", "said"),
    [(lambda rows: rows.pop(), "no reason"), (lambda rows: rows.append(rows[0]), "82 fish")],
)
def test_a_row_that_is_lost_or_doubled_shows(run, monkeypatch, spoil, said):
    def read_badly(table, passes, *more):
        read(table, passes, *more)
        spoil(passes[0].fish)

    read = fish.read_listed
    monkeypatch.setattr(fish, "read_listed", read_badly)
    outcome = run(LONG, design="removal", dry_run=True)

    assert not outcome["reconciles"]
    assert said in messages(outcome, "unaccounted")[0]


def test_totals_that_no_word_marks_are_known_by_their_sum(run):
    assert aside(run(REDDS.format(15), design="redd")) == {"A row of totals": "7"}
    assert Redd.objects.count() == 15
    assert run(REDDS.format(14), design="redd", dry_run=True)["faulty_rows"] == 1


def test_a_row_taken_for_totals_can_be_kept(run):
    text = "site,date,species,count\nA,2024-08-01,Brown trout,5\nB,2024-08-01,Brown trout,2\nTotal,,,7\n"
    answers = {"cell:4:date": "2024-08-01", "cell:4:species": "Brown trout"}

    assert run(text, design="catch-rate", keep_rows="4", answers=answers)["totals"]["fish"] == 14


@pytest.mark.parametrize(
    "row",
    [
        "Ford,04/08/2021,3,2,Salmon,Fry,nine,120",
        "Ford,04/08/2021,3,2,Salmon,Fry,9,120,oops",
        'Ford,04/08/2021,3,2,"Salmon,Fry,9,120',
    ],
)
@pytest.mark.parametrize("answer", ["4", "errors"])
def test_any_bad_row_can_be_left_out(run, row, answer):
    text = LONG.replace("Ford,04/08/2021,3,2,Salmon,Fry,9,120", row)
    assert run(text, design="removal", dry_run=True, accept=True)["faulty_rows"] == 1

    outcome = run(text, design="removal", leave_out=answer, dry_run=True)
    assert (outcome["ready"], outcome["totals"]["fish"], [*aside(outcome).values()]) == (True, 73, ["4"])
    assert messages(outcome, "left-out")


def test_a_second_table_can_be_left_out_only_whole(run):
    text = (
        LONG + "site,date,passes,pass,species,life stage,depth,width\nFord,21/08/2022,2,2,Salmon,Fry,5,110\n"
    )

    assert not run(text, design="removal", leave_out="10", dry_run=True)["ready"]
    assert run(text, design="removal", leave_out="10-", dry_run=True)["totals"]["fish"] == 82


def test_rows_set_aside_come_back_as_they_were(run, tmp_path):
    outcome = run(LONG.replace(",9,", ",=9,"), design="removal", leave_out="errors", dry_run=True)

    _, row = csv.reader(io.StringIO("".join(rows_set_aside([tmp_path / "file1.csv"], outcome))))
    assert row[4:] == ["Salmon", "Fry", "'=9", "120", "file1.csv, row 4", "Left out for an error"]


def test_rows_of_several_tables_must_name_theirs(run):
    other = LONG.replace("Ford", "Mill")

    assert "@file1.csv" in messages(run(LONG, other, design="removal", leave_out="2"), "answer")[0]
    assert run(LONG, other, design="removal", answers={"leave-out@file2.csv": "2"})["totals"]["fish"] == 134


def test_a_correction_is_remembered_only_for_the_same_rows(run):
    run(BAD, design="removal", leave_out="3", survey="Autumn", answers={"cell:4:count": "9"})
    assert by_pass("Ford") == [30, 13, 2, 20, 5]

    again = run(BAD, design="removal")
    assert (again["imported"], again["adds"]) == (True, [])
    longer = run(BAD + "Ford,21/08/2023,1,1,Salmon,Fry,7,110\n", design="removal", dry_run=True)
    assert (longer["ready"], longer["totals"]["fish"]) == (True, 77)
    assert "Autumn" in messages(again, "remembered")[0]
    assert "Autumn" not in messages(longer, "remembered")[0]
    other = run(BAD.replace("Ford", "Mill"), design="removal")
    assert aside(other) == {"Has an error": "4"}


def test_a_value_is_mapped_in_any_column_and_remembered(run):
    text = "site,date,species,count,fate\nA,2024-08-01,BNT,ett par,zz\nA,2024-08-01,BNT,7,released\n"
    run(
        text,
        design="catch-rate",
        answers={"value:count:ett par": "2", "value:fate:ZZ": "died", "value:count:7": "8"},
    )
    run(text.replace("A,", "B,"), design="catch-rate")

    stored = Catch.objects.values_list("fishing_pass__visit__site__name", "count", "fate")
    assert set(stored) == {("A", 2, "died"), ("A", 8, "released"), ("B", 2, "died"), ("B", 7, "released")}


@pytest.mark.parametrize(
    ("word", "answers"),
    [("Round", {}), ("Kierros ", {}), ("Round", {f"column:Round{n}": "spread" for n in (1, 2, 3)})],
)
def test_numbered_columns_of_falling_counts_are_passes(run, word, answers):
    outcome = run(ROUNDS.format(word), design="removal", answers=answers)

    assert (outcome["totals"]["fish"], outcome["totals"]["passes"]) == (183, 9)
    assert by_pass("Birch", species__name="Brown trout") == [41, 17, 6]


def test_numbered_columns_that_may_be_classes_are_asked_about(run):
    assert "numbered-passes:Size1" in asked(run(ROUNDS.format("Size"), design="removal", accept=True))


@pytest.mark.parametrize(
    "answers",
    [{"pass-columns": "z, y, x"}, {"column:z": "pass-1", "column:y": "pass-2", "column:x": "pass-3"}],
)
def test_any_columns_can_be_picked_as_passes(run, answers):
    text = "site,date,species,x,y,z\nA,2024-08-01,Brown trout,2,9,30\n"
    run(text, design="removal", answers=answers)
    run(text.replace("A,", "B,"), design="removal")

    assert by_pass("A") == by_pass("B") == [30, 9, 2]


def test_a_species_with_no_counts_is_shown_as_not_sought(run):
    text = ROUNDS.format("Pass ") + "Rowan,2023-07-06,Atlantic salmon,NA,NA,NA\n"
    outcome = run(text, design="removal", dry_run=True)

    assert ["Rowan", "2023-07-06", "Atlantic salmon", None, None, None, "not sought"] in outcome["tallies"][
        2
    ]["rows"]
    assert "unlisted-species" not in [one["key"] for one in outcome["settled"]]
    assert "not sought at Rowan" in messages(outcome, "not-sought")[0]


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("column:count", "cuont", "Did you mean “count”?"),
        ("column:aera", "area", "No table has that column"),
        ("decimal-mark", "dot", "point, comma"),
        ("cell:99:count", "1", "No table has that row"),
        ("value:species:Pike", "Perch", "No table has that value"),
        ("leave-out", "99", "No table has those rows"),
        ("colour", "blue", "do not need it"),
    ],
)
def test_an_answer_with_no_effect_is_a_warning(run, key, value, said):
    outcome = run(LONG, design="removal", dry_run=True, answers={key: value})

    assert (outcome["ready"], outcome["idle_answers"]) == (True, [key])
    assert said in messages(outcome, "idle-answer")[0]


def test_a_list_of_rows_that_means_nothing_is_refused(run):
    assert places(run(LONG, design="removal", leave_out="the bad ones"), "answer")
