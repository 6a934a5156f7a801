"""The k-sample Anderson-Darling test (Scholz and Stephens 1987), with the P value of its limit."""

import math
from collections.abc import Sequence

import numpy as np

from fishproj.estimators.core import (
    Floats,
)

_TERMS = 2000


def statistic(samples: Sequence[Floats]) -> float:
    """Unstandardised, with midranks for ties. NaN if all values are equal."""
    values, ties = np.unique(np.concatenate(samples), return_counts=True)
    if len(values) < 2:
        return math.nan
    size = float(ties.sum())
    below = ties.cumsum() - ties / 2
    weights = ties / (below * (size - below) - size * ties / 4)
    total = 0.0
    for sample in samples:
        own = np.bincount(np.searchsorted(values, sample), minlength=len(values))
        gaps = size * (own.cumsum() - own / 2) - len(sample) * below
        total += float(weights @ np.square(gaps)) / len(sample)
    return float(total * (size - 1) / size**2)


def tail(value: float, samples: int) -> float:
    """The chance that Σ χ²(k − 1)/(j(j + 1)) exceeds the value.

    Inverts the sum's generating function along a parabola through its saddle point, so that a very small
    P keeps its digits.
    """
    from scipy.integrate import quad
    from scipy.optimize import minimize_scalar

    df = samples - 1
    if value < 0.03 * df:
        return 1.0
    order = np.arange(1.0, _TERMS + 1)
    weights = 2 / (order * (order + 1))

    def exponent(s: complex) -> complex:
        # The terms left out add their mean.
        return complex(df * (s / (_TERMS + 1) - np.log(1 - weights * s).sum() / 2) - s * value - np.log(s))

    saddle = minimize_scalar(lambda s: exponent(s).real, bounds=(1e-9, 1 - 1e-9), method="bounded").x
    peak, reach = exponent(saddle).real, 1 - saddle

    def along(t: float) -> float:
        return float((np.exp(exponent(saddle + reach * (1j * t + t * t / 4)) - peak) * (1 - 0.5j * t)).real)

    end = math.sqrt(240 / (reach * value))
    area = quad(along, 0, end, limit=400, epsabs=1e-11, epsrel=1e-10, full_output=True)[0]
    return float(min(max(math.exp(peak) * reach * area / math.pi, 0), 1))
