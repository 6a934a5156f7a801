"""Which of a file's columns are those that a method declares, by the names and units that imports know."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Rows
from fishproj.tables import numbers, units, vocabulary
from fishproj.tables.sheet import Sheet, is_missing, squash
from fishproj.tables.units import Unit
from fishproj.tables.vocabulary import Field

_VISIT = {field.name: field for field in vocabulary.VISIT}
_FIELDS = {
    **{name: _VISIT[name] for name in ("section", "site", "habitat", "date", "year")},
    "pass": vocabulary.PASS,
    "count": vocabulary.COUNT,
    "catch": vocabulary.COUNT,
    "tag": vocabulary.TAG,
    "length_mm": vocabulary.LENGTH,
    "weight_g": vocabulary.WEIGHT,
    "length_m": _VISIT["site_length"],
    "width_m": _VISIT["width"],
    "area_m2": _VISIT["area"],
    "river_km": vocabulary.RIVER_KM,
    "discharge_m3s": vocabulary.DISCHARGE,
    "stage_m": vocabulary.STAGE,
    "history": vocabulary.HISTORY,
}
_UNITS = {"mm": units.MILLIMETRES, "m": units.METRES, "c": units.CELSIUS}
# A table that has one of these as declared has said which it means to be used.
_ALTERNATIVES = ({"length_m", "area_m2", "width_m"}, {"value", "count", "area_m2"})
# Rows that differ in one of these are seldom meant to be analysed as one.
_KEPT_APART = (vocabulary.SPECIES, *(_VISIT[name] for name in ("river", "section", "site", "date", "year")))
_SAYS_FISH = ("count", "fish", "catch", "caught", "individuals")


class Match(NamedTuple):
    column: Column
    # The file's unit, where it is not the declared one.
    unit: Unit | None = None
    # What a person should hear of it.
    remark: str = ""


def is_declared_name(rows: Rows, name: str) -> bool:
    """For finding the header among a file's first rows."""
    key = squash(name[:80])
    return any(key == squash(one.name) or key in _field(one.name).names for one in rows.columns)


def match_columns(sheet: Sheet, rows: Rows, reserved: Collection[str] = ()) -> dict[str, Match]:
    """A column with the declared name comes first. `reserved` columns stand in for no optional one."""
    declared = {squash(column.name): column for column in rows.columns}
    found = {name: Match(declared[squash(name)]) for name in sheet.columns if squash(name) in declared}
    exact = {match.column.name for match in found.values()}
    for column in sorted(rows.columns, key=lambda one: one.optional):
        has_alternative = any(column.name in group and exact & group for group in _ALTERNATIVES)
        if column.name in exact or (column.optional and has_alternative):
            continue
        field = _field(column.name)
        ranks = {
            name: rank
            for name, cells in sheet.columns.items()
            if name not in found and (rank := field.rank(name)) is not None and any(cells)
            if not column.optional or (squash(name) not in reserved and _is_plain(sheet, name, field, exact))
        }
        if ranks and not (field.many and len(ranks) > 1):
            name = min(ranks, key=ranks.__getitem__)
            found[name] = _match(sheet, name, column, field)
    return found


def remarks_on_unread(
    sheet: Sheet, rows: Rows, matches: dict[str, Match], reserved: Collection[str] = ()
) -> Iterator[str]:
    """Of each column that is not read, and could have changed the result."""
    read = {match.column.name for match in matches.values()}
    lacking = [column for column in rows.columns if column.name not in read]
    lacks_figures = any(column.kind != "text" for column in lacking)
    unknown = []
    for name, cells in sheet.columns.items():
        texts = {text for text in set(cells) if not is_missing(text)}
        if name in matches or squash(name) in reserved or not texts:
            continue
        like = next((one.name for one in rows.columns if _field(one.name).rank(name) is not None), "")
        rival = next((other for other, match in matches.items() if match.column.name == like), "")
        if rival:
            yield f'"{name}" is not read: "{rival}" is taken for {like}.'
        elif like:
            yield f'"{name}" is not read. If it is what the method calls {like}, give it that name.'
        elif len(texts) > 1 and any(field.rank(name) is not None for field in _KEPT_APART):
            yield (
                f'"{name}" has {len(texts):,} values, and rows are not told apart by it '
                "unless the analysis is run by that column."
            )
        elif vocabulary.COUNT.rank(name) is not None and texts != {"1"} and not read & {"count", "catch"}:
            yield f'"{name}" is not read: each row counts once.'
        elif lacks_figures if numbers.is_numeric(texts) else 1 < len(texts) <= len(cells) / 2:
            unknown.append(f'"{name}"')
    if unknown:
        also = f" The method would also read: {', '.join(one.name for one in lacking)}." if lacking else ""
        yield f"not read, unless an option or a model names them: {', '.join(unknown)}.{also}"


