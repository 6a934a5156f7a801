"""`single-pass`: the fish at each site, from one pass and a calibration."""

import math
from typing import Annotated, Literal

import numpy as np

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
    method,
)
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.first_pass import (
    FEWEST_SITES,
    MeanCapture,
    Prediction,
    RootLine,
    mean_capture_error,
    root_line_error,
)
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.wording import counted, listed
from fishproj.estimators.passes._catches import CATCH

_ADVISED_SITES = 30
# Under these mean capture probabilities, at sites with few fish or with many, simulated totals ran 10% low.
_SURE_CAPTURE, _FAIR_CAPTURE, _FULL_SITE = 0.65, 0.5, 50

ABOUT = About(
    question="How many fish are at a site, from one pass?",
    use_when="Most sites were fished once, and others in the same river were fished three times with the "
    "same gear. The figures are meant to be added up over many sites; one alone is rough.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("calibration_se", "Error from the calibration", "fish"),
        Quantity("capture_probability", "Mean capture probability"),
        Quantity("capture_probability_sd", "SD of capture probability among sites"),
        Quantity("calibration_sites", "Sites in the calibration"),
        Quantity("intercept", "Intercept"),
        Quantity("slope", "Slope"),
        Quantity("r_squared", "R²"),
        Quantity("prediction_mse", "Mean squared error of prediction", "fish²"),
    ),
    assumptions=(
        "Fish are as easy to catch at these sites as at the calibration sites: same river, gear and size.",
        "The calibration sites' own estimates are right. Passes tend to overstate capture probability, so "
        "the estimate runs low: by a few per cent with large catches, and by a quarter with small ones at a "
        "capture probability of 0.4. Section removal does not.",
        "Every site shares the calibration's error, so it does not average out in a total.",
    ),
    formulas=(
        "Mean capture probability (mcp): p and s are the mean and SD of the m calibration values under 1, "
        "and q = 1−p. From a catch c, N = c/p, se² = Nq/p + (Ns/p)², and the calibration's error is "
        "Ns/(p√m).",
        "Its prediction interval is c divided by the bounds of p, which are logit p ± z·s/(pq). The normal "
        "interval leaves out the variation among sites, and is far too narrow.",
        "Regression (slr): √N = b₀ + b₁√c with residual SD s and leverage h. se = 2s√N, the calibration's "
        "error is se·√h, and the bounds are (√N ± z·s·√(1+h))².",
        "The error of prediction comes from leaving out each calibration site in turn.",
    ),
    citations=("Mitro (1999)",),
    checked_against="The bounds of capture probability printed by Mitro (1999), and an independent "
    "calculation.",
    example=Example(
        {
            "sites": {"site": ["Alder", "Birch", "Cedar"], "catch": [7, 22, 15]},
            "calibrations": {
                "site": ["K1", "K2", "K3", "K4", "K5", "K6"],
                "catch": [4, 30, 12, 19, 9, 25],
                "abundance": [5, 44, 15, 31, 12, 33],
                "capture_probability": [0.83, 0.67, 0.79, 0.6, 0.75, 0.77],
            },
        }
    ),
)

_SITE = Column("site", "text", "The site's name.")
SITES = Rows("One row for each site fished once.", _SITE, CATCH)
CALIBRATIONS = Rows(
    "One row for each site fished several times, with its removal estimate.",
    _SITE,
    Column("catch", "count", "Fish caught on the first pass.", maximum=CATCH.maximum),
    Column("abundance", "number", "The site's estimate from all its passes.", blank="keep", minimum=0),
    Column(
        "capture_probability", "number", "Its chance of capture on a pass.", optional=True, above=0, maximum=1
    ),
)


