"""`distance`: redds in a reach, from their distances to line transects."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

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
from fishproj.estimators.core.information import aic
from fishproj.estimators.core.intervals import lognormal
from fishproj.estimators.core.reporting import warn_if_too_wide
from fishproj.estimators.core.wording import counted
from fishproj.estimators.spawning._detection import DetectionFit, Key, fit_detection

_FEWEST = 3
_ENOUGH = 60

_EXAMPLE_DISTANCES = [
    0.4, 2.1, 3.3, 7.9, 1.2, 0.8, 4.6, None, 0.2, 1.7, 2.9, 5.4, 9.6, 1.1, 3.8, 2.4,
]  # fmt: skip

ABOUT = About(
    question="How many redds are there, going by those seen from transects?",
    use_when="The river is too wide to search whole. Crews waded or floated straight lines, and measured how "
    "far each redd lay from the line, at right angles. Redds noticed between transects do not count.",
    quantities=(
        Quantity("density_per_m2", "Density", "redds/m²"),
        Quantity("abundance", "Redds in the area", "redds"),
        Quantity("effective_strip_width_m", "Effective strip width, on one side", "m"),
        Quantity("detection_probability", "Share seen within the strip"),
        Quantity("encounter_rate_per_m", "Redds seen per metre of transect", "redds/m"),
        Quantity("detections", "Redds seen", "redds"),
        Quantity("transects", "Transects"),
        Quantity("effort_m", "Length of all transects", "m"),
        Quantity("truncation_m", "Farthest distance used", "m"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("aic", "AIC"),
    ),
    assumptions=(
        "Every redd on the line itself is seen, and distances are measured, not guessed.",
        "Transects run from bank to bank, from a random start, without regard to where redds are.",
    ),
    formulas=(
        "The chance of seeing a redd at distance x is g(x) = exp(−x²/2σ²) (half-normal), 1 − exp(−(x/σ)⁻ᵇ) "
        "(hazard-rate) or 1 (uniform). With μ = ∫g from 0 to the farthest distance "
        "w, Σln(g(x)/μ) is maximised.",
        "Density = n/(2Lμ), for n redds on k transects of total length L.",
        "Var(n/L) = k/(L²(k−1))·Σlᵢ²(nᵢ/lᵢ − n/L)². The error of μ is from the outer products of the scores.",
        "The two squared CVs add. Bounds are lognormal, with Student's t on "
        "Satterthwaite's degrees of freedom.",
    ),
    citations=("Buckland et al. (1993)", "Fewster et al. (2009)", "Mitro (1999)"),
    checked_against="The R package mrds, on simulated transects. It also gives the four redd totals that "
    "Mitro (1999) prints, from distances built to match the printed detection probabilities.",
    example=Example(
        {
            "redds": {
                "transect": [*"AAAABBBCDDDDDEEE"],
                "length_m": [60] * 4 + [55] * 3 + [48] + [70] * 5 + [52] * 3,
                "distance_m": _EXAMPLE_DISTANCES,
            }
        },
        {"truncate-m": 10, "area-m2": 30_000},
    ),
)

REDDS = Rows(
    "One row for each redd seen. A transect with none has one row, with no distance.",
    Column("transect", "text", "The line."),
    Column("length_m", "number", "Its length.", blank="keep", above=0),
    Column("distance_m", "number", "From the line to the redd, at right angles.", blank="keep", minimum=0),
)


@dataclass(frozen=True)
class _Transects:
    """Each transect's length and redds, and the distances up to `width`."""

    lengths: Floats
    seen: Floats
    distances: Floats
    width: float

    @property
    def rate(self) -> float:
        return float(self.seen.sum() / self.lengths.sum())

    @property
    def rate_se(self) -> float | None:
        lines = len(self.lengths)
        if lines < 2:
            return None
        spread = np.square(self.seen - self.lengths * self.rate).sum()
        return float(math.sqrt(lines / (lines - 1) * spread) / self.lengths.sum())


