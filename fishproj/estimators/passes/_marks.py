"""The table of marked fish that `section-removal` takes, checked against the passes that it belongs to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fishproj.estimators.core import Column, Findings, Floats, Rows, Table
from fishproj.estimators.passes._catches import PASS, in_order
from fishproj.estimators.passes._frame import SiteKey, site_value

MARKS = Rows(
    "Fish marked and let go in a closed site before its first pass: one row for each pass there. "
    "With it, later passes are estimated.",
    Column("section", "text", "The river section.", blank="refuse"),
    Column("stratum", "text", "The kind of water, as in the passes.", optional=True),
    Column("site", "text", "The site's name, as in the passes.", blank="refuse"),
    Column("released", "count", "Marked fish let go in the site; the same on each row.", blank="keep"),
    Column(PASS.name, "integer", PASS.help, blank="refuse", minimum=1),
    Column("recaptured", "count", "Fish in that pass's catch that bore the mark.", blank="refuse"),
    Column("lost", "count", "Of those released, how many died, left or shed the mark.", optional=True),
    follows_main=True,
)

# The catches by pass, of each class at each site.
ClassCatches = Mapping[str, Mapping[SiteKey, list[float]]]


class Marks(NamedTuple):
    """The marked fish in a site when its passes began, and how many of them all the passes caught."""

    released: float = 0
    recaptured: float = 0


def read_marks(
    found: Findings, table: Table, catches: ClassCatches, class_column: str | None
) -> dict[tuple[str, SiteKey], Marks]:
    """The marks of each class at each site. Those with no class are dealt out among the site's classes."""
    marks: dict[tuple[str, SiteKey], Marks] = {}
    for site, by_class in _rows_by_site(table, catches, class_column).items():
        unmarked = {name: np.array(sites[site]) for name, sites in sorted(catches.items()) if site in sites}
        # Marks with no class come last, and take from the catch that the others leave.
        for name, rows in sorted(by_class.items(), reverse=True):
            members = [name] if name else list(unmarked)
            if name and name not in unmarked:
                table.refuse(rows[0], str(class_column), "the passes have no such class at this site.")
            if len({len(unmarked[member]) for member in members}) > 1:
                problem = "this site's classes differ in their number of passes, so its marks need a class."
                table.refuse(rows[0], "site", problem)
            caught = np.array([unmarked[member] for member in members])  # classes × passes
            released, recaptured = _read_site(table, rows, caught.sum(axis=0))
            seen = np.column_stack([_deal(*pair) for pair in zip(recaptured, caught.T, strict=True)])
            unseen = _deal(released - recaptured.sum(), caught.sum(axis=1))
            for member, back, missing in zip(members, seen, unseen, strict=True):
                unmarked[member] = unmarked[member] - back
                before = marks.get((member, site), Marks())
                marks[member, site] = Marks(
                    before.released + back.sum() + missing, before.recaptured + back.sum()
                )
            if released and len(members) > 1:
                message = (
                    "Marked fish with no class were counted to the classes in proportion to their catch. "
                    "If small fish are harder to catch, their numbers are too low. Give the marks a class."
                )
                found.warn("marks-not-by-class", {}, message)
    return marks


def _rows_by_site(
    table: Table, catches: ClassCatches, class_column: str | None
) -> dict[SiteKey, dict[str, list[int]]]:
    """The rows of each class at each site. The stratum may be left out where a site's name is enough."""
    named: dict[tuple[str, str], set[SiteKey]] = defaultdict(set)
    for sites in catches.values():
        for key in sites:
            named[key[0], key[2]].add(key)
    classes = table.text(class_column) if class_column else [""] * len(table)
    found: dict[SiteKey, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (section, stratum, site), rows in table.groups("section", "stratum", "site").items():
        matches = [key for key in named[section, site] if stratum in ("", key[1])]
        if not matches:
            place = "/".join(filter(None, (section, stratum)))
            table.refuse(rows[0], "site", f'there are no passes at this site in "{place}".')
        if len(matches) > 1:
            table.refuse(rows[0], "site", "several strata have a site of this name. Give its stratum.")
        for row in rows:
            found[matches[0]][classes[row]].append(row)
    return found


def _read_site(table: Table, rows: Sequence[int], caught: Floats) -> tuple[float, Floats]:
    """The marked fish that were there to be caught, and the recaptures of each pass."""
    numbers = table.numbers("pass").tolist()
    rows = in_order(table, numbers, rows)
    if numbers[rows[-1]] > len(caught):
        table.refuse(rows[-1], "pass", f"the passes at this site end with pass {len(caught)}.")
    if missing := set(range(1, len(caught) + 1)) - {numbers[row] for row in rows}:
        problem = f"this site has no recaptures for pass {min(missing)}. Enter a pass that had none as 0."
        table.refuse(rows[-1], "pass", problem)
    released = site_value(table, "released", table.numbers("released").tolist(), rows)
    if released is None:
        table.refuse(rows[0], "released", "the number of marked fish let go at this site is needed.")
    lost = site_value(table, "lost", table.numbers("lost").tolist(), rows) or 0
    if lost > released:
        table.refuse(rows[0], "lost", f"this is more than the {released:,.0f} released.")
    recaptured = table.numbers("recaptured")[rows]
    for row, back, so_far, catch in zip(rows, recaptured, recaptured.cumsum(), caught, strict=True):
        if back > catch:
            problem = f"this is more than the pass's catch of {catch:,.0f}, which must include marked fish."
            table.refuse(row, "recaptured", problem)
        if so_far > released - lost:
            problem = f"this makes {so_far:,.0f} recaptured, but only {released:,.0f} were released"
            table.refuse(row, "recaptured", f"{problem}, and {lost:,.0f} lost." if lost else f"{problem}.")
    return released - lost, recaptured


def _deal(fish: float, weights: Floats) -> Floats:
    """Whole fish in proportion to the weights, by the method of largest remainders."""
    shares = fish * weights / weights.sum() if weights.any() else np.full(len(weights), fish / len(weights))
    whole = np.floor(shares)
    whole[np.argsort(whole - shares, kind="stable")[: round(fish - whole.sum())]] += 1
    return np.asarray(whole)
