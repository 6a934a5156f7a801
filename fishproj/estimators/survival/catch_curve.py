"""`catch-curve`: mortality from the way that catch falls with age."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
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
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.least_squares import fit_linear
from fishproj.estimators.core.wording import counted

ABOUT = About(
    question="What mortality do the ages imply?",
    use_when="A sample of fish was aged, and the gear catches all ages equally from some age onwards.",
    quantities=(
        Quantity("annual_survival", "Annual survival"),
        Quantity("instantaneous_mortality", "Instantaneous mortality (Z)", "per year"),
    ),
    assumptions=(
        "Every year class started equally strong, and mortality is the same at every age used and "
        "in every year.",
        "From the youngest age used, all ages are equally easy to catch. Start at the most common age, "
        "or the next.",
        "Fish that leave the river, as smolts do, count as dead.",
        "Chapman-Robson takes the ages to run on without end: an oldest age that cuts off fish "
        "overstates mortality.",
    ),
    formulas=(
        "Chapman-Robson: with n fish and T the sum of their years above the youngest age, S = T/(n + T − 1), "
        "Var S = S·(S − (T − 1)/(n + T − 2)), Z = −ln S − (n − 1)(n − 2)/(n(T + 1)(n + T − 1)) and "
        "se Z = (1 − e⁻ᶻ)/√(n·e⁻ᶻ). Intervals are normal.",
        "Regression: Z is minus the slope of ln catch on age, with a t interval, and S = e⁻ᶻ. The weighted "
        "form refits with the first line's ln catch as weights, and 0 where that is negative.",
    ),
    citations=("Chapman and Robson (1960)", "Maceina and Bettoli (1998)", "Smith et al. (2012)"),
    checked_against=(
        "The R package FSA 0.10.0, whose default error for Z adds an overdispersion factor; ours does not."
    ),
    example=Example(
        {"catches": {"age": [1, 2, 3, 4, 5, 6], "catch": [61, 140, 72, 41, 17, 9]}}, {"min-age": 2}
    ),
)

CATCHES = Rows(
    "One row for each age. Rows of the same age are added up.",
    Column("age", "number", "Age in years.", minimum=0, maximum=200),
    Column("catch", "number", "Fish of that age, or their catch rate or share.", minimum=0),
)
Estimator = Literal["chapman-robson", "regression", "weighted-regression"]
_FEW_FISH = 30


@method(ABOUT)
def catch_curve(
    catches: Annotated[Table, CATCHES],
    *,
    estimator: Annotated[
        Estimator, Option("Chapman-Robson is the least biased in small samples.")
    ] = "chapman-robson",
    min_age: Annotated[
        float | None, Option("The youngest age that the gear catches fully.", "Youngest age", minimum=0)
    ] = None,
    max_age: Annotated[float | None, Option("The oldest age to use.", "Oldest age", minimum=0)] = None,
    catch_is: Annotated[
        Literal["fish", "rate"] | None,
        Option("Numbers of fish, or rates. By default, fractions that add up to under 30 are rates."),
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate total mortality and annual survival from the catch at each age."""
    if min_age is not None and max_age is not None and min_age > max_age:
        raise InputError(f"The youngest age, {min_age:g}, is above the oldest, {max_age:g}.")
    found = Findings()
    ages, which = np.unique(catches.numbers("age"), return_inverse=True)
    catch = np.asarray(np.bincount(which, catches.numbers("catch")), float)
    used = (ages >= (min_age or 0)) & (ages <= (np.inf if max_age is None else max_age))
    if are_rates := _are_rates(found, catch, catch_is, estimator):
        estimator = "regression"
    if estimator == "chapman-robson":
        # Ages with no row had no catch, so years count from the age asked for, in step with those given.
        youngest = ages[used].min(initial=np.inf)
        start = youngest if min_age is None else youngest - np.floor(youngest - min_age)
        fitted = _chapman_robson(found, ages[used] - start, catch[used], confidence)
    else:
        if (empty := used & (catch == 0)).any():
            which_ages = ", ".join(f"{age:g}" for age in ages[empty][:10])
            found.warn("rows-dropped", {}, f"A catch of 0 has no logarithm, so age {which_ages} is left out.")
        used &= catch > 0
        fitted = _regression(found, ages[used], catch[used], estimator == "weighted-regression", confidence)
    if fitted is not None:
        _warn_of_shape(found, ages[used], catch[used], are_rates)
    _draw(found, ages, catch, used, fitted, "Catch rate" if are_rates else "Fish")
    return found.result()