@method(ABOUT)
def distance(
    redds: Annotated[Table, REDDS],
    *,
    key: Annotated[
        Key, Option("How the chance of seeing a redd falls with distance.", "Detection curve")
    ] = "half-normal",
    truncate_m: Annotated[
        float | None,
        Option("Leave out redds farther than this; by default none.", "Farthest distance (m)", minimum=1e-3),
    ] = None,
    area_m2: Annotated[
        float | None, Option("The area that the transects stand for.", "Area (m²)", above=0)
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a detection curve to the distances, and turn the redds seen into a density."""
    found = Findings()
    survey = _read(redds, truncate_m, found)
    scales = {"density_per_m2": 1.0} | ({"abundance": area_m2} if area_m2 else {})
    detection = _fit(found, key, survey)
    if detection:
        _add_density(found, survey, detection, scales, confidence)
        _add_detection(found, survey, detection, confidence)
        _draw(found, survey, detection)
    else:
        for quantity in (*scales, "effective_strip_width_m", "detection_probability", "log_likelihood"):
            found.add(quantity, {}, None)
    if len(survey.lengths):
        _add(found, "encounter_rate_per_m", survey.rate, survey.rate_se, confidence, len(survey.lengths) - 1)
    found.add("detections", {}, len(survey.distances))
    found.add("transects", {}, len(survey.lengths))
    found.add("effort_m", {}, survey.lengths.sum())
    found.add("truncation_m", {}, survey.width)
    return found.result()


def _read(redds: Table, truncate_m: float | None, found: Findings) -> _Transects:
    given, distances = redds.numbers("length_m"), redds.numbers("distance_m")
    lengths, by_transect = [], []
    for (name,), rows in redds.groups("transect").items():
        measured = [row for row in rows if not math.isnan(given[row])]
        if not measured:
            message = "This transect has no length, so it was left out with its redds."
            found.warn("rows-dropped", {"transect": name}, message)
            continue
        for row in measured:
            if not math.isclose(given[row], given[measured[0]]):
                problem = (
                    f"this transect is {given[measured[0]]:g} m long in row {redds.row_numbers[measured[0]]}."
                )
                redds.refuse(row, "length_m", problem)
        lengths.append(given[measured[0]])
        by_transect.append(distances[rows][distances[rows] <= (truncate_m or math.inf)])
    kept = np.concatenate([np.zeros(0), *by_transect])
    seen = np.array([len(own) for own in by_transect], float)
    return _Transects(np.array(lengths), seen, kept, truncate_m or float(kept.max(initial=0)))


def _fit(found: Findings, key: Key, survey: _Transects) -> DetectionFit | None:
    seen = len(survey.distances)
    if seen < _FEWEST:
        found.warn(
            "insufficient-data",
            {},
            f"With {counted(seen, 'redd')} seen there is no estimate: it takes three.",
        )
        return None
    detection = fit_detection(key, survey.distances / survey.width) if survey.width > 1e-9 else None
    if detection is None:
        message = (
            "No curve fits these distances, as happens when many are recorded as 0. Try another curve, or "
            "leave out the farthest redds."
        )
        found.warn("no-convergence", {}, message)
        return None
    if seen < _ENOUGH:
        found.warn(
            "small-sample", {}, f"The estimate rests on {seen} redds. A reliable curve takes about {_ENOUGH}."
        )
    if detection.flat:
        message = (
            "Redds were seen as often far from the line as near it, so all within the strip count as seen."
        )
        found.warn("flat-detection", {}, message)
    if detection.steep:
        message = "The curve's shape is on its limit and was taken as exact, so the interval is too narrow."
        found.warn("partial-variance", {}, message)
    if len(detection.parameters) > 1 and detection.parameters[1] < 1:
        message = (
            "The curve spikes at the line, which inflates the density. Were short distances rounded to 0? "
            "Try the half-normal curve."
        )
        found.warn("lack-of-fit", {}, message)
    return detection


def _add_density(
    found: Findings, survey: _Transects, detection: DetectionFit, scales: dict[str, float], confidence: float
) -> None:
    density, seen = survey.rate / (2 * detection.probability * survey.width), len(survey.distances)
    cv, df = None, math.inf
    if survey.rate_se is None:
        message = "One transect cannot show how redds vary along the river, so there is no interval."
        found.warn("no-standard-error", {}, message)
    elif (cv := math.hypot(survey.rate_se / survey.rate, detection.cv)) > 1e-12:
        of_rate = (survey.rate_se / survey.rate) ** 4 / (len(survey.lengths) - 1)
        df = cv**4 / (of_rate + detection.cv**4 / (seen - len(detection.parameters)))
    else:
        message = (
            "Every transect had the same redds per metre, so the standard error is 0. That is not certainty."
        )
        found.warn("zero-variance", {}, message)
    for quantity, scale in scales.items():
        _add(found, quantity, density * scale, None if cv is None else density * scale * cv, confidence, df)
    warn_if_too_wide(found, "Walk more transects.")
    last = found.estimates[-1]
    if last.quantity == "abundance" and (last.lower or last.value or 0) < seen:
        message = (
            f"The estimate or its lower bound is under the {seen} redds seen. There are at least that many."
        )
        found.warn("below-count", {}, message)


def _add_detection(found: Findings, survey: _Transects, detection: DetectionFit, confidence: float) -> None:
    seen, parameters = len(survey.distances), len(detection.parameters)
    share, se = detection.probability, detection.probability * detection.cv
    lower, upper = lognormal(share, se, confidence, seen - parameters)
    for quantity, scale in (("effective_strip_width_m", survey.width), ("detection_probability", 1)):
        errors = () if detection.flat else (se * scale, lower * scale, min(upper, 1) * scale)
        found.add(quantity, {}, share * scale, *errors)
    log_likelihood = detection.log_likelihood - seen * math.log(survey.width)
    found.add("log_likelihood", {}, log_likelihood)
    found.add("aic", {}, aic(log_likelihood, parameters))


def _add(
    found: Findings, quantity: str, value: float, se: float | None, confidence: float, df: float
) -> None:
    bounds = lognormal(value, se, confidence, df) if se is not None and value else ()
    found.add(quantity, {}, value, se, *bounds)


def _draw(found: Findings, survey: _Transects, detection: DetectionFit) -> None:
    seen = len(survey.distances)
    bins = min(max(round(math.sqrt(seen)), 3), 15)
    counts, edges = np.histogram(survey.distances, bins, (0, survey.width))
    at = np.linspace(0, 1, 60)
    layers = (
        Layer("bars", "Seen", (edges[1:] + edges[:-1]) / 2, counts),
        Layer(
            "line", "Fitted", at * survey.width, detection.curve(at) * seen / (bins * detection.probability)
        ),
    )
    across = Axis("Distance from the line (m)", from_zero=True)
    found.draw(Chart("Redds seen, by distance", across, Axis("Redds", from_zero=True), layers))
