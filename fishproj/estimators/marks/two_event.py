"""`two-event`: abundance from tagged fish, with checks for bias and the reasons for each choice."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Alpha,
    Column,
    Confidence,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.marks import _selectivity, _two_samples
from fishproj.estimators.marks import _trail as trail
from fishproj.estimators.marks._breakdown import Events, report_classes, report_sections
from fishproj.estimators.marks._cautions import warn_of_fish, warn_of_stratum, warn_of_total
from fishproj.estimators.marks._example_fish import example_fish
from fishproj.estimators.marks._fish import (
    FISH_COLUMNS,
    FISH_HELP,
    GrowthBetweenEvents,
    GrowthOption,
    Longest,
    Shortest,
    TwoEventFish,
    read_fish,
)
from fishproj.estimators.marks._movements import (
    TEST_FORMULAS,
    TEST_QUANTITIES,
    Grouping,
    Shuffles,
    in_natural_order,
    parse_grouping,
    rates_chart,
)
from fishproj.estimators.marks._procedure import (
    LengthStratum,
    Pooling,
    StratificationOptions,
    allow_for_hidden_differences,
    analyse,
    pool,
    total_of,
)
from fishproj.estimators.marks._selectivity import SamplesOption, length_curves
from fishproj.estimators.marks._two_samples import EstimatorOption, normal_bounds

_MOST_BREAKS = 11

ABOUT = About(
    question="How many fish are there, from tagged fish at two events, with checks for bias?",
    use_when="Fish were tagged and measured at one event and examined at a second. The method tests whether "
    "capture differed by size or by section, picks the estimate to suit, and gives its reason for each "
    "choice.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("unstratified_abundance", "Abundance with no strata, for comparison", "fish"),
        Quantity("relative_precision", "Margin of error, as a share of the estimate"),
        Quantity("proportion", "Share of the population"),
        Quantity("fish_measured", "Fish measured", "fish"),
        Quantity("marked", "Marked", "fish"),
        Quantity("captured", "Examined", "fish"),
        Quantity("recaptured", "Recaptured", "fish"),
        Quantity("length_strata", "Length strata"),
        Quantity("min_length_mm", "Least length", "mm"),
        Quantity("growth_corrected", "Lengths corrected for growth (1 for yes)"),
        Quantity("case", "Size-selectivity case, 1 to 4"),
        Quantity("section_groups", "Groups of sections (1 if pooled)"),
        Quantity("section_event", "Event that the sections' figures are of"),
        Quantity("d_statistic", "Largest gap between the length curves"),
        Quantity("p_value", "P"),
        *TEST_QUANTITIES,
    ),
    assumptions=(
        _two_samples.CLOSED,
        _two_samples.MARKS_KEPT + " A fin clip shows a fish that has lost its tag.",
        "With few recaptures the tests can miss real bias, and the standard error does not allow for the "
        "strata having been chosen from the data.",
    ),
    formulas=(
        "A recaptured fish goes by its first length. If recaptured fish grew (ten or more, by a paired "
        "t-test), the other fish of the second event are taken back to their first lengths by regression.",
        *_selectivity.FORMULAS,
        "In case 3 or 4 the fish are split where the marked and recaptured length curves differ most, with "
        "at least ten recaptures on each side. Each half is tested, and split once more if need be.",
        *TEST_FORMULAS,
        "If they may not be pooled, the section with the fewest recaptures joins a neighbour until each "
        "group has seven and Darroch's estimate exists. If no fish changed group, the groups are estimated "
        "apart.",
        *_two_samples.FORMULAS,
        "Cautious errors add the squares of how far the total rises if each length stratum is split once "
        "more, and if the sections are kept apart. Where sections differ, they also reach the mean squared "
        "error that Chapman's estimates for each section alone suggest.",
        "Strata add their estimates and variances. A length class or section has the share p of its stratum: "
        "Var(pN) = V(p)N² + V(N)p² − V(p)V(N), with V(p) = p(1−p)/(n−1).",
    ),
    citations=("Schwanke and Taras (2009)", "Darroch (1961)", "Goodman (1960)"),
    checked_against="The Gulkana River estimates printed by Schwanke and Taras (2009), from simulated fish "
    "with their counts, and an independent calculation of five simulated studies.",
    example=Example({"fish": example_fish()}),
)

FISH = Rows(FISH_HELP, *FISH_COLUMNS, Column("section", "text", "Where it was caught.", optional=True))


@method(ABOUT)
def two_event(
    fish: Annotated[Table, FISH],
    *,
    min_length_mm: Shortest = None,
    max_length_mm: Longest = None,
    closure: Annotated[
        trail.Closure, Option("Your judgement of whether fish left or entered between the events.")
    ] = "not-judged",
    growth: GrowthOption = "auto",
    split_lengths: Annotated[
        Literal["auto", "no"],
        Option("Auto makes length strata if capture favoured a size.", "Split by length"),
    ] = "auto",
    length_breaks_mm: Annotated[
        tuple[float, ...], Option("Split at these lengths, whatever the tests say.", "Split at (mm)", above=0)
    ] = (),
    pool_sections: Annotated[
        Pooling, Option("Auto pools the sections unless all three tests reject.")
    ] = "auto",
    section_groups: Annotated[
        Mapping[str, tuple[str, ...]] | None,
        Option(
            "Your own groups for a length stratum, such as 2=A+B,C+D. For every stratum, write all=A+B,C+D."
        ),
    ] = None,
    section_order: Annotated[
        tuple[str, ...],
        Option("The sections along the river, with commas between them. Only neighbours are joined."),
    ] = (),
    estimator: EstimatorOption = "chapman",
    interval: Annotated[
        Literal["normal", "exact", "cautious"],
        Option(
            "Normal bounds are too narrow with under 50 recaptures; exact ones mend that in pooled strata. "
            "Cautious ones are lognormal, and allow for uneven capture that the tests missed."
        ),
    ] = "normal",
    composition_event: Annotated[
        Events, Option("The events whose lengths stand for the population.")
    ] = "auto",
    class_mm: Annotated[int, Option("The width of a length class.", "Length class (mm)", minimum=1)] = 25,
    samples: SamplesOption = "disjoint",
    target_precision: Annotated[
        float | None, Option("The margin of error that the study aimed for, such as 0.25.", above=0)
    ] = None,
    alpha: Alpha = 0.05,
    replicates: Shuffles = 0,
    seed: Seed = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate abundance in all, by length class and by section, stratifying where the tests call for it."""
    found = Findings()
    measured = read_fish(fish, found)
    grown = GrowthBetweenEvents.of(measured)
    corrected = grown.applies(growth, alpha)
    grown.warn(found, growth, alpha)
    taken_back = grown.taken_off(measured)
    every, other = (taken_back, measured) if corrected else (measured, taken_back)
    kept = every.within(min_length_mm, max_length_mm)

    sections = _sections(measured, section_order)
    breaks = _breaks(length_breaks_mm, min_length_mm, max_length_mm) or (
        () if split_lengths == "no" else None
    )
    groups = _groups(section_groups or {}, sections)
    plan = StratificationOptions(estimator, samples, alpha, sections, breaks, pool_sections, groups)
    strata = analyse(kept, plan)
    if unknown := (section_groups or {}).keys() - {"all", *(stratum.name for stratum in strata)}:
        raise InputError(
            f'Option section-groups, value "{min(unknown)}": the strata are numbered 1 to {len(strata)}.'
        )

    # The decisions compare estimates by their own errors.
    decided = strata
    if interval == "cautious":
        strata = allow_for_hidden_differences(kept, strata, plan)
    bounds = [_bounds(stratum, plan, interval, confidence) for stratum in strata]
    precision = _report_total(found, strata, bounds, interval, confidence)
    value, variance = pool(kept.counts, plan).figure
    se = math.sqrt(variance)
    found.add_or_null(
        "unstratified_abundance",
        {},
        value,
        se,
        *normal_bounds(value, se, kept.counts.handled, confidence),
    )
    found.add("length_strata", {}, len(strata))
    found.add("growth_corrected", {}, corrected)
    warn_of_fish(found, every, kept, strata)
    warn_of_total(found, strata, precision, target_precision, closure == "losses-and-gains")
    for stratum, own in zip(strata, bounds, strict=True):
        _report_stratum(found, stratum, own, min_length_mm)
        if sections:
            stratum.consistency.report(found, stratum.group, replicates, seed)
    report_classes(found, strata, composition_event, class_mm, min_length_mm, confidence)
    whole = report_sections(found, strata, sections, confidence) if sections else None

    found.decisions += [
        trail.limits(every, kept, min_length_mm, max_length_mm, plan),
        trail.closure(closure),
        trail.growth(grown, corrected, growth != "auto", other.within(min_length_mm, max_length_mm), plan),
        trail.length_strata(kept, decided, plan),
        *(trail.sections(stratum, plan) for stratum in decided if len(sections) > 1),
        trail.formula(kept, decided, plan),
        *(trail.composition(stratum, composition_event, len(strata) == 1) for stratum in strata),
        *([trail.by_section(strata, whole)] if whole and len(sections) > 1 else []),
    ]
    if kept.measured.any():
        found.draw(length_curves(kept, {}))
    for stratum in strata if len(sections) > 1 else ():
        found.draw(rates_chart(stratum.moves, stratum.group if len(strata) > 1 else {}))
    return found.result()


