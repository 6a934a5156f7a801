"""From a file's eggs and fins to the shares that died unspawned and came from a hatchery."""

import pytest
import xlsxwriter

from apps.analyses.models import Answer
from apps.jobs.queue import run_pending
from apps.spawning.models import Carcass
from tests.imports.helpers import asked


def females(column, cells):
    rows = (f"Ford,2024-11-01,C{number},Coho salmon,F,{cell}\n" for number, cell in enumerate(cells))
    return f"site,date,carcass id,species,sex,{column}\n" + "".join(rows)


def share(quantity):
    run_pending()
    answer = Answer.objects.get(analysis__recipe="carcass-survey", scope="provisional")
    return answer.run.outcome.result.get(quantity, species="Coho salmon").value


@pytest.mark.parametrize(
    ("column", "little", "most"),
    [
        ("egg_retention", 5, 90),
        ("egg_retention", 0.05, 0.9),
        ("Eggs retained (%)", 0.05, 1),
        ("egg retention", "0.5%", "90%"),
        ("prop_eggs_retained", 0.1, 0.95),
    ],
)
def test_egg_retention_is_read_on_its_own_scale(run, column, little, most):
    assert run(females(column, [0] * 5 + [little] * 4 + [most]))["imported"]

    assert share("prespawn_mortality") == 0.1


def test_a_workbooks_percent_cells(run, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "walks.xlsx") as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
        for row, line in enumerate(females("Egg retention %", [""] * 10).splitlines()):
            sheet.write_row(row, 0, line.split(","))
            if row:
                sheet.write_number(row, 5, 0.9 if row == 1 else 0.05, percent)

    run(path)

    assert share("prespawn_mortality") == 0.1


def test_counts_of_eggs_wait_for_a_females_fecundity(run):
    text = females("eggs_retained", [0, 3, 12, 40, 55, 70, 90, 150, 300, 4200])
    assert asked(run(text, accept=True)) == ["fecundity"]
    assert not run(text, fecundity="many")["imported"]

    run(text, fecundity="4000")

    assert share("prespawn_mortality") == 0.1
    assert max(Carcass.objects.values_list("egg_retention_percent", flat=True)) == 100


def test_small_figures_that_may_be_eggs_or_percent_are_asked_about(run):
    assert asked(run(females("eggs_retained", [0, 12, 70]), accept=True)) == ["unit:eggs_retained"]


@pytest.mark.parametrize(
    ("column", "cell", "answer", "quantity", "expected"),
    [
        ("ad_clip", "Y", "present", "hatchery_fraction", 0.3),
        ("ad_clip", "x", "unknown", "hatchery_fraction", 1),
        ("adipose", "clipped", "present", "hatchery_fraction", 0.3),
        ("spawned", "N", "yes", "prespawn_mortality", 0.3),
    ],
)
def test_a_column_that_says_one_thing_or_nothing_is_asked_about(
    run, column, cell, answer, quantity, expected
):
    text = females(column, [cell] * 3 + [""] * 7)
    assert asked(run(text, accept=True)) == [f"blank:{column}"]

    run(text, answers={f"blank:{column}": answer})

    assert share(quantity) == pytest.approx(expected)


def test_an_empty_cell_beside_both_answers_is_not_known(run):
    assert run(females("ad_clip", ["Y", "N", "N", "N", ""]))["imported"]

    assert share("hatchery_fraction") == pytest.approx(0.25)
