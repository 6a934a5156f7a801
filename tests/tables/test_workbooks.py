import zipfile
from datetime import date

import pytest
import xlsxwriter

from fishproj.errors import InputError
from fishproj.tables import limits, read_table
from fishproj.tables.reading import read_sheets
from tests.tables.workbooks import write_ods, write_xls, write_xlsx

ROWS = [
    ["site", "catch", "area", "date"],
    ["007", 12, 1.234, date(2024, 8, 4)],
    [12, 0, None, date(2024, 8, 5)],
]


@pytest.mark.parametrize("write", [lambda path, rows: write_xlsx(path, {"A": rows}), write_ods, write_xls])
def test_a_workbook_is_told_by_its_content_and_keeps_text_zero_and_missing(tmp_path, write):
    table = read_table(write(tmp_path / "named.csv", ROWS))

    assert table.columns() == {
        "site": ["007", "12"],
        "catch": ["12", "0"],
        "area": ["1.234", ""],
        "date": ["2024-08-04", "2024-08-05"],
    }


def test_rows_keep_their_numbers_when_the_table_starts_further_in(tmp_path):
    assert list(read_table(write_xlsx(tmp_path / "a.xlsx", {"A": ROWS}, top=3, left=2)).row_numbers) == [5, 6]


def test_a_typed_decimal_comma_does_not_turn_true_numbers_into_thousands(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", {"A": [["site", "area"], ["A", 1.234], ["B", "2,5"]]})

    assert list(read_table(path).numbers("area")) == [1.234, 2.5]


def test_a_formula_gives_its_stored_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["site", "catch"])
        sheet.write(1, 0, "A")
        sheet.write_formula(1, 1, "=3+4", None, 7)

    assert read_table(tmp_path / "a.xlsx").text("catch") == ["7"]


def test_a_far_off_cell_is_refused_without_taking_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "site")
        sheet.write(1_048_575, 16_383, 1)

    with pytest.raises(InputError, match="stray cells"):
        read_sheets(tmp_path / "a.xlsx")


def test_a_row_repeated_without_end_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_MEMORY", 300_000_000)

    with pytest.raises(InputError, match="cannot be read"):
        read_sheets(write_ods(tmp_path / "a.ods", [["a"] * 500], repeat=2_000_000_000))


def test_an_archive_that_is_no_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("a.csv", "site\nA\n")

    with pytest.raises(InputError, match="not an xlsx, xls or ods"):
        read_sheets(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MOST_UNPACKED_BYTES", "once it is unpacked"),
        ("MOST_WORKBOOK_CELLS", "cells"),
        ("MOST_ROWS", "more than 2 rows"),
    ],
)
def test_limits_on_a_workbook(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 2)

    with pytest.raises(InputError, match=message):
        read_sheets(write_xlsx(tmp_path / "a.xlsx", {"A": ROWS}))


@pytest.mark.parametrize("limit", ["BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits_on_a_text_file(tmp_path, monkeypatch, limit):
    (tmp_path / "a.csv").write_text("a,b,c\n1,2,3\n4,5,6\n")
    monkeypatch.setattr(limits, f"MOST_{limit}", 2)

    with pytest.raises(InputError, match=f"more than 2 {limit.lower()}"):
        read_sheets(tmp_path / "a.csv")
