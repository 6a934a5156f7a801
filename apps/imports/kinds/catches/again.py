"""Work that was done over again on one day: a second dive, or a pass that was begun afresh."""

from collections import defaultdict
from collections.abc import Sequence

from apps.imports.kinds.catches import headings
from apps.imports.kinds.catches.drafts import Catches, PassDraft
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.table import Table
from apps.imports.values.recounts import REPEATS, find_recounts
from apps.surveys.models import Design

FIRST, LAST, SUM = "first", "last", "sum"


def number_recounts(table: Table, visits: Sequence[VisitDraft | None], catches: Catches) -> list[int] | None:
    """A pass for each count, where a table with no passes counts the same fish more than once."""
    is_numbered = "pass" in table or any(
        headings.of(table, name).pass_number for name in table.columns("spread")
    )
    is_tally = "spread" in table or set(table.distinct("count")) - {"1"}
    if is_numbered or not is_tally or table.inquiry.is_open(table.key("pass-column")):
        return None
    if catches.is_visual:
        label = "Repeats: the same water was counted again"
    elif catches.design == Design.REMOVAL and not table.has_any("length", "weight"):
        label = "Passes, one after the other"
    else:
        return None
    if (found := find_recounts(table, visits, {REPEATS: label})) is None:
        return None
    clocks, crews = table.times("start_time"), table.texts("crew", 200)
    for index, (visit, number) in enumerate(zip(visits, found.numbers, strict=True)):
        if visit:
            values = catches.pass_of(visit, number, table.at(index)).values
            values.setdefault("start_time", clocks[index])
            values.setdefault("observer", crews[index][:100])
    return found.numbers


def drop_abandoned_passes(table: Table) -> None:
    """Of the rows that a table of passes has for one pass, those that no fish link to were given up."""
    if "pass" not in table or not table.linked_rows:
        return
    naming = ("river", "section", "site", "visit", "date", "year", "pass", "set", "method")
    keys = list(zip(*(table.sheet.columns[name] for name in map(table.column, naming) if name), strict=True))
    is_linked = [row in table.linked_rows for row in table.sheet.row_numbers]
    fished = {key for key, has_fish in zip(keys, is_linked, strict=True) if has_fish}
    abandoned = {index for index, key in enumerate(keys) if key in fished and not is_linked[index]}
    for index in sorted(abandoned):
        message = "Another row has this pass, and all its fish. This one is taken to have been given up."
        table.inquiry.warn("pass-refished", message, table.at(index, "pass"))
    table.drop_rows(abandoned, "A pass that was given up and fished again")


def one_effort_each(table: Table, field: str, passes: Sequence[PassDraft | None]) -> list[float | None]:
    """Each row's effort, made the same for all the rows of a pass."""
    efforts = table.measures(field)
    of_pass: defaultdict[PassDraft | None, dict[float, None]] = defaultdict(dict)
    for draft, figure in dict.fromkeys(zip(passes, efforts, strict=True)) if field in table else ():
        if draft and figure:
            of_pass[draft][figure] = None
    differing = {draft: list(figures) for draft, figures in of_pass.items() if len(figures) > 1}
    if not differing:
        return efforts
    column = table.column(field)
    text = f"{next(iter(differing))} has more than one “{column}”, and other passes may too. Which counts?"
    choices = {
        SUM: "Their sum: it was fished in parts",
        LAST: "The last: it was begun afresh",
        FIRST: "The first",
    }
    answer = table.inquiry.ask(table.key("efforts", column), text, choices)
    chosen = {
        draft: sum(figures) if answer == SUM else figures[-1 if answer == LAST else 0]
        for draft, figures in differing.items()
    }
    return [chosen.get(draft, figure) for draft, figure in zip(passes, efforts, strict=True)]
