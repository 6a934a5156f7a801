"""`stock-synthesis`: spawning, growth, movement and mortality of one year's fry, in one fit."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Confidence,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Seed,
    Table,
    method,
)
from fishproj.estimators.spawning.synthesis import season as tables
from fishproj.estimators.spawning.synthesis.fit import fit_model
from fishproj.estimators.spawning.synthesis.model import Constants, SynthesisModel
from fishproj.estimators.spawning.synthesis.parameters import (
    HABITATS,
    KINDS,
    Mortality,
    Movement,
    Recruitment,
    Variant,
    parameters_of,
)
from fishproj.estimators.spawning.synthesis.report import SynthesisReport

# Simulated counts in 5 mm classes from 20 mm.
_CATCH = {
    (24, "low"): (30, 27, 18, 9, 4, 1),
    (24, "high"): (5, 9, 12, 11, 7, 3, 1),
    (29, "low"): (19, 30, 32, 30, 24, 17, 10, 5, 2),
    (29, "high"): (3, 10, 24, 39, 45, 40, 28, 15, 7, 2),
}

ABOUT = About(
    question="How do a year's fry recruit, grow, move and die?",
    use_when="You have one season's redd counts, repeated catches of fry by length on low-angle and "
    "high-angle shores, and daily ages of some fry. Fit several variants and compare them: which habitat "
    "has the higher mortality can change when movement is allowed.",
    quantities=(
        Quantity("fry_per_redd", KINDS["fry_per_redd"].label, "fry"),
        *(Quantity(k.name, k.label, k.unit) for k in KINDS.values() if k.name != "fry_per_redd"),
        Quantity("abundance", "Fry in the reach", "fish"),
        Quantity("block_mortality", "Mortality up to the trip", "per week"),
        Quantity("weekly_movement", "Share moving to high habitat", "per week"),
        Quantity("predicted_catch", "Catch in the model", "fish"),
        Quantity("predicted_redds", "Visible redds in the model", "redds"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("parameters", "Free parameters"),
        Quantity("aic", "AIC"),
        Quantity("c_hat", "Scatter of the catches (ĉ)"),
        Quantity("correlation", "Correlation of two estimates"),
    ),
    assumptions=(
        "The capture curves, the life of a redd and the incubation times are known. Their errors are not in "
        "the intervals, and fry per redd is only as good as they are.",
        "Every fish caught is of this year's brood. Leave out yearlings, which the model cannot explain.",
        "Fish move only from low to high habitat. Leaving the reach counts as death.",
        "Counts are Poisson. Fry are usually patchier, so intervals are too narrow and gaps in AIC too wide.",
        "Fry are hardly catchable in their first month, so fry per redd, the share in low habitat and "
        "mortality trade off.",
        "Aged fish are a fair sample at each age. Ageing a fixed number of each length biases growth.",
    ),
    formulas=(
        "Redds dug in week t are χ·w/Σw, with w = (t/52)^(α−1) (1 − t/52)^(β−1) and β = 52(α − 1)/γ + 2 − α "
        "for a peak in week γ. A count sees those of the last few weeks.",
        "Each redd gives φ·exp(−η) fry after its incubation, a share δ of them in low habitat. η is 0 "
        "(constant recruitment), one fitted value for the early weeks (early-loss), or the table's (forced).",
        "Mean length at age a is l = λ₁ + (λ₅₂ − λ₁)(1 − exp(−κ(a − 1)))/(1 − exp(−51κ)); lengths are normal "
        "around it with a constant CV.",
        "Each week a share of the fish in low habitat moves: 0, a constant ρ, or ρ/(1 + exp(−(l − l₅₀)/s)).",
        "Then exp(−μ·exp(ε)·(l/reference)^exponent) survive. μ may differ by habitat, and ε by the trip that "
        "ends the interval; the ε of a habitat add up to 0.",
        "The catch is the share of shore fished × the capture probability at l × the fish, in 5 mm classes "
        "from 20 to 175 mm.",
        "The log-likelihood adds Poisson redd counts, normal lengths at age and Poisson catches by class. "
        "Errors come from its Hessian, with intervals on the log or logit scale.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation, and recovery of known values from simulated seasons. The "
    "source does not print its data, so its estimates are not reproduced.",
    example=Example(
        {
            "catches": {
                "week": [week for (week, _), counts in _CATCH.items() for _ in counts],
                "habitat": [habitat for (_, habitat), counts in _CATCH.items() for _ in counts],
                "length_mm": [22.5 + 5 * size for counts in _CATCH.values() for size in range(len(counts))],
                "count": [count for counts in _CATCH.values() for count in counts],
            },
            "efforts": {
                "week": [24, 24, 29, 29],
                "habitat": HABITATS * 2,
                "fraction_sampled": [0.02, 0.04] * 2,
            },
            "redds": {"week": [7, 11, 14, 18, 22, 25], "redds": [3, 28, 63, 70, 37, 14]},
            "ages": {"age_weeks": [1, 2, 3, 5, 6, 8, 10, 12], "length_mm": [21, 22, 28, 31, 38, 40, 50, 52]},
            "incubations": {"week": list(range(1, 53)), "incubation_weeks": [9] * 52},
            "habitats": {
                "habitat": HABITATS,
                "max_capture_probability": [0.34, 0.31],
                "length_50_mm": [26.6, 39.9],
                "length_scale_mm": [2.6, 4.6],
            },
        },
        {"starts": 2},
    ),
    slow=True,
)


@method(ABOUT)
def stock_synthesis(
    catches: Annotated[Table, tables.CATCHES],
    efforts: Annotated[Table, tables.EFFORTS],
    incubations: Annotated[Table, tables.INCUBATIONS],
    habitats: Annotated[Table, tables.CURVES],
    redds: Annotated[Table | None, tables.REDDS] = None,
    ages: Annotated[Table | None, tables.AGES] = None,
    fixed_parameters: Annotated[Table | None, tables.FIXED] = None,
    *,
    recruitment: Annotated[
        Recruitment,
        Option(
            "Redds survive alike, or early ones worse by a fitted amount, or as the incubations table says."
        ),
    ] = "constant",
    mortality: Annotated[Mortality, Option("What the mortality of fry differs by.")] = "constant",
    movement: Annotated[Movement, Option("How fry move from low to high habitat.")] = "none",
    survey_life_weeks: Annotated[
        int, Option("How long a redd stays visible.", "Redd life (weeks)", minimum=1, maximum=52)
    ] = 4,
    reference_length_mm: Annotated[
        float,
        Option("Mortality is given for a fish this long.", "Reference length (mm)", minimum=1, maximum=500),
    ] = 50,
    mortality_exponent: Annotated[
        float, Option("Mortality goes as length to this power.", minimum=-5, maximum=5)
    ] = -1,
    last_early_week: Annotated[
        int, Option("The last week of spawning that suffers the early loss.", minimum=1, maximum=52)
    ] = 18,
    bounds: Annotated[
        Mapping[str, tuple[float, float]] | None,
        Option("Other limits for the search, such as total_redds=10,20000. The usual ones suit trout."),
    ] = None,
    starts: Annotated[
        int, Option("Random starting points, of which the best fit is kept.", minimum=1, maximum=200)
    ] = 10,
    confidence: Confidence = 0.95,
    seed: Seed = 0,
) -> Result:
    """Fit a weekly model of one brood to its redd counts, its catches by length and its ages."""
    found = Findings()
    forced = recruitment == "forced"
    season = tables.read_season(found, catches, efforts, redds, ages, incubations, habitats, forced=forced)
    variant = Variant(recruitment, mortality, movement)
    parameters = parameters_of(variant, season.trips.tolist(), bounds or {}, fixed_parameters, found)
    constants = Constants(survey_life_weeks, reference_length_mm, mortality_exponent, last_early_week)
    model = SynthesisModel(season, parameters, constants)
    if parameters.free and season.lacking:
        message = f"A fit needs redds, aged fish and catch. Missing: {', '.join(season.lacking)}."
        return _without_fit(found, model, "insufficient-data", message)
    fit = fit_model(model, starts, np.random.default_rng(seed))
    if not fit.converged:
        message = (
            "No best fit was found. Try more starts or a simpler variant, and check the weeks in each table."
        )
        return _without_fit(found, model, "no-convergence", message)
    if parameters.free and fit.times_reached < 2:
        message = (
            "Only one start reached the best fit, so a better one may exist. Run it again with more starts."
        )
        found.warn("multiple-optima", {}, message)
    report = SynthesisReport(found, model, fit, confidence)
    report.add_parameters()
    report.add_season()
    report.add_fit()
    report.add_correlations()
    report.draw()
    return found.result()


def _without_fit(found: Findings, model: SynthesisModel, code: str, message: str) -> Result:
    for parameter in model.parameters.listed:
        for group in parameter.groups:
            found.add(parameter.name, group, parameter.held)
    for quantity in ("abundance", "predicted_catch", "block_mortality"):
        for habitat in HABITATS:
            for week in model.season.trips:
                found.add(quantity, {"week": str(week), "habitat": habitat}, None)
    found.add("log_likelihood", {}, None)
    found.add("parameters", {}, len(model.parameters.free))
    found.add("aic", {}, None)
    found.warn(code, {}, message)
    return found.result()
