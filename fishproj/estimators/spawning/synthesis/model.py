"""The stock synthesis run forward, and its likelihood.

The last axis of each array runs over a batch of parameter sets. Derivatives come from giving each
set an imaginary step in one parameter (Squire and Trapp 1998), which is exact to rounding. So all
arithmetic here must hold for complex numbers: no `abs`, and comparisons on real parts only.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, ndtr

from fishproj.estimators.core import Floats
from fishproj.estimators.spawning.synthesis.parameters import DEVIATION, HABITATS, Parameters
from fishproj.estimators.spawning.synthesis.season import EDGES_MM, WEEKS, ObservedSeason

Batch = NDArray[Any]

LEAST_MEAN = 1e-10
STEP = 1e-30
AGES = np.arange(1.0, WEEKS + 1)
_SPAWNING_WEEKS = np.arange(1, WEEKS)


@dataclass(frozen=True)
class Constants:
    survey_life_weeks: int = 4
    reference_length_mm: float = 50
    mortality_exponent: float = -1
    last_early_week: int = 18


@dataclass(frozen=True)
class PredictedSeason:
    """The season that a batch of parameters gives. Axes are habitat, trip, then age or length class."""

    named: dict[str, Batch]
    dug: Batch
    mortality: Batch
    fish: Batch
    catch_by_age: Batch
    catch: Batch

    def length_at(self, ages: Floats) -> Batch:
        return _length_at(self.named, ages)

    def movement_at(self, lengths: Batch) -> Batch:
        return _movement_at(self.named, lengths)


def stepped(point: Floats) -> Batch:
    """A batch whose results have their derivatives by each parameter, times `STEP`, as imaginary parts."""
    return np.asarray(point + 1j * STEP * np.eye(max(len(point), 1), len(point)))


class SynthesisModel:
    def __init__(self, season: ObservedSeason, parameters: Parameters, constants: Constants) -> None:
        self.season, self.parameters, self.constants = season, parameters, constants
        weeks = np.arange(season.trips[-1] + 1)
        self._emerges = (weeks[:, None] == _SPAWNING_WEEKS + season.incubation_weeks).astype(float)
        self._block = np.searchsorted(season.trips, weeks).tolist()
        self._early = (constants.last_early_week >= _SPAWNING_WEEKS)[:, None]
        self._fished = season.effort > 0
        self._counts = season.redds, season.catch[self._fished].ravel()
        self._factorials = [gammaln(counts + 1).sum() for counts in self._counts]

    def run(self, points: Batch) -> PredictedSeason:
        named, mortality = self._unpack(points)
        dug = _redds_dug(named)
        loss = self.season.incubation_mortality[:, None] + self._early * named.get(
            "early_incubation_mortality", 0
        )
        emerging = self._emerges @ (dug * np.exp(-loss)) * named["fry_per_redd"]
        length = _length_at(named, AGES)
        fish = self._rear(emerging, named, length, mortality)
        top, half, scale = self.season.curves[:, :, None, None]
        by_age = (
            fish * (top * _logistic((length - half) / scale))[:, None] * self.season.effort[..., None, None]
        )
        return PredictedSeason(
            named, dug, mortality, fish, by_age, _by_length(by_age, length, named["length_cv"])
        )

    def visible(self, course: PredictedSeason, weeks: NDArray[Any]) -> Batch:
        age = weeks[:, None] - _SPAWNING_WEEKS
        return np.asarray(((age >= 0) & (age < self.constants.survey_life_weeks)) @ course.dug)

    def log_likelihoods(self, point: Floats) -> dict[str, float]:
        course = self.run(point[None])
        redds, catch = (
            float(counts @ np.log(mean := np.maximum(means[:, 0], LEAST_MEAN)) - mean.sum() - factorial)
            for counts, means, factorial in zip(
                self._counts, self._means(course), self._factorials, strict=True
            )
        )
        length = course.length_at(self.season.ages)[:, 0]
        sd = length * course.named["length_cv"]
        ages = -(((self.season.lengths - length) / sd) ** 2 / 2 + np.log(sd * math.sqrt(2 * math.pi))).sum()
        return {"redds": redds, "ages": float(ages), "catch": catch}

    def log_likelihood(self, point: Floats) -> float:
        total = sum(self.log_likelihoods(point).values())
        return total if math.isfinite(total) else -math.inf

    def slope_and_curvature(self, point: Floats) -> tuple[Floats, Floats]:
        """The exact gradient of the log-likelihood, and a positive stand-in for its information."""
        course = self.run(stepped(point))
        means, counts = np.concatenate(self._means(course)), np.concatenate(self._counts)
        live = means[:, 0].real > LEAST_MEAN
        mean, counts = means[live, 0].real, counts[live]
        change = means[live].imag / STEP / mean[:, None]
        # Between the expected and the observed information, which keeps steps short where the fit is poor.
        slope, curvature = (counts - mean) @ change, change.T * ((mean + counts) / 2) @ change
        lengths = course.length_at(self.season.ages)
        spreads = lengths * course.named["length_cv"]
        sd = spreads[:, :1].real
        z = (self.season.lengths - lengths[:, 0].real) / sd[:, 0]
        shift, widen = lengths.imag / STEP / sd, spreads.imag / STEP / sd
        return slope + z @ shift + (z**2 - 1) @ widen, curvature + shift.T @ shift + widen.T * (
            1 + z**2
        ) @ widen

    def _means(self, course: PredictedSeason) -> tuple[Batch, Batch]:
        catch = course.catch[self._fished]
        return self.visible(course, self.season.redd_weeks), catch.reshape(-1, catch.shape[-1])

    def _unpack(self, points: Batch) -> tuple[dict[str, Batch], Batch]:
        """The parameters by name, and the mortality of each habitat up to each trip."""
        named = {}
        base, deviation = np.zeros((2, 2, len(self.season.trips), len(points)), points.dtype)
        for parameter, value in zip(self.parameters.listed, self.parameters.values(points), strict=True):
            named[parameter.name] = value
            for habitat in map(HABITATS.index, parameter.habitats):
                if parameter.name == DEVIATION:
                    deviation[habitat, self._block[parameter.week or 0]] = value
                else:
                    base[habitat] = value
        deviation[:, -1] = -deviation.sum(axis=1)
        return named, base * np.exp(deviation)

    def _rear(self, emerging: Batch, named: dict[str, Batch], length: Batch, mortality: Batch) -> Batch:
        """The fish of each age in each habitat on each trip."""
        by_size = (length[1:] / self.constants.reference_length_mm) ** self.constants.mortality_exponent
        survive_low, survive_high = np.exp(-mortality[:, :, None] * by_size)
        moving = _movement_at(named, length[1:])
        stay = survive_low * (1 - moving)
        fish = np.zeros((2, len(self.season.trips), *length.shape), length.dtype)
        # A row is a cohort, the newest first, so that a week's ages are a slice.
        last = len(emerging) - 1
        low, high = np.zeros((2, last + WEEKS, length.shape[1]), length.dtype)
        low[: last + 1] = emerging[::-1] * named["low_habitat_fraction"]
        high[: last + 1] = emerging[::-1] * (1 - named["low_habitat_fraction"])
        trips = set(self.season.trips.tolist())
        for week, block in enumerate(self._block):
            newest = last - week
            older_low, older_high = low[newest + 1 : newest + WEEKS], high[newest + 1 : newest + WEEKS]
            older_high += older_low * moving
            older_high *= survive_high[block]
            older_low *= stay[block]
            if week in trips:
                fish[:, block] = low[newest : newest + WEEKS], high[newest : newest + WEEKS]
        return fish


def _logistic(x: Batch) -> Batch:
    rising = x.real > 0
    tail = np.exp(np.where(rising, -x, x))
    return np.asarray(np.where(rising, 1, tail) / (1 + tail))


def _redds_dug(named: dict[str, Batch]) -> Batch:
    share, sharpness = (_SPAWNING_WEEKS / WEEKS)[:, None], named["spawn_alpha"] - 1
    logs = sharpness * (np.log(share) + (WEEKS / named["peak_week"] - 1) * np.log1p(-share))
    weights = np.exp(logs - logs.real.max(axis=0))
    return np.asarray(named["total_redds"] * weights / weights.sum(axis=0))


def _length_at(named: dict[str, Batch], ages: Floats) -> Batch:
    rate, first = named["weekly_growth_coefficient"], named["emergence_length_mm"]
    distinct, place = np.unique(ages, return_inverse=True)
    grown = (1 - np.exp(-rate * (distinct[:, None] - 1))) / (1 - np.exp(-rate * (WEEKS - 1)))
    return np.asarray(first + (named["one_year_length_mm"] - first) * grown)[place]


def _movement_at(named: dict[str, Batch], lengths: Batch) -> Batch:
    most = named.get("max_movement", 0 * named["length_cv"])
    if "movement_scale_mm" not in named:
        return np.asarray(most + 0 * lengths)
    return np.asarray(
        most * _logistic((lengths - named["movement_length_50_mm"]) / named["movement_scale_mm"])
    )


def _by_length(by_age: Batch, length: Batch, cv: Batch) -> Batch:
    """Spread the catch at age over the length classes.

    The complex normal integral is slow, so this step alone is differentiated by hand. That rests on
    all the sets of a batch having the same real parts.
    """
    mean, spread = length[:, :1].real, cv[0].real
    z = (EDGES_MM - mean) / (spread * mean)
    # Each class's share is taken from the nearer tail, where it does not cancel.
    tail = ndtr(-np.abs(z))
    across = (z[:, :-1] <= 0) & (z[:, 1:] > 0)
    shares = np.where(across, 1 - tail[:, :-1] - tail[:, 1:], np.abs(np.diff(tail)))
    total = np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    key = shares / total
    if not np.iscomplexobj(by_age):
        return np.asarray(key.T @ by_age)
    density = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    by_mean, by_cv = (
        (change - key * change.sum(axis=1, keepdims=True)) / total
        for change in (np.diff(-density * EDGES_MM / (spread * mean**2)), np.diff(-density * z / spread))
    )
    caught = by_age[..., :1].real
    steps = key.T @ by_age.imag + by_mean.T @ (caught * length.imag) + by_cv.T @ caught * cv.imag
    return np.asarray(key.T @ caught + 1j * steps)
