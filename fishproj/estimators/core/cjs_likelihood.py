"""The Cormack-Jolly-Seber log-likelihood and its exact derivatives, for one block of kinds of fish.

The model is conditional on first release, with survival and recapture each linear on the logit scale
(Lebreton et al. 1992). For the interval t:

    φ             apparent survival for one unit of time
    s = φᵈ        survival over the interval, whose duration is d
    p, q = 1 − p  recapture probability on the occasion that ends the interval, and its complement
    χₜ            the chance that a fish alive at its start is never seen again:
                  χₜ = 1 − sₜ + sₜ·qₜ·χₜ₊₁, and χ = 1 after the last occasion

With the counts of `CjsCounts`, summed over intervals and kinds:

    ln L = Σ survived·ln s + caught·ln p + (survived − caught)·ln q + vanished·ln χ

A kind is all the fish that share a first occasion and covariates. Arrays have a row for each interval and a
column for each kind. A name like `dchi_dphi` is a derivative by the logit of φ or p in the same interval.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishproj.estimators.core.table import Floats

# On the logit scale. It stands for certainty, yet its exponential can be squared without overflow.
CERTAIN = 150.0


class CjsCounts(NamedTuple):
    """Fish known to have survived an interval, caught at its end, and last let go at its start."""

    survived: Floats
    caught: Floats
    vanished: Floats


@dataclass(frozen=True)
class CjsBlock:
    """The designs have the shape (coefficient, interval, kind), and are 0 before a kind's first release."""

    survival: Floats
    recapture: Floats
    durations: Floats
    fixed_logits: Floats

    def evaluate(self, coefficients: Floats, tallies: CjsCounts) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and its negated Hessian."""
        survived, caught, vanished = tallies
        split, intervals = len(self.survival), len(self.durations)
        logit_phi, logit_p = self._logits(coefficients)
        phi, not_phi, log_phi = _chances(logit_phi)
        p, q, log_p = _chances(logit_p)
        log_q = log_p - logit_p
        log_s = self.durations * log_phi
        dlogs_dphi = self.durations * not_phi
        s = np.exp(log_s)
        alive_unseen = s * q

        # χ, by its recursion from the last occasion backwards.
        chi = np.ones((intervals + 1, s.shape[1]))
        chi[:-1] = -np.expm1(log_s)
        for t in reversed(range(intervals)):
            chi[t] += alive_unseen[t] * chi[t + 1]
        chi, chi_next = chi[:-1], chi[1:]
        value = np.vdot(survived, log_s) + np.vdot(caught, log_p) + np.vdot(vanished, np.log(chi))
        value += np.vdot(survived - caught, log_q)

        # The gradient, in reverse mode. The adjoint is ∂ln L/∂χₜ, both directly and through every earlier χ.
        adjoint = vanished / chi
        chi_curvature = adjoint / chi
        for t in range(1, intervals):
            adjoint[t] += alive_unseen[t - 1] * adjoint[t - 1]
        dchi_dphi = s * dlogs_dphi * (q * chi_next - 1)
        dchi_dp = -alive_unseen * p * chi_next
        phi_via_chi, p_via_chi = adjoint * dchi_dphi, adjoint * dchi_dp
        phi_score = survived * dlogs_dphi + phi_via_chi
        p_score = caught - survived * p + p_via_chi
        x_phi, x_p = _flat(self.survival), _flat(self.recapture)
        gradient = np.concatenate([x_phi @ phi_score.ravel(), x_p @ p_score.ravel()])

        # The information needs the derivative of each χ by every coefficient, in forward mode.
        chi_jacobian = self._weighted(dchi_dphi, dchi_dp)
        for t in reversed(range(intervals - 1)):
            chi_jacobian[:, t] += alive_unseen[t] * chi_jacobian[:, t + 1]
        # Mixed second derivatives of χ: an interval's φ or p with all later ones, then its φ with its own p.
        via_next_chi = self._weighted(adjoint * alive_unseen * dlogs_dphi, -adjoint * alive_unseen * p)
        mixed = _flat(via_next_chi[:, :-1]) @ _flat(chi_jacobian[:, 1:]).T
        mixed[:split, split:] += (x_phi * (p_via_chi * dlogs_dphi).ravel()) @ x_p.T
        # The curvature of the logarithm in vanished·ln χ.
        outer_product = _flat(chi_jacobian * chi_curvature) @ _flat(chi_jacobian).T
        information = outer_product - mixed - mixed.T
        # Second derivatives by one interval's own φ, and by its own p.
        phi_curvature = survived * dlogs_dphi * phi - phi_via_chi * (dlogs_dphi - phi)
        p_curvature = survived * p * q - p_via_chi * (q - p)
        information[:split, :split] += (x_phi * phi_curvature.ravel()) @ x_phi.T
        information[split:, split:] += (x_p * p_curvature.ravel()) @ x_p.T
        return float(value), gradient, information

    def history_gradients(self, coefficients: Floats) -> Floats:
        """Rows that span the gradients of the chances of all possible histories.

        A history is made of the steps "survived and caught" and "survived and missed", and the
        second shows only if a later capture is possible.
        """
        logit_phi, logit_p = self._logits(coefficients)
        _, not_phi, _ = _chances(logit_phi)
        p, q, _ = _chances(logit_p)
        dlogs_dphi = self.durations * not_phi
        caught, missed = self._weighted(dlogs_dphi, q), self._weighted(dlogs_dphi, -p)
        fished = self.fixed_logits[:, 0] > -CERTAIN
        # An occasion with no fishing joins its interval to the next.
        for t in np.flatnonzero(~fished[:-1]):
            caught[:, t + 1] += missed[:, t]
            missed[:, t + 1] += missed[:, t]
        fished_again = fished[::-1].cumsum()[::-1] > 1
        can_miss = fished & (self.fixed_logits[:, 0] < CERTAIN) & fished_again
        return np.concatenate([_flat(caught[:, fished]), _flat(missed[:, can_miss])], axis=1).T

    def _logits(self, coefficients: Floats) -> tuple[Floats, Floats]:
        split, shape = len(self.survival), self.survival.shape[1:]
        logit_phi = (coefficients[:split] @ _flat(self.survival)).reshape(shape)
        logit_p = (coefficients[split:] @ _flat(self.recapture)).reshape(shape) + self.fixed_logits
        return logit_phi.clip(-CERTAIN, CERTAIN), logit_p.clip(-CERTAIN, CERTAIN)

    def _weighted(self, survival: Floats, recapture: Floats) -> Floats:
        """The chain rule: from derivatives by the two logits to derivatives by every coefficient."""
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
