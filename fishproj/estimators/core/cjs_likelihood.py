"""The Cormack-Jolly-Seber log-likelihood and its exact derivatives, for one block of kinds of fish.

A kind is all the fish that share a first occasion and covariates. Arrays have a row for each
interval and a column for each kind; p belongs to the occasion that ends its interval.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishproj.estimators.core.table import Floats

# On the logit scale. It stands for certainty, yet its exponential can be squared without overflow.
CERTAIN = 150.0


class Tallies(NamedTuple):
    """Fish known to have survived an interval, caught at its end, and last let go at its start."""

    survived: Floats
    caught: Floats
    vanished: Floats


@dataclass(frozen=True)
class Block:
    """The designs have the shape (coefficient, interval, kind), and are 0 before a kind's first release."""

    survival: Floats
    recapture: Floats
    durations: Floats
    fixed_logits: Floats

    def evaluate(self, coefficients: Floats, tallies: Tallies) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and its negated Hessian."""
        survived, caught, vanished = tallies
        split, intervals = len(self.survival), len(self.durations)
        logit_phi, logit_p = self._logits(coefficients)
        phi, not_phi, log_phi = _chances(logit_phi)
        p, q, log_p = _chances(logit_p)
        log_s, hazard = self.durations * log_phi, self.durations * not_phi
        s = np.exp(log_s)
        unseen = s * q

        # χ is the chance of never being seen again, and `pull` the log-likelihood's derivative by it.
        chi = np.ones((intervals + 1, s.shape[1]))
        chi[:-1] = -np.expm1(log_s)
        for t in reversed(range(intervals)):
            chi[t] += unseen[t] * chi[t + 1]
        chi, chi_next = chi[:-1], chi[1:]
        pull = vanished / chi
        sharpness = pull / chi
        for t in range(1, intervals):
            pull[t] += unseen[t - 1] * pull[t - 1]
        value = np.vdot(survived, log_s) + np.vdot(caught, log_p) + np.vdot(vanished, np.log(chi))
        value += np.vdot(survived - caught, log_p - logit_p)

        chi_by_phi = s * hazard * (q * chi_next - 1)
        chi_by_p = -unseen * p * chi_next
        by_phi, by_p = pull * chi_by_phi, pull * chi_by_p
        x_phi, x_p = _flat(self.survival), _flat(self.recapture)
        gradient = np.concatenate(
            [x_phi @ (survived * hazard + by_phi).ravel(), x_p @ (caught - survived * p + by_p).ravel()]
        )

        # Forward derivatives of each χ by every coefficient give the terms that link the intervals.
        slopes = self._weighted(chi_by_phi, chi_by_p)
        for t in reversed(range(intervals - 1)):
            slopes[:, t] += unseen[t] * slopes[:, t + 1]
        through_next = self._weighted(pull * unseen * hazard, -pull * unseen * p)
        linked = _flat(through_next[:, :-1]) @ _flat(slopes[:, 1:]).T
        linked[:split, split:] += (x_phi * (by_p * hazard).ravel()) @ x_p.T
        information = _flat(slopes * sharpness) @ _flat(slopes).T - linked - linked.T
        phi_curve = survived * hazard * phi - by_phi * (hazard - phi)
        information[:split, :split] += (x_phi * phi_curve.ravel()) @ x_phi.T
        information[split:, split:] += (x_p * (survived * p * q - by_p * (q - p)).ravel()) @ x_p.T
        return float(value), gradient, information

    def history_gradients(self, coefficients: Floats) -> Floats:
        """Rows that span the gradients of the chances of all possible histories.

        A history is made of the steps "survived and caught" and "survived and missed", and the
        second shows only if a later capture is possible.
        """
        logit_phi, logit_p = self._logits(coefficients)
        hazard, (p, q, _) = self.durations * _chances(logit_phi)[1], _chances(logit_p)
        caught, missed = self._weighted(hazard, q), self._weighted(hazard, -p)
        fished = self.fixed_logits[:, 0] > -CERTAIN
        for t in np.flatnonzero(~fished[:-1]):
            caught[:, t + 1] += missed[:, t]
            missed[:, t + 1] += missed[:, t]
        can_miss = fished & (self.fixed_logits[:, 0] < CERTAIN) & (fished[::-1].cumsum()[::-1] > 1)
        return np.concatenate([_flat(caught[:, fished]), _flat(missed[:, can_miss])], axis=1).T

    def _logits(self, coefficients: Floats) -> tuple[Floats, Floats]:
        split, shape = len(self.survival), self.survival.shape[1:]
        logit_phi = (coefficients[:split] @ _flat(self.survival)).reshape(shape)
        logit_p = (coefficients[split:] @ _flat(self.recapture)).reshape(shape) + self.fixed_logits
        return logit_phi.clip(-CERTAIN, CERTAIN), logit_p.clip(-CERTAIN, CERTAIN)

    def _weighted(self, survival: Floats, recapture: Floats) -> Floats:
        split = len(self.survival)
        both = np.empty((split + len(self.recapture), *survival.shape))
        np.multiply(self.survival, survival, out=both[:split])
        np.multiply(self.recapture, recapture, out=both[split:])
        return both


def _chances(logits: Floats) -> tuple[Floats, Floats, Floats]:
    """A probability, its complement and its logarithm, each exact near 0 and 1."""
    odds_against = np.exp(-logits)
    chance = 1 / (1 + odds_against)
    return chance, odds_against * chance, -np.log1p(odds_against)


def _flat(design: Floats) -> Floats:
    return design.reshape(len(design), design.shape[1] * design.shape[2])
