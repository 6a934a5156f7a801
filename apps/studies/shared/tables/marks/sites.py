"""One species' marks at one site, taken as closed water."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from apps.studies.shared.tables.marks.experiment import Capture, Experiment, Stock
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sightings import Sighting, Sightings


@dataclass(frozen=True)
class MarkedSite:
    """One species at one reach. With a `flaw`, its marks give no estimate."""

    reach: Reach
    sightings: Sightings
    flaw: str


def sites_of(experiment: Experiment, stock: Stock, most_occasions: int | None = None) -> Iterator[MarkedSite]:
    """Each reach as a closed water of its own, over its first occasions or all."""
    by_reach: dict[Reach, list[Capture]] = {reach: [] for reach in stock.occasions}
    for capture in stock.captures:
        by_reach[capture.reach].append(capture)
    for reach, captures in by_reach.items():
        occasions = stock.occasions[reach][:most_occasions]
        sightings = Sightings((one for one in captures if one.occasion in occasions), occasions)
        yield MarkedSite(reach, sightings, _flaw(experiment, stock, reach, sightings))


def _flaw(experiment: Experiment, stock: Stock, reach: Reach, sightings: Sightings) -> str:
    sites = experiment.sites_within(reach)
    left_out = {
        mark for site in sites for mark in experiment.marks_left_out.get((site, stock.species.id), ())
    }
    if any(mark.matches(other) for one in sightings.counted for mark in one.bearing for other in left_out):
        return (
            "The same clip or dye was given on a visit that is not used, so these recaptures cannot be used."
        )
    return ""


def marks_at_large(sightings: Sequence[Sighting], occasions: Sequence[int]) -> list[int]:
    """The marked fish in the water as each occasion began."""
    change: Counter[int] = Counter()
    for one in sightings:
        change[one.occasion] += one.count * (one.at_large - one.recaptured)
    return list(accumulate((change[occasion] for occasion in occasions[:-1]), initial=0))
