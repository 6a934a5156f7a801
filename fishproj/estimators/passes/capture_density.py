"""`capture-density`: whether crowding lowers capture probability."""

import math
from collections.abc import Sequence
from typing import Annotated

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
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.hypothesis import t_two_sided
from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.passes._experiments import (
    EXPERIMENT_COLUMNS,
    EXPERIMENT_HELP,
    DesignOption,
    Experiment,
    read_experiments,
)
from fishproj.estimators.passes._sites_alone import Design, fit_marks, fit_removal, simulate_and_fit

_MOST_SIMULATED = 5_000_000
_SITES_AT_ONCE = 50_000
_MOST_FISH = 1e9
_TOLERATED_FAILURES = 0.1
_SIZE_ALPHA = 0.05

ABOUT = About(
    question="Does crowding affect capture probability?",
    use_when="Many sites were depleted or marked, and you mean to use one capture probability for both "
    "sparse and crowded water.",
    quantities=(
        Quantity("slope", "Change in capture probability with ln density"),
        Quantity("correlation", "Correlation"),
        Quantity("null_slope", "Slope from sampling error alone"),
        Quantity("p_value", "P"),
        Quantity("capture_probability", "Capture probability"),
        Quantity("density_per_100m", "Density", "fish per 100 m"),
    ),
    assumptions=(
        "Each site is closed, and its fish are equally easy to catch.",
        "The ranges that are simulated cover the true capture probabilities and abundances of the sites.",
        "Crowded sites do not simply hold smaller fish, which are harder to catch.",
    ),
    formulas=(
        "Each site is fitted alone, as by the capture model: one probability for removal, and for "
        "mark-recapture that of the second pass. The slope is of that on ln density, by least squares.",
        "An estimate of capture that is too low makes density too high, so the slope is negative by chance "
        "alone. Each replicate simulates the sites with no effect of density, and fits them the same way.",
        "P is the share of replicates whose slope is at or below the one observed.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation and simulation; the source prints no raw data.",
    example=Example(
        {
            "experiments": {
                "site": [site for site in "ABCDEF" for _ in range(3)],
                "length_m": [50] * 18,
                "pass": [1, 2, 3] * 6,
                "catch": [31, 15, 11, 58, 24, 9, 19, 5, 1, 35, 22, 14, 9, 5, 2, 24, 9, 3],
            }
        },
        {"null-capture": "0.2,0.8", "null-abundance": "10,100", "replicates": 200},
    ),
    slow=True,
)

EXPERIMENTS = Rows(
    EXPERIMENT_HELP,
    *EXPERIMENT_COLUMNS,
    Column("length_m", "number", "The length of the site.", blank="keep", above=0),
    Column("mean_length_mm", "number", "The mean length of the site's fish.", optional=True, above=0),
)


@method(ABOUT)
def capture_density(
    experiments: Annotated[Table, EXPERIMENTS],
    *,
    design: DesignOption = None,
    passes: Annotated[int, Option("Removal passes at each simulated site.", minimum=2, maximum=20)] = 3,
    null_capture: Annotated[
        tuple[float, float] | None,
        Option(
            "The lowest and highest to simulate; by default, as estimated.",
            "Capture probabilities",
            above=0,
            maximum=1,
        ),
    ] = None,
    null_abundance: Annotated[
        tuple[int, int] | None,
        Option(
            "The fewest and most fish to simulate at a site; by default, as estimated.",
            "Abundances",
            minimum=1,
            maximum=_MOST_FISH,
        ),
    ] = None,
    replicates: Annotated[int, Option("How many surveys to simulate.", minimum=1, maximum=100_000)] = 1000,
    confidence: Confidence = 0.95,
    seed: Seed = 0,
) -> Result:
    """Compare the slope of capture probability on density with what sampling error alone would give."""
    for name, ends in (("null-capture", null_capture), ("null-abundance", null_abundance)):
        if ends and ends[0] > ends[1]:
            raise InputError(f"Option {name}: give the lower value first.")
    found = Findings()
    table, sites = read_experiments(experiments, design, found)
    if replicates * len(sites) > _MOST_SIMULATED:
        raise InputError(
            f"Sites times replicates may be {_MOST_SIMULATED:,} at most. Ask for fewer replicates."
        )
    lengths = np.array([site.value(table, "length_m") or math.nan for site in sites])
    abundance, capture = _fit_sites(found, sites, lengths)
    used = ~np.isnan(abundance)
    log_density = np.log(100 * abundance / lengths)
    if not (line := fit_line(log_density[used], capture[used])):
        message = "This needs estimates from three or more sites of unlike density."
        add_nulls(found, {}, ("slope", "correlation", "null_slope", "p_value"), "insufficient-data", message)
        return found.result()
    found.add(
        "slope",
        {},
        line.slope,
        line.slope_se,
        *intervals.symmetric(line.slope, line.slope_se, confidence, line.df),
    )
    found.add("correlation", {}, np.sign(line.slope) * np.sqrt(np.maximum(line.r_squared, 0)))
    fewest, most = np.minimum(np.rint([abundance[used].min(), abundance[used].max()]), _MOST_FISH).astype(int)
    slopes = _null_slopes(
        np.random.default_rng(seed),
        "removal" if sites[0].recaptured is None else "mark-recapture",
        passes,
        lengths[~np.isnan(lengths)],
        null_capture or (capture[used].min(), capture[used].max()),
        null_abundance or (fewest, most),
        replicates,
    )
    _report_null(found, slopes, line.slope)
    _check_size(
        found, np.array([site.value(table, "mean_length_mm") or math.nan for site in sites]), log_density
    )
    found.draw(_chart(log_density[used], capture[used], line))
    return found.result()


def _fit_sites(found: Findings, sites: Sequence[Experiment], lengths: Floats) -> tuple[Floats, Floats]:
    abundance, capture = np.full((2, len(sites)), np.nan)
    for place, (site, length) in enumerate(zip(sites, lengths, strict=True)):
        obstacle = site.obstacle(alone=True)
        if math.isnan(length):
            obstacle = Obstacle(
                "rows-dropped", "This site has no length, so it has no density and was left out."
            )
        if not obstacle:
            if site.recaptured is None:
                fit = fit_removal(site.catches[None])
            else:
                fit = fit_marks(site.catches[:1], site.catches[1:], np.array([site.recaptured]))
            abundance[place], capture[place] = np.ravel(fit)
            if math.isnan(abundance[place]):
                obstacle = Obstacle(
                    "no-convergence", "The estimate grows without limit, so the site was left out."
                )
        found.add("capture_probability", site.group, None if obstacle else capture[place])
        found.add("density_per_100m", site.group, None if obstacle else 100 * abundance[place] / length)
        if obstacle:
            found.warn(obstacle.code, site.group, obstacle.message)
    return abundance, capture


def _null_slopes(
    rng: np.random.Generator,
    design: Design,
    passes: int,
    lengths: Floats,
    captures: tuple[float, float],
    abundances: tuple[int, int],
    replicates: int,
) -> Floats:
    """The slope in each simulated survey; NaN where fewer than three of its sites gave an estimate."""
    slopes, batch = [], max(1, _SITES_AT_ONCE // len(lengths))
    for done in range(0, replicates, batch):
        report_progress(done, replicates)
        shape = min(batch, replicates - done), len(lengths)
        # Longer sites hold more fish, so that length adds no spread to the simulated densities.
        fish = np.rint(rng.integers(*abundances, shape, endpoint=True) * lengths / lengths.mean())
        fit = simulate_and_fit(
            rng, fish.astype(np.int64).ravel(), rng.uniform(*captures, fish.size), design, passes
        )
        x, y = np.log(fit[0].reshape(shape) / lengths), fit[1].reshape(shape)
        usable = (~np.isnan(x)).sum(axis=1)
        x -= (np.nansum(x, axis=1) / usable)[:, None]
        spread = np.nansum(x * x, axis=1)
        slopes.append(np.where((usable >= 3) & (spread > 1e-12), np.nansum(x * y, axis=1) / spread, np.nan))
    return np.concatenate(slopes)


def _report_null(found: Findings, slopes: Floats, observed: float) -> None:
    fitted = slopes[~np.isnan(slopes)]
    found.add("null_slope", {}, fitted.mean() if fitted.size else None)
    found.add("p_value", {}, (fitted <= observed).mean() if fitted.size else None)
    if not fitted.size:
        message = "No simulated survey gave a slope. Simulate more fish, or higher capture probabilities."
        found.warn("insufficient-data", {}, message)
    elif (failed := 1 - len(fitted) / len(slopes)) > _TOLERATED_FAILURES:
        found.warn(
            "many-failures", {}, f"{failed:.0%} of the simulated surveys gave no slope, so P is rough."
        )


def _check_size(found: Findings, mean_lengths: Floats, log_density: Floats) -> None:
    known = ~np.isnan(mean_lengths + log_density)
    line = fit_line(log_density[known], mean_lengths[known])
    if (
        line
        and line.r_squared > 0
        and t_two_sided(np.divide(line.slope, line.slope_se), line.df) < _SIZE_ALPHA
    ):
        message = (
            f"Crowded sites hold {'smaller' if line.slope < 0 else 'larger'} fish, so the slope may be an "
            "effect of size. Repeat this within one length class."
        )
        found.warn("size-confounded", {}, message)


def _chart(log_density: Floats, capture: Floats, line: Line) -> Chart:
    shown, ends = spaced(len(capture)), np.array([log_density.min(), log_density.max()])
    layers = (
        Layer("points", "Sites", np.exp(log_density[shown]), capture[shown]),
        Layer("line", "Fitted", np.exp(ends), line.at(ends)),
    )
    axes = Axis("Density (fish per 100 m)", "log"), Axis("Capture probability", from_zero=True)
    return Chart("Capture probability against density", *axes, layers)
