"""The two-event procedure's decisions, as sentences with their evidence and the road not taken."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from fishproj.estimators.core.decisions import Decision
from fishproj.estimators.core.hypothesis import p_text
from fishproj.estimators.core.wording import counted, joined
from fishproj.estimators.marks._breakdown import Events, SectionAbundances, events_for
from fishproj.estimators.marks._fish import GrowthBetweenEvents, TwoEventFish
from fishproj.estimators.marks._procedure import (
    LengthStratum,
    StratificationOptions,
    StratumEstimate,
    analyse,
    best_break,
    pool,
    stratify,
    total_of,
)
from fishproj.estimators.marks._selectivity import SelectivityTests
from fishproj.estimators.marks._stratified import ValueAndVariance, grouping_text

Closure = Literal["not-judged", "closed", "losses", "gains", "losses-and-gains"]

_CLOSURE = {
    "not-judged": "It is assumed so, until a biologist records a judgement.",
    "closed": "It was judged closed, so the estimate holds for both events.",
    "losses": (
        "Fish were judged to have died or left but not to have entered, so the estimate is of the first "
        "event."
    ),
    "gains": (
        "Fish were judged to have entered but not to have died or left, so the estimate is of the second "
        "event."
    ),
    "losses-and-gains": (
        "Fish were judged both to have entered and to have left, so the estimate is too high."
    ),
}
# For each test of sections: what is said when it rejects, and when it does not.
_FINDINGS = {
    "mixing": ("Marked fish did not mix fully", "No departure from full mixing was detected"),
    "first-event": (
        "The marked share of the second catch differed among sections",
        "No difference among sections was detected in the marked share of the second catch",
    ),
    "second-event": (
        "The recapture rate differed with the section of release",
        "No difference in recapture rate was detected among the sections of release",
    ),
}
_EVENTS = {"1": "the first event", "2": "the second event", "both": "both events"}


def limits(
    every: TwoEventFish,
    kept: TwoEventFish,
    shortest: float | None,
    longest: float | None,
    plan: StratificationOptions,
) -> Decision:
    counts, matched = kept.counts, kept.lengths(kept.matched)
    evidence = (
        f"Marked: {counts.marked:,.0f}. Examined at the second event: {counts.captured:,.0f}, of which "
        f"{counts.recaptured:,.0f} had a mark."
    )
    if len(matched):
        evidence += f" The recaptured fish were {matched.min():g} to {matched.max():g} mm long when marked."
    figures = {"marked": counts.marked, "captured": counts.captured, "recaptured": counts.recaptured}
    options = ("min-length-mm", "max-length-mm")
    step = Decision(
        "limits", {}, "Which fish does the estimate cover?", evidence, "", "rule", "", options, figures
    )
    if shortest is None and longest is None:
        return replace(step, choice="No length limit was set.")
    if longest is None:
        sizes = f"{shortest:g} mm and up"
    else:
        sizes = f"up to {longest:g} mm" if shortest is None else f"{shortest:g} to {longest:g} mm"
    step = replace(step, choice=f"Only fish of {sizes} count.", made_by="biologist")
    return _or_else(step, "Counting all sizes", total_of(analyse(every, plan)))


def closure(judged: Closure) -> Decision:
    question = "Was the population closed between the events?"
    made_by = _by(judged != "not-judged")
    return Decision(
        "closure", {}, question, "No test can settle this.", _CLOSURE[judged], made_by, "", ("closure",)
    )


def growth(
    grown: GrowthBetweenEvents,
    corrected: bool,
    chosen: bool,
    other: TwoEventFish,
    plan: StratificationOptions,
) -> Decision:
    evidence = "No fish was measured at both events."
    figures: dict[str, float | None] = {"measured": grown.measured}
    if grown.measured:
        test = "" if math.isnan(grown.p_value) else f" ({p_text(grown.p_value)})"
        evidence = (
            f"The {grown.measured:,} fish measured at both changed by {grown.mean:+.1f} mm on average{test}."
        )
        evidence = evidence.replace(" -", " −")
        figures |= {"mean_growth_mm": grown.mean, "p_value": _known(grown.p_value)}
    choice = "Lengths at the second event were " + (
        "taken back to the first." if corrected else "used as measured."
    )
    question = "Did fish grow between the events?"
    step = Decision("growth", {}, question, evidence, choice, _by(chosen), "", ("growth",), figures)
    if grown.line is None:
        return step
    return _or_else(
        step, "Using them as measured" if corrected else "Correcting them", total_of(analyse(other, plan))
    )


def length_strata(
    fish: TwoEventFish, strata: Sequence[LengthStratum], plan: StratificationOptions
) -> Decision:
    tests, total = SelectivityTests.of(fish, plan.samples, plan.alpha), _with_se(total_of(strata))
    breaks = [f"{stratum.lengths[0]:g}" for stratum in strata[1:]]
    if breaks:
        choice = f"The fish were split at {joined(breaks)} mm, and the strata added up: {total}."
    elif tests.needs_strata and plan.breaks is None:
        choice = (
            f"There were too few recaptures to split them, so all sizes were estimated together: {total}."
        )
    else:
        choice = f"All sizes were estimated together: {total}."
    question, options = "Can fish of all sizes be estimated together?", ("split-lengths", "length-breaks-mm")
    made_by = _by(plan.breaks is not None)
    step = Decision("length", {}, question, tests.evidence, choice, made_by, "", options, tests.figures)
    # Groups of sections that were chosen for these strata mean nothing for others.
    if breaks:
        return _or_else(
            step, "Taking all sizes together", total_of(analyse(fish, replace(plan, breaks=(), groups={})))
        )
    if (length := best_break(fish)) is None:
        return step
    split = analyse(fish, replace(plan, breaks=[length], groups={}))
    return _or_else(step, f"Splitting at {length:g} mm", total_of(split))


def sections(stratum: LengthStratum, plan: StratificationOptions) -> Decision:
    answer, tests = stratum.answer, stratum.consistency
    chosen = plan.pooling != "auto" or stratum.name in plan.groups
    findings = []
    figures: dict[str, float | None] = {}
    for name, test in tests.tests.items():
        if test is not None:
            findings.append(f"{_FINDINGS[name][not tests.rejects(name)]} ({p_text(test.p_value)}).")
            key = name.replace("-", "_")
            figures |= {f"chi_square_{key}": test.statistic, f"df_{key}": test.df, f"p_{key}": test.p_value}
    if len(findings) < len(tests.tests):
        findings.append(f"The counts allow {counted(len(findings), 'test')} of the three.")
    findings.append(
        "One test that does not reject is enough."
        if tests.supports_pooling
        else "All three tests speak against pooling."
    )
    if not answer.pooled:
        choice = f"Treating {_apart(answer)} gives {_with_se(answer.figure)}."
    elif (stratum.unresolved and not chosen) or (plan.pooling == "no" and stratum.name not in plan.groups):
        choice = (
            "No grouping of the sections gave an estimate, so they were pooled anyway: "
            f"{_with_se(answer.figure)}."
        )
    else:
        choice = f"Pooled: {_with_se(answer.figure)}."
    question = f"Can the {len(plan.sections)} sections be pooled{_for(stratum)}?"
    options = ("pool-sections", "section-groups", "section-order")
    step = Decision(
        "sections", stratum.group, question, " ".join(findings), choice, _by(chosen), "", options, figures
    )
    if not answer.pooled:
        return _or_else(step, "Pooling them", pool(stratum.fish.counts, plan).figure)
    other = stratify(stratum.moves, plan.estimator)
    return _or_else(step, f"Treating {_apart(other)}", other.figure) if other else step


def formula(fish: TwoEventFish, strata: Sequence[LengthStratum], plan: StratificationOptions) -> Decision:
    evidence = (
        "Chapman's suits a study that counts each fish once at the second event; Bailey's, one that may not."
    )
    other = replace(plan, estimator="bailey" if plan.estimator == "chapman" else "chapman")
    used = joined([f"{name.capitalize()}'s" for name in dict.fromkeys(s.answer.formula for s in strata)])
    choice, made_by = (
        f"The total rests on {used}: {_with_se(total_of(strata))}.",
        _by(plan.estimator != "chapman"),
    )
    step = Decision(
        "estimator", {}, "Which formula fits the sampling?", evidence, choice, made_by, "", ("estimator",)
    )
    if all(stratum.answer.formula == "darroch" for stratum in strata):
        return replace(step, evidence="Marked fish moved between sections that had to be kept apart.")
    return _or_else(step, f"{other.estimator.capitalize()}'s", total_of(analyse(fish, other)))


def composition(stratum: LengthStratum, asked: Events, alone: bool) -> Decision:
    tests = stratum.selectivity
    # With one stratum, the tests have just been told in the decision on length strata.
    evidence = f"The tests of length gave case {tests.case}." if alone and tests.case else tests.evidence
    return Decision(
        "composition",
        stratum.group,
        f"Which catches give the length composition{_for(stratum)}?",
        evidence,
        f"The length classes rest on the fish of {_EVENTS[events_for(stratum, asked)]}.",
        _by(asked != "auto"),
        options=("composition-event", "class-mm"),
        figures=tests.figures,
    )


def by_section(strata: Sequence[LengthStratum], whole: SectionAbundances) -> Decision:
    if whole.event is None:
        evidence = "No one event and grouping of the sections holds for all the fish."
        choice = "The sections have no figures of their own."
    else:
        event = _EVENTS[str(whole.event)]
        evidence = f"No difference in capture among the sections was detected at {event}."
        choice = f"The total was shared out as the catch of {event} was."
        if not strata[0].answer.pooled:
            evidence, choice = "The sections were estimated apart.", f"Their figures are of {event}."
    options = ("pool-sections", "section-groups")
    return Decision(
        "by-section", {}, "How many fish were in each section?", evidence, choice, "rule", "", options
    )


def _or_else(step: Decision, doing: str, figure: ValueAndVariance) -> Decision:
    figures = {"alternative_abundance": _known(figure[0]), "alternative_se": _known(math.sqrt(figure[1]))}
    return replace(
        step, alternative=f"{doing} would give {_with_se(figure)}.", figures={**step.figures, **figures}
    )


def _with_se(figure: ValueAndVariance) -> str:
    return "no estimate" if math.isnan(figure[0]) else f"{figure[0]:,.0f} (SE {math.sqrt(figure[1]):,.0f})"


def _apart(answer: StratumEstimate) -> str:
    how = ", by Darroch's estimate," if answer.formula == "darroch" else ""
    return f"{joined(grouping_text(answer.groups))} apart{how}"


def _for(stratum: LengthStratum) -> str:
    low, high = stratum.lengths
    if math.isinf(low):
        return "" if math.isinf(high) else f" for fish under {high:g} mm"
    return (
        f" for fish of {low:g} mm and up"
        if math.isinf(high)
        else f" for fish from {low:g} to under {high:g} mm"
    )


def _by(chosen: bool) -> Literal["rule", "biologist"]:
    return "biologist" if chosen else "rule"


def _known(figure: float) -> float | None:
    return None if math.isnan(figure) else float(figure)
