"""`catch-expansion`: the fish in a reach, from single passes and a curve of capture against length."""

import math
from collections.abc import Mapping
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
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.bootstrap import Bootstrap, Resamples
from fishproj.estimators.core.capture_curve import HABITATS
from fishproj.estimators.core.cells import as_text
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._capture_curves import HabitatCurve, read_habitats
from fishproj.estimators.passes._expansion import LengthSample
from fishproj.estimators.passes._frame import site_value

_MOST_CLASSES = 1000
_LOW_CAPTURE = 0.05
# With fewer sites, resampling them understates how much they differ.
_FEW_SITES = 10
_NO_CAPTURE = 1e-9
_TROUT_FRY = (5e-6, 3.1927)
_TOTALS = {"abundance": "Fish", "biomass_kg": "Biomass (kg)"}

ABOUT = About(
    question="How many fish are in a reach, from single passes?",
    use_when="Many sites were fished once, and marked fish have shown how the chance of capture changes "
    "with length in each habitat.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("biomass_kg", "Biomass", "kg"),
        Quantity("catch_per_100m", "Catch rate", "fish per 100 m"),
        Quantity("length_proportion", "Share in the length class"),
        Quantity("calibration_se", "Error from the calibration", "fish"),
    ),
    assumptions=(
        "The sites are a random sample of each habitat's shoreline.",
        "Fish are as easy to catch as when the curve was made: same gear, flow and time of day.",
        "The default weights are those of young rainbow trout. Give your own for other fish.",
        "The total is of fish within the range of lengths, along the shoreline listed.",
    ),
    formulas=(
        "At length L the chance of capture is p = π/(1 + exp(−(L − ψ)/τ)). Each length class is taken at "
        "its midpoint, and a site holds n = Σ count/p.",
        "A habitat holds shoreline × Σn/Σ(length of the sites). Biomass gives each fish the weight a·Lᵇ.",
        "Errors and percentile bounds come from resampling whole sites within each survey and habitat.",
        "With log-t, they come from the ratio estimator's variance and Student's t, on the log scale.",
        "If the curve's standard errors are given, each resample is multiplied by a lognormal draw of the "
        "error that they put on the total, by the delta method.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation on simulated catches; the source prints no raw data.",
    example=Example(
        {
            "catches": {
                "survey": ["July"] * 8,
                "habitat": ["low"] * 8,
                "site": ["L1", "L1", "L1", "L2", "L2", "L3", "L4", "L4"],
                "length_m": [30, 30, 30, 35, 35, 30, 40, 40],
                "length_mm": [32, 44, 57, 38, 46, None, 41, 63],
                "count": [4, 9, 3, 6, 7, 0, 12, 2],
            },
            "habitats": {
                "habitat": ["low"],
                "shoreline_m": [27800],
                "max_capture_probability": [0.34],
                "length_50_mm": [26.61],
                "length_scale_mm": [2.6],
                "max_capture_probability_se": [0.02],
            },
        }
    ),
    slow=True,
)

CATCHES = Rows(
    "One row for each fish, or fish of one length, at each site. A site with none has a row with count 0.",
    Column("survey", "text", "The survey or trip."),
    Column("habitat", "text", "The site's habitat."),
    Column("site", "text", "The site's name."),
    Column(
        "length_m", "number", "The length of shoreline fished; needed for totals.", optional=True, above=0
    ),
    Column("length_mm", "number", "The length of the fish.", blank="keep", minimum=0),
    Column("count", "number", "How many fish.", minimum=0),
)


