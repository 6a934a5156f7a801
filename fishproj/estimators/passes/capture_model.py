"""`capture-model`: capture probability that sites share, by a formula."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.cells import MISSING_NUMBERS
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.formulas import Formula, parse_formula
from fishproj.estimators.core.information import aicc, report_ranking
from fishproj.estimators.core.intervals import log_interval, logit_interval
from fishproj.estimators.core.likelihood import on_boundary
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.passes._capture_fit import BUILT_IN, CaptureFit, CaptureModel
from fishproj.estimators.passes._catches import CLOSED_SITE
from fishproj.estimators.passes._experiments import (
    EXPERIMENT_COLUMNS,
    EXPERIMENT_HELP,
    DesignOption,
    Experiment,
    read_experiments,
)

_MOST_MODELS = 30
_MOST_SITES = 5000
_MOST_COEFFICIENTS = 500
_EFFORT_RATIO = 1.15
_BIASED_BELOW = 0.4
_SECONDS = ("seconds", "shocking_seconds", "effort_s", "effort")

ABOUT = About(
    question="What share of the fish does a pass catch?",
    use_when="Several sites were depleted, or marked and fished again, and you want to know how capture "
    "probability differs with habitat, flow or pass.",
    quantities=(
        Quantity("capture_probability", "Capture probability"),
        Quantity("abundance", "Abundance", "fish"),
        Quantity("density_per_100m", "Density", "fish per 100 m"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("parameters", "Parameters"),
        Quantity("aicc", "AICc"),
        Quantity("delta_aicc", "ΔAICc"),
        Quantity("weight", "Model weight"),
    ),
    assumptions=(
        CLOSED_SITE,
        "On any one pass, all the fish at a site are equally easy to catch.",
        "Depletion tends to overstate capture probability, and so to understate abundance. Korman (2009) "
        "found 0.54 by depletion where marked fish gave 0.30.",
    ),
    formulas=(
        "The logit of capture probability p follows the formula. It may use site, pass, later_pass (0 on the "
        "first pass and 1 after) and any column; text columns are categories.",
        "A site with T distinct fish has its own N ≥ T, and adds lnΓ(N+1) − lnΓ(N−T+1) − Σ lnΓ(c+1) + "
        "Σ c ln u + (N−T) Σ ln(1−pⱼ) to the log-likelihood, where c fish have a history of chance u.",
        "AICc counts the coefficients and the sites, with ΣT as the sample size. Models are compared on "
        "the sites that all of them can use.",
        "Bounds are Wald's, on the log scale for abundance and the logit scale for probabilities.",
    ),
    citations=("Otis et al. (1978)", "Korman (2009)"),
    checked_against="An independent calculation on simulated catches; the source prints no raw data.",
    example=Example(
        {
            "experiments": {
                "site": ["Bar"] * 3 + ["Fan"] * 3 + ["Talus"] * 3 + ["Wall"] * 3,
                "habitat": ["low"] * 6 + ["high"] * 6,
                "length_m": [30] * 6 + [50] * 6,
                "pass": [1, 2, 3] * 4,
                "catch": [41, 15, 7, 28, 12, 3, 33, 20, 9, 25, 13, 10],
            }
        },
        {"capture": "~habitat", "compare": "~1,~site"},
    ),
    slow=True,
)

EXPERIMENTS = Rows(
    f"{EXPERIMENT_HELP} Add any columns that the formula names.",
    *EXPERIMENT_COLUMNS,
    Column("length_m", "number", "The length of the site.", optional=True, above=0),
    Column(
        "seconds",
        "number",
        "The pass's shocking time, to check that effort was even.",
        optional=True,
        minimum=0,
    ),
)


@method(ABOUT)
def capture_model(
    experiments: Annotated[Table, EXPERIMENTS],
    *,
    design: DesignOption = None,
    capture: Annotated[
        str,
        Option(
            "What capture probability depends on, such as ~habitat*later_pass; ~1 for nothing.", "Formula"
        ),
    ] = "~1",
    compare: Annotated[
        tuple[str, ...],
        Option("Other formulas to rank against it, with commas between them.", "Compare with"),
    ] = (),
    confidence: Confidence = 0.95,
) -> Result:
    """Fit capture probability and every site's abundance together, by maximum likelihood."""
    formulas = [parse_formula(text) for text in dict.fromkeys((capture, *compare))]
    found = Findings()
    table, sites = read_experiments(experiments, design, found)
    if len(formulas) > _MOST_MODELS or len(sites) > _MOST_SITES:
        raise InputError(f"One run takes at most {_MOST_MODELS} formulas and {_MOST_SITES:,} sites.")
    usable, obstacles = _screen(table, sites, formulas[:1])
    fit = CaptureModel(table, usable, formulas[0]).fit() if usable else None
    places = {site.site: place for place, site in enumerate(usable)}
    for site in sites:
        length = site.value(table, "length_m")
        if obstacle := obstacles.get(site.site) or _failure(site, fit, places[site.site]):
            _report_nulls(found, site, length, obstacle)
        elif fit:
            _report_site(found, site, length, fit, places[site.site], confidence)
        _check_effort(found, table, site)
    found.add("log_likelihood", {}, fit.log_likelihood if fit and fit.converged else None)
    found.add("parameters", {}, fit.parameters if fit else None)
    score = _score(found, {}, fit, usable)
    found.add_or_null("aicc", {}, score)
    if compare:
        _compare(found, table, usable, formulas)
    first = [e for e in found.estimates if e.quantity == "capture_probability" and e.group["pass"] == "1"]
    found.draw(estimates_chart("Capture probability on the first pass", "Capture probability", first, "site"))
    return found.result()