@cache
def _field(name: str) -> Field:
    """A name that imports do not know may still end in a unit, as distance_m does."""
    stem, _, ending = name.rpartition("_")
    if name in _FIELDS or not stem or ending not in _UNITS:
        return _FIELDS.get(name, Field(name, name))
    return Field(name, name, squash(stem), _UNITS[ending])


def _is_plain(sheet: Sheet, name: str, field: Field, exact: set[str]) -> bool:
    """The method can do without the column, so a name that often means something else is not enough."""
    if field.units:
        is_vague = squash(name) in ("length", "len", "distance") or not _is_usual_unit(sheet, name, field)
        return numbers.is_numeric(set(sheet.columns[name])) and (
            field.unit_in(name) is not None or not is_vague
        )
    if field is not vocabulary.COUNT:
        return True
    cells = sheet.columns[name]
    has_histories = any(vocabulary.HISTORY.rank(other) is not None for other in sheet.columns)
    if has_histories and squash(name) in ("freq", "frequency", "n"):
        return True
    texts = {text for text in set(cells) if not is_missing(text)}
    if not numbers.is_numeric(texts):
        return False
    if any(word in squash(name) for word in _SAYS_FISH):
        return True
    # "No" may number the fish, "frequency" be the shocker's, and "n" the size of a sample.
    figures = [next(iter(numbers.readings(text).values())) for text in cells if text in texts]
    is_serial = len(texts) == len(figures) and (
        figures == sorted(figures) or max(figures, default=0) - min(figures, default=0) < len(figures)
    )
    others = [column for other, column in sheet.columns.items() if other != name]
    is_tally = len(set(zip(*others, strict=True))) == len(cells)
    is_setting = squash(name).startswith("freq") and len(texts) <= 2 and min(figures, default=0) >= 10
    is_whole = not any(figure % 1 for figure in figures)
    return is_tally and is_whole and not (is_serial or is_setting or "abundance" in exact)


def _match(sheet: Sheet, name: str, column: Column, field: Field) -> Match:
    remark = f'"{name}" is read as {column.name}'
    if not field.units:
        return Match(column, None, f"{remark}.")
    unit = field.unit_in(name)
    if unit is None and not _is_usual_unit(sheet, name, field):
        examples = " or ".join(f'"{name} ({one.name})"' for one in field.units[:2])
        problem = f"the figures do not show their unit. Put it in the column's name, as in {examples}."
        raise InputError(problem, source=sheet.source, column=name)
    if unit is None:
        return Match(
            column, None, f"{remark}. It names no unit, and is taken to be in {field.units[0].label}."
        )
    if unit == field.units[0]:
        return Match(column, None, f"{remark}.")
    return Match(column, unit, f"{remark}, converted from {unit.label}.")


def _is_usual_unit(sheet: Sheet, name: str, field: Field) -> bool:
    """Nobody can be asked here, so a unit that an import would ask about must be in the name."""
    if field is not vocabulary.LENGTH:
        return field not in (vocabulary.DISCHARGE, vocabulary.STAGE)
    figures = [min(read.values()) for text in set(sheet.columns[name]) if (read := numbers.readings(text))]
    too_long = sum(10 * figure > units.LONGEST_RIVER_FISH_MM for figure in figures)
    return too_long > max(1, 0.03 * len(figures)) or too_long == len(figures)
