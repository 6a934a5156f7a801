"""Codes such as MIN and EEL, which are one species in Europe and any of several elsewhere."""

from collections.abc import Iterable

from apps.imports.reading.table import Table
from apps.rivers.models import Species
from apps.rivers.species import SpeciesIndex

_OF_EUROPE = ("Eurasian ", "European ", "Common dace")
_OF_AMERICA = ("American ", "Sacramento ", "Pacific ", "Chinook ", "Coho ", "Cutthroat ", "Bull trout")


def names_only_a_group(code: str, matches: list[Species]) -> bool:
    """Whether the code is the start of "minnow", and says nothing of "Eurasian"."""
    return any(
        one.name.startswith(_OF_EUROPE) and code.casefold() == one.name.split()[-1][:3] for one in matches
    )


def is_american(table: Table, index: SpeciesIndex, names: Iterable[str]) -> bool:
    """By the project's clock, the file's longitudes, or the other fish in it."""
    longitudes = table.figures(table.column("longitude")).values() if "longitude" in table else ()
    return (
        table.inquiry.given("time-zone").startswith(("America/", "US/", "Canada/"))
        or any(-170 < longitude < -50 for longitude in longitudes)
        or any(one.name.startswith(_OF_AMERICA) for name in names for one in index.matches(name))
    )
