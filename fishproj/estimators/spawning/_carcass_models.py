"""Escapement from the histories of carcasses, by open and by closed models."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core import Floats
from fishproj.estimators.core.cjs_model import CjsModel, FishKinds
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.likelihood import BOUNDARY
from fishproj.estimators.core.two_samples import MarkRecaptureCounts
from fishproj.estimators.spawning._carcass_covariates import CarcassCovariates

FEWEST_SURVEYS = 4


@dataclass(frozen=True)
class OpenPopulationFit:
    """Of K surveys: abundance at 2 to K−1, survival over intervals 1 to K−2, recapture at 2 to K.

    What the data do not give is NaN, and so is all that rests on it. `put_back` marks the rows that are
    written as chopped but stayed in the river untagged.
    """

    carcasses: Histories
    abundance: Floats
    survival: Floats
    recapture: Floats
    put_back: NDArray[np.bool_] | bool = False

    @property
    def recruits(self) -> Floats:
        """The arrivals of intervals 2 to K−2 that are still there at the interval's end."""
        removed = self.carcasses.with_counts(np.where(self.put_back, 0, self.carcasses.count))
        chopped = (removed.caught - removed.released)[1:-2]
        return self.abundance[1:] - self.survival[1:] * (self.abundance[:-1] - chopped)

    @property
    def escapement(self) -> float:
        phi = np.where(self.survival > 0, self.survival, np.nan)
        # Arrivals are spread over an interval, so some have gone again before the survey that ends it.
        all_per_lasting = np.where(phi == 1, 1, np.log(phi) / (phi - 1))
        return float(np.concatenate([self.abundance[:1], self.recruits]) @ all_per_lasting)

    def figures(self) -> Floats:
        return np.concatenate(
            [[self.escapement], self.abundance, self.survival, self.recruits, self.recapture]
        )


def fit_jolly_seber(carcasses: Histories) -> OpenPopulationFit:
    handled, tagged, released = carcasses.caught, carcasses.recaptured, carcasses.released
    marked = carcasses.marked_present[:-1]
    abundance = (handled[:-1] + 1) * marked / (tagged[:-1] + 1)
    at_large = (marked - tagged[:-1] + released[:-1])[:-1]
    return OpenPopulationFit(
        carcasses, abundance[1:], marked[1:] / np.where(at_large > 0, at_large, np.nan), np.zeros(0)
    )


class CarcassCjs:
    """The Cormack-Jolly-Seber fit to the tagged carcasses, expanded to all that were handled."""

    def __init__(
        self, carcasses: Histories, covariates: CarcassCovariates, durations: Sequence[float] | None
    ) -> None:
        self._model = CjsModel(carcasses, covariates.values, *covariates.formulas, durations)
        self._first_fit = self._model.fit()
        self._known = self._estimable(covariates)

    @property
    def several_peaks(self) -> bool:
        return self._first_fit.several_peaks

    @property
    def confounded(self) -> bool:
        """Whether the model's structure leaves a rate unknown that the escapement needs."""
        survival, recapture = (known[self._model.histories.count > 0] for known in self._known)
        return not (survival[:, :-1].all() and recapture[:, :-1].all())

    def fit(self, counts: Floats | None = None) -> OpenPopulationFit | None:
        """The fit to the carcasses, or to a resample of them. None if the search fails."""
        carcasses, fit = self._model.histories, self._first_fit
        if counts is not None:
            # A start on the boundary would hold the refit there, whatever the resample says.
            start = fit.coefficients if np.abs(fit.coefficients).max() < 6 else None
            carcasses, fit = carcasses.with_counts(counts), self._model.fit(counts, start)
        if not fit.converged:
            return None
        rows = carcasses.count > 0
        phi, p = (
            np.where(known, rates, np.nan)[rows]
            for known, rates in zip(self._known, self._model.rates(fit.coefficients), strict=True)
        )
        count = carcasses.count[rows]
        stands_for = np.where(carcasses.seen[rows, 1:], np.where(p > BOUNDARY, 1 / p, np.nan), 0)
        survival = count @ phi[:, :-1] / count.sum()
        survival[survival <= BOUNDARY] = 0
        return OpenPopulationFit(carcasses, count @ stands_for[:, :-1], survival, count @ p / count.sum())

    def _estimable(self, covariates: CarcassCovariates) -> list[NDArray[np.bool_]]:
        """For survival and for recapture, whether the tags tell the rate of each row in each interval."""
        model = self._model
        shape = (len(model.histories.count), model.intervals)
        values = {name: model.standardised(name, column) for name, column in covariates.values.items()}
        row, interval = np.divmod(np.arange(math.prod(shape)), model.intervals)
        cells = FishKinds(model.histories.first, values)[row]
        split = len(model.designs[0].names)
        known = []
        for part, directions in enumerate((model.confounded[:split], model.confounded[split:])):
            design, variables = model.designs[part], model.variables(part, cells, interval)
            fixed = (np.abs(design.at(variables, len(row)) @ directions) < 1e-6).all(axis=1)
            known.append((fixed & design.covers(variables, len(row))).reshape(shape))
        return known


@dataclass(frozen=True)
class FirstRecoveries:
    """By survey: carcasses newly tagged and examined, and first recoveries by survey of tagging."""

    tagged: Floats
    examined: Floats
    recovered: Floats

    @classmethod
    def of(cls, carcasses: Histories) -> "FirstRecoveries":
        sightings = carcasses.seen.cumsum(axis=1)
        once = sightings[:, -1] == 1
        recovered = replace(carcasses, seen=carcasses.seen & (sightings <= 2)).m_array()
        tagged = carcasses.take(~(once & carcasses.lost)).newly_marked
        examined = carcasses.newly_marked + recovered.sum(axis=0)
        return cls(tagged[:-1], examined[1:], recovered[:-1, 1:])

    def petersen(self) -> tuple[float, float]:
        """Chapman's estimate from the totals, and its standard error."""
        totals = (float(part.sum()) for part in (self.tagged, self.examined, self.recovered))
        value, variance = MarkRecaptureCounts(*totals).estimate("chapman")
        return value, math.sqrt(variance)

    def schaefer(self) -> Floats:
        """The estimate less the carcasses that it counts twice, and as it stands."""
        per_tag = self.tagged / np.maximum(self.recovered.sum(axis=1), 1)
        per_recovery = self.examined / np.maximum(self.recovered.sum(axis=0), 1)
        total = per_tag @ self.recovered @ per_recovery
        return np.array([total - self.tagged[1:].sum(), total])