def _sections(fish: TwoEventFish, order: Sequence[str]) -> list[str]:
    present = in_natural_order(filter(None, [*fish.released_in.tolist(), *fish.examined_in.tolist()]))
    if len(set(order)) < len(order):
        raise InputError("Option section-order: a section is named twice.")
    if order and (missing := [name for name in present if name not in order]):
        raise InputError(f'Option section-order: the section "{missing[0]}" is missing from it.')
    return [name for name in order if name in present] or present


def _breaks(given: Sequence[float], shortest: float | None, longest: float | None) -> list[float]:
    if len(given) > _MOST_BREAKS:
        raise InputError(f"Option length-breaks-mm: at most {_MOST_BREAKS} breaks are allowed.")
    for length in given:
        if not (shortest or 0) < length <= (longest or math.inf):
            raise InputError(
                f'Option length-breaks-mm, value "{length:g}": a break must lie inside the length limits.'
            )
    return sorted(set(given))


def _groups(given: Mapping[str, Sequence[str]], sections: Sequence[str]) -> dict[str, Grouping]:
    """For each stratum that has groups of its own or shares those of all: every section, in its group."""
    groups: dict[str, Grouping] = {}
    for stratum in map(str, range(1, _MOST_BREAKS + 2)):
        if texts := given.get(stratum) or given.get("all"):
            own = {
                name: group for group in parse_grouping("section-groups", texts, sections) for name in group
            }
            ordered = (sorted(own.get(name, [name]), key=sections.index) for name in sections)
            groups[stratum] = list(dict.fromkeys(map(tuple, ordered)))
    return groups


