"""Darroch's estimate for fish that mix poorly, and the search for groups of sections that allow one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fishproj.estimators.core import Floats, Obstacle
from fishproj.estimators.core.likelihood import maximize
from fishproj.estimators.marks._movements import Grouping, RecaptureMatrix
from fishproj.estimators.marks._two_samples import FEW_RECAPTURES

ValueAndVariance = tuple[float, float]

_NOISE = 1e-9
_WARM_UP = 300
MOST_UNEQUAL_CELLS = 400

_SINGULAR = Obstacle(
    "singular-recaptures", "The recaptures cannot tell these sections apart, so there is no estimate."
)
_INADMISSIBLE = Obstacle(
    "inadmissible-estimate",
    "These counts imply a capture probability outside 0 to 1, so there is no estimate.",
)
_NO_CONVERGENCE = Obstacle("no-convergence", "The search for the best fit failed, so there is no estimate.")


@dataclass(frozen=True)
class DarrochFit:
    """Abundances with their variances. `misfit` is Pearson's χ², where there are cells to spare."""

    total: ValueAndVariance
    by_release: dict[str, ValueAndVariance]
    by_recapture: dict[str, ValueAndVariance] = field(default_factory=dict)
    misfit: float | None = None


def estimate_stratified(moves: RecaptureMatrix) -> DarrochFit | Obstacle:
    moves = moves.with_lost_shared()
    rows, columns = moves.matched.shape
    if (
        not moves.matched.any()
        or moves.lost.any()
        or np.linalg.matrix_rank(moves.matched) < min(rows, columns)
    ):
        return _SINGULAR
    if (moves.unseen < -_NOISE).any():
        return _INADMISSIBLE
    if rows == columns:
        return _square(moves)
    if rows < columns:
        return _wide(moves)
    fitted = _wide(moves.swapped())
    if isinstance(fitted, Obstacle):
        return fitted
    return replace(fitted, by_release={}, by_recapture=fitted.by_release)


def groupings(moves: RecaptureMatrix) -> Iterator[Grouping]:
    """Ever coarser groups of neighbouring sections, each group with enough recaptures; never just one.

    The sections must be the same at both events, and in their order along the river.
    """
    groups = [[name] for name in moves.releases]
    while len(groups) > 1:
        matched = moves.pooled(groups, groups).matched
        support = np.minimum(matched.sum(axis=0), matched.sum(axis=1))
        if support.min() >= FEW_RECAPTURES:
            yield list(groups)
        weakest = int(support.argmin())
        neighbours = [index for index in (weakest - 1, weakest + 1) if 0 <= index < len(groups)]
        first = min(weakest, min(neighbours, key=support.tolist().__getitem__))
        groups[first : first + 2] = [groups[first] + groups[first + 1]]


def grouping_text(groups: Grouping) -> Sequence[str]:
    return ["+".join(group) for group in groups]


def _square(moves: RecaptureMatrix) -> DarrochFit | Obstacle:
    inverse = np.linalg.inv(moves.matched).astype(float)
    # β: unmarked fish for each marked one, by release section. r: fish for each one examined.
    beta, r = moves.unmarked @ inverse, inverse @ moves.marked
    if beta.min() < -_NOISE or r.min() < 1 - _NOISE:
        return _INADMISSIBLE
    variance = np.square(beta) @ (moves.matched @ np.square(r) - moves.marked) + moves.unmarked @ (
        r * (r - 1)
    )
    by_release, by_recapture = [
        _by_release(side, odds, -slopes[:, None, :] * odds[None, :, None], slopes)
        for side, odds, slopes in ((moves, beta, inverse.T), (moves.swapped(), r - 1, inverse))
    ]
    return DarrochFit((float(moves.marked @ (1 + beta)), max(float(variance), 0)), by_release, by_recapture)


