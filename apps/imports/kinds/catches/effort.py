"""Which pass each row is of, and what it says of that pass."""

import re
from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

from apps.imports.kinds.catches import again, headings
from apps.imports.kinds.catches.drafts import Catches, PassDraft
from apps.imports.matching.visits import VisitDraft, settle
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from apps.imports.values import glossary
from apps.surveys.models import Design, Pass
from fishproj.tables import numbers
from fishproj.tables.sheet import squash
from fishproj.tables.units import Unit

MOST_PASSES = 999
LONGEST_PAUSE = timedelta(days=3)
SIGHTING = re.compile(r"visual|observ|\bseen\b|sight|snorkel", re.IGNORECASE)
_RUNS = dict.fromkeys(("m", "mark", "marking"), 1) | dict.fromkeys(("r", "recap", "recapture"), 2)
_GEARS = {
    "backpack": Pass.Gear.BACKPACK,
    "barge|bankside|tote": Pass.Gear.BANKSIDE,
    "boat.*(elec|shock)|(elec|shock).*boat": Pass.Gear.BOAT,
    "seine": Pass.Gear.SEINE,
    "gill": Pass.Gear.GILL_NET,
    "fyke|hoop": Pass.Gear.FYKE_NET,
    "minnow": Pass.Gear.MINNOW_TRAP,
    r"screw|\brst\b": Pass.Gear.SCREW_TRAP,
    "weir|ladder": Pass.Gear.WEIR,
    "angl|hook": Pass.Gear.ANGLING,
    "snorkel": Pass.Gear.SNORKEL,
}
_STATUSES = (
    dict.fromkeys(("completed", "complete", "done", "ok", "fished"), Pass.Status.COMPLETED)
    | dict.fromkeys(("aborted", "abandoned", "incomplete"), Pass.Status.ABORTED)
    | dict.fromkeys(("notfished", "notdone", "notmade", "skipped"), Pass.Status.NOT_FISHED)
)


_BLOCK_NETS = glossary.meanings(
    closed="closed enclosed full both yes y true notcompromised",
    partial="partial partly one",
    open="open none no n false",
    breached="breached compromised failed",
)


def gear_of(method: str) -> str:
    return next((gear for pattern, gear in _GEARS.items() if re.search(pattern, method.casefold())), "")


def read_pass_numbers(table: Table) -> list[int | None]:
    def read(text: str) -> int:
        figure = next(iter(numbers.readings(text).values()), None)
        figure = figure or _RUNS.get(squash(text).removesuffix("run"))
        if figure is None and not any((heading := headings.parse(text))[:2]):
            figure = heading.pass_number
        if not figure or figure % 1 or not 1 <= figure <= MOST_PASSES:
            raise ValueError("This is not the number of a pass. The first is 1.")
        return int(figure)

    if "pass" not in table:
        return [1] * len(table)
    table.fill_down("pass")
    found = table.convert("pass", read, level="error")
    table.require("pass", found)
    return found


def passes_of_rows(
    table: Table, visits: list[VisitDraft | None], pass_numbers: list[int | None], catches: Catches
) -> list[PassDraft | None]:
    keys = list(zip(visits, pass_numbers, strict=True))
    found: dict[tuple[VisitDraft | None, int | None], PassDraft] = {}
    for index, (visit, number) in enumerate(keys):
        if visit and number and (visit, number) not in found:
            found[visit, number] = catches.pass_of(visit, number, table.at(index, "pass"))
    return list(map(found.get, keys))


def settle_unit(table: Table, design: str) -> Unit | None:
    if not table.distinct("effort"):
        return None
    says_hours = "hours" in table.column("effort").casefold()
    likely = "s" if design == Design.REMOVAL and not says_hours else "h"
    return table.unit("effort", sure=says_hours, likely=likely)


