"""`recapture-summary`: how far recaptured fish moved, and how much they grew."""

import math
from collections import Counter
from datetime import date
from typing import Annotated

import numpy as np
from scipy.special import gammaln, logsumexp, softmax

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.reading import read_tags
from fishproj.estimators.core.wording import counted

_EXAMPLE_LENGTHS = [
    *range(200, 380, 15), 212, 224, 241, 252, 271, 282, 299, 311, 328, 339, 357, 368,
]  # fmt: skip

ABOUT = About(
    question="How far did recaptured fish move, and how much did they grow?",
    use_when="Tagged fish were caught again, with their lengths and river positions recorded both times.",
    quantities=(
        Quantity("mean_movement_km", "Mean movement, upstream positive", "km"),
        Quantity("median_distance_km", "Median distance moved", "km"),
        Quantity("mean_growth_mm", "Mean growth", "mm"),
        Quantity("mean_growth_mm_per_day", "Mean growth rate", "mm per day"),
        Quantity("recaptured", "Recaptured", "fish"),
        Quantity("moved_upstream", "Moved upstream", "fish"),
        Quantity("moved_downstream", "Moved downstream", "fish"),
        Quantity("stayed", "Caught at the same place", "fish"),
        Quantity("movement_break_mm", "Length at which movement changes", "mm"),
        Quantity("log_bayes_factor", "Evidence for that change (ln Bayes factor)"),
    ),
    assumptions=(
        "Only fish that stayed within the water fished can be recaptured, so long movements are "
        "under-counted. A drift towards one end suggests that fish left there.",
        "River kilometres rise upstream, along one river.",
    ),
    formulas=(
        "Movement and growth are the second event less the first. Means have se = s/√n and normal intervals. "
        "Growth is of fish measured both times; its rate is the mean of each fish's growth over its "
        "days at large.",
        "Distances are taken as exponential on each side of a break in length at tagging. A side with n fish "
        "and total distance S has the marginal likelihood ȳ·n!/(ȳ + S)ⁿ⁺¹, with ȳ the mean distance of all.",
        "Every length with 5 fish below it and 5 at or above it is an equally likely break beforehand. The "
        "estimate is the most probable, and the Bayes factor is against there being none.",
    ),
    citations=("Schwanke and Taras (2009)",),
    checked_against=(
        "An independent calculation on simulated fish. The source does not state its own break model."
    ),
    example=Example(
        {
            "fish": {
                "tag": [*"ABCDEFGHIJKL"] * 2,
                "event": [1] * 12 + [2] * 12,
                "length_mm": _EXAMPLE_LENGTHS,
                "river_km": [*range(1, 13), 1.1, 1.8, 3, 4.2, 4.9, 6.3, 2.5, 13, 5.2, 3.9, 14.5, 7],
            }
        }
    ),
)

FISH = Rows(
    "One row for each fish at each event. Only fish with the same tag at both are used.",
    Column("tag", "text", 'Its tag; empty or "lost" if it has none.', blank="keep"),
    Column("event", "integer", "1 for tagging, 2 for recapture.", minimum=1, maximum=2),
    Column("length_mm", "number", "Its length.", blank="keep", above=0, maximum=10_000),
    Column("river_km", "number", "Its position, rising upstream.", blank="keep", minimum=-1e5, maximum=1e5),
    Column("date", "date", "The day, for a rate of growth.", optional=True),
    Column("measured_on", "date", "The day of its length, if that is not the date.", optional=True),
    Column("section", "text", "Its section, for counts between sections.", optional=True),
    Column(
        "was_marked", "text", '"no" for a tag first given at event 2.', optional=True, choices=("yes", "no")
    ),
)
# Over fewer days than this, the error of measuring outweighs a fish's growth.
FEWEST_DAYS_OF_GROWTH = 7
_FEWEST_A_SIDE = 5
_CLEAR_EVIDENCE = math.log(3)


@method(ABOUT)
def recapture_summary(fish: Annotated[Table, FISH], *, confidence: Confidence = 0.95) -> Result:
    """Summarise the movement and growth of the fish caught at both events."""
    found = Findings()
    first, second = _match(fish, found)
    found.add("recaptured", {}, len(first))
    if not len(first):
        found.warn("no-recaptures", {}, "No tag was read at both events, so there is no movement or growth.")
    start, length = first.numbers("river_km"), first.numbers("length_mm")
    growth, moved = second.numbers("length_mm") - length, second.numbers("river_km") - start
    _add_mean(found, "mean_movement_km", moved, confidence, "movement", "a position")
    known = moved[~np.isnan(moved)]
    found.add("median_distance_km", {}, np.median(np.abs(known)) if len(known) else None)
    for quantity, which in (
        ("moved_upstream", known > 0),
        ("moved_downstream", known < 0),
        ("stayed", known == 0),
    ):
        found.add(quantity, {}, which.sum())
    _add_mean(found, "mean_growth_mm", growth, confidence, "growth", "a length")
    if "date" in fish:
        spans = zip(_days_measured(first), _days_measured(second), strict=True)
        days = np.array([(end - begin).days if begin and end else np.nan for begin, end in spans], float)
        second.refuse_where(days < 0, "date", "this recapture is dated before the fish was tagged.")
        rates = growth / np.where(days > 0, days, np.nan)
        _add_mean(
            found,
            "mean_growth_mm_per_day",
            rates,
            confidence,
            "rate of growth",
            "a length and a separate date",
        )
        if brief := int((~np.isnan(rates) & (days < FEWEST_DAYS_OF_GROWTH)).sum()):
            message = (
                f"The rate of growth takes in {counted(brief, 'fish', 'fish')} measured again within "
                f"{FEWEST_DAYS_OF_GROWTH} days, whose rate is mostly the error of measuring. Clear those "
                "second lengths."
            )
            found.warn("short-interval", {}, message)
    for (origin, arrival), number in Counter(
        zip(first.text("section"), second.text("section"), strict=True)
    ).items():
        if origin and arrival:
            found.add("recaptured", {"release_section": origin, "recapture_section": arrival}, number)
    at_tagging = np.where(np.isnan(length), second.numbers("length_mm"), length)
    _add_break(found, at_tagging, np.abs(moved), confidence)
    size, upstream = "Length at tagging (mm)", "Movement upstream (km)"
    _scatter(found, "Movement by place of tagging", "River km at tagging", start, upstream, moved)
    _scatter(found, "Movement by length", size, at_tagging, upstream, moved)
    _scatter(found, "Growth by length", size, length, "Growth (mm)", growth)
    return found.result()