def _by_release(
    moves: RecaptureMatrix, beta: Floats, by_matched: Floats, by_unmarked: Floats
) -> dict[str, ValueAndVariance]:
    """Nᵢ = aᵢ(1 + βᵢ), with the variance Σx·(∂Nᵢ/∂x)² − Nᵢ. The slopes given are those of each β."""
    figures = {}
    for index, name in enumerate(moves.releases):
        marked, scale = moves.marked[index], 1 + beta[index]
        slopes = marked * by_matched[index]
        slopes[index] += scale
        variance = (moves.matched * np.square(slopes)).sum() + moves.unseen[index] * scale**2
        variance += moves.unmarked @ np.square(marked * by_unmarked[index]) - marked * scale
        figures[name] = float(marked * scale), max(float(variance), 0)
    return figures


def _wide(moves: RecaptureMatrix) -> DarrochFit | Obstacle:
    """Fewer release than recapture sections: maximum likelihood (Plante, Rivest and Tremblay 1998)."""
    matched, unmarked, rows = moves.matched, moves.unmarked, len(moves.releases)
    if not unmarked.any():
        return _INADMISSIBLE
    beta, theta = _warm_start(matched, unmarked)
    unit = np.concatenate([np.full(rows, beta.mean()), np.maximum(theta, 1).ravel()])

    def split(point: Floats) -> tuple[Floats, Floats]:
        return (point * unit)[:rows], (point * unit)[rows:].reshape(matched.shape)

    def log_likelihood(point: Floats) -> tuple[float, Floats]:
        beta, theta = split(point)
        value, by_cell = _poisson(matched, theta)
        more, by_column = _poisson(unmarked, beta @ theta)
        slope = np.concatenate([theta @ by_column, (by_cell + np.outer(beta, by_column)).ravel()])
        return value + more, slope * unit

    start = np.concatenate([beta, theta.ravel()]) / unit
    fit = maximize(
        log_likelihood, [start], bounds=[(0, None)] * len(start), with_gradient=True, iterations=5000
    )
    if fit.on_bound[:rows].any():
        return _INADMISSIBLE
    if not fit.converged or fit.flat.size:
        return _NO_CONVERGENCE
    beta, theta = split(fit.parameters)
    expected = beta @ theta
    with_beta = (fit.covariance * np.outer(unit, unit))[:rows]
    own, with_theta = with_beta[:, :rows], with_beta[:, rows:].reshape(rows, *matched.shape)
    variance = moves.unseen @ own @ moves.unseen + moves.unseen @ (beta * (1 + beta))
    by_matched = np.where(matched > 0, with_theta / theta, 0)
    by_unmarked = np.where(unmarked > 0, (own @ theta + beta @ with_theta) / expected, 0)
    misfit = np.nansum(np.square(matched - theta) / theta) + np.nansum(
        np.square(unmarked - expected) / expected
    )
    total = float(moves.marked @ (1 + beta)), float(variance)
    return DarrochFit(total, _by_release(moves, beta, by_matched, by_unmarked), misfit=float(misfit))


def _poisson(counts: Floats, means: Floats) -> tuple[float, Floats]:
    """The log-likelihood, less that of a perfect fit, and its slope in each mean."""
    seen = counts > 0
    value = counts[seen] @ np.log(means[seen] / counts[seen]) + (counts - means).sum()
    return float(value), np.where(seen, counts / means, 0) - 1


def _warm_start(matched: Floats, unmarked: Floats) -> tuple[Floats, Floats]:
    """EM steps, which get near the peak surely but would take long to reach it."""
    beta, theta = np.full(len(matched), unmarked.sum() / matched.sum()), matched + 0.5
    for _ in range(_WARM_UP):
        shared = beta[:, None] * theta * np.where(unmarked > 0, unmarked / (beta @ theta), 0)
        beta = shared.sum(axis=1) / matched.sum(axis=1)
        theta = (matched + shared) / (1 + beta[:, None])
    return beta, theta