def _screen(
    table: Table, sites: Sequence[Experiment], formulas: Sequence[Formula]
) -> tuple[list[Experiment], dict[str, Obstacle]]:
    """The sites that all these formulas can use, and why not the others."""
    obstacles = {site.site: obstacle for site in sites if (obstacle := site.obstacle(alone=False))}
    for name in dict.fromkeys(n for formula in formulas for n in formula.variables if n not in BUILT_IN):
        table.require(name)
        blank = [text.casefold() in MISSING_NUMBERS for text in table.text(name)]
        lacking = Obstacle("rows-dropped", f'This site was left out for want of a value in "{name}".')
        obstacles |= {site.site: lacking for site in sites if any(blank[row] for row in site.rows)}
    for formula in formulas:
        if usable := [site for site in sites if site.site not in obstacles]:
            model = CaptureModel(table, usable, formula)
            if model.basis.shape[1] > _MOST_COEFFICIENTS:
                raise InputError(
                    f'The formula "{formula.text[:80]}" has over {_MOST_COEFFICIENTS} coefficients.'
                )
            for site, alone in zip(usable, model.alone(), strict=True):
                if obstacle := site.obstacle(alone=bool(alone)):
                    obstacles[site.site] = obstacle
    return [site for site in sites if site.site not in obstacles], obstacles


def _failure(site: Experiment, fit: CaptureFit | None, place: int) -> Obstacle | None:
    if fit and fit.confounded[place]:
        return Obstacle(
            "confounded-parameters",
            "These passes cannot tell capture probability from abundance under this formula. "
            "Use a simpler one, or fish more passes.",
        )
    if fit and fit.runaway[place]:
        cause = "catches do not fall" if site.recaptured is None else "no marked fish was caught again"
        return Obstacle(
            "no-convergence",
            f"The estimate grows without limit, as {cause} at the sites that share this capture "
            "probability. Use a simpler formula.",
        )
    return (
        None
        if fit and fit.converged
        else Obstacle("no-convergence", "The fit failed. Use a simpler formula.")
    )


