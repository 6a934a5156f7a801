"""The full likelihood of many sites whose capture probabilities follow one formula.

Arrays have an element for each pass at each site, or for each site. Given the probabilities, each site's
abundance is a root in one dimension, so only the formula's coefficients are searched for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, expit, gammaln, log_expit, polygamma

from fishproj.estimators.core import Floats, Table
from fishproj.estimators.core.design_matrix import Factor, Variable, build_design, read_variable
from fishproj.estimators.core.formulas import Formula
from fishproj.estimators.core.likelihood import maximize
from fishproj.estimators.passes._experiments import Experiment
from fishproj.estimators.passes._sites_alone import RUNAWAY, gain_from_a_fish

Flags = NDArray[np.bool_]

BUILT_IN = ("site", "pass", "later_pass")
_STARTING_LOGITS = (0.0, -1.5)
_FARTHEST_LOGIT = 35
_ROOT_STEPS = 8


@dataclass(frozen=True)
class CaptureFit:
    """`confounded` and `runaway` mark the sites whose figures mean nothing."""

    converged: bool
    log_likelihood: float
    parameters: int
    abundance: Floats
    abundance_se: Floats
    capture: Sequence[Floats]
    capture_se: Sequence[Floats]
    confounded: Flags
    runaway: Flags


class CaptureModel:
    def __init__(self, table: Table, sites: Sequence[Experiment], formula: Formula) -> None:
        self.sites = sites
        passes = [len(site.catches) for site in sites]
        self.starts = np.cumsum([0, *passes[:-1]])
        self.site_of = np.repeat(np.arange(len(sites)), passes)
        self.earlier = np.arange(len(self.site_of)) - self.starts[self.site_of]
        self.catch = np.concatenate([site.catches for site in sites])
        self.removed = np.concatenate([site.removed for site in sites])
        self.caught = np.array([site.caught for site in sites])
        self.constant = float(gammaln(self.caught).sum()) - sum(site.log_orderings for site in sites)
        design = build_design(formula, self._variables(table, formula), len(self.catch))
        # Only fitted values are reported, so any basis serves, and an orthonormal one searches best.
        self.basis: Floats = np.linalg.qr(design.matrix)[0]

    def alone(self) -> Flags:
        """Which sites have a capture probability that no other site shares."""
        within_span = np.square(self._by_site(self.basis)).sum(axis=1)
        return np.asarray(np.isclose(within_span, np.bincount(self.site_of)))

    def fit(self) -> CaptureFit:
        starts = [start * self.basis.sum(axis=0) for start in _STARTING_LOGITS]
        best = maximize(self._profile, starts, with_gradient=True)
        logits = self._logits(best.parameters)
        capture, abundance = expit(logits), self._abundance(logits)
        missed = abundance - self.caught
        # From the blocks of the inverse Hessian: the error of N at known p, and what p's error adds.
        own = 1 / np.where(
            missed < 1e6,
            polygamma(1, missed + 1) - polygamma(1, abundance + 1),
            self.caught / (missed * abundance),
        )
        of_capture = best.se_along(self._by_site(capture[:, None] * self.basis) * own[:, None])
        capture_se = best.se_along(self.basis) * capture * (1 - capture)
        return CaptureFit(
            converged=best.converged,
            log_likelihood=best.log_likelihood,
            parameters=self.basis.shape[1] + len(self.sites),
            abundance=abundance,
            abundance_se=np.where(missed > 0, np.sqrt(own + of_capture**2), np.nan),
            capture=np.split(capture, self.starts[1:]),
            capture_se=np.split(capture_se, self.starts[1:]),
            confounded=self._confounded(),
            runaway=abundance > RUNAWAY * self.caught,
        )

    def _variables(self, table: Table, formula: Formula) -> Mapping[str, Variable]:
        rows = table.take(row for site in self.sites for row in site.rows)
        variables: dict[str, Variable] = {
            "site": Factor(tuple(site.site for site in self.sites), self.site_of),
            "pass": self.earlier + 1.0,
            "later_pass": (self.earlier > 0).astype(float),
        }
        return variables | {n: read_variable(rows, n) for n in formula.variables if n not in BUILT_IN}

    def _by_site(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self.starts))

    def _logits(self, coefficients: Floats) -> Floats:
        return np.asarray(np.clip(self.basis @ coefficients, -_FARTHEST_LOGIT, _FARTHEST_LOGIT))

    def _abundance(self, logits: Floats) -> Floats:
        """By Newton's method, with a close approximation for the slope."""
        log_missed, caught = self._by_site(log_expit(-logits)), self.caught
        abundance = np.maximum(caught / -np.expm1(log_missed) - 0.5, caught)
        for _ in range(_ROOT_STEPS):
            slope = caught / ((abundance - caught + 0.6) * (abundance + 0.6))
            abundance = np.maximum(
                abundance + (gain_from_a_fish(abundance, caught) + log_missed) / slope, caught
            )
        return np.asarray(abundance)

    def _profile(self, coefficients: Floats) -> tuple[float, Floats]:
        logits = self._logits(coefficients)
        abundance = self._abundance(logits)
        present = abundance[self.site_of] - self.removed
        value = self.catch @ log_expit(logits) + (present - self.catch) @ log_expit(-logits)
        value += self.constant - betaln(abundance - self.caught + 1, self.caught).sum()
        return float(value), (self.catch - present * expit(logits)) @ self.basis

    def _confounded(self) -> Flags:
        """Which sites' probabilities could change without changing how catches are shared among passes.

        The full likelihood still has a peak there, at no fish missed, but it is an artefact.
        """
        if self.sites[0].recaptured is not None:
            return np.zeros(len(self.sites), dtype=bool)
        anywhere = self.basis @ np.random.default_rng(0).normal(size=self.basis.shape[1])
        escape = expit(-anywhere / np.abs(anywhere).max(initial=1e-9))
        later = np.flatnonzero(self.earlier)
        # The gradients of ln(expected catch / the pass before's), which are all that the data show.
        shown = escape[later, None] * self.basis[later] - self.basis[later - 1]
        _, strengths, directions = np.linalg.svd(shown, full_matrices=False)
        known = directions[strengths > 1e-9]
        unknown = np.abs(self.basis - self.basis @ known.T @ known).sum(axis=1)
        return self._by_site(unknown) > 1e-6
