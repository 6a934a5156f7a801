"""`closed-capture`: the fish at each site, from marking on several occasions."""

import math
from typing import Annotated, Literal

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Group,
    Layer,
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.histories import HISTORY, Histories, read_histories
from fishproj.estimators.marks._closed_models import (
    OWN_INTERVAL,
    Abundance,
    ClosedModel,
    Estimator,
    Interval,
)
from fishproj.estimators.marks._two_samples import MARKS_KEPT, MOST_FISH, warn_of_estimate, warn_of_recaptures

_MOST_CHARTED_SITES = 12

ABOUT = About(
    question="How many fish are at a site, from marking on several occasions?",
    use_when="Each site was fished on two or more days close together, and tags or a clip for each day tell "
    "on which days a fish was caught. Uneven catches point to an Mt estimator, and many fish caught three "
    "or more times to an Mh one.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("capture_probability", "Capture probability"),
        Quantity("capture_efficiency", "Captures for each fish present"),
        Quantity("recapture_rate", "Share of captures that were recaptures"),
        Quantity("catch", "Catch", "fish"),
        Quantity("first_captures", "Caught for the first time", "fish"),
        Quantity("fish_seen", "Different fish caught", "fish"),
    ),
    assumptions=(
        "No fish enter, leave or die between the occasions. Losing a tenth of them after each release makes "
        "the estimate about 9% too high.",
        MARKS_KEPT,
        "Except for Chao Mh and Mth, all fish are equally catchable on any one occasion.",
    ),
    formulas=(
        "On occasion j of t, nⱼ fish are caught, mⱼ of them marked, with Mⱼ marked before. S fish are seen "
        "in all, fₖ of them k times, and Zⱼ on occasion j only.",
        "Chao Mt: N = S + f₀, f₀ = (f₁² − ΣZⱼ²)/(2(f₂+1)), V = f₀ + f₀²/(f₂+1) + ΣZⱼ(f₁−Zⱼ)²/(f₂+1)².",
        "Darroch Mt: the N that maximises ln N! − ln(N−S)! + Σ[nⱼ ln pⱼ + (N−nⱼ) ln qⱼ], with pⱼ = nⱼ/N and "
        "qⱼ = 1−pⱼ; conditional, the root of 1 − S/N = Πqⱼ. V = N/(1/Πqⱼ + t − 1 − Σ1/qⱼ). M0 is the same "
        "with the mean catch for every nⱼ.",
        "Chao Mh: N = S + f₁²/(2f₂), V = f₂(r⁴/4 + r³ + r²/2), r = f₁/f₂.",
        "Chao Mth: N = (S + f₁γ²)/C, with coverage C = 1 − [f₁ − 2f₂/(t−1) + 6f₃/((t−1)(t−2))]/Σn and "
        "γ² = max(0, (S/C)·Σk(k−1)fₖ/((Σn)² − Σnⱼ²) − 1). V is by the delta method.",
        "These five have the log interval S + f₀/K to S + f₀·K, f₀ = N − S, K = exp(z·√ln(1 + V/f₀²)).",
        "Schnabel: N = ΣnⱼMⱼ/(Σmⱼ + 1). Pooled Petersen: Chapman's estimate from the first half of the "
        "occasions and the rest. Both put exact Poisson limits in place of the recaptures.",
        "Schumacher-Eschmeyer: N = ΣnⱼMⱼ²/ΣmⱼMⱼ, with a t interval for 1/N.",
    ),
    citations=("Chao (1987, 1989)", "Darroch (1958)", "Otis et al. (1978)", "Mitro (1999)"),
    checked_against="The 29 Henrys Fork estimates that Mitro (1999) printed from CAPTURE, FSA 0.10.0, "
    "Rcapture 1.4-4, and an independent calculation.",
    example=Example(
        {
            "histories": {
                "site": ["Ford"] * 7,
                "history": ["100", "010", "001", "110", "101", "011", "111"],
                "count": [48, 39, 44, 9, 11, 8, 2],
            }
        }
    ),
)

HISTORIES = Rows(
    "One row for each capture history at each site.",
    Column("site", "text", "The site's name."),
    HISTORY,
    Column(
        "count", "count", "Fish with this history; 1 without the column.", optional=True, maximum=MOST_FISH
    ),
)


