"""`capture-by-length`: the share of fish that one pass catches, against their length."""

import math
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    At,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.capture_curve import CORRELATIONS, PARAMETERS
from fishproj.estimators.core.drawing import MOST_CHARTS
from fishproj.estimators.core.information import aicc
from fishproj.estimators.core.intervals import log_interval, logit_interval
from fishproj.estimators.core.reading import points_at, usable_rows
from fishproj.estimators.core.table import column_key
from fishproj.estimators.marks._length_curve import CaptureCurveFit, RecapturesByLength, fit_curves, fit_level
from fishproj.estimators.marks._two_samples import MARKS_KEPT, MOST_FISH, warn_of_recaptures

_MOST_CURVES = 50
_OVERDISPERSED = 2

ABOUT = About(
    question="How does the chance of capture vary with a fish's length?",
    use_when="You released measured, marked fish at some sites and fished them again with one pass. The "
    "curve then turns single-pass catches elsewhere into numbers of fish.",
    quantities=(
        Quantity("max_capture_probability", "Capture probability of large fish"),
        Quantity("length_50_mm", "Length at half of that probability", "mm"),
        Quantity("length_scale_mm", "Width of the rise", "mm"),
        Quantity("capture_probability", "Capture probability"),
        Quantity("correlation_max_50", "Correlation of the maximum and the half length"),
        Quantity("correlation_max_scale", "Correlation of the maximum and the width"),
        Quantity("correlation_50_scale", "Correlation of the half length and the width"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("parameters", "Parameters"),
        Quantity("aicc", "AICc"),
    ),
    assumptions=(
        "Marked fish stay in the site, and do not grow into another length class, before it is fished again.",
        MARKS_KEPT,
        "Capture rises with length to a plateau, in the same way at all the sites that share a curve.",
    ),
    formulas=(
        "p(L) = π/(1 + exp(−(L − ψ)/τ)), or p = π for the constant model.",
        "In each row, the recaptures are binomial with the fish marked and p(L). The fit is by maximum "
        "likelihood from ten starts, with standard errors from the Hessian.",
        "Bounds are on the logit scale for probabilities and the log scale for lengths. AICc takes the fish "
        "marked as the sample size.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation on simulated data; the source prints no raw counts.",
    example=Example(
        {
            "marks": {
                "length_mm": [25, 35, 45, 55, 65, 75, 85],
                "marked": [60, 90, 110, 100, 80, 50, 30],
                "recaptured": [1, 8, 25, 30, 25, 15, 10],
            }
        }
    ),
)

MARKS = Rows(
    "One row for each length class at each site.",
    Column("length_mm", "number", "The middle of the length class.", minimum=1, maximum=10_000),
    Column("marked", "count", "Fish of that class marked and released alive.", maximum=MOST_FISH),
    Column("recaptured", "count", "Those of them that one pass caught again."),
)


@method(ABOUT)
def capture_by_length(
    marks: Annotated[Table, MARKS],
    *,
    curve_by: Annotated[
        tuple[str, ...], Option("Columns whose groups each get a curve, such as habitat.", "A curve for each")
    ] = (),
    maximum: Annotated[
        Literal["separate", "shared"], Option("Whether the curves level off at one capture probability.")
    ] = "separate",
    model: Annotated[
        Literal["logistic", "constant"], Option("Constant ignores length: compare the two by AICc.")
    ] = "logistic",
    at: At = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Fit capture probability as a rising curve of length, from the share of marked fish caught again."""
    found = Findings()
    columns = list(dict.fromkeys(map(column_key, curve_by)))
    trials = _read(found, marks, columns)
    groups = {key: dict(zip(columns, key, strict=True)) for key in trials}
    usable = [key for key in trials if _can_fit(found, groups[key], trials[key], model == "logistic")]
    curves: dict[tuple[str, ...], CaptureCurveFit] = {}
    for keys in [usable] if maximum == "shared" and usable else [[key] for key in usable]:
        if fitted := (fit_curves if model == "logistic" else fit_level)([trials[key] for key in keys]):
            curves.update(zip(keys, fitted, strict=True))
            continue
        for key in keys:
            found.warn("no-convergence", groups[key], "No curve could be fitted. Try the constant model.")

    size, lengths = 3 if model == "logistic" else 1, points_at(at, "length_mm", above=0)
    for key, group in groups.items():
        if key not in curves:
            for quantity in PARAMETERS[:size]:
                found.add(quantity, group, None)
            continue
        _report_curve(found, group, curves[key], confidence)
        _report_predictions(found, group, curves[key], trials[key], lengths, confidence)
        if len(found.charts) < MOST_CHARTS:
            found.draw(_chart(group, curves[key], trials[key], confidence))
    parameters = size * len(curves) - (len(curves) - 1) * (maximum == "shared")
    _report_fit(found, [(trials[key], curve) for key, curve in curves.items()], parameters)
    return found.result()


def _read(found: Findings, marks: Table, columns: list[str]) -> dict[tuple[str, ...], RecapturesByLength]:
    if reserved := {"length_mm", "marked", "recaptured"}.intersection(columns):
        raise InputError(
            f'Option curve-by, value "{min(reserved)}": name a column of groups, such as habitat.'
        )
    marks = usable_rows(marks, found, *(Column(column, "text", "") for column in columns))
    lengths, marked, recaptured = map(marks.numbers, ("length_mm", "marked", "recaptured"))
    marks.refuse_where(recaptured > marked, "recaptured", "this is more than the fish marked.")
    groups = marks.groups(*columns)
    if not 1 <= len(groups) <= _MOST_CURVES:
        raise InputError(
            f"Option curve-by: this gives {len(groups)} curves, and from 1 to {_MOST_CURVES} are allowed."
        )
    released = {key: [row for row in rows if marked[row]] for key, rows in groups.items()}
    return {
        key: RecapturesByLength(lengths[rows], marked[rows], recaptured[rows])
        for key, rows in released.items()
    }


def _can_fit(found: Findings, group: Group, trials: RecapturesByLength, needs_lengths: bool) -> bool:
    if not trials.recaptured.any():
        warn_of_recaptures(found, group, 0)
        return False
    if needs_lengths and len(np.unique(trials.length_mm)) < len(PARAMETERS):
        message = "A curve needs marked fish in at least three length classes. Use the constant model."
        found.warn("insufficient-data", group, message)
        return False
    warn_of_recaptures(found, group, trials.recaptured.sum())
    return True


def _report_curve(found: Findings, group: Group, curve: CaptureCurveFit, confidence: float) -> None:
    for quantity, value, se in zip(PARAMETERS, curve.values, curve.se, strict=False):
        bounds = logit_interval if quantity == PARAMETERS[0] else log_interval
        found.add(quantity, group, value, se, *bounds(value, se, confidence))
    if any(curve.on_bound):
        message = "Part of the curve lies on the limit of what is possible, and so has no standard error."
        found.warn("boundary-estimate", group, message)
    if len(curve.values) == 1:
        return
    if (curve.se > 0).all():
        for quantity, (one, other) in CORRELATIONS.items():
            correlation = curve.covariance[one, other] / (curve.se[one] * curve.se[other])
            found.add(quantity, group, np.clip(correlation, -1, 1))
    if not max(1, curve.se[2]) <= curve.values[2] or math.isnan(curve.se[2]):
        message = (
            "These fish say little about how capture rises with length, so do not trust the curve for small "
            "fish. Mark more of them, or use the constant model for the sizes that were marked."
        )
        found.warn("weak-length-curve", group, message)


def _predict(
    curve: CaptureCurveFit, lengths: Floats, confidence: float
) -> tuple[Floats, Floats, Floats, Floats]:
    capture, se = curve.at(lengths), curve.se_at(lengths)
    return capture, se, *logit_interval(capture, se, confidence)


def _report_predictions(
    found: Findings,
    group: Group,
    curve: CaptureCurveFit,
    trials: RecapturesByLength,
    lengths: dict[str, float],
    confidence: float,
) -> None:
    predicted = _predict(curve, np.array(list(lengths.values())), confidence)
    for (text, length), *figures in zip(lengths.items(), *predicted, strict=True):
        found.add("capture_probability", {**group, "length_mm": text}, *figures)
        if not trials.length_mm.min() <= length <= trials.length_mm.max():
            message = "No fish of this length was marked, so this figure rests on the curve's shape alone."
            found.warn("extrapolation", {**group, "length_mm": text}, message)


def _report_fit(
    found: Findings, fits: list[tuple[RecapturesByLength, CaptureCurveFit]], parameters: int
) -> None:
    """The figures of the whole fit, which holds only the groups that have a curve."""
    if not fits:
        for quantity in ("log_likelihood", "parameters", "aicc"):
            found.add(quantity, {}, None)
        return
    log_likelihood = sum(trials.log_likelihood(curve.at(trials.length_mm)) for trials, curve in fits)
    marked = np.concatenate([trials.marked for trials, _ in fits])
    found.add("log_likelihood", {}, log_likelihood)
    found.add("parameters", {}, parameters)
    found.add("aicc", {}, aicc(log_likelihood, parameters, marked.sum()))

    capture = np.concatenate([curve.at(trials.length_mm) for trials, curve in fits])
    surplus = np.concatenate([trials.recaptured for trials, _ in fits]) - marked * capture
    variance = marked * capture * (1 - capture)
    # One chance recapture where almost none is expected would swamp the sum.
    telling = variance >= 1
    spare = telling.sum() - parameters
    if spare >= 5 and (np.square(surplus[telling]) / variance[telling]).sum() > _OVERDISPERSED * spare:
        message = (
            "The recaptures scatter about the fit over twice as much as chance allows, so its intervals are "
            "too narrow. Give the sites or habitats that differ their own curves."
        )
        found.warn("overdispersed", {}, message)


def _chart(group: Group, curve: CaptureCurveFit, trials: RecapturesByLength, confidence: float) -> Chart:
    seen = trials.by_length()
    bounds = [
        intervals.wilson(*share, confidence) for share in zip(seen.recaptured, seen.marked, strict=True)
    ]
    lengths = np.linspace(seen.length_mm[0], seen.length_mm[-1], 80)
    capture, _, lower, upper = _predict(curve, lengths, confidence)
    layers = (
        Layer("line", "Fitted", lengths, capture, lower, upper),
        Layer(
            "points", "Observed", seen.length_mm, seen.recaptured / seen.marked, *zip(*bounds, strict=True)
        ),
    )
    axes = Axis("Length (mm)"), Axis("Share of marked fish caught again", from_zero=True)
    return Chart("Capture probability by length", *axes, layers, group)
