"""Length limits that would class a survey's unclassed fish, drawn on its length-frequency."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from django.db.models import Sum

from apps.analyses.contents import SampledSpecies
from apps.analyses.models import Run
from apps.pages.units import Units, units_of
from apps.rivers.models import Species
from apps.studies.shared.tables.size_classes import Classes
from apps.surveys.models import Catch, Survey
from apps.surveys.size_names import UNCLASSED, UNSIZED
from fishproj.estimators.core import Axis, Chart, Floats, Layer

# The number of fish of each length.
Lengths = Counter[float]

_MOST_BARS, _LONGEST_MM = 60, 3000
# Lengths are smoothed by about this share, and a group this much beyond every stage is a class of its own.
_SMOOTHING, _APART = 0.07, 1.25
_SMALLER, _LARGER = "smaller fish", "larger fish"


class Limit(NamedTuple):
    name: str
    from_length_mm: float


@dataclass(frozen=True)
class Offer:
    """`lengths` are by recorded stage, and under `UNCLASSED` for fish with none."""

    survey: Survey
    species: Species
    lengths: Mapping[str, Lengths]
    limits: Sequence[Limit]
    units: Units

    @property
    def unclassed(self) -> int:
        return self.lengths[UNCLASSED].total()

    @property
    def reclassed(self) -> int:
        """The fish whose length would put them in another class than the stage recorded."""
        return sum(
            fish
            for stage, own in self.lengths.items()
            for length, fish in own.items()
            if stage not in (UNCLASSED, [name for name, start in self.limits if start <= length][-1])
        )

    @property
    def words(self) -> str:
        first, *others = self.limits
        below = f"{first.name} under {self.units.text(others[0].from_length_mm, 'mm')}"
        return "; ".join([below, *(f"{name} from {self.units.text(start, 'mm')}" for name, start in others)])

    @property
    def typed(self) -> list[tuple[str, float]]:
        """The limits as a biologist would type them, in the project's units."""
        return [(name, self.units["mm"].shown(start)) for name, start in self.limits]

    @property
    def chart(self) -> Chart:
        every = sum(self.lengths.values(), Lengths())
        width = next(w for w in (2, 5, 10, 20, 50) if (max(every) - min(every)) / w <= _MOST_BARS)
        bins = range(int(min(every) // width), int(max(every) // width) + 1)
        middles, layers, heights = [(one + 0.5) * width for one in bins], [], Counter[float]()
        for stage, own in self.lengths.items():
            bars = Counter[float]()
            for length, fish in own.items():
                bars[length // width] += fish
            heights += bars
            layers.append(Layer("stacked", stage, middles, [bars[one] for one in bins]))
        layers += [
            Layer("line", f"limit of {name}", [start, start], [0, max(heights.values())])
            for name, start in self.limits[1:]
        ]
        axes = Axis("Length (mm)"), Axis("Fish", from_zero=True)
        return self.units.chart(Chart("Lengths, and the limits offered", *axes, tuple(layers)))


def offer_in(run: Run, species: SampledSpecies) -> Offer | None:
    """For a dashboard that shows unclassed fish."""
    if UNSIZED not in species.size_classes or not (survey := run.analysis.survey):
        return None
    record = Species.objects.filter(id=species.species_id).first()
    return offer_for(survey, record) if record else None


def offer_for(survey: Survey, species: Species) -> Offer | None:
    """None unless fish with a length are unclassed, and they are not all of one length."""
    classes = Classes.in_survey(survey, species)
    if classes.by_length:
        return None
    fish = Catch.objects.filter(
        fishing_pass__visit__survey=survey, species=species, length_mm__range=(1, _LONGEST_MM), count__gt=0
    )
    lengths: dict[str, Lengths] = defaultdict(Counter)
    rows = fish.order_by("size_class").values_list("size_class", "length_mm").annotate(fish=Sum("count"))
    for stage, length, number in rows:
        lengths[classes.of(None, stage) or UNCLASSED][length or 0] += number
    if UNCLASSED not in lengths or len(limits := suggest_limits(lengths)) < 2:
        return None
    return Offer(survey, species, dict(lengths), limits, units_of(survey.project))


def suggest_limits(lengths: Mapping[str, Lengths]) -> list[Limit]:
    """Between each two groups, the length that goes against the fewest recorded stages, in a trough."""
    every, staged = sum(lengths.values(), Lengths()), {k: v for k, v in lengths.items() if k != UNCLASSED}
    groups = sorted(_groups(staged, lengths[UNCLASSED]).items(), key=lambda group: _median(group[1]))
    limits = [Limit(groups[0][0], 0)]
    for (below, shorter), (name, longer) in pairwise(groups):
        tried = np.arange(int(_median(shorter)) + 1, int(_median(longer)) + 1, dtype=float)
        if tried.size:
            against = sum(
                (fish * (length >= tried) for length, fish in staged.get(below, {}).items()), 0 * tried
            )
            against += sum(fish * (length < tried) for length, fish in staged.get(name, {}).items())
            limits.append(Limit(name, float(tried[np.lexsort((_density(every, tried), against))[0]])))
    return limits


def _groups(staged: Mapping[str, Lengths], unclassed: Lengths) -> dict[str, Lengths]:
    """The stages, and the unclassed fish that are beyond them all. Failing two, the fish in two halves."""
    known = sum(staged.values(), Lengths())
    shortest, longest = min(known, default=0) / _APART, max(known, default=_LONGEST_MM) * _APART
    beyond = {
        _SMALLER: Counter({length: fish for length, fish in unclassed.items() if length < shortest}),
        _LARGER: Counter({length: fish for length, fish in unclassed.items() if length > longest}),
    }
    if staged:
        return {name: own for name, own in (beyond | dict(staged)).items() if own}
    middle = (min(unclassed) * max(unclassed)) ** 0.5
    halves = {
        _SMALLER: Counter({length: fish for length, fish in unclassed.items() if length < middle}),
        _LARGER: Counter({length: fish for length, fish in unclassed.items() if length >= middle}),
    }
    return {name: own for name, own in halves.items() if own}


def _median(lengths: Lengths) -> float:
    return float(np.quantile(list(lengths), 0.5, weights=list(lengths.values()), method="inverted_cdf"))


def _density(lengths: Lengths, at: Floats) -> Floats:
    distances = np.log(at[:, None] / np.array(list(lengths))) / _SMOOTHING
    return np.asarray(np.exp(-(distances**2) / 2) @ np.array(list(lengths.values())))
