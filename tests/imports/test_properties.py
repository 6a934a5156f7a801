"""Seeded: the same records in any form read back the same, and no damaged file crashes a plan."""

import csv
import io
import json
import random
from collections import Counter
from datetime import date, timedelta

import pytest

from apps.surveys.models import Catch, Pass
from fishproj.errors import InputError
from fishproj.tables import read_table
from tests.imports import test_kinds, test_layouts
from tests.imports.helpers import LONG
from tests.tables.workbooks import write_ods, write_xls, write_xlsx

SITES = ("007", "Åby bro", "Mill, upper", 'The "Pot"', "1-2", "Total Creek")
SPECIES = ("Brown trout", "Atlantic salmon", "European eel")
DATE_STYLES = (
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%y",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%Y%m%d",
    "%Y-%m-%dT00:00:00Z",
)
NAMES = {
    "site": ("Site", "station_id", "SITE NAME"),
    "date": ("date", "SurveyDate", "sample date"),
    "area": ("area (m²)", "Area_m2"),
    "species": ("species", "Common name", "SPP"),
    "pass": ("pass", "Run No.", "PASS_NUMBER"),
    "count": ("count", "No. of fish", "N"),
    "length": ("FL (mm)", "fork_length_mm"),
}


def invent(rng):
    """Catches by pass. Every pass has a fish, so that any form can show it."""
    catches = {}
    for site in rng.sample(SITES, 3):
        for year in rng.sample(range(1995, 2024), 2):
            visit, passes = (
                (site, date(year, 7, 13) + timedelta(rng.randint(0, 15)), rng.randint(400, 9000) / 4),
                rng.randint(1, 4),
            )
            for place, species in enumerate(rng.sample(SPECIES, rng.randint(1, 3))):
                catches[*visit, species] = [
                    rng.randint(int(not place or not one), 6) for one in range(passes)
                ]
    return catches


def lay_out(rng, catches):
    layout, keys = rng.choice(("long", "wide", "fish")), ["site", "date", "area", "species"]
    if layout == "wide":
        header, rows = (
            [*keys, *(f"Pass {n}" for n in range(1, 5))],
            [[*key, *counts, *["NA"] * (4 - len(counts))] for key, counts in catches.items()],
        )
    else:
        long = [
            [*key, number, count] for key, counts in catches.items() for number, count in enumerate(counts, 1)
        ]
        fish = [[*row[:-1], rng.randint(80, 82)] for row in long for _ in range(row[-1])]
        header, rows = (
            ([*keys, "pass", "count"], long) if layout == "long" else ([*keys, "pass", "length"], fish)
        )
    rng.shuffle(rows)
    if layout == "long" and rng.random() < 0.5:
        rows.append(["Total", None, None, None, None, sum(row[-1] for row in rows)])
    order = [0, *rng.sample(range(1, len(header)), len(header) - 1)]
    table = [
        [row[place] for place in order]
        for row in ([rng.choice(NAMES.get(name, (name,))) for name in header], *rows)
    ]
    table.insert(rng.randrange(1, len(table)), [None] * len(header))
    return [["Electrofishing, all years"], [None]] * rng.randint(0, 1) + table