def _report_nulls(found: Findings, site: Experiment, length: float | None, obstacle: Obstacle) -> None:
    found.add("abundance", site.group, None)
    if length:
        found.add("density_per_100m", site.group, None)
    for number in range(1, len(site.catches) + 1):
        found.add("capture_probability", site.group | {"pass": str(number)}, None)
    found.warn(obstacle.code, site.group, obstacle.message)


def _report_site(
    found: Findings, site: Experiment, length: float | None, fit: CaptureFit, place: int, confidence: float
) -> None:
    value, se = float(fit.abundance[place]), float(fit.abundance_se[place])
    figure = np.array([value, se, *log_interval(value, se, confidence)])
    found.add("abundance", site.group, *figure)
    if length:
        found.add("density_per_100m", site.group, *figure * 100 / length)
    capture = fit.capture[place]
    for number, (chance, error) in enumerate(zip(capture, fit.capture_se[place], strict=True), 1):
        errors = () if on_boundary(chance) else (error, *logit_interval(chance, error, confidence))
        found.add("capture_probability", site.group | {"pass": str(number)}, chance, *errors)
    if value == site.caught or any(map(on_boundary, capture)):
        message = (
            "The best fit is on a limit, such as every fish caught, where there is no standard error. "
            "Do not read that as certainty."
        )
        found.warn("boundary-estimate", site.group, message)
    elif math.isnan(se):
        found.warn("no-standard-error", site.group, "The likelihood is too flat to give a standard error.")
    elif figure[2] < site.caught:
        message = f"The interval reaches under the {site.caught:,.0f} fish caught. Take that as the least."
        found.warn("below-count", site.group, message)
    if site.recaptured is None and capture.min() < _BIASED_BELOW:
        message = (
            "Capture probability is under 0.4, where depletion overstates it and so misses fish. "
            "Check it with marked fish."
        )
        found.warn("removal-bias", site.group, message)


def _check_effort(found: Findings, table: Table, site: Experiment) -> None:
    if not (column := next((name for name in _SECONDS if name in table), None)):
        return
    try:
        seconds = table.numbers(column)[list(site.rows)]
    except InputError:
        return  # an undeclared column of that name may hold anything
    if np.fmax.reduce(seconds) > _EFFORT_RATIO * np.fmin.reduce(seconds):
        message = (
            "Shocking time differs by more than 15% between the passes, which changes what they catch. "
            "Put it in the formula, or use the depletion method."
        )
        found.warn("unequal-effort", site.group, message)


def _score(
    found: Findings, group: dict[str, str], fit: CaptureFit | None, sites: Sequence[Experiment]
) -> float:
    """The model's AICc; NaN, with the reason, if it has none."""
    if not fit:
        found.warn("insufficient-data", group, "No site could be used, so nothing was fitted.")
        return math.nan
    if fit.confounded.any():
        message = "The passes cannot tell all of this formula's parameters apart, so it has no AICc."
        found.warn("confounded-parameters", group, message)
        return math.nan
    if not fit.converged or fit.runaway.any():
        found.warn("no-convergence", group, "The fit failed at one site or more, so it has no AICc.")
        return math.nan
    score = aicc(fit.log_likelihood, fit.parameters, sum(site.caught for site in sites))
    if math.isnan(score):
        found.warn(
            "insufficient-data", group, "There are too few fish for so many parameters to give an AICc."
        )
    return score


def _compare(found: Findings, table: Table, sites: Sequence[Experiment], formulas: Sequence[Formula]) -> None:
    shared, obstacles = _screen(table, sites, formulas)
    for site in obstacles:
        message = "One of the formulas cannot use this site, so all of them are compared without it."
        found.warn("site-dropped", {"site": site}, message)
    scores = {}
    for done, formula in enumerate(formulas):
        report_progress(done, len(formulas))
        fit = CaptureModel(table, shared, formula).fit() if shared else None
        scores[formula.text] = _score(found, {"model": formula.text}, fit, shared)
    report_ranking(found, scores)
