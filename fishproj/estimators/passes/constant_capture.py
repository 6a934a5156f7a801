"""`constant-capture`: whether third passes catch what the removal model expects.

With one capture probability at a site, its catches c₁, c₂, c₃ depend on that probability only through their
total T and the escapes D = c₂ + 2c₃. Given those, P(c₃) ∝ 1/(c₁!·c₂!·c₃!), whatever the site's fish and
however few. So the sites' surpluses can be added up, as Mantel and Haenszel (1959) add up tables.
"""

import math
from typing import Annotated

import numpy as np
from scipy.special import gammaln, softmax

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.hypothesis import t_two_sided
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.passes._catches import CATCH, CLOSED_SITE, PASS, read_catches

_FALLING_RATIO = 0.8
# A sum with less variance than this is too lumpy for a normal test.
_LEAST_VARIANCE = 2
_MOST_DRAWN = 400
_TESTED = ("excess_percent", "excess_if_falling_percent", "p_value")

ABOUT = About(
    question="Do later passes catch as well as the first?",
    use_when="Many sites were fished three times or more. One site can seldom show that capture falls, but "
    "all of a project's together can.",
    quantities=(
        Quantity("catch", "Caught", "fish"),
        Quantity("expected_catch", "Expected with constant capture", "fish"),
        Quantity("excess_percent", "Third passes' catch above that expected", "%"),
        Quantity("excess_if_falling_percent", "The same, if capture fell by a fifth each pass", "%"),
        Quantity("p_value", "P"),
    ),
    assumptions=(
        CLOSED_SITE,
        "Only each site's first three passes are used. Sites may differ in capture probability.",
        "Fish that differ in how easy they are to catch give the same excess as capture that falls, and the "
        "same low estimates. Fish that no pass can reach leave no trace.",
    ),
    formulas=(
        "Given a site's total and c₂ + 2c₃, constant capture gives P(c₃) ∝ 1/(c₁!·c₂!·c₃!). That has a mean "
        "E and a variance V. The excess is Σ(c₃ − E)/ΣE.",
        "Its variance is ΣV, or the scatter among the sites if that is more, as with fish in shoals.",
        "If each pass catches r times as well as the last, Σ(c₃ − E) is about ΣV·ln((1 − pr)/(1 − p)), with "
        "p from r(1 − p) = Σc₂/Σc₁.",
    ),
    citations=("Zippin (1956)", "Mantel and Haenszel (1959)"),
    checked_against="Small cases worked out in full, and simulated surveys with and without a fall.",
    example=Example(
        {
            "passes": {
                "site": [*"AAABBBCCCDDD"],
                "pass": [1, 2, 3] * 4,
                "catch": [120, 38, 24, 85, 30, 17, 160, 49, 31, 64, 25, 9],
            }
        }
    ),
)

PASSES = Rows("One row for each pass at each site.", Column("site", "text", "The site's name."), PASS, CATCH)


@method(ABOUT)
def constant_capture(passes: Annotated[Table, PASSES], *, confidence: Confidence = 0.95) -> Result:
    """Compare the third passes of all sites with what their catches predict under constant capture."""
    found = Findings()
    sites = read_catches(passes, passes.groups("site")).values()
    if short := sum(len(counts) < 3 for counts in sites):
        message = f"Sites with under three passes cannot show a fall. {short:,} of them are left out."
        found.warn("rows-dropped", {}, message)
    caught = np.array([counts[:3] for counts in sites if len(counts) > 2]).reshape(-1, 3)
    third, variances = np.array([_third_pass(*counts) for counts in caught]).reshape(-1, 2).T
    surplus = caught[:, 2] - third
    # With T and D fixed, a fish more on the third pass is one more on the first and two fewer on the second.
    expected = caught - np.outer(surplus, [1, -2, 1])
    for number, (seen, fitted) in enumerate(zip(caught.sum(axis=0), expected.sum(axis=0), strict=True), 1):
        found.add("catch", {"pass": str(number)}, seen)
        found.add("expected_catch", {"pass": str(number)}, fitted)
    if variances.sum() < _LEAST_VARIANCE:
        add_nulls(
            found, {}, _TESTED, "insufficient-data", "Too few fish were caught on later passes for a test."
        )
        return found.result()
    scatter = np.square(surplus - surplus.sum() * variances / variances.sum()).sum()
    scale = 100 / third.sum()
    excess, se = scale * surplus.sum(), scale * math.sqrt(max(variances.sum(), scatter))
    found.add("excess_percent", {}, excess, se, *intervals.symmetric(excess, se, confidence))
    found.add("excess_if_falling_percent", {}, scale * variances.sum() * _log_odds_if_falling(caught))
    found.add("p_value", {}, t_two_sided(excess / se))
    found.draw(_chart(third[variances > 0], caught[variances > 0, 2]))
    return found.result()


def _third_pass(first: float, second: float, third: float) -> tuple[float, float]:
    """The mean and variance of the third catch, among all catches with this total and these escapes."""
    total, escapes = first + second + third, second + 2 * third
    # The peak is where c₁·c₃ = c₂², and only the catches near it matter.
    linear = 3 * escapes + total
    peak = (linear - math.sqrt(linear**2 - 12 * escapes**2)) / 6
    reach = 10 * math.sqrt(peak) + 10
    least, most = max(0, escapes - total, int(peak - reach)), min(escapes // 2, int(peak + reach))
    thirds = np.arange(least, most + 1)
    catches = np.array([total - escapes + thirds, escapes - 2 * thirds, thirds])
    chances = softmax(-gammaln(catches + 1).sum(axis=0))
    mean = chances @ thirds
    return float(mean), float(chances @ (thirds - mean) ** 2)


def _log_odds_if_falling(caught: Floats) -> float:
    """ln(π₁π₃/π₂²), which is 0 with constant capture."""
    first, second, _ = caught.sum(axis=0)
    capture = float(np.clip(1 - second / max(first, 1) / _FALLING_RATIO, 0.05, 0.95))
    return math.log((1 - capture * _FALLING_RATIO) / (1 - capture))


def _chart(expected: Floats, caught: Floats) -> Chart:
    largest = np.argsort(-expected, kind="stable")[:_MOST_DRAWN]
    ends = [0, max(expected.max(), caught.max())]
    label = "Sites" if len(largest) == len(expected) else f"The {_MOST_DRAWN} sites with most fish"
    layers = (
        Layer("line", "Constant capture", ends, ends),
        Layer("points", label, expected[largest], caught[largest]),
    )
    axes = (
        Axis("Expected on the third pass (fish)", from_zero=True),
        Axis("Caught on it (fish)", from_zero=True),
    )
    return Chart("Third passes against constant capture", *axes, layers)
