"""A visit's water temperature and the part of it that was covered, which files give in several scales."""

from apps.imports.reading.table import Table
from apps.imports.values.glossary import meanings
from fishproj.tables import numbers
from fishproj.tables.sheet import squash

BY_SIZE = "by-size"
# River water is never below this in Fahrenheit, and hardly ever above it in Celsius.
_FREEZING_F = 32
_WARMEST_F = 95
_WHOLE = meanings(whole="all full whole complete entire yes y")


def read_temperatures(table: Table) -> list[float | None]:
    column = table.column("temperature")
    figures = table.figures(column) if table.distinct("temperature") else {}
    cold = {text: figure for text, figure in figures.items() if 0 < figure < _FREEZING_F - 2}
    warm = {text: figure for text, figure in figures.items() if _FREEZING_F < figure <= _WARMEST_F}
    units = {unit.name: unit for unit in table.fields["temperature"].units}
    # A hot afternoon just above the rest is no other scale.
    is_mixed = bool(cold and warm) and max(warm.values()) > 36
    if not is_mixed:
        if figures:
            is_warm = max(figures.values()) > _FREEZING_F
            table.unit("temperature", sure=not is_warm, likely="f" if is_warm else "c")
        return table.measures("temperature", positive=False)
    examples = f"“{column}” has both {next(iter(cold))} and {next(iter(warm))}"
    key, cells = table.key("mixed-units", column), table.sheet.columns[column]
    is_stated = table.inquiry.given(table.key("unit", column)) or table.fields["temperature"].unit_in(column)
    stated = table.unit("temperature") if is_stated else None
    choices = {
        BY_SIZE: f"Both: those above {_FREEZING_F} are Fahrenheit, and the others Celsius",
        "c": "Celsius: leave the high ones empty",
        "f": "Fahrenheit: leave the low ones empty",
    }
    text = f"{examples}, which cannot be water in one unit. Which is it in?"
    answer = table.inquiry.ask(key, text, choices, suggested=BY_SIZE, assumed=stated.name if stated else "")
    table.units[column] = units["f" if answer == "f" else "c"]
    odd = cold if answer == "f" else warm
    done = "This is read as Fahrenheit." if answer == BY_SIZE else "This one is left empty."
    table.report_cells(
        column, dict.fromkeys(odd, f"{examples}: mixed units. {done}"), "warning", "mixed-units"
    )
    mended = {text: units["f"].to_metric(odd[text]) if answer == BY_SIZE else None for text in odd}
    read = table.measures("temperature", positive=False)
    return [mended.get(cell, value) for cell, value in zip(cells, read, strict=True)]


def read_part_covered(table: Table) -> list[float | None]:
    """In percent. A spreadsheet holds a cell that shows 50% as 0.5."""
    column = table.column("covered")
    plain = table.figures(column) if column else {}
    factor = 1
    if plain and max(plain.values()) <= 1:
        text = f"How does “{column}” give the part covered? It runs up to {max(plain.values()):g}."
        choices = {"share": "A share: 1 is all", "percent": "Percent: 100 is all"}
        factor = (
            100
            if table.inquiry.ask(table.key("unit", column), text, choices, assumed="share") == "share"
            else 1
        )

    def read(text: str) -> float | None:
        if squash(text) in _WHOLE:
            return 100 if _WHOLE[squash(text)] else None
        signed = numbers.readings(text[:-1].strip()) if text.endswith("%") else {}
        percent = next(iter(signed.values()), factor * plain.get(text, 0))
        if not 0 < percent <= 100:
            raise ValueError("This is not a part of the site. Give a percentage above 0 and up to 100.")
        return round(percent, 6)

    return table.convert("covered", read, level="error")
