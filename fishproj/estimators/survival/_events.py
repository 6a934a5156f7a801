"""From handlings of tagged fish to one capture history a fish."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Findings, Rows, Table
from fishproj.estimators.core.histories import MOST_OCCASIONS
from fishproj.estimators.core.reading import sorted_if_numbered
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import counted, listed

EVENTS = Rows(
    "One row for each time that a tagged fish was handled or detected.",
    Column("tag", "text", "The tag's code. Keep it as text."),
    Column("date", "date", "The day."),
    Column("site", "text", "The place, named as in the occasions."),
    Column("status", "text", "Died means dead on capture.", choices=("tagged", "recaptured", "died")),
)
OCCASIONS = Rows(
    "One row for each occasion, in the order that a fish meets them. Repeat it for more sites or windows.",
    Column("occasion", "text", "Its number or name.", blank="refuse"),
    Column("site", "text", "The place.", blank="refuse"),
    Column("start", "date", "The first day.", blank="refuse"),
    Column("end", "date", "The last day.", blank="refuse"),
)
_STATUS_ORDER = {"tagged": 0, "recaptured": 1, "died": 2}


class _Event(NamedTuple):
    day: date
    status: int
    row: int


@dataclass(frozen=True)
class TagHistory:
    """`row` is that of its tagging, which holds its covariates. `lost` if it was not released at the end."""

    tag: str
    history: str
    lost: bool
    row: int


class OccasionCalendar:
    """Which occasion a place and a day belong to."""

    def __init__(self, table: Table) -> None:
        names = table.text("occasion")
        self.names = sorted_if_numbered(names)
        if not 1 <= len(self.names) <= MOST_OCCASIONS:
            raise InputError(
                f"give from 1 to {MOST_OCCASIONS} occasions.", source=table.source or "occasions"
            )
        self._windows: dict[str, list[tuple[date, date, int]]] = {}
        rows = zip(names, table.text("site"), table.dates("start"), table.dates("end"), strict=True)
        for row, (name, site, start, end) in enumerate(rows):
            assert start is not None and end is not None  # noqa: PT018
            if end < start:
                table.refuse(row, "end", "an occasion cannot end before it starts.")
            windows, occasion = self._windows.setdefault(site, []), self.names.index(name)
            for other_start, other_end, other in windows:
                if other != occasion and start <= other_end and other_start <= end:
                    problem = f'at this site the dates overlap those of occasion "{self.names[other]}".'
                    table.refuse(row, "start", problem)
            windows.append((start, end, occasion))

    def occasion(self, site: str, day: date) -> int | None:
        return next((index for start, end, index in self._windows.get(site, ()) if start <= day <= end), None)


class HistoryBuilder:
    """Follows each tag through the events. A row that is not used is counted, and the reason is given."""

    def __init__(self, events: Table, calendar: OccasionCalendar, found: Findings) -> None:
        self._found, self._calendar = found, calendar
        days = [day or date.min for day in events.dates("date")]
        self._occasion = list(map(calendar.occasion, events.text("site"), days))
        statuses = [_STATUS_ORDER[status.casefold()] for status in events.text("status")]
        self._used = 0
        self._tagged_outside = 0
        self._died_outside = 0
        traced = (
            self._trace(tag, sorted(_Event(days[row], statuses[row], row) for row in rows))
            for (tag,), rows in events.groups("tag").items()
        )
        self.fish = [fish for fish in traced if fish]
        self.rows_unused = len(events) - self._used
        self._warn_of_rows([events.row_numbers[row] for row, at in enumerate(self._occasion) if at is None])

    def _trace(self, tag: str, events: list[_Event]) -> TagHistory | None:
        taggings = [event for event in events if event.status == _STATUS_ORDER["tagged"]]
        if not taggings:
            self._warn("unknown-tag", tag, "was read but never given, so it is left out. Check the code.")
            return None
        tagging = taggings[0]
        if len(taggings) > 1:
            self._warn(
                "duplicate-tag",
                tag,
                f"was given {len(taggings)} times. The first, on {tagging.day}, counts as the tagging and "
                "the others as recaptures. If they were different fish, give each a code of its own.",
            )
        start, events = self._occasion[tagging.row], events[(early := bisect_left(events, tagging)) :]
        placed = [(event, self._occasion[event.row]) for event in events]
        possible = [(e, at) for e, at in placed if at is None or start is None or at >= start]
        if early or len(possible) < len(placed):
            self._warn(
                "recapture-before-tagging",
                tag,
                f"was read before it was given on {tagging.day}, or on an earlier occasion. That reading is "
                "left out. Check the dates and the code.",
            )
        death = next((event for event, _ in possible if event.status == _STATUS_ORDER["died"]), None)
        end = None if death is None else self._occasion[death.row]
        alive = [
            (e, at) for e, at in possible if not death or (e <= death and (end is None or (at or 0) <= end))
        ]
        if death and len(alive) < len(possible):
            self._warn(
                "seen-after-death",
                tag,
                f"was read after its fish died on {death.day}. That reading is left out. Check the code.",
            )
        seen = [at for _, at in alive if at is not None]
        self._used += len(seen)
        self._tagged_outside += bool(seen and start is None)
        self._died_outside += bool(seen and death and end is None)
        history = "".join("01"[at in seen] for at in range(len(self._calendar.names)))
        return TagHistory(tag, history, end is not None, tagging.row) if seen else None

    def _warn(self, code: str, tag: str, problem: str) -> None:
        self._found.warn(code, {"tag": tag}, f"Tag {tag} {problem}")

    def _warn_of_rows(self, outside: list[int]) -> None:
        if not outside:
            return
        message = (
            f"{counted(len(outside), 'handling falls', 'handlings fall')} in no occasion and "
            f"{'is' if len(outside) == 1 else 'are'} left out (row {listed(outside)}). "
        )
        if self._tagged_outside:
            message += (
                f"{counted(self._tagged_outside, 'fish', 'fish')} tagged outside the occasions joined the "
                "study when first caught in one. "
            )
        if self._died_outside:
            message += (
                f"{counted(self._died_outside, 'fish', 'fish')} that died outside the occasions will count "
                "as ordinary deaths. "
            )
        self._found.warn("rows-dropped", {}, message + "Widen an occasion, or add one, to use them.")


def history_table(events: Any, occasions: Any) -> Table:
    """A row for each fish, as `cjs` takes it: tag, history, count and the other columns as at tagging."""
    found = Findings()
    events = EVENTS.conform(Table.of(events), found)
    fish = HistoryBuilder(events, OccasionCalendar(OCCASIONS.conform(Table.of(occasions), found)), found).fish
    at_tagging = events.take(one.row for one in fish).columns()
    taken = ("tag", "history", "count", "status")
    return Table(
        {
            "tag": [one.tag for one in fish],
            "history": [one.history for one in fish],
            "count": [-1 if one.lost else 1 for one in fish],
            **{name: column for name, column in at_tagging.items() if column_key(name) not in taken},
        }
    )
