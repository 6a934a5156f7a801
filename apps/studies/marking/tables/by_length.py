"""Marked fish by length class at each site, and those of them that one pass caught again."""

from collections import Counter
from collections.abc import Iterable

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.studies.marking.tables.stocks import leave_out_site, leave_out_surplus, marked_stocks, usable_sites
from apps.studies.shared.tables.catches import FEWEST_MEASURED
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.marks.experiment import Stock
from apps.studies.shared.tables.marks.sites import MarkedSite
from apps.studies.shared.tables.reasons import SHARED
from apps.studies.shared.tables.size_classes import share

_NO_MARKS = Reason("no-marks", "are of a site where no marked fish was let go")
_UNFINISHED = Reason("no-completed-pass", "are of a site whose first recapture pass was not completed")
_UNMEASURED = Reason(
    "no-length", "are of a site where too few of the marked or recaptured fish were measured"
)
_NOT_MARKED = Reason("unmarked", "are not marked fish at large, nor recaptures of them")
_LATER_PASS = Reason("later-pass", "were recaptured after the first pass")


def gather_marks_by_length(selection: Selection) -> Inputs:
    rows = [
        group | row
        for group, experiment, stock in marked_stocks(selection)
        for site in usable_sites(experiment, stock, 2)
        for row in _site_rows(site, stock, selection.settings["class_mm"])
    ]
    return selection.inputs({"marks": as_columns(rows)}, by=("species", "gear"))


def _site_rows(site: MarkedSite, stock: Stock, width: int) -> list[Row]:
    species = stock.species.name
    reach, (first, second) = site.reach, site.sightings.occasions
    one_pass = reach.first_pass(second)
    released = [one for one in site.sightings.counted if one.occasion == first and one.at_large]
    again = [one for one in site.sightings.counted if one.recaptured and one.capture.pass_id == one_pass.id]
    at_marking = {one.fish: one.capture.length_mm for one in released if one.fish}
    marked = _by_class(((one.capture.length_mm, one.count) for one in released), width)
    recaptured = _by_class(
        ((at_marking.get(one.fish) or one.capture.length_mm, one.count) for one in again), width
    )
    if not released:
        leave_out_site(stock, site, _NO_MARKS)
        return []
    if one_pass.status != one_pass.Status.COMPLETED:
        reach.note("no-completed-pass", "Left out: the first pass of its recapture run was not completed.")
        leave_out_site(stock, site, _UNFINISHED)
        return []
    if recaptured.total() > marked.total():
        leave_out_surplus(stock, site)
        return []
    if unmeasured := marked[None] + recaptured[None]:
        too_few = marked[None] and marked.total() - marked[None] < FEWEST_MEASURED
        if too_few or (recaptured[None] and recaptured.total() - recaptured[None] < FEWEST_MEASURED):
            note = (
                "Left out: too few of its marked or its recaptured fish were measured to speak for the rest."
            )
            reach.note("no-length", note, species=species)
            leave_out_site(stock, site, _UNMEASURED)
            return []
        note = f"{unmeasured:,} fish with no length were shared among classes like the measured fish."
        reach.note("counted-fish-shared", note, species=species)
    for one in (*released, *again):
        stock.account.count(
            [one.capture], None if at_marking.get(one.fish) or one.capture.length_mm else SHARED
        )
    for one in site.sightings.counted:
        if one.recaptured and one.capture.pass_id != one_pass.id:
            stock.account.leave_out([one.capture], _LATER_PASS)
        elif not (one.recaptured or (one.occasion == first and one.at_large)):
            stock.account.leave_out([one.capture], _NOT_MARKED)
    at_large, caught = _shared(marked), _shared(recaptured)
    if moved := _fit_within(caught, at_large):
        note = (
            f"{moved:,} recaptures exceeded the fish marked in their length class, and moved to the nearest."
        )
        reach.note("recaptures-moved", note, species=species)
    place = {"section": reach.section, "habitat": reach.stratum.name, "site": reach.name}
    return [
        place
        | {"gear": one_pass.get_gear_display() or NO_GEAR, "length_mm": max((number + 0.5) * width, 1)}
        | {"marked": count, "recaptured": caught[number]}
        for number, count in sorted(at_large.items())
    ]


def _by_class(fish: Iterable[tuple[float | None, int]], width: int) -> Counter[int | None]:
    counts: Counter[int | None] = Counter()
    for length, count in fish:
        counts[int(length // width) if length else None] += count
    return counts


def _shared(counts: Counter[int | None]) -> Counter[int]:
    measured = {str(number): count for number, count in counts.items() if number is not None}
    extra = share([counts[None]], measured)[0] if counts[None] else Counter[str]()
    return Counter({int(number): count + extra[number] for number, count in measured.items()})


def _fit_within(caught: Counter[int], marked: Counter[int]) -> int:
    """A clipped fish may be measured into the next class when it is caught again. Returns how many moved."""
    moved = 0
    for number in sorted(caught):
        for other in sorted(marked, key=lambda other: (abs(other - number), other)):
            count = max(min(caught[number] - marked[number], marked[other] - caught[other]), 0)
            caught[number] -= count
            caught[other] += count
            moved += count
    return moved
