"""Confidence intervals. Each takes single figures or arrays, and gives the lower and upper bound."""

import math
from typing import TypeVar

import numpy as np
from scipy.special import ndtri, stdtrit

from fishproj.estimators.core.table import Floats

Figures = TypeVar("Figures", float, Floats)


def tails(confidence: float) -> tuple[float, float]:
    """The cumulative shares at which an equal-tailed interval starts and ends."""
    return (1 - confidence) / 2, (1 + confidence) / 2


def critical_value(confidence: float, df: float = math.inf) -> float:
    """Student's t for a two-sided interval; z when the degrees of freedom are infinite."""
    share, _ = tails(confidence)
    return -float(ndtri(share) if math.isinf(df) else stdtrit(df, share))


def symmetric(
    value: Figures, se: Figures, confidence: float, df: float = math.inf
) -> tuple[Figures, Figures]:
    """The value, less and plus so many standard errors."""
    margin = critical_value(confidence, df) * se
    return value - margin, value + margin


def lognormal(
    value: Figures, se: Figures, confidence: float, df: float = math.inf
) -> tuple[Figures, Figures]:
    """The value, divided and multiplied by one factor, so that both bounds are positive."""
    spread = np.sqrt(np.log1p(np.square(np.divide(se, value))))
    factor = np.exp(critical_value(confidence, df) * spread)
    return value / factor, value * factor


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
