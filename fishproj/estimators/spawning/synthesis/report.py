"""The figures, warnings and charts of a fitted stock synthesis."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from fishproj.estimators.core import Axis, Chart, Findings, Floats, Group, Integers, Layer
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.information import aic
from fishproj.estimators.core.intervals import log_interval, logit_interval, symmetric
from fishproj.estimators.core.likelihood import LikelihoodFit
from fishproj.estimators.spawning.synthesis.model import (
    AGES,
    LEAST_MEAN,
    STEP,
    Batch,
    SynthesisModel,
    stepped,
)
from fishproj.estimators.spawning.synthesis.parameters import DEVIATION, HABITATS, MOVEMENT_SHAPE, Parameter
from fishproj.estimators.spawning.synthesis.season import MIDPOINTS_MM, WEEKS

Interval = Callable[[float, float, float], tuple[float, float]]

_INTERVALS: dict[str, Interval] = {
    DEVIATION: symmetric,
    "low_habitat_fraction": logit_interval,
    "max_movement": logit_interval,
    "weekly_movement": logit_interval,
}
_MOVEMENT_LENGTHS_MM = np.array([22.5, 42.5, 62.5, 82.5])
_STRONG_CORRELATION = 0.9
_OVERDISPERSED = 2
_WEEK = Axis("Week of the season")


class SynthesisReport:
    def __init__(self, found: Findings, model: SynthesisModel, fit: LikelihoodFit, confidence: float) -> None:
        self.found, self.model, self.fit, self.confidence = found, model, fit, confidence
        self.season, self.free = model.season, model.parameters.free
        self.course = model.run(stepped(fit.parameters))
        self.expected = self.course.catch[..., 0].real

    def add_parameters(self) -> None:
        values = self.model.parameters.values(stepped(self.fit.parameters))
        for parameter, value in zip(self.model.parameters.listed, values, strict=True):
            for group in parameter.groups:
                self._add(parameter.name, group, value)
                if parameter.held is None:
                    self._explain_missing_error(parameter, group, value[0].real)

    def add_season(self) -> None:
        course = self.course
        for quantity, values in (
            ("abundance", course.fish.sum(axis=2)),
            ("predicted_catch", course.catch.sum(axis=2)),
            ("block_mortality", course.mortality),
        ):
            for habitat, by_trip in zip(HABITATS, values, strict=True):
                for week, value in zip(self.season.trips, by_trip, strict=True):
                    self._add(quantity, {"week": str(week), "habitat": habitat}, value)
        weeks = np.unique(self.season.redd_weeks) if len(self.season.redds) else np.arange(1, WEEKS + 1)
        for week, value in zip(weeks, self.model.visible(course, weeks), strict=True):
            self._add("predicted_redds", {"week": str(week)}, value)
        if "max_movement" in course.named:
            moving = course.movement_at(_MOVEMENT_LENGTHS_MM[:, None])
            for length, value in zip(_MOVEMENT_LENGTHS_MM, moving, strict=True):
                self._add("weekly_movement", {"length_mm": f"{length:g}"}, value)

    def add_fit(self) -> None:
        found, fit = self.found, self.fit
        found.add("log_likelihood", {}, fit.log_likelihood)
        for data, value in self.model.log_likelihoods(fit.parameters).items():
            found.add("log_likelihood", {"data": data}, value)
        found.add("parameters", {}, len(self.free))
        found.add("aic", {}, aic(fit.log_likelihood, len(self.free)))
        fished = self.season.effort > 0
        catch, mean = self.season.catch[fished], np.maximum(self.expected[fished], LEAST_MEAN)
        if catch.size <= len(self.free) or not catch.any():
            return
        c_hat = ((catch - mean) ** 2 / mean).sum() / (catch.size - len(self.free))
        found.add("c_hat", {}, c_hat)
        if c_hat > _OVERDISPERSED:
            message = (
                f"The catches scatter {c_hat:,.1f} times as much as the model expects, so its intervals are "
                "too narrow and its lead over other variants is overstated. Fish may be patchy, or a few may "
                "be far from any length that the model expects: look at the lengths in the charts."
            )
            found.warn("overdispersed", {}, message)

    def add_correlations(self) -> None:
        se, strong = self.fit.se, []
        for first, second in combinations(np.flatnonzero(se > 0).tolist(), 2):
            pair = self.free[first], self.free[second]
            correlation = self.fit.covariance[first, second] / (se[first] * se[second])
            if is_strong := abs(correlation) > _STRONG_CORRELATION:
                strong.append(f"{pair[0].title} with {pair[1].title} ({correlation:.2f})")
            if is_strong or DEVIATION not in (pair[0].name, pair[1].name):
                self.found.add(
                    "correlation", {"parameter": pair[0].title, "paired_with": pair[1].title}, correlation
                )
        if strong:
            message = f"These estimates trade off, so do not quote one alone: {'; '.join(strong[:6])}."
            self.found.warn("correlated-parameters", {}, message)

    def draw(self) -> None:
        """The six panels of the fit, then mortality."""
        self._draw_redds()
        self._draw_growth()
        for index, habitat in enumerate(HABITATS):
            if (fished := self.season.effort[index] > 0).any():
                catch, expected = self.season.catch[index, fished], self.expected[index, fished]
                self._draw_catch(habitat, self.season.trips[fished], catch, expected)
        layers = []
        for habitat in HABITATS:
            rows = [
                e
                for e in self.found.estimates
                if e.quantity == "block_mortality" and e.group["habitat"] == habitat
            ]
            figures = zip(*((e.value, e.lower, e.upper) for e in rows), strict=True)
            layers.append(Layer("points", f"{habitat.capitalize()} habitat", self.season.trips, *figures))
        axis = Axis(f"Weekly mortality at {self.model.constants.reference_length_mm:g} mm", from_zero=True)
        self.found.draw(Chart("Mortality up to each trip", _WEEK, axis, tuple(layers)))

    def _add(self, quantity: str, group: Group, figure: Batch) -> None:
        value, gradient = float(figure[0].real), figure.imag[: len(self.free)] / STEP
        se = float(self.fit.se_along(gradient[None])[0])
        if np.isnan(se):
            self.found.add(quantity, group, None)
            message = (
                "These data cannot tell some parameters apart, so the figures that hang on them are missing. "
                "Choose a simpler variant, or hold one of them at a known value."
            )
            self.found.warn("confounded-parameters", {}, message)
        elif se > 0:
            interval = _INTERVALS.get(quantity, log_interval)
            self.found.add(quantity, group, value, se, *interval(np.float64(value), se, self.confidence))
        else:
            self.found.add(quantity, group, value)

    def _explain_missing_error(self, parameter: Parameter, group: Group, value: float) -> None:
        place = self.free.index(parameter)
        shape = parameter.name in MOVEMENT_SHAPE
        advice = "Judge the weekly movement at each length instead."
        if self.fit.on_bound[place]:
            if not shape:
                natural = np.isclose(value, parameter.possible).any()
                advice = (
                    "A simpler variant may do." if natural else "If it could lie beyond, widen its bounds."
                )
            message = (
                f"The estimate of {parameter.title} stopped on its bound of {value:,.6g}. It has no "
                f"interval, and the other intervals take it as known. {advice}"
            )
            self.found.warn("boundary-estimate", group, message)
        elif shape and self.fit.se[place] == 0:
            message = f"Other values of the {parameter.title} fit as well. {advice}"
            self.found.warn("no-standard-error", group, message)

    def _draw_redds(self) -> None:
        season = self.season
        weeks = np.arange(1, max(season.redd_weeks.max(initial=0) + 4, 30))
        shown = spaced(len(season.redds), 500)
        layers = (
            Layer("points", "Counted", season.redd_weeks[shown], season.redds[shown]),
            Layer("line", "Model", weeks, self.model.visible(self.course, weeks)[:, 0].real),
        )
        self.found.draw(Chart("Redd counts", _WEEK, Axis("Redds visible", from_zero=True), layers))

    def _draw_growth(self) -> None:
        season = self.season
        ages = AGES[: int(season.ages.max(initial=0)) + 4] if len(season.ages) else AGES
        length, shown = self.course.length_at(ages)[:, 0].real, spaced(len(season.ages), 600)
        band = symmetric(length, length * self.course.named["length_cv"][0].real, 0.95)
        layers = (
            Layer("points", "Aged fish", season.ages[shown], season.lengths[shown]),
            Layer("line", "Model, with 95% of fish", ages, length, *band),
        )
        x, y = Axis("Age (weeks; 1 at emergence)"), Axis("Length (mm)", from_zero=True)
        self.found.draw(Chart("Length at age", x, y, layers))

    def _draw_catch(self, habitat: str, weeks: Integers, catch: Floats, expected: Floats) -> None:
        totals = (
            Layer("points", "Caught", weeks, catch.sum(axis=1)),
            Layer("line", "Model", weeks, expected.sum(axis=1)),
        )
        self.found.draw(Chart(f"Catch in {habitat} habitat", _WEEK, Axis("Fish", from_zero=True), totals))
        bubbles = []
        for label, numbers in (("Caught", catch), ("Model", expected)):
            trip, size = np.nonzero(numbers >= 0.5)
            bubbles.append(
                Layer("bubbles", label, weeks[trip], MIDPOINTS_MM[size], sizes=numbers[trip, size])
            )
        title = f"Lengths in {habitat} habitat (area shows the number of fish)"
        self.found.draw(Chart(title, _WEEK, Axis("Length (mm)"), tuple(bubbles)))
