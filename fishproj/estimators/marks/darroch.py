"""`darroch`: abundance from two events when marked fish mix poorly."""

import math
from typing import Annotated

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Alpha,
    Axis,
    Chart,
    Confidence,
    Example,
    Findings,
    Group,
    Layer,
    Obstacle,
    Option,
    Quantity,
    Result,
    Table,
    method,
)
from fishproj.estimators.core.hypothesis import chi_square_tail, p_text
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.marks._movements import (
    EXAMPLE,
    MOVEMENTS,
    RecaptureMatrix,
    parse_grouping,
    read_movements,
)
from fishproj.estimators.marks._stratified import (
    MOST_UNEQUAL_CELLS,
    DarrochFit,
    ValueAndVariance,
    estimate_stratified,
    grouping_text,
    groupings,
)
from fishproj.estimators.marks._two_samples import (
    CLOSED,
    FEW_RECAPTURES,
    MARKS_KEPT,
    normal_bounds,
    warn_of_estimate,
    warn_of_recaptures,
)

ABOUT = About(
    question="How many fish are there, if marked fish mix poorly?",
    use_when="The consistency tests reject pooling, and marks tell in which section each recaptured fish was "
    "released. Sparse counts often give no estimate: then join neighbouring sections.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("chi_square", "χ²"),
        Quantity("df", "Degrees of freedom"),
        Quantity("p_value", "P"),
    ),
    assumptions=(
        CLOSED,
        "Within a section all fish are equally catchable, and marked fish move as unmarked ones do.",
        MARKS_KEPT + " Fish that lost their tags came from where the matched fish found with them did.",
    ),
    formulas=(
        "aᵢ fish are marked in section i, mᵢⱼ of them are found in j and ψᵢ not at all, and uⱼ unmarked fish "
        "are examined in j.",
        "With as many sections at both events, solve mᵀβ = u and m·r = a. Then N = Σaᵢ(1+βᵢ), and "
        "Var N = Σβᵢ²(Σⱼmᵢⱼrⱼ² − aᵢ) + Σuⱼrⱼ(rⱼ−1).",
        "With fewer release sections, maximise the Poisson likelihood with E mᵢⱼ = θᵢⱼ and E uⱼ = Σβᵢθᵢⱼ. "
        "Var N = ψᵀCov(β)ψ + Σψᵢβᵢ(1+βᵢ), and Pearson's χ² tests the fit. With more, the events are swapped.",
        "A section's variance is Σx·(∂N/∂x)² − N over all the counts x. Bounds are N ± z·SE, not below the "
        "fish seen.",
    ),
    citations=("Darroch (1961)", "Plante, Rivest and Tremblay (1998)", "Schwanke and Taras (2009)"),
    checked_against="Totals from SPAS 2026.4.1 and recapr 0.4.4.900, and an independent calculation of the "
    "figures by section.",
    example=Example({"movements": EXAMPLE}),
)


@method(ABOUT)
def darroch(
    movements: Annotated[Table, MOVEMENTS],
    *,
    pool_release: Annotated[
        tuple[str, ...], Option("Release sections to join, such as A+B,C+D.", "Join release sections")
    ] = (),
    pool_recapture: Annotated[
        tuple[str, ...], Option("Recapture sections to join, such as A+B,C+D.", "Join recapture sections")
    ] = (),
    alpha: Alpha = 0.05,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate abundance with a capture probability for each section, allowing for movement between them."""
    found = Findings()
    unpooled = read_movements(movements, found)
    sections = list(dict.fromkeys(unpooled.releases + unpooled.recaptures))
    moves = unpooled.pooled(
        parse_grouping("pool-release", pool_release, sections),
        parse_grouping("pool-recapture", pool_recapture, sections),
    )
    rows, columns = moves.matched.shape
    if rows != columns and rows * columns > MOST_UNEQUAL_CELLS:
        raise InputError(
            f"{rows} release by {columns} recapture sections are too many: unless they are equal in number, "
            f"at most {MOST_UNEQUAL_CELLS} pairs are allowed. Join some."
        )
    fitted = estimate_stratified(moves)
    if isinstance(fitted, Obstacle):
        fitted = fitted._replace(message=f"{fitted.message} {_suggestion(unpooled)}")
        _report_failure(found, moves, fitted)
        return found.result()

    _add(found, {}, fitted.total, moves.counts.handled, confidence)
    warn_of_estimate(found, {}, fitted.total[0], math.sqrt(fitted.total[1]), moves.counts.handled)
    _report_sections(found, moves, fitted, confidence)
    if fitted.misfit is not None:
        _report_fit(found, fitted.misfit, abs(rows - columns), alpha)
    return found.result()


def _add(found: Findings, group: Group, figure: ValueAndVariance, seen: float, confidence: float) -> Bounds:
    value, se = figure[0], math.sqrt(figure[1])
    bounds = normal_bounds(value, se, seen, confidence)
    found.add("abundance", group, value, se, *bounds)
    return bounds


def _report_sections(found: Findings, moves: RecaptureMatrix, fitted: DarrochFit, confidence: float) -> None:
    layers = []
    for key, label, figures, seen, matched in (
        ("release_section", "First event", fitted.by_release, moves.marked, moves.matched.sum(axis=1)),
        ("recapture_section", "Second event", fitted.by_recapture, moves.examined, moves.matched.sum(axis=0)),
    ):
        bounds = []
        for index, (name, figure) in enumerate(figures.items()):
            bounds.append(_add(found, {key: name}, figure, seen[index], confidence))
            if matched[index] < FEW_RECAPTURES:
                warn_of_recaptures(found, {key: name}, matched[index])
        if figures:
            values = [value for value, _ in figures.values()]
            layers.append(Layer("points", label, figures, values, *zip(*bounds, strict=True)))
    axes = Axis("Section", "category"), Axis("Fish", from_zero=True)
    found.draw(Chart("Abundance by section", *axes, tuple(layers)))


def _report_fit(found: Findings, misfit: float, df: int, alpha: float) -> None:
    group, p_value = {"test": "fit"}, chi_square_tail(misfit, df)
    found.add("chi_square", group, misfit)
    found.add("df", group, df)
    found.add("p_value", group, p_value)
    if p_value < alpha:
        message = (
            f"The model fits these counts badly ({p_text(p_value)}). Fish may have entered or left, or "
            "joined sections may differ in capture. Try another grouping."
        )
        found.warn("lack-of-fit", group, message)


def _report_failure(found: Findings, moves: RecaptureMatrix, obstacle: Obstacle) -> None:
    found.add("abundance", {}, None)
    found.warn(obstacle.code, {}, obstacle.message)
    if not moves.recaptured.any():
        warn_of_recaptures(found, {}, 0)
    rows, columns = moves.matched.shape
    for name in moves.releases if rows <= columns else ():
        found.add("abundance", {"release_section": name}, None)
    for name in moves.recaptures if rows >= columns else ():
        found.add("abundance", {"recapture_section": name}, None)


def _suggestion(moves: RecaptureMatrix) -> str:
    for groups in groupings(moves) if moves.releases == moves.recaptures else ():
        if isinstance(estimate_stratified(moves.pooled(groups, groups)), DarrochFit):
            return f"Joining the sections as {','.join(grouping_text(groups))} at both events gives one."
    return "Join neighbouring sections; if that fails too, pool them all and use the Petersen estimate."