def start_field(table: Table) -> str:
    """The field with the start of each run or set. A bare "time" may be each fish's own."""
    is_a_start = "start_time" in table and squash(table.column("start_time")) != "time"
    return "start_time" if is_a_start and "pass_start" not in table else "pass_start"


def read_effort(table: Table, passes: list[PassDraft | None], catches: Catches) -> None:
    """Rows repeat their pass's effort, so it is taken once and never added up."""
    settle(table, "seconds", passes, "seconds", again.one_effort_each(table, "seconds", passes))
    if table.distinct("effort"):
        unit = settle_unit(table, catches.design)
        hours = again.one_effort_each(table, "effort", passes)
        if unit and unit.name == "s":
            settle(table, "effort", passes, "seconds", (h and round(3600 * h, 3) for h in hours))
        else:
            settle(table, "effort", passes, "effort_hours", hours)
    for name, attribute in (("volts", "volts"), ("hertz", "hertz"), ("duty_cycle", "duty_cycle_percent")):
        settle(table, name, passes, attribute, table.measures(name))
    start = start_field(table) if catches.design == Design.CATCH_RATE else "pass_start"
    end = "end_time" if start == "start_time" and "pass_end" not in table else "pass_end"
    settle(table, start, passes, "start_time", table.times(start))
    settle(table, end, passes, "end_time", table.times(end))
    if "set_on" in table:
        settle(table, "set_on", passes, "set_on", table.days("set_on"))
    labels = {status.value: str(status.label) for status in Pass.Status if status != Pass.Status.OPEN}
    statuses = glossary.read_words(table, "pass_status", _STATUSES, labels)
    settle(table, "pass_status", passes, "status", statuses, fixed=True)
    settle(table, "block_nets", passes, "block_nets", table.choices("block_nets", _BLOCK_NETS))
    gears = table.convert(
        "method", lambda text: gear_of(text) if catches.is_visual or not SIGHTING.search(text) else ""
    )
    settle(table, "method", passes, "gear", gears)
    if "method" in table:
        _look_at_methods(table, passes, catches)


def _look_at_methods(table: Table, passes: list[PassDraft | None], catches: Catches) -> None:
    first: dict[PassDraft, str] = {}
    for index, (draft, method) in enumerate(zip(passes, table.labels("method"), strict=True)):
        is_catch = draft and method and (catches.is_visual or not SIGHTING.search(method))
        if draft and is_catch and first.setdefault(draft, method) not in (method, ""):
            message = (
                f"{draft} has fish of another method too, “{first[draft]}”. They are added up as one catch."
            )
            table.inquiry.warn("mixed-methods", message, table.at(index, "method"))
            first[draft] = ""


def join_passes_over_days(table: Table) -> None:
    """A crew that runs out of daylight makes its later passes the next morning. They are of one visit."""
    if not all(field in table for field in ("site", "date", "pass")):
        return
    table.fill_down("site", "date")
    places = zip(*(table.labels(field) for field in ("river", "section", "site")), strict=True)
    rows = list(zip(places, table.days("date"), read_pass_numbers(table), strict=True))
    made: defaultdict[tuple[tuple[str, ...], date], set[int]] = defaultdict(set)
    for place, day, number in set(rows):
        if day and number:
            made[place, day].add(number)
    began: dict[tuple[tuple[str, ...], date | None], date] = {}
    for earlier, later in pairwise(sorted(made)):
        if (
            earlier[0] == later[0]
            and later[1] - earlier[1] <= LONGEST_PAUSE
            and min(made[later]) == max(made[earlier]) + 1
        ):
            began[later] = began.get(earlier, earlier[1])
    if began:
        (place, day), first = next(iter(began.items()))
        text = f"The passes at {place[-1]} begin on {first} and go on on {day}. Are they one visit?"
        if table.inquiry.ask(table.key("passes-over-days"), text, YES_OR_NO, suggested="yes") == "yes":
            days = [str(began.get((place, day), day or "")) for place, day, _ in rows]
            table.derive("date", "day of the first pass", days)
