"""Keeping a file's column as one of the project's own fields.

field = find_or_create(project, Catch, "Scale envelope", cells)
values = column_values(field, cells)
Catch(..., custom_values={field.key: values[cell]} if cell in values else {})
"""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import time

from django.core.exceptions import ValidationError

from apps.accounts.models import Project
from apps.custom_fields import parsing
from apps.custom_fields.models import CustomField
from apps.records import write
from apps.records.custom_values import Value
from apps.records.models import Record, Source
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import Ambiguous, is_missing

Kind = CustomField.Kind
_LONGEST_NAME = 120
# As numbers, the codes 007, +47 and 12E3 would lose their spelling.
_CODE = re.compile(r"0\d.*|\+.*|\d+[eE]\d+")


def field_for(project: Project, model: type[Record], header: str, cells: Iterable[str]) -> CustomField:
    """The field of this name in any letter case, or else an unsaved, hidden one. It stores nothing."""
    name = " ".join(header.split())[:_LONGEST_NAME].strip() or "Unnamed column"
    for field in CustomField.of(model, project.id):
        if field.name.casefold() == name.casefold():
            return field
    return CustomField(project=project, record_type=model._meta.label_lower, name=name, kind=kind_of(cells))


def find_or_create(
    project: Project, model: type[Record], header: str, cells: Iterable[str], source: Source | None = None
) -> CustomField:
    """As `field_for`, but stored. Fishproj itself adds it, since whoever imports need not be a manager."""
    field = field_for(project, model, header, cells)
    if field.version:
        return field
    field.source = source
    return write.save(field, by=None, reason=f"A column of {source or 'an imported file'}.")


def kind_of(cells: Iterable[str]) -> str:
    """A kind other than text only if every cell that is filled in fits it, and would lose nothing."""
    texts = {cell.strip() for cell in set(cells) if not is_missing(cell.strip())}
    if not texts:
        return Kind.TEXT
    words = {text.casefold() for text in texts}
    if words <= (parsing.YES | parsing.NO) - {"0", "1"}:
        return Kind.YES_NO
    if _numbers(texts).keys() == texts and not any(map(_CODE.fullmatch, texts)):
        return Kind.NUMBER
    if _dates(texts).keys() == texts and not any(map(_has_clock_time, texts)):
        return Kind.DATE
    return Kind.TEXT


def column_values(field: CustomField, cells: Iterable[str]) -> dict[str, Value]:
    """The value to store for each different cell that is filled in. One that does not fit stays as text.

    The column as a whole settles whether a comma is a decimal mark, and whether the day comes first.
    """
    # In a text, NA may be someone's initials.
    texts = {cell: cell.strip() for cell in set(cells) if cell.strip()}
    if field.kind != Kind.TEXT:
        texts = {cell: text for cell, text in texts.items() if not is_missing(text) or field.fits(text)}
    distinct = set(texts.values())
    settled = (
        _numbers(distinct)
        if field.kind == Kind.NUMBER
        else _dates(distinct)
        if field.kind == Kind.DATE
        else {}
    )
    values = {cell: settled[text] if text in settled else field.read(text) for cell, text in texts.items()}
    return {cell: value for cell, value in values.items() if value is not None}


def _numbers(texts: Collection[str]) -> dict[str, Value]:
    readings = {text: numbers.readings(text) for text in texts}
    styles = {next(iter(read)) for read in readings.values() if len(read) == 1}
    style = styles.pop() if len(styles) == 1 else ""
    found: dict[str, Value] = {}
    for text, read in readings.items():
        with suppress(ValidationError):
            found[text] = parsing.number(read.get(style, text))
    return found


def _dates(texts: Collection[str]) -> dict[str, Value]:
    try:
        moments = dates.read_moments(text for text in texts if not numbers.readings(text))
    except Ambiguous:
        return {}
    return {text: moment.date().isoformat() for text, moment in moments.items()}


def _has_clock_time(text: str) -> bool:
    return any(moment.time() != time() for moment in dates.readings(text).values())