@method(ABOUT)
def closed_capture(
    histories: Annotated[Table, HISTORIES],
    *,
    estimator: Annotated[
        Estimator,
        Option("The formula. In Mt, capture differs by occasion; in Mh, by fish; in M0, by neither."),
    ] = "chao-mt",
    likelihood: Annotated[
        Literal["full", "conditional"], Option("Darroch Mt and M0 only. Conditional matches Rcapture.")
    ] = "full",
    correction: Annotated[
        Literal["chapman", "none"],
        Option("None matches old reports: no 1 is added to Schnabel's recaptures, and no bound is raised."),
    ] = "chapman",
    interval: Annotated[
        Interval | None, Option("Each estimator has one kind of bounds: leave this empty.")
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each site's abundance from how often its fish were caught again."""
    own = OWN_INTERVAL.get(estimator, "log")
    if interval not in (None, own):
        raise InputError(f'Option interval, value "{interval}": {estimator} takes only {own}.')
    model = ClosedModel(estimator, confidence, likelihood == "conditional", correction == "chapman")
    found = Findings()
    sites = {
        site: read_histories(histories.take(rows), losses=False, fewest=1)
        for (site,), rows in histories.groups("site").items()
    }
    for site, fish in sites.items():
        fit = _report_abundance(found, {"site": site}, fish, model)
        _report_catches(found, {"site": site}, fish, fit.value)
    abundances = found.of("abundance")
    found.draw(estimates_chart("Abundance by site", "Fish", abundances, "site"))
    if len(sites) <= _MOST_CHARTED_SITES:
        for site, fish in sites.items():
            found.draw(_catch_chart({"site": site}, fish))
    return found.result()


def _report_abundance(found: Findings, group: Group, fish: Histories, model: ClosedModel) -> Abundance:
    seen = float(fish.count.sum())
    fit = model.fit(fish)
    if not seen:
        found.warn(
            "zero-catch", group, "No fish were caught. The estimate is 0, but a few may have been missed."
        )
        fit = Abundance(0, 0, math.nan, math.nan)
    elif isinstance(fit, Obstacle):
        found.warn(fit.code, group, fit.message)
        fit = Abundance(math.nan, math.nan, math.nan, math.nan)
    else:
        _warn_of_fit(found, group, fish, fit)
    found.add_or_null("abundance", group, fit.value, fit.se, fit.lower, fit.upper)
    return fit


def _warn_of_fit(found: Findings, group: Group, fish: Histories, fit: Abundance) -> None:
    seen = float(fish.count.sum())
    warn_of_recaptures(found, group, fish.recaptured.sum())
    warn_of_estimate(found, group, fit.value, fit.se, seen)
    if math.isnan(fit.value):
        found.warn(
            "no-convergence", group, "The likelihood has no peak within reach. Choose another estimator."
        )
    elif not math.isfinite(fit.upper):
        message = "These recaptures set no upper limit on the number of fish. Another occasion may give one."
        found.warn("uninformative-interval", group, message)
    elif math.isclose(fit.lower, fit.upper) and fit.se != 0:
        message = "The interval has no width. That is not certainty: fish may have been missed."
        found.warn("zero-variance", group, message)
    if fit.lower < seen <= fit.value:
        message = (
            f"The lower bound is under the {seen:,.0f} different fish that were caught, and was not raised."
        )
        found.warn("below-count", group, message)


def _report_catches(found: Findings, group: Group, fish: Histories, abundance: float) -> None:
    caught, seen = fish.caught, fish.count.sum()
    # Dividing by NaN gives a null where there is no estimate, or where it is 0.
    present = abundance or math.nan
    found.add("fish_seen", group, seen)
    found.add_or_null("capture_efficiency", group, caught.sum() / present)
    found.add_or_null("recapture_rate", group, 1 - seen / caught.sum())
    for number, (catch, new) in enumerate(zip(caught, fish.newly_marked, strict=True), 1):
        occasion = {**group, "occasion": str(number)}
        found.add_or_null("capture_probability", occasion, catch / present)
        found.add("catch", occasion, catch)
        found.add("first_captures", occasion, new)


def _catch_chart(group: Group, fish: Histories) -> Chart:
    occasions = [str(number + 1) for number in range(fish.occasions)]
    layers = (
        Layer("stacked", "First capture", occasions, fish.newly_marked),
        Layer("stacked", "Recapture", occasions, fish.recaptured),
    )
    return Chart(
        "Catch by occasion", Axis("Occasion", "category"), Axis("Fish", from_zero=True), layers, group
    )