def _are_rates(found: Findings, catch: Floats, catch_is: str | None, estimator: Estimator) -> bool:
    """Only the plain regression gives the same answer whatever the unit of the catch."""
    fractional = not np.allclose(catch, catch.round(), rtol=0, atol=1e-9)
    are_rates = catch_is == "rate" if catch_is else fractional and bool(catch.sum() < _FEW_FISH)
    if estimator == "regression":
        return are_rates
    if are_rates:
        message = (
            "The catches are taken as rates or shares, so Z is from the plain regression: the other "
            "estimators need numbers of fish."
        )
        found.warn(
            "catch-rates", {}, message + " If they are numbers, set catch-is to fish." * (not catch_is)
        )
    elif fractional and not catch_is:
        message = (
            "The catches are not whole, yet are taken as numbers of fish aged, which sets the interval. If "
            "they are rates or shares, set catch-is to rate."
        )
        found.warn("catch-rates", {}, message)
    return are_rates


def _no_answer(found: Findings, code: str, message: str) -> None:
    found.add("annual_survival", {}, None)
    found.add("instantaneous_mortality", {}, None)
    found.warn(code, {}, message)


def _chapman_robson(found: Findings, years: Floats, catch: Floats, confidence: float) -> Floats | None:
    n, total = catch.sum(), years @ catch
    if n < 2 or total < 1 or len(years) < 2:
        _no_answer(
            found, "insufficient-data", "This needs at least two fish, and some above the youngest age."
        )
        return None
    survival = total / (n + total - 1)
    se = np.sqrt(max(survival * (survival - (total - 1) / (n + total - 2)), 0))
    found.add(
        "annual_survival", {}, survival, se, *np.clip(intervals.symmetric(survival, se, confidence), 0, 1)
    )
    z = -np.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    z_se = -np.expm1(-z) / np.sqrt(n * np.exp(-z))
    found.add(
        "instantaneous_mortality", {}, z, z_se, *np.maximum(intervals.symmetric(z, z_se, confidence), 0)
    )
    return np.asarray(n * (1 - survival) * survival**years)


def _regression(
    found: Findings, ages: Floats, catch: Floats, weighted: bool, confidence: float
) -> Floats | None:
    if len(ages) < 3:
        _no_answer(found, "insufficient-data", "A regression needs fish of at least three ages.")
        return None
    design = np.column_stack([np.ones(len(ages)), ages - ages.mean()])
    fit, df = fit_linear(design, np.log(catch)), len(ages) - 2
    se = fit.se[1]
    if weighted:
        weights = np.where(fit.fitted > 1e-12, fit.fitted, 0)
        # An age of weight 0 is out of the fit, so it is no degree of freedom either.
        df = int(np.count_nonzero(weights)) - 2
        if df < 1:
            message = "Fewer than three ages have enough fish to carry weight. Use Chapman-Robson."
            _no_answer(found, "insufficient-data", message)
            return None
        fit = fit_linear(design, np.log(catch), weights)
        se = fit.se[1] * np.sqrt(fit.df / df)
    z = -fit.coefficients[1]
    lower, upper = intervals.symmetric(z, se, confidence, df)
    found.add("annual_survival", {}, np.exp(-z), np.exp(-z) * se, np.exp(-upper), np.exp(-lower))
    found.add("instantaneous_mortality", {}, z, se, lower, upper)
    if z < -1e-12:
        message = "The catch rises with age, so survival is above 1. Start at an older age."
        found.warn("survival-above-one", {}, message)
    return np.exp(fit.fitted)


def _warn_of_shape(found: Findings, ages: Floats, catch: Floats, are_rates: bool) -> None:
    if peak := int(catch.argmax()):
        message = (
            f"The catch peaks at age {ages[peak]:g}, yet younger ages are used. If the gear misses some of "
            f"them, mortality is too low: set the youngest age to {ages[peak]:g}."
        )
        found.warn("ascending-limb", {}, message)
    if catch.sum() < _FEW_FISH and not are_rates:
        found.warn(
            "small-sample", {}, f"This rests on only {counted(catch.sum(), 'fish', 'fish')}. Age more."
        )


def _draw(
    found: Findings, ages: Floats, catch: Floats, used: NDArray[np.bool_], fitted: Floats | None, unit: str
) -> None:
    layers = [
        Layer("points", label, ages[shown], catch[shown])
        for label, shown in (("Ages used", used & (catch > 0)), ("Not used", ~used & (catch > 0)))
        if shown.any()
    ]
    if fitted is not None:
        layers.append(Layer("line", "Fitted", ages[used], fitted))
    if layers:
        found.draw(Chart("Catch by age", Axis("Age (years)"), Axis(unit, "log"), tuple(layers)))
