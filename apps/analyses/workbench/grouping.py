"""A source's tables, apart for each value of one of the project's own fields."""

from dataclasses import replace

from apps.analyses.contents import Inputs
from apps.analyses.custom_filters import label_of
from apps.analyses.selection import Selection
from apps.analyses.sources import Source
from apps.analyses.tidy import Columns, Row, as_rows, labelled
from apps.custom_fields.models import CustomField
from apps.custom_fields.queries import spellings
from fishproj.errors import InputError
from fishproj.estimators.core.table import column_key

MOST_GROUPS = 50


def gather_apart(source: Source, selection: Selection, field: CustomField) -> Inputs:
    """The source runs once for each value, so it need know nothing of the field."""
    # A comma would part the name in the `--by` of the command that repeats the run.
    column = column_key(field.full_name.replace(",", ""))
    # Each group keeps its own account.
    with selection.watch.excused():
        whole, labels = source.gather(selection.aside()), list(_labels(selection, field))
    common = list(selection.notes)
    groups: dict[str, Inputs] = {}
    for label in labels:
        part = selection.group(field, label)
        try:
            with part.narrowed():
                groups[label] = source.gather(part)
        except InputError as error:
            raise InputError(f"Where “{field}” is {label}: {error}") from None
        own = [note for note in part.notes if note not in common]
        selection.notes += [replace(note, group={**note.group, column: label}) for note in own]
        selection.provisional |= part.provisional
    filled = [made for made in groups.values() if any(made.tables.values())]
    if any(whole.tables.values()) and (not groups or _all_alike(whole, filled)):
        raise InputError(f"These figures rest on no {field.noun} records, so “{field}” cannot part them.")
    if any(made.options != filled[0].options for made in filled):
        raise InputError(f"The groups of “{field}” need different options. Filter by one value at a time.")
    if groups:
        selection.note_caution(field)
    rows: dict[str, list[Row]] = {}
    for label, made in groups.items():
        for name, table in made.tables.items():
            rows.setdefault(name, []).extend(labelled(as_rows(table), **{column: label}))
    return replace(
        whole,
        tables={name: _as_columns(listed) for name, listed in rows.items()},
        by=(column, *dict.fromkeys(name for made in filled for name in made.by)),
        options=filled[0].options if filled else {},
    )


def is_group_column(column: str) -> bool:
    return column.endswith(tuple(f"_({noun.lower()})" for noun in CustomField.RecordType.labels))


def _labels(selection: Selection, field: CustomField) -> list[str]:
    """Spellings that differ only in letter case are one group."""
    held = sorted(spellings(field, selection.records(field)), reverse=True)
    labels = {label.casefold(): label for label in (label_of(field, text) for text in held)}
    if len(labels) > MOST_GROUPS:
        raise InputError(f"“{field}” has {len(labels):,} values here. At most {MOST_GROUPS} can run apart.")
    return [labels[key] for key in sorted(labels)]


def _all_alike(whole: Inputs, groups: list[Inputs]) -> bool:
    return len(groups) > 1 and all(made.tables == whole.tables for made in groups)


def _as_columns(rows: list[Row]) -> Columns:
    """A column that only some groups have is empty in the others."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}