def save(rng, path, table):
    if rng.random() < 0.25:
        return rng.choice((write_ods, write_xls, lambda path, rows: write_xlsx(path, {"A": rows})))(
            path, table
        )
    delimiter, style, pad = rng.choice(",;\t|"), rng.choice(DATE_STYLES), rng.choice(("", " "))

    def text(cell):
        if isinstance(cell, float):
            return str(cell).replace(".", "," if delimiter == ";" else ".")
        if cell in SPECIES:
            return rng.choice((str.upper, str.lower, str))(cell)
        return cell.strftime(style) if isinstance(cell, date) else "" if cell is None else f"{pad}{cell}{pad}"

    out = io.StringIO()
    quoting, end = rng.choice((csv.QUOTE_ALL, csv.QUOTE_MINIMAL)), rng.choice(("\n", "\r\n", "\r"))
    csv.writer(out, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(
        map(text, row) for row in table
    )
    path.write_bytes(
        out.getvalue().encode(rng.choice(("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")))
    )
    return path


@pytest.mark.parametrize("seed", range(20))
def test_records_in_any_form_read_back_the_same(run, tmp_path, seed):
    rng = random.Random(seed)
    catches = invent(rng)

    outcome = run(save(rng, tmp_path / "a", lay_out(rng, catches)), design="removal")

    assert outcome["imported"], (outcome["questions"], outcome["problems"])
    visit = [f"fishing_pass__visit__{name}" for name in ("site__name", "date", "area_m2")]
    stored = Counter()
    for *key, count in Catch.objects.values_list(*visit, "species__name", "fishing_pass__number", "count"):
        stored[*key] += count
    assert +stored == +Counter(
        {(*key, n): count for key, counts in catches.items() for n, count in enumerate(counts, 1)}
    )
    assert Pass.objects.count() == sum({key[:2]: len(counts) for key, counts in catches.items()}.values())


SAMPLES = [
    LONG,
    test_layouts.WIDE,
    test_layouts.PER_FISH,
    test_kinds.PTAGIS,
    test_kinds.BIOMARK,
    test_kinds.RDB,
    test_kinds.SCALED.replace(",\n", ",1.2\n"),
    "/* a */ 0101 1 0 152.5;\n/* b */ 1A00 0 -1 140;\n",
    "ch,freq,sex\n011,4,f\n100,2,m\n",
    '"#","Date Time, GMT-06:00","Temp, °C (LGR S/N: 1)"\n1,04/13/18 12:00:00 '
    "AM,0.1\n2,04/13/18 02:00:00 AM,4\n",
    "date,reach,redd id,latitude,longitude,age,age 2,date 2,pit depth "
    "cm\n3/25/2021,4,a,37-44-39.1,120 55 15,1,2,4/8/2021,50\n",
    "reach,date,species,carcass tag,sex,fl "
    "mm,scales,age\nA,2024-10-08,Chinook,007,f,800,y,4\nA,2024-10-09,Chinook,007,f,800,n,\n",
    "release,date,site,released,recaptured\n1,2022-02-01,Weir,50,5\n2,2022-02-08,Weir,60,0\n",
    "year;spawners;date\n2001;1,5;2001-01-01\n2002;3;2002-01-01\nTotal;4,5;\n",
    "section,site,habitat,latitude,longitude,site length m\nUp,A,pool,56.1,-3.2,80\nUp,B,run,56.2,-3.3,90\n",
    '{"features": [{"properties": {"name": "A", "order": 1}, '
    '"geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}]}',
    "site,date,pass,species,count,morts,recaps,weight g,start "
    "time,notes\nA,2024-08-01,1,BNT,5,1,2,3,09:00,x\nA,2024-08-01,2,BNT,2,0,0,3,10:00,\n",
]
JUNK = [
    *',;\t"\n\r#.-+ /:0',
    "",
    "NA",
    "/*",
    "*/",
    "1e999",
    "9" * 400,
    "-1",
    "0",
    "²",
    "٣",
    "\0",
    "\x1b[31m",
    "Total",
    "İß",
    "0001-01-01",
    "31/02/2024",
    "2024-08-01T23:00+99",
    "1,234",
    "99999",
    "nan",
]


def damage(rng, text):
    for _ in range(rng.randint(1, 3)):
        lines, start = text.splitlines(keepends=True) or [""], rng.randrange(len(text) + 1)
        cells = text.split(",")
        cells[rng.randrange(len(cells))] = rng.choice(JUNK + cells)
        text = rng.choice(
            (
                text[:start] + rng.choice(JUNK) + text[start + rng.randint(0, 6) :],
                ",".join(cells),
                ",".join(cells),
                text[:start],
                "".join(rng.choices(lines, k=len(lines) + 1)),
            )
        )
    return text


def fuzz(run, tmp_path, seed, turns):
    """Whatever is planned without complaint must also store."""
    rng = random.Random(seed)
    for turn in range(turns):
        text = damage(rng, SAMPLES[(seed + turn) % len(SAMPLES)])
        print(repr(text))
        outcome = run(text, design=rng.choice(("removal", "snorkel")), date="2020-01-01", accept=True)
        assert (
            outcome["imported"]
            or outcome["questions"]
            or any(one["level"] == "error" for one in outcome["problems"])
        )
        json.dumps(outcome, allow_nan=False)
        try:
            table = read_table(tmp_path / "file1.csv")
        except InputError as error:
            assert_names_the_file(error)
        else:
            assert all(len(cells) == len(table) for cells in table.columns().values())


def assert_names_the_file(error):
    assert str(error).startswith("file1.csv")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_no_damaged_file_is_a_crash(run, tmp_path, seed):
    fuzz(run, tmp_path, seed, 2 * len(SAMPLES))
