"""What was typed into the entry form of release 0.1.0, which may still be open after an upgrade."""

from collections.abc import Iterator
from contextlib import suppress

from django.core import signing
from django.core.exceptions import BadRequest, ValidationError
from django.http import QueryDict

from apps.rivers.models import Species
from apps.surveys.models import Visit

_SALT = "apps.surveys.entry_form"
_SPARE_ROWS = 5


def unsaved_values(data: QueryDict, visit: Visit) -> list[tuple[str, str]]:
    """Each box that was changed: its name in words, and its text."""
    if "layout" not in data:
        return []
    try:
        shown = signing.loads(str(data["layout"]), salt=_SALT)
    except signing.BadSignature:
        raise BadRequest from None
    if shown["visit"] != str(visit.id):
        raise BadRequest

    def typed(name: str) -> str:
        return str(data.get(name, "")).strip()

    def species(name: str) -> str:
        with suppress(ValidationError):
            return str(Species.objects.filter(project=visit.project_id, id=typed(name)).first() or "")
        return ""

    def boxes() -> Iterator[tuple[str, str, object]]:
        names = [f"{name} {stage}" for _, name, stage in shown["rows"]]
        spare = range(len(names), len(names) + _SPARE_ROWS)
        names += [
            f"{species(f'species-{row}') or 'Another species'} {typed(f'class-{row}')}" for row in spare
        ]
        for column, (_, number, status, seconds) in enumerate(shown["columns"]):
            for row, name in enumerate(names):
                count = None if row in spare else shown["counts"][row][column]
                yield f"{name.strip()}, pass {number}", f"count-{row}-{column}", count
            yield f"Seconds of pass {number}", f"seconds-{column}", seconds and f"{seconds:.12g}"
            yield f"Status of pass {number}", f"status-{column}", status
        if any(pass_id for pass_id, *_ in shown["columns"]):
            yield "Gear", "gear", shown["gear"]

    values = [
        (label, typed(name) or "emptied")
        for label, name, was in boxes()
        if name in data and typed(name) != ("" if was is None else str(was))
    ]
    if typed("fish_length") or typed("fish_weight"):
        facts = [name for name in ("pass", "length", "weight", "class", "fate") if typed(f"fish_{name}")]
        words = [species("fish_species"), *(f"{name} {typed(f'fish_{name}')}" for name in facts)]
        values.append(("A single fish", ", ".join(filter(None, words))))
    return values