@method(ABOUT)
def single_pass(
    sites: Annotated[Table, SITES],
    calibrations: Annotated[Table | None, CALIBRATIONS] = None,
    *,
    estimator: Annotated[
        Literal["mcp", "slr"],
        Option("Divide by the mean capture probability (mcp), or use a regression on catch (slr)."),
    ] = "mcp",
    interval: Annotated[
        Literal["prediction", "normal", "log"],
        Option("The kind of bounds. Normal goes with mcp only, and log with slr only."),
    ] = "prediction",
    capture_probability: Annotated[
        float | None, Option("In place of calibration sites: a stored mean.", minimum=1e-6, below=1)
    ] = None,
    capture_probability_sd: Annotated[
        float | None,
        Option("The stored SD among sites.", "SD of capture probability", minimum=0, maximum=1),
    ] = None,
    calibration_sites: Annotated[int | None, Option("How many sites that mean rests on.", minimum=1)] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Scale each site's one catch up by what the first pass caught at the calibration sites."""
    if interval == {"mcp": "log", "slr": "normal"}[estimator]:
        raise InputError(f'Option interval, value "{interval}": this does not go with {estimator}.')
    refuse_repeats(sites, "site", advice="Estimate each species and survey apart.")
    found = Findings()
    calibration: MeanCapture | RootLine | None
    if stored := _stored(capture_probability, capture_probability_sd, calibration_sites):
        if calibrations or estimator == "slr" or interval == "normal":
            raise InputError(
                "A stored capture probability goes with the estimator mcp and its prediction interval, "
                "and takes the place of the table of calibrations."
            )
        calibration = stored if _enough(found, stored.sites) else None
    elif calibrations is None:
        calibration = None
        message = "There is nothing to scale the catches by. Give calibration sites, or a stored calibration."
        found.warn("no-calibration", {}, message)
    else:
        calibration = _calibrate(found, calibrations, estimator, interval)
    _report_calibration(found, calibration, estimator, confidence)
    catches = sites.numbers("catch")
    if calibration is None:
        for site in sites.text("site"):
            found.add("abundance", {"site": site}, None)
            found.add("calibration_se", {"site": site}, None)
        return found.result()
    known = calibrations or Table({})
    largest = known.numbers("catch").max() if known else math.inf
    _report_sites(found, sites, calibration.predict(catches, interval, confidence), largest)
    grid = np.linspace(0, max(catches.max(), known.numbers("catch").max(initial=1)), 60)[1:]
    found.draw(_chart(known, grid, calibration.predict(grid, interval, confidence)))
    return found.result()


def _stored(mean: float | None, sd: float | None, sites: int | None) -> MeanCapture | None:
    if mean is None and sd is None and sites is None:
        return None
    if mean is None or sd is None or sites is None:
        raise InputError(
            "A stored calibration needs all three options: capture-probability, capture-probability-sd "
            "and calibration-sites."
        )
    return MeanCapture(mean, sd, sites)


def _enough(found: Findings, sites: int) -> bool:
    has = f"The calibration has {counted(sites, 'usable site')}"
    if sites < FEWEST_SITES:
        found.warn("insufficient-data", {}, f"{has}, and needs three. Fish more sites several times.")
    elif sites < _ADVISED_SITES:
        found.warn("small-sample", {}, f"{has}. Thirty or more would make it dependable.")
    return sites >= FEWEST_SITES


def _calibrate(found: Findings, table: Table, estimator: str, interval: str) -> MeanCapture | RootLine | None:
    """The chosen calibration. Both are cross-validated, so that they can be compared."""
    if estimator == "mcp":
        table.require("capture_probability")
    catch, abundance, capture = map(table.numbers, ("catch", "abundance", "capture_probability"))
    estimated = ~np.isnan(abundance)
    usable = estimated if estimator == "slr" else ~np.isnan(capture) & (estimated | (interval != "normal"))
    if not usable.all():
        rows = listed(table.take(np.flatnonzero(~usable)).row_numbers)
        found.warn("rows-dropped", {}, f"Calibration sites with no estimate were left out (rows: {rows}).")
    mean = MeanCapture.fit(capture[usable], abundance[usable])
    line = RootLine.fit(catch[estimated], abundance[estimated])
    errors = {
        "mcp": mean_capture_error(catch, abundance, capture) if mean and estimated.any() else math.nan,
        "slr": root_line_error(catch[estimated], abundance[estimated], line.line) if line else math.nan,
    }
    for name, error in errors.items():
        found.add_or_null("prediction_mse", {"estimator": name}, error)
        if math.isnan(error):
            message = "The calibration sites are too few or too alike to test this estimator on them."
            found.warn("insufficient-data", {"estimator": name}, message)
    if mean and mean.mean < (_SURE_CAPTURE if mean.fish < _FULL_SITE * mean.sites else _FAIR_CAPTURE):
        message = (
            "The calibration sites' catches are small or fall slowly, which overstates what a pass catches. "
            "The estimates may be 10% to 30% too low; section removal on the same sites avoids that."
        )
        found.warn("removal-bias", {}, message)
    if estimator == "mcp":
        return mean if _enough(found, int((capture[usable] < 1).sum())) else None
    if _enough(found, int(estimated.sum())) and not line:
        message = "Every calibration site had the same first catch, so no line can be fitted. Use mcp."
        found.warn("not-estimable", {}, message)
    return line


def _report_calibration(
    found: Findings, calibration: MeanCapture | RootLine | None, estimator: str, confidence: float
) -> None:
    if isinstance(calibration, MeanCapture):
        se = calibration.sd / math.sqrt(calibration.sites)
        found.add("capture_probability", {}, calibration.mean, se, *calibration.capture_bounds(confidence))
        found.add("capture_probability_sd", {}, calibration.sd)
        found.add("calibration_sites", {}, calibration.sites)
    elif calibration:
        line = calibration.line
        found.add("intercept", {}, line.intercept, line.intercept_se)
        found.add("slope", {}, line.slope, line.slope_se)
        found.add("r_squared", {}, line.r_squared)
        found.add("calibration_sites", {}, line.df + 2)
    elif estimator == "mcp":
        found.add("capture_probability", {}, None)
        found.add("capture_probability_sd", {}, None)
    else:
        for quantity in ("intercept", "slope", "r_squared"):
            found.add(quantity, {}, None)


def _report_sites(found: Findings, sites: Table, fit: Prediction, largest: float) -> None:
    for row, (site, catch) in enumerate(zip(sites.text("site"), sites.numbers("catch"), strict=True)):
        group = {"site": site}
        bounds = (fit.lower[row], fit.upper[row]) if catch else ()
        found.add("abundance", group, fit.abundance[row], fit.se[row], *bounds)
        found.add("calibration_se", group, fit.calibration_se[row])
        if not catch:
            message = "No fish were caught. The estimate is 0, but one pass can miss a few."
            found.warn("zero-catch", group, message)
        if catch > largest:
            message = (
                f"The catch of {catch:,.0f} is above any at a calibration site ({largest:,.0f} at most). "
                "Fish some sites as full as this one several times."
            )
            found.warn("extrapolation", group, message)
        if fit.abundance[row] < catch and not math.isclose(fit.abundance[row], catch):
            message = f"The line gives fewer fish than the {catch:,.0f} caught. Use mcp instead."
            found.warn("below-count", group, message)


def _chart(calibrations: Table, catches: Floats, fit: Prediction) -> Chart:
    layers = [Layer("line", "Predicted", catches, fit.abundance, fit.lower, fit.upper)]
    if shown := calibrations.take(spaced(len(calibrations))):
        layers.append(
            Layer("points", "Calibration sites", shown.numbers("catch"), shown.numbers("abundance"))
        )
    axes = Axis("First-pass catch (fish)", from_zero=True), Axis("Abundance (fish)", from_zero=True)
    return Chart("Abundance against first-pass catch", *axes, tuple(layers))
