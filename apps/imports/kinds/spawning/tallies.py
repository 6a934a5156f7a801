"""Counts of redds: which column has them, and whether they can be added up."""

from collections import Counter
from collections.abc import Sequence

from apps.imports.kinds.spawning import subjects
from apps.imports.matching.visits import VisitDraft, in_order
from apps.imports.reading.table import Table
from apps.imports.values import recounts, running
from apps.surveys.models import Design
from fishproj.tables.sheet import squash

MOST_REDDS_IN_A_ROW = 5000
HIGHEST = "highest"


def find_count(table: Table, design: str) -> None:
    """A lone column of numbers of redds is the count, whatever else its name says."""
    found = subjects.counts_of(table, subjects.REDD_WORD)
    is_plain = (
        subjects.REDD_WORD.search(squash(table.column("count"))) or table.column("count") in table.fixed
    )
    is_of_redds = design == Design.REDD or (design in ("", Design.CARCASS) and "count" not in table)
    if len(found) == 1 and is_of_redds and not is_plain and "redd" not in table:
        table.meanings.pop(table.column("count"), None)
        table.meanings[found[0]] = "count"


def read_counts(table: Table, visits: list[VisitDraft | None]) -> list[int]:
    """Each row's new redds. A row that repeats another's count is set aside, and loses its visit."""
    if "count" not in table:
        empty = ("0", "none", "noredds", "noredd")
        return [int(squash(name) not in empty) for name in table.texts("redd")]
    running.prefer_own_counts(table)
    written = table.whole_numbers("count", 0, MOST_REDDS_IN_A_ROW)
    table.require("count", [count is not None for count in written])
    if sum(filter(None, written)) > 100 * MOST_REDDS_IN_A_ROW:
        table.inquiry.error(
            "too-many-redds", "These are too many redds for one import.", table.at(None, "count")
        )
        return [0] * len(table)
    if "redd" in table:
        return [count or 0 for count in written]
    own = running.own_counts(table, written, in_order(visits))
    counts = [count or 0 for count in own]
    if own is written:
        _ask_if_new(table, visits)
        if set(counts) - {0, 1}:
            _keep_one_count(table, visits, counts)
    return counts


def _ask_if_new(table: Table, visits: Sequence[VisitDraft | None]) -> None:
    column = table.column("count")
    if any(word in squash(column) for word in ("new", "nouve", "nuev", "neue", "nye", "nya")):
        return
    sites = Counter(visit.record.site for visit in set(visits) if visit)
    # At a site that is walked once, every redd is new.
    is_plain = all(times == 1 and not site.version for site, times in sites.items())
    text = f"Does “{column}” count only the redds that are new at each visit?"
    choices = {"yes": "Yes: each redd is counted once", "no": "No: it counts all that can be seen"}
    if table.inquiry.ask(table.key("new-redds"), text, choices, assumed="yes" * is_plain) == "no":
        message = (
            "Counts of all visible redds cannot be added up. Import this table as a table of outside figures."
        )
        table.inquiry.error("not-new-redds", message, table.at(None, "count"))


def _keep_one_count(table: Table, visits: list[VisitDraft | None], counts: list[int]) -> None:
    choices = {
        recounts.REPEATS: "Repeats of one count: keep the first",
        HIGHEST: "Repeats of one count: keep the highest",
    }
    if (found := recounts.find_recounts(table, visits, choices)) is None:
        return
    rows = list(zip(visits, found.numbers, strict=True))
    sums: Counter[tuple[VisitDraft | None, int]] = Counter()
    for row, count in zip(rows, counts, strict=True):
        sums[row] += count
    highest = dict(sorted(sums, key=lambda row: (sums[row], -row[1])))
    for index, (visit, number) in enumerate(rows):
        if visit and number != (highest[visit] if found.answer == HIGHEST else 1):
            table.set_aside_rows([index], "A repeat of another row's count")
            visits[index] = None
