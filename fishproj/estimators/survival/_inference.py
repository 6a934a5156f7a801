"""What a fitted survival model says of any chance or slope, and whether the data really determine it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, log_expit

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.core.cjs_model import CjsFit, CjsModel
from fishproj.estimators.core.formulas import Formula
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.intervals import logit_interval
from fishproj.estimators.core.likelihood import delta_se, on_boundary

# Curvature under this is none: it would be a standard error of 3,000 logits.
_FLAT = 1e-7
_UNNOTICED_LOSS = 0.02
_SAME_CHANCE = 0.01


@dataclass(frozen=True)
class ParameterEstimate:
    """`confounded` is by the model's structure, and `undetermined` by a gap in these data."""

    state: Literal["estimated", "fixed", "boundary", "confounded", "undetermined", "unfitted"]
    value: float | None = None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class ModelProbability:
    """expit(row · coefficients) to a power, or a `known` number. Not `covered` if no fish informs its row."""

    row: Floats
    power: float = 1
    known: float | None = None
    covered: bool = True


class CjsInference:
    def __init__(self, model: CjsModel, fit: CjsFit | None, c_hat: float, confidence: float) -> None:
        self.model = model
        self.fit = fit
        self.confidence = confidence
        if fit:
            curvatures, directions = np.linalg.eigh(fit.information)
            curved = curvatures > _FLAT + 1e-13 * curvatures.max()
            curved[: model.size - model.parameters] = False
            self._flat = directions[:, ~curved]
            self._covariance = c_hat * (directions[:, curved] / curvatures[curved]) @ directions[:, curved].T

    def product(self, *chances: ModelProbability) -> ParameterEstimate:
        """One chance, or several multiplied, with the error that their covariance gives."""
        free = [chance for chance in chances if chance.known is None]
        known = float(np.prod([chance.known for chance in chances if chance.known is not None]))
        if self.fit is None:
            return ParameterEstimate("unfitted")
        if not free or not known:
            return ParameterEstimate("fixed", known)
        if not all(chance.covered for chance in free):
            return ParameterEstimate("undetermined")
        if _has_part_in(_log_gradient(free, self.model.generic_point), self.model.confounded, 1e-6):
            return ParameterEstimate("confounded")
        at = self.fit.coefficients
        value = known * _multiplied(free, at)
        if any(abs(known * _multiplied(free, rival) - value) > _SAME_CHANCE for rival in self.fit.rivals):
            return ParameterEstimate("undetermined")
        if on_boundary(value):
            loose = len(free) == 1 and self._can_leave_boundary(self.fit, free[0].row)
            return ParameterEstimate("undetermined") if loose else ParameterEstimate("boundary", value)
        gradient = value * _log_gradient(free, at)
        if _has_part_in(gradient, self._flat, 1e-3):
            return ParameterEstimate("undetermined")
        se = float(delta_se(gradient, self._covariance))
        return ParameterEstimate("estimated", value, se, *logit_interval(value, se, self.confidence))

    def logit(self, row: Floats, *, covered: bool = True) -> ParameterEstimate:
        """A linear combination of the coefficients, such as a slope."""
        if self.fit is None:
            return ParameterEstimate("unfitted")
        if _has_part_in(row, self.model.confounded, 1e-6):
            return ParameterEstimate("confounded")
        if not covered or _has_part_in(row, self._flat, 1e-3):
            return ParameterEstimate("undetermined")
        value, se = float(row @ self.fit.coefficients), float(delta_se(row, self._covariance))
        return ParameterEstimate("estimated", value, se, *intervals.symmetric(value, se, self.confidence))

    def _can_leave_boundary(self, fit: CjsFit, row: Floats) -> bool:
        """Whether one half fits as well. With nothing seen again, all may have died or all been missed."""
        if not _has_part_in(row, self._flat, 1e-3):
            return False
        way = self._flat @ (row @ self._flat)
        halfway = fit.coefficients - way * (row @ fit.coefficients) / (row @ way)
        return self.model.evaluate(halfway).log_likelihood > fit.log_likelihood - _UNNOTICED_LOSS


def confounded_by_time_alone(model: CjsModel) -> bool:
    """Whether the last survival could not be estimated if the formulas kept only their effects of time."""

    def of_time(formula: Formula) -> Formula:
        terms = (tuple(name for name in term if re.fullmatch(r"time\d{0,3}", name)) for term in formula.terms)
        return Formula(formula.text, tuple(dict.fromkeys([(), *terms])))

    firsts = np.unique(model.kinds.first)
    one_of_each = Histories(np.eye(model.intervals + 1, dtype=bool)[firsts], np.ones(len(firsts)), firsts < 0)
    fixed = {at + 2: float(known) for at, known in enumerate(model.fixed) if not np.isnan(known)}
    survival, recapture = map(of_time, model.formulas)
    plain = CjsModel(one_of_each, {}, survival, recapture, model.durations.tolist(), fixed)
    last = np.append(plain.designs[0].matrix[-1], np.zeros(len(plain.designs[1].names)))
    return _has_part_in(last, plain.confounded, 1e-6)


def _multiplied(chances: Sequence[ModelProbability], at: Floats) -> float:
    return float(np.exp(sum(chance.power * log_expit(chance.row @ at) for chance in chances)))


def _log_gradient(chances: Sequence[ModelProbability], at: Floats) -> Floats:
    return np.asarray(sum(chance.power * expit(-chance.row @ at) * chance.row for chance in chances))


def _has_part_in(gradient: Floats, directions: Floats, tolerance: float) -> bool:
    return bool(np.linalg.norm(gradient @ directions) > tolerance * np.linalg.norm(gradient))
