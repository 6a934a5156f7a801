"""Tables of outside figures, kept whole. Importing one again under its name makes a new version."""

from collections.abc import Mapping, Sequence

from apps.datasets.models import MOST_CELLS, Dataset
from apps.imports.kinds.base import Context, Kind
from apps.imports.matching.plan import Tally
from apps.imports.reading.table import Table
from apps.records.fields import is_reading
from fishproj.tables import dates, numbers, vocabulary
from fishproj.tables.sheet import is_missing, squash
from fishproj.tables.vocabulary import Field

Cell = str | int | float | None

FIELDS = (
    Field("number", "A number", many=True),
    Field("text", "Text", many=True),
    Field("day", "A date", many=True),
)
_NAMING = ("id", "code", "no", "tag", "site", "station", "class", "history")


def _fits(table: Table, _: Context) -> bool:
    """Years and figures with no site, such as run sizes. Any other table is one if a person says so."""
    for column in table.sheet.columns:
        if column not in table.fixed:
            table.meanings[column] = _type_of(table, column)
    has_years = any(squash(column).endswith("year") for column in table.sheet.columns)
    fieldwork = (vocabulary.SITE, vocabulary.DATE, vocabulary.LENGTH, vocabulary.TAG)
    is_fieldwork = any(
        field.rank(column) is not None for column in table.sheet.columns for field in fieldwork
    )
    has_passes = any(
        "pass" in squash(column) or squash(column) in ("run", "first", "p1", "c1")
        for column in table.sheet.columns
    )
    return has_years and not is_fieldwork and not has_passes and len(table.columns("number")) > 1


def _type_of(table: Table, column: str) -> str:
    texts = table.distinct(column=column)
    if "date" in column.casefold() and all(map(dates.readings, texts)):
        return "day"
    is_name = squash(column).endswith(_NAMING) or any(
        text[:1] == "0" and text[1:2].isdecimal() for text in texts
    )
    # A column that is all in brackets is more likely of standard errors or footnotes than of negatives.
    plain = [text for text in texts if not numbers.in_brackets(text)] or texts
    return "number" if not is_name and numbers.is_numeric(plain) else "text"


def cells_of(table: Table, column: str) -> list[Cell]:
    meaning = table.meanings[column] if "text" in table.fields else _type_of(table, column)
    if meaning == "day":
        moments = table.moments("day", column=column)
        return [
            moment.replace(tzinfo=None).isoformat().removesuffix("T00:00:00") if moment else None
            for moment in moments
        ]
    if meaning != "number":
        return [None if is_missing(text) else text for text in table.sheet.columns[column]]
    figures = table.signed_figures(column)

    def read(text: str) -> Cell:
        if not is_reading(figure := figures.get(text)):
            raise ValueError("This is not a number.")
        return int(figures[text]) if figures[text] % 1 == 0 else figure

    return table.convert("number", read, level="error", column=column)


def plan_dataset(
    table: Table, columns: Mapping[str, Sequence[Cell]], context: Context, *, usual_name: str = ""
) -> None:
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    usual_name = usual_name or (
        table.sheet.title if ", sheet " in table.source else table.source.rsplit(".", 1)[0]
    )
    text = (
        f"What shall the table from {table.source} be called? "
        "A name that the project has makes a new version."
    )
    name = table.inquiry.ask(table.key("name", usual_name[:60]), text, assumed=usual_name or "Table")[:120]
    if len(rows) * len(columns) > MOST_CELLS:
        table.inquiry.error(
            "too-large", f"A table of this kind holds at most {MOST_CELLS:,} cells.", table.at()
        )
    if any(str(planned).casefold() == name.casefold() for planned, _ in context.plan.new.get(Dataset, ())):
        table.inquiry.error(
            "name-taken", f"Two tables would be called “{name}”. Name them apart.", table.at()
        )
    same_name = (
        id
        for id, known in context.plan.stored(Dataset).values_list("id", "name")
        if known.casefold() == name.casefold()
    )
    stored = context.plan.stored(Dataset).filter(id__in=list(same_name)).first()
    if stored is None:
        context.plan.add(
            Dataset(name=name, origin=table.source, columns=list(columns), rows=rows), table.at()
        )
    elif (stored.columns, stored.rows) != (list(columns), rows):
        kept = len(set(map(tuple, stored.rows)) & set(map(tuple, rows)))
        message = (
            f"This becomes version {stored.version + 1} of “{stored}”: {len(rows) - kept:,} of its "
            "rows are new or "
            f"changed, and {len(stored.rows) - kept:,} of the old ones go. "
            "The old version stays in its history."
        )
        table.inquiry.warn("new-version", message, table.at())
        stored.columns, stored.rows, stored.origin = list(columns), rows, table.source
        context.plan.edits.append(stored)


def _plan(sheets: list[Table], context: Context) -> None:
    for table in sheets:
        columns = {
            column: cells_of(table, column) for column in table.sheet.columns if column in table.meanings
        }
        plan_dataset(table, columns, context)
        table.mark_stored(range(len(table)))
        context.plan.totals["rows"] += len(table)
        rows: list[list[str | int | None]] = []
        for column in table.columns("number"):
            figures = [cell for cell in columns[column] if isinstance(cell, int | float)]
            rows += (
                [
                    [
                        column,
                        len(figures),
                        *(f"{one:,.10g}" for one in (min(figures), max(figures), sum(figures))),
                    ]
                ]
                if figures
                else []
            )
        context.plan.tallies.append(
            Tally(f"Figures in {table.source}", ["Column", "Values", "Least", "Greatest", "Sum"], rows, 4)
        )


KIND = Kind("dataset", "A table of outside figures, kept as it is", FIELDS, _fits, _plan)
