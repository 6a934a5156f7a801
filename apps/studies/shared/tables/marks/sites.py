"""One species' marks at one site, taken as closed water."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

from apps.studies.shared.tables.marks.captures import Batch, Capture
from apps.studies.shared.tables.marks.experiment import Experiment, Stock
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sightings import Sighting, Sightings


@dataclass(frozen=True)
class MarkedSite:
    """One species at one reach. With a `flaw`, its marks give no estimate. `later` ones are not read."""

    reach: Reach
    sightings: Sightings
    flaw: str
    later: list[Capture]


def sites_of(experiment: Experiment, stock: Stock, most_occasions: int | None = None) -> Iterator[MarkedSite]:
    """Each reach as a closed water of its own, over its first occasions or all."""
    by_reach: dict[Reach, list[Capture]] = {reach: [] for reach in stock.occasions}
    for capture in stock.captures:
        by_reach[capture.reach].append(capture)
    for reach, captures in by_reach.items():
        occasions = stock.occasions[reach][:most_occasions]
        sightings = Sightings((one for one in captures if one.occasion in occasions), occasions)
        later = [one for one in captures if one.occasion not in occasions]
        yield MarkedSite(reach, sightings, _flaw(experiment, stock, reach, sightings), later)


def _flaw(experiment: Experiment, stock: Stock, reach: Reach, sightings: Sightings) -> str:
    sites = experiment.sites_within(reach)
    last_day = max(fished.visit.date for fished in reach.visits)
    left_out = {
        mark
        for site in sites
        for mark, day in experiment.marks_left_out.get((site, stock.species.id), ())
        if day <= last_day
    }
    if any(mark.matches(other) for one in sightings.counted for mark in one.bearing for other in left_out):
        return "The same clip or dye was given to fish that are left out, so these recaptures cannot be used."
    if names := _rival_names(sightings.counted):
        return (
            f"The mark was given with no name or colour, and fish came back with several: {names}. Record "
            "which one was given, so that its recaptures can be told from the rest."
        )
    return ""


def _rival_names(sightings: Sequence[Sighting]) -> str:
    """The different marks that were all taken for one, because too little was noted when it was given."""
    given = {mark for one in sightings for mark in one.capture.given}
    taken_for: dict[Batch, set[Batch]] = defaultdict(set)
    for one in sightings:
        for seen in one.capture.seen if one.recaptured and not one.fish else ():
            own = [mark for mark in one.bearing if mark.explains(seen)]
            if len(own) == 1 and (seen == own[0] or seen not in given):
                taken_for[own[0]].add(seen)
    for mark, rivals in taken_for.items():
        unnamed_beside_named = not mark.code and len({bool(one.code) for one in rivals}) > 1
        if unnamed_beside_named or not all(a.matches(b) for a, b in combinations(rivals, 2)):
            return ", ".join(sorted(f"{one.colour} {one.code}".strip() or "unnamed" for one in rivals))
    return ""


def marks_at_large(sightings: Sequence[Sighting], occasions: Sequence[int]) -> list[int]:
    """The marked fish in the water as each occasion began."""
    change: Counter[int] = Counter()
    for one in sightings:
        change[one.occasion] += one.count * (one.at_large - one.recaptured)
    return list(accumulate((change[occasion] for occasion in occasions[:-1]), initial=0))
