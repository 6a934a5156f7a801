"""What a table's values show of its columns, whatever kind of record it holds."""

import re
from collections import Counter

from apps.imports.reading.headers import reassign
from apps.imports.reading.table import Table
from apps.imports.values.days import complete_months
from fishproj.tables import numbers
from fishproj.tables.sheet import is_missing, squash

MISSING, REAL = "missing", "real"
_NINES = re.compile(r"-?9{2,}([.,][09]+)?")
_COUNTS = ("count", "spread", "further")
_MEASURES = ("length", "weight", "site_length", "width", "area", "seconds", "effort", "temperature")
_NAMES_A_UNIT = re.compile("unit|uom|unidad|einheit|enhet")


def tidy_values(table: Table) -> None:
    _mend_false_friends(table)
    complete_months(table)
    for column, field in list(table.meanings.items()):
        if field in _COUNTS + _MEASURES:
            _empty_no_data_codes(table, column, is_count=field in _COUNTS)
    _join_units(table)


def _mend_false_friends(table: Table) -> None:
    """German "Tag" is the day, and Spanish "longitud" beside a latitude is no length."""
    if squash(table.column("tag")) == "tag" and "month" in table and "day" not in table:
        is_day = all(text.isdecimal() and len(text) < 3 for text in table.distinct("tag"))
        reassign(table, "tag", "day" if is_day and "date" not in table else "tag")
    if squash(table.column("longitude")) == "longitud" and "latitude" not in table:
        reassign(table, "longitude", "length")
    if squash(table.column("length")) == "longitud" and "latitude" in table and "longitude" not in table:
        reassign(table, "length", "longitude")
        others = (name for name in table.unread if table.fields["length"].rank(name) is not None)
        if "length" not in table and (other := next(others, "")):
            table.meanings[other] = "length"


def _empty_no_data_codes(table: Table, column: str, *, is_count: bool) -> None:
    """A row of nines that stands far from every other figure of its column."""
    texts = table.distinct(column=column)
    if not (nines := [text for text in texts if len(text) < 12 and _NINES.fullmatch(text)]):
        return
    figures = {text: min(ways.values()) for text in texts if (ways := numbers.readings(text))}
    others = [figure for text, figure in figures.items() if text not in nines]
    cells, highest = table.sheet.columns[column], max(others, default=0)
    times = Counter(cell for cell in cells if cell in nines)
    for text in nines:
        figure = figures[text]
        if figure < 0:
            # Of measures, only a temperature can be negative: the others are emptied as they are read.
            is_code = is_count or (table.meanings[column] == "temperature" and figure > -999)
        else:
            is_code = bool(others) and figure > 3 * highest and (figure >= 999 or times[text] > 2)
        if not is_code:
            continue
        at = table.at(cells.index(text), column=column)
        question = f"{at.source}, row {at.row}, has {text} under “{column}”. What is it?"
        choices = {MISSING: "A code for “not recorded”", REAL: "A true figure"}
        is_plain = not is_count and (figure < 0 or figure > 10 * highest)
        answer = table.inquiry.ask(
            table.key("no-data", f"{column}:{text}"),
            question,
            choices,
            suggested=MISSING if figure < 0 else "",
            assumed=MISSING if is_plain else "",
        )
        if answer != REAL:
            table.report_cells(column, {text: "This is taken to mean “not recorded”."}, "warning", "no-data")
            cells[:] = ["NA" if cell == text else cell for cell in cells]


def _join_units(table: Table) -> None:
    """A column that gives each row's unit is read with the nearest measure that can be in those units."""
    names = list(table.sheet.columns)
    for column in table.unread:
        texts = table.distinct(column=column)
        if not 0 < len(texts) < 5 or not (_NAMES_A_UNIT.search(squash(column)) or min(map(len, texts)) > 1):
            continue
        fitting = [
            name
            for name, field in table.meanings.items()
            if all(table.fields[field].unit_named(text) for text in texts) and squash(texts[0]) != "of"
        ]
        place = names.index(column)
        if measure := min(fitting, key=lambda name: abs(names.index(name) + 0.5 - place), default=""):
            pairs = list(zip(table.sheet.columns[measure], table.sheet.columns[column], strict=True))
            joined = {
                (text, unit): f"{text} {unit}" if numbers.readings(text) and not is_missing(unit) else text
                for text, unit in set(pairs)
            }
            table.sheet.columns[measure] = list(map(joined.__getitem__, pairs))
            table.set_aside_column(column, f"Read as the unit of “{measure}”")