def _days_measured(fish: Table) -> list[date | None]:
    return [own or day for own, day in zip(fish.dates("measured_on"), fish.dates("date"), strict=True)]


def _match(fish: Table, found: Findings) -> tuple[Table, Table]:
    """The rows at the first event and at the second of the fish that have both."""
    rows: dict[tuple[str, int], int] = {}
    repeats = 0
    for row, key in enumerate(zip(read_tags(fish), fish.integers("event").tolist(), strict=True)):
        if key[0].casefold() not in ("", "lost"):
            repeats += rows.setdefault(key, row) != row
    was_marked, again = fish.text("was_marked"), [tag for tag, event in rows if event == 2]
    matched = [tag for tag in again if (tag, 1) in rows]
    if repeats:
        message = f"A tag counts once in an event, as first recorded. Left out: {counted(repeats, 'repeat')}."
        found.warn("duplicate-tag", {}, message)
    if unknown := sum((tag, 1) not in rows and was_marked[rows[tag, 2]].casefold() != "no" for tag in again):
        message = f"Left out, as read but never released: {counted(unknown, 'tag')}. Check for misreadings."
        found.warn("unknown-tag", {}, message)
    return fish.take(rows[tag, 1] for tag in matched), fish.take(rows[tag, 2] for tag in matched)


def _add_mean(
    found: Findings, quantity: str, values: Floats, confidence: float, what: str, need: str
) -> None:
    known = values[~np.isnan(values)]
    if len(known) < len(values):
        message = (
            f"For want of {need} at both events, the {what} leaves out {len(values) - len(known):,} "
            "of the fish."
        )
        found.warn("rows-dropped" if len(known) else "insufficient-data", {}, message)
    if len(known) > 1:
        mean, se = float(known.mean()), float(known.std(ddof=1)) / math.sqrt(len(known))
        found.add(quantity, {}, mean, se, *intervals.symmetric(mean, se, confidence))
        return
    found.add(quantity, {}, known[0] if len(known) else None)
    if len(known):
        found.warn("no-standard-error", {}, f"The {what} is that of a single fish, so it has no interval.")


def _add_break(found: Findings, lengths: Floats, distances: Floats, confidence: float) -> None:
    known = ~np.isnan(lengths + distances)
    order = np.argsort(lengths[known])
    lengths, distances, fish = lengths[known][order], distances[known][order], len(order)
    breaks, below = np.unique(lengths, return_index=True)
    possible = (below >= _FEWEST_A_SIDE) & (fish - below >= _FEWEST_A_SIDE)
    if not possible.any() or not distances.any():
        found.add("movement_break_mm", {}, None)
        found.add("log_bayes_factor", {}, None)
        message = (
            "Whether movement changes with length was not tested: that needs ten fish, and some that moved."
        )
        found.warn("insufficient-data", {}, message)
        return
    breaks, below, mean, total = breaks[possible], below[possible], distances.mean(), distances.sum()

    def log_evidence(count: Floats, distance: Floats) -> Floats:
        return np.asarray(np.log(mean) + gammaln(count + 1) - (count + 1) * np.log(mean + distance))

    count, distance = below.astype(float), distances.cumsum()[below - 1]
    evidence = log_evidence(count, distance) + log_evidence(fish - count, total - distance)
    reached = np.searchsorted(softmax(evidence).cumsum(), intervals.tails(confidence))
    found.add(
        "movement_break_mm", {}, breaks[evidence.argmax()], None, *breaks[reached.clip(max=len(breaks) - 1)]
    )
    factor = logsumexp(evidence) - math.log(len(breaks)) - log_evidence(np.array(float(fish)), total)
    found.add("log_bayes_factor", {}, factor)
    if factor < _CLEAR_EVIDENCE:
        message = (
            "There is no clear sign that movement changes with length, so do not split the fish "
            "at this break."
        )
        found.warn("no-clear-break", {}, message)


def _scatter(found: Findings, title: str, across: str, x: Floats, up: str, y: Floats) -> None:
    known = np.flatnonzero(~np.isnan(x + y))
    if len(known):
        shown = known[spaced(len(known))]
        points = Layer("points", "Recaptured fish", x[shown], y[shown])
        found.draw(Chart(title, Axis(across), Axis(up, from_zero=True), (points,)))
