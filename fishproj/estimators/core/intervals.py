"""Confidence intervals. Each takes single figures or arrays, and gives the lower and upper bound."""

import math
from typing import TypeVar

import numpy as np
from scipy.special import betaincinv, expit, gammaincinv, logit, ndtri, stdtrit

from fishproj.estimators.core.table import Floats

FloatOrArray = TypeVar("FloatOrArray", float, Floats)
Bounds = tuple[float, float]


def tails(confidence: float) -> tuple[float, float]:
    """The cumulative shares at which an equal-tailed interval starts and ends."""
    return (1 - confidence) / 2, (1 + confidence) / 2


def critical_value(confidence: float, df: float = math.inf) -> float:
    """Student's t for a two-sided interval; z when the degrees of freedom are infinite."""
    share, _ = tails(confidence)
    return -float(ndtri(share) if math.isinf(df) else stdtrit(df, share))


def printed_z(confidence: float) -> float:
    """z as tables print it, 1.960, so that the bounds of old reports come out to the last digit."""
    return round(critical_value(confidence), 3)


def symmetric(
    value: FloatOrArray, se: FloatOrArray, confidence: float, df: float = math.inf
) -> tuple[FloatOrArray, FloatOrArray]:
    """The value, less and plus so many standard errors."""
    margin = critical_value(confidence, df) * se
    return value - margin, value + margin


def lognormal(
    value: FloatOrArray, se: FloatOrArray, confidence: float, df: float = math.inf
) -> tuple[FloatOrArray, FloatOrArray]:
    """The value, divided and multiplied by one factor, so that both bounds are positive."""
    spread = np.sqrt(np.log1p(np.square(np.divide(se, value))))
    factor = np.exp(critical_value(confidence, df) * spread)
    return value / factor, value * factor


def log_interval(
    value: FloatOrArray, se: FloatOrArray, confidence: float, df: float = math.inf
) -> tuple[FloatOrArray, FloatOrArray]:
    """Wald bounds on the log scale: value × exp(∓z·se/value)."""
    factor = np.exp(critical_value(confidence, df) * np.divide(se, value))
    return value / factor, value * factor


def logit_interval(
    value: FloatOrArray, se: FloatOrArray, confidence: float
) -> tuple[FloatOrArray, FloatOrArray]:
    """Wald bounds on the logit scale, which stay between 0 and 1."""
    margin = critical_value(confidence) * np.divide(se, value * (1 - value))
    return expit(logit(value) - margin), expit(logit(value) + margin)


def above_count(value: Floats, se: Floats, count: Floats, confidence: float) -> tuple[Floats, Floats]:
    """A lognormal interval for the fish not counted, added to those that were (Chao 1989)."""
    missed = value - count
    lower, upper = lognormal(missed, se, confidence)
    return count + np.where(missed == 0, 0, lower), count + np.where(missed == 0, 0, upper)


def of_sum(values: Floats, lowers: Floats, uppers: Floats) -> tuple[float, float]:
    """Bounds for a sum of independent figures that keep the lopsidedness of their own bounds.

    On each side, the distances from figure to bound add as standard errors do.
    """
    below, above = np.maximum(values - lowers, 0), np.maximum(uppers - values, 0)
    return float(values.sum() - np.linalg.norm(below)), float(values.sum() + np.linalg.norm(above))


def of_product(values: Floats, lowers: Floats, uppers: Floats) -> tuple[float, float]:
    """Bounds for a product of independent positive figures: `of_sum` on their logarithms."""
    lower, upper = np.exp(of_sum(np.log(values), np.log(np.maximum(lowers, 0)), np.log(uppers)))
    return float(lower), float(upper)


def binomial_se(count: float, total: float) -> float:
    """The standard error of the share count/total. Here and below, the total must be above 0."""
    return math.sqrt(count * (total - count) / total**3)


def wilson(count: float, total: float, confidence: float) -> tuple[float, float]:
    """The score interval for the share count/total, without continuity correction (Wilson 1927)."""
    z = critical_value(confidence)
    centre = (count + z**2 / 2) / (total + z**2)
    margin = z * math.sqrt(count * (total - count) / total + z**2 / 4) / (total + z**2)
    return centre - margin if count > 0 else 0.0, centre + margin if count < total else 1.0


def clopper_pearson(count: float, total: float, confidence: float) -> tuple[float, float]:
    """The exact interval for the share count/total (Clopper and Pearson 1934)."""
    start, end = tails(confidence)
    lower = betaincinv(count, total - count + 1, start) if count > 0 else 0
    upper = betaincinv(count + 1, total - count, end) if count < total else 1
    return float(lower), float(upper)


def exact_poisson(count: float, confidence: float) -> tuple[float, float]:
    """The exact interval for the mean of a Poisson count (Garwood 1936)."""
    start, end = tails(confidence)
    return float(gammaincinv(count, start)) if count > 0 else 0.0, float(gammaincinv(count + 1, end))