def _bounds(stratum: LengthStratum, plan: StratificationOptions, interval: str, confidence: float) -> Bounds:
    (value, variance), counts = stratum.answer.figure, stratum.fish.counts
    if interval == "exact" and stratum.answer.pooled and not stratum.answer.obstacle:
        return counts.exact_bounds(plan.estimator, confidence)
    return _from_error(value, math.sqrt(variance), counts.handled, interval, confidence)


def _from_error(value: float, se: float, handled: float, interval: str, confidence: float) -> Bounds:
    if interval != "cautious" or not value > 0:
        return normal_bounds(value, se, handled, confidence)
    lower, upper = intervals.lognormal(value, se, confidence)
    return max(lower, min(handled, value)), upper


def _report_total(
    found: Findings, strata: Sequence[LengthStratum], own: Sequence[Bounds], interval: str, confidence: float
) -> float:
    """Add the total, and return its relative precision."""
    value, variance = total_of(strata)
    se = math.sqrt(variance)
    bounds = _from_error(
        value, se, sum(stratum.fish.counts.handled for stratum in strata), interval, confidence
    )
    if interval == "exact":
        bounds = intervals.of_sum(
            np.array([stratum.answer.figure[0] for stratum in strata]), *np.array(own).T
        )
    precision = intervals.critical_value(confidence) * se / value
    found.add_or_null("abundance", {}, value, se, *bounds)
    found.add_or_null("relative_precision", {}, precision)
    return precision


def _report_stratum(found: Findings, stratum: LengthStratum, bounds: Bounds, shortest: float | None) -> None:
    group, fish, (value, variance) = stratum.group, stratum.fish, stratum.answer.figure
    found.add_or_null("abundance", group, value, math.sqrt(variance), *bounds)
    for quantity in ("marked", "captured", "recaptured"):
        found.add(quantity, group, getattr(fish.counts, quantity))
    if math.isfinite(stratum.lengths[0]):
        shortest = stratum.lengths[0]
    elif shortest is None and fish.measured.any():
        shortest = float(np.nanmin(fish.length))
    if shortest is not None:
        found.add("min_length_mm", group, shortest)
    found.add("section_groups", group, len(stratum.answer.groups))
    stratum.selectivity.report(found, group, few_matched=0)
    warn_of_stratum(found, stratum)
