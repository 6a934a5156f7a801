from datetime import date

import pytest

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Rows
from fishproj.tables import read_table

ROWS = Rows(
    "A pass.",
    Column("site", "text", ""),
    Column("catch", "count", ""),
    Column("area", "number", "", optional=True),
    Column("date", "date", "", optional=True),
)
PLAIN = "site,catch,area,date\n007,34,122.5,2024-08-04\nRhône,0,80,2024-08-21\nRhône,,80,2024-08-21\n"


@pytest.fixture
def read(tmp_path):
    def read(content, rows=ROWS, **options):
        path = tmp_path / "catch.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, rows, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(
            PLAIN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        PLAIN.encode().replace("ô".encode(), b"\xf4", 1),
        PLAIN.replace("007", "007\0"),
        PLAIN.replace("34", "３４").replace("date\n", "date\n,n,m²,\n-----\n").replace("m²", "-"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", ";").replace("122.5", "122,5"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        PLAIN.replace(",", " ,\u00a0"),
        PLAIN.replace("site,catch", "SITE,Catch").replace("Rhône,,", "RHÔNE,NA,"),
        "Survey of 2024,,,\nCrew:,A,Gear:,B\n\n" + PLAIN + ",,,\nTotal,34,,\n\nEntered from the sheets\n",
        "# made by hand, at night\n" + PLAIN + ",34,,\n",
        PLAIN.replace("2024-08-04", "04/08/2024").replace("2024-08-21", "21/08/2024"),
        PLAIN.replace("2024-08-04", "8/4/24").replace("2024-08-21", "8/21/24 2:00 PM"),
        PLAIN.replace("2024-08-04", "4-Aug-24").replace("2024-08-21", '"August 21st, 2024"'),
        PLAIN.replace("2024-08-04", "45508").replace("2024-08-21", "20240821"),
        PLAIN.replace("\nRhône,0", "\nsite,catch,area,date\nRhône,0"),
    ],
)
def test_every_form_reads_the_same(read, content):
    if isinstance(content, str):
        content = content.replace("Rhône  80", "Rhône NA 80")
    table = read(content)

    assert table.text("site") == ["007", "Rhône", "Rhône"]
    assert table.text("catch") == ["34", "0", ""]
    assert list(table.numbers("area")) == [122.5, 80, 80]
    assert table.dates("date") == [date(2024, 8, 4), date(2024, 8, 21), date(2024, 8, 21)]


def test_rows_keep_their_numbers_in_the_file(read):
    assert list(read("Title\n\nsite,catch\nA,1\n\nB,2\n").row_numbers) == [4, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,catch,date\nA,1,03/03/2024\nA,1,04/08/2024\n", 'row 3, column "date", value "04/08/2024"'),
        ("site;catch;area\nA;1;1,234\n", 'row 2, column "area", value "1,234": this could be 1234 or 1.234'),
        ("site;catch;area\nA;1;1.234\n", "could be 1.234 or 1234"),
        ("site,catch,area\nA,1,12,5\nA,1,12\n", "row 2: there are 4 cells"),
        ('site,catch\nA,1\n"B,2\nC,3\n', "row 3: a quotation mark"),
        ("site,catch,catch\nA,1,2\n", "Two columns have this name"),
        ("site,catch,area\nA,1,2\nsite,area,catch\nB,2,1\n", "row 3: a second table"),
        ("\n\n", "the file is empty"),
        ("\u200b,\x1b[31m\n", "the file is empty"),
        (b"\x89PNG\0\0\0\1abcdefghijklmnopqrstuvwxyz", "neither text nor a workbook"),
    ],
)
def test_doubt_is_refused_by_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "area"),
    [
        ("site;catch;area\nA;1;1,234\nB;1;2,5\n", 1.234),
        ("site;catch;area\nA;1;1.234\nB;1;2,5\n", 1234),
        ('site,catch,area\nA,1,"1,234"\nB,1,2.5\n', 1234),
        ("site;catch;area;depth\nA;1;1,234;0,5\n", 1.234),
        ("site;catch;area\nA;1;1 234,5\n", 1234.5),
        ("site,catch,area\nA,1,1.234\n", 1.234),
    ],
)
def test_other_cells_settle_the_decimal_mark(read, content, area):
    assert read(content).numbers("area")[0] == area


def test_a_total_that_does_not_add_up_is_told(read):
    told = []

    assert len(read("site,catch\nA,5\nB,6\nTotal,12\n", notify=told.append)) == 2
    assert "add up to 11" in told[0]


def test_subtotals_are_left_out(read):
    table = read("site,pass,catch\nA,1,5\nA,2,2\nA Total,,7\nB,1,4\nB,2,1\nB Total,,5\nGrand Total,,12\n")

    assert list(table.numbers("catch")) == [5, 2, 4, 1]


def test_the_word_total_in_a_row_of_data_is_data(read):
    assert len(read("site,catch,kind\nA,5,fork\nB,1,fork\nC,6,total\nTotal Creek,3,fork\n")) == 4