@method(ABOUT)
def catch_expansion(
    catches: Annotated[Table, CATCHES],
    habitats: Annotated[Table, HABITATS],
    *,
    min_length_mm: Annotated[
        float, Option("Where the first length class starts.", "Shortest fish (mm)", minimum=0)
    ] = 20,
    below_length_mm: Annotated[
        float, Option("Where the last length class ends.", "Fish under (mm)", above=0)
    ] = 175,
    class_mm: Annotated[float, Option("The width of a length class.", "Class width (mm)", minimum=0.1)] = 5,
    weight_coefficient: Annotated[
        float, Option("a in weight (g) = a × length (mm)ᵇ.", minimum=1e-12, maximum=1)
    ] = _TROUT_FRY[0],
    weight_exponent: Annotated[float, Option("b in that formula.", above=0, maximum=6)] = _TROUT_FRY[1],
    fill_unsampled: Annotated[
        bool, Option("Fill a habitat that a survey missed from its share in the other surveys.")
    ] = False,
    totals: Annotated[
        bool, Option("Without totals, it gives each site's figures, to add up another way.")
    ] = True,
    interval: Annotated[
        Literal["bootstrap", "log-t"],
        Option("The kind of bounds. The bootstrap's are too narrow with under ten sites in a habitat."),
    ] = "bootstrap",
    bootstrap: Bootstrap = 2000,
    confidence: Confidence = 0.95,
    seed: Seed = 0,
) -> Result:
    """Expand each site's catch by length, and scale the sites up to each habitat's shoreline."""
    classes = math.ceil(round((below_length_mm - min_length_mm) / class_mm, 9))
    if not 1 <= classes <= _MOST_CLASSES:
        raise InputError(f"The range of lengths must hold from 1 to {_MOST_CLASSES:,} length classes.")
    edges = np.minimum(np.round(min_length_mm + class_mm * np.arange(classes + 1), 9), below_length_mm)
    found = Findings()
    if totals:
        habitats = usable_rows(habitats, found, Column("shoreline_m", "number", "", blank="refuse"))
        catches = usable_rows(catches, found, Column("length_m", "number", ""))
    curves = read_habitats(habitats)
    samples = _read_samples(found, catches, curves, edges)
    usable = {
        key: sample
        for key, sample in samples.items()
        if _report_sample(found, {"survey": key[0], "habitat": key[1]}, sample, edges)
    }
    if not all(sample.habitat.errors.any() for sample in samples.values()):
        message = "The capture curve has no standard errors, so the interval is too narrow."
        found.warn("partial-variance", {}, message)
    if totals:
        if (weight_coefficient, weight_exponent) == _TROUT_FRY:
            message = "Biomass uses the weights of young rainbow trout. For other fish, give your own."
            found.warn("default-weights", {}, message)
        midpoints, rng = (edges[:-1] + edges[1:]) / 2, np.random.default_rng(seed)
        values = np.column_stack([np.ones(classes), weight_coefficient * midpoints**weight_exponent / 1000])
        draws = {curve.calibration: rng.normal(size=(bootstrap, 3)) for curve in curves.values()}
        unknown = np.full((1 + bootstrap, len(_TOTALS) * (2 if interval == "log-t" else 1)), np.nan)
        by_survey: dict[str, dict[str, Floats]] = {survey: {} for survey, _ in samples}
        for done, (key, sample) in enumerate(samples.items()):
            report_progress(done, len(samples))
            own, habitat_totals = draws[sample.habitat.calibration], by_survey[key[0]]
            if interval == "bootstrap":
                _warn_of_few_sites(found, {"survey": key[0], "habitat": key[1]}, len(sample.sites))
            if key not in usable:
                habitat_totals[key[1]] = unknown
            elif interval == "log-t":
                habitat_totals[key[1]] = sample.log_t_totals(values, rng, own, confidence)
            else:
                habitat_totals[key[1]] = sample.totals(values, rng, own)
        _report_surveys(found, by_survey, list(curves), unknown, fill_unsampled, confidence)
    return found.result()


def _warn_of_few_sites(found: Findings, group: Group, sites: int) -> None:
    if 1 < sites < _FEW_SITES:
        message = f"With only {sites} sites in this habitat, the interval is too narrow. Choose log-t bounds."
        found.warn("small-sample", group, message)


def _report_surveys(
    found: Findings,
    totals: Mapping[str, Mapping[str, Floats]],
    habitats: list[str],
    unknown: Floats,
    fill: bool,
    confidence: float,
) -> None:
    for survey, sampled in totals.items():
        parts = []
        for habitat in habitats:
            group = {"survey": survey, "habitat": habitat}
            part = sampled[habitat] if habitat in sampled else _fill(found, group, totals, fill)
            parts.append(unknown if part is None else part)
            _report_total(found, group, parts[-1], confidence)
        _report_total(found, {"survey": survey}, np.sum(parts, axis=0), confidence)
    for place, (quantity, label) in enumerate(_TOTALS.items()):
        drawn = found.of(quantity, "survey")
        found.charts.insert(place, estimates_chart(f"{label} by survey", label, drawn, "survey"))


def _read_samples(
    found: Findings, table: Table, curves: Mapping[str, HabitatCurve], edges: Floats
) -> dict[tuple[str, ...], LengthSample]:
    """A site whose fish are all left out still counts, with its length."""
    counts, fish_lengths = table.numbers("count"), table.numbers("length_mm")
    site_lengths, classes = table.numbers("length_m").tolist(), len(edges) - 1
    class_of = np.searchsorted(edges, fish_lengths, side="right") - 1
    kept, names = (class_of >= 0) & (class_of < classes), table.text("site")
    samples = {}
    for key, rows in table.groups("survey", "habitat").items():
        if key[1] not in curves:
            table.refuse(rows[0], "habitat", "the table of habitats has no row for this habitat.")
        sites: dict[str, list[int]] = {}
        for row in rows:
            sites.setdefault(names[row], []).append(row)
        lengths = np.array(
            [site_value(table, "length_m", site_lengths, own) or math.nan for own in sites.values()]
        )
        if lengths.sum() > curves[key[1]].shoreline * (1 + 1e-9):
            table.refuse(rows[-1], "length_m", f'the sites of "{key[1]}" add up to more than its shoreline.')
        inside = [[row for row in own if kept[row]] for own in sites.values()]
        by_class = np.array([np.bincount(class_of[own], counts[own], classes) for own in inside], dtype=float)
        samples[key] = LengthSample(
            curves[key[1]], list(sites), lengths, (edges[:-1] + edges[1:]) / 2, by_class
        )
    if lost := counts[~kept].sum():
        message = (
            f"The totals leave out {counted(lost, 'fish', 'fish')} with no length, or outside the classes "
            f"from {edges[0]:g} mm to under {edges[-1]:g} mm. Widen the range to count them."
        )
        found.warn("rows-dropped", {}, message)
    return samples


def _report_sample(found: Findings, group: Group, sample: LengthSample, edges: Floats) -> bool:
    """Add all but the habitat's totals, and say whether those can be estimated."""
    if (fished := sample.lengths.sum()) > 0:
        found.add("catch_per_100m", group, 100 * sample.counts.sum() / fished)
    rarest = int(sample.capture.argmin())
    size = f"fish of {edges[rarest]:g} to {edges[rarest + 1]:g} mm"
    if sample.capture[rarest] < _NO_CAPTURE:
        message = f"The curve says that {size} cannot be caught, yet some were. Start the classes above them."
        found.warn("not-estimable", group, message)
        for site in sample.sites:
            found.add("abundance", {**group, "site": site}, None)
        return False
    if sample.capture[rarest] < _LOW_CAPTURE:
        message = (
            f"Each of the {size} counts as {1 / sample.capture[rarest]:,.0f}, as so few of that size are "
            "caught. Consider starting the classes above them."
        )
        found.warn("low-capture-probability", group, message)
    figures = sample.sites, sample.fish.sum(axis=1), sample.site_se(), sample.site_calibration_se()
    for site, fish, se, shared in zip(*figures, strict=True):
        found.add("abundance", {**group, "site": site}, fish, se)
        found.add("calibration_se", {**group, "site": site}, shared)
    by_class = sample.fish.sum(axis=0)
    for edge, fish in zip(edges[:-1].tolist(), by_class, strict=True):
        share = fish / by_class.sum() if by_class.any() else None
        found.add("length_proportion", {**group, "length_class_mm": as_text(edge)}, share)
    if by_class.any() and len(found.charts) < MOST_CHARTS - len(_TOTALS):
        held = slice(*np.flatnonzero(by_class)[[0, -1]] + [0, 1])
        layers = tuple(
            Layer("bars", label, sample.midpoints[held], 100 * fish[held] / fish.sum())
            for label, fish in (("Estimated present", by_class), ("Caught", sample.counts.sum(axis=0)))
        )
        found.draw(
            Chart("Lengths", Axis("Length (mm)"), Axis("Share of fish (%)", from_zero=True), layers, group)
        )
    return True


def _fill(
    found: Findings, group: Group, totals: Mapping[str, Mapping[str, Floats]], wanted: bool
) -> Floats | None:
    """A habitat that a survey missed, from its ratio to the others in surveys that have them all."""
    habitat, sampled = group["habitat"], totals[group["survey"]]
    guides = [other for other in totals.values() if other.keys() >= {habitat, *sampled}]
    beside = np.sum([other[name] for other in guides for name in sampled], axis=0)
    if wanted and guides and beside[0, 0] > 0:
        code = "filled-stratum"
        message = (
            f'"{habitat}" was not fished in this survey. Its figure is borrowed: it is taken to hold the '
            "same share of the fish as in the other surveys."
        )
        ratio = np.sum([other[habitat] for other in guides], axis=0) / beside
        filled = np.asarray(np.sum(list(sampled.values()), axis=0) * ratio)
    else:
        code, filled = "unsampled-stratum", None
        message = f'"{habitat}" was not fished in this survey, so neither it nor the whole has a total.'
    found.warn(code, group, message)
    found.warn(code, {"survey": group["survey"]}, message)
    return filled


def _report_total(found: Findings, group: Group, totals: Floats, confidence: float) -> None:
    """Errors are from the first columns and bounds from the last, which the bootstrap has only once."""
    resamples, fish = Resamples(totals[1:]), totals[0, 0]
    for column, quantity in enumerate(_TOTALS):
        if fish > 0:
            error, _, _ = resamples.errors(column, confidence)
            _, *bounds = resamples.errors(totals.shape[1] - len(_TOTALS) + column, confidence)
            found.add(quantity, group, totals[0, column], error, *bounds)
        else:
            found.add(quantity, group, *((0, 0) if fish == 0 else (None,)))
    if fish == 0:
        found.warn("zero-catch", group, "No fish were caught. The estimate is 0, but a few may be present.")
    elif fish > 0 and (se := resamples.errors(0, confidence)[0]) is None:
        message = "An interval needs resamples, and at least two sites in each habitat."
        found.warn("no-standard-error", group, message)
    elif fish > 0 and se is not None and se <= 1e-12 * fish:
        found.warn(
            "zero-variance", group, "Every site had the same density. A standard error of 0 is not certainty."
        )
    elif math.isnan(fish) and not any(warning.group == group for warning in found.warnings):
        found.warn("not-estimable", group, "A habitat has no estimate, so there is no total.")
