"""`removal-plan`: how many sites and passes a section total needs for a given precision."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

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
    Integers,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.design import _trials as trials
from fishproj.estimators.passes.section_removal import section_removal

_MOST_SITES = 1_000_000
_USUAL_SITES, _USUAL_PASSES = (3, 5, 8, 12, 18, 25), (2, 3, 4)
# The sum of the beta distribution's shapes: at p = 0.5, capture probability has an SD of 0.09 among sites.
_CAPTURE_EVENNESS = 30
_MARKED_PASSES, _MARKED_RATIO, _MOST_MARKED_REPLICATES = 3, 0.8, 100

ABOUT = About(
    question="How many sites and passes give the precision that is wanted?",
    use_when="An earlier survey shows roughly how many fish there are, how patchy, and how easy to catch.",
    quantities=(
        Quantity("sites_needed", "Fewest sites that reach the target"),
        Quantity("fish_to_mark", "Fish that one pass marks at those sites", "fish"),
        Quantity("precision_percent", "Usual half-width of the interval", "% of the estimate"),
        Quantity("target_met", "Share of surveys that reach the target"),
        trials.TRIAL_QUANTITIES[0],
        trials.FAILURE_RATE,
    ),
    assumptions=(
        "Next time's fish are about as many, as patchy and as easy to catch as the table says.",
        "Sites are of equal size and chosen at random, and capture does not fall from pass to pass.",
        "In the plans with marks, it falls by a fifth with each of three passes. One pass on the day before "
        "marks all that it catches, and those fish are then as easy to catch as any.",
    ),
    formulas=(
        "Fish are spread over the units multinomially, with gamma weights of the given CV. A site's capture "
        "probability is Beta(30p, 30(1 − p)). Each simulated survey is estimated by section-removal.",
        "Precision is the median of (upper − lower)/2 over the estimate. A survey with no interval misses "
        "the target.",
    ),
    citations=("Bohlin et al. (1989)",),
    checked_against="Simulation only: its precision agrees with the formula for simple random sampling.",
    example=Example(
        {
            "scenarios": {
                "scenario": ["Upper"],
                "abundance": [3000],
                "units": [60],
                "unit_cv": [0.3],
                "capture_probability": [0.55],
            }
        },
        {"sites": "4,10", "passes": "3", "target-precision-percent": 35, "replicates": 3},
    ),
    slow=True,
)

SCENARIOS = Rows(
    "One row for each section to plan.",
    trials.SCENARIO,
    trials.ABUNDANCE,
    trials.UNITS,
    trials.UNIT_CV,
    Column(
        "capture_probability",
        "number",
        "The mean chance on a pass.",
        blank="refuse",
        minimum=0.05,
        maximum=0.99,
    ),
)


@method(ABOUT)
def removal_plan(
    scenarios: Annotated[Table, SCENARIOS],
    *,
    target_precision_percent: Annotated[
        float, Option("The precision wanted: 25 means ±25%.", "Target (±%)", above=0)
    ] = 25.0,
    sites: Annotated[
        tuple[int, ...], Option("The numbers of sites to try.", minimum=2, maximum=200)
    ] = _USUAL_SITES,
    passes: Annotated[
        tuple[int, ...], Option("The numbers of passes to try.", minimum=2, maximum=8)
    ] = _USUAL_PASSES,
    marked_sites: Annotated[
        tuple[int, ...],
        Option("Also plan surveys that mark fish first, at so many of their sites.", minimum=1, maximum=200),
    ] = (),
    replicates: trials.Replicates = 100,
    seed: Seed = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Try every number of sites with every number of passes."""
    if not sites or not passes:
        raise InputError("Give at least one number of sites, and one of passes.")
    each_design, marked_replicates = len(scenarios) * sum(sites), min(replicates, _MOST_MARKED_REPLICATES)
    trials.limit_work(each_design * len(passes) * replicates, _MOST_SITES, "sites")
    # Three plans with marks, as the application asks for, never refuse a call that would run without them.
    trials.limit_work(each_design * len(marked_sites) * marked_replicates, 3 * _MOST_SITES, "sites")
    found, rng = Findings(), np.random.default_rng(seed)
    columns = [scenarios.numbers(name) for name in ("abundance", "units", "unit_cv", "capture_probability")]
    for row, scenario in trials.scenarios(scenarios):
        fish, units, cv, capture = (float(column[row]) for column in columns)
        section = _Section(fish, units, cv, capture)
        counts, layers = sorted({min(count, int(units)) for count in sites}), []
        for done, number in enumerate(sorted(set(passes))):
            group, precisions = {**scenario, "passes": str(number)}, []
            for index, count in enumerate(counts):
                present, chances = section.sites(rng, replicates, count)
                totals = np.array(
                    [_total(one, units, confidence) for one in trials.remove(rng, present, chances, number)]
                )
                precisions.append(
                    _report(found, {**group, "sites": str(count)}, fish, totals, target_precision_percent)
                )
                report_progress(row + (done + (index + 1) / len(counts)) / len(set(passes)), len(scenarios))
            _report_need(found, group, counts, precisions, target_precision_percent)
            layers.append(Layer("line", f"{number} passes", [count * number for count in counts], precisions))
            layers.append(replace(layers[-1], kind="points"))
        target = Layer(
            "line",
            "Target",
            [counts[0] * min(passes), counts[-1] * max(passes)],
            [target_precision_percent] * 2,
        )
        axes = Axis("Effort: sites × passes", from_zero=True), Axis("Precision (±%)", from_zero=True)
        found.draw(Chart("Precision against effort", *axes, (*layers, target), scenario))
        for marking in sorted({min(number, counts[-1]) for number in marked_sites}):
            group = {**scenario, "passes": str(_MARKED_PASSES), "marked_sites": str(marking)}
            # Its own random numbers, so that asking for marks changes none of the plans without them.
            study = _MarkedStudy(
                section, marking, marked_replicates, np.random.default_rng([seed, row, marking])
            )
            study.plan(found, group, counts, target_precision_percent, confidence)
            report_progress(row + 1, len(scenarios))
    return found.result()


@dataclass(frozen=True)
class _Section:
    fish: float
    units: float
    cv: float
    capture: float

    def sites(self, rng: np.random.Generator, replicates: int, count: int) -> tuple[Integers, Floats]:
        """The fish at each sampled site, and their capture probability: replicates × sites."""
        present = trials.fish_at_sites(rng, replicates, int(self.fish), int(self.units), count, self.cv)
        shapes = _CAPTURE_EVENNESS * self.capture, _CAPTURE_EVENNESS * (1 - self.capture)
        return present, rng.beta(*shapes, present.shape)


@dataclass(frozen=True)
class _MarkedStudy:
    """Surveys whose first few sites have a marking pass on the day before."""

    section: _Section
    marked_sites: int
    replicates: int
    rng: np.random.Generator

    def plan(
        self, found: Findings, group: Group, counts: Sequence[int], target: float, confidence: float
    ) -> None:
        """It stops at the first number of sites that is enough, since these fits take longer."""
        tried, precisions = [], []
        for count in (count for count in counts if count >= self.marked_sites):
            totals, marked = self._simulate(count, confidence)
            tried.append(count)
            precisions.append(
                _report(found, {**group, "sites": str(count)}, self.section.fish, totals, target)
            )
            if precisions[-1] <= target:
                break
        _report_need(found, group, tried, precisions, target)
        found.add("fish_to_mark", group, round(marked))

    def _simulate(self, count: int, confidence: float) -> tuple[Floats, float]:
        present, chances = self.section.sites(self.rng, self.replicates, count)
        released = self.rng.binomial(present, chances) * (np.arange(count) < self.marked_sites)
        recaptured, unmarked = (
            trials.remove(self.rng, fish, chances, _MARKED_PASSES, _MARKED_RATIO)
            for fish in (released, present - released)
        )
        totals = [
            _total(catches, self.section.units, confidence, _marks(*marks))
            for catches, *marks in zip(recaptured + unmarked, released, recaptured, strict=True)
        ]
        return np.array(totals), float(np.median(released.sum(axis=1)))


def _marks(released: Integers, recaptured: Integers) -> Table:
    columns = {
        "released": np.repeat(released, _MARKED_PASSES).tolist(),
        "recaptured": recaptured.ravel().tolist(),
    }
    return Table(_places(*recaptured.shape) | columns)


def _places(sites: int, passes: int) -> dict[str, list[Any]]:
    return {
        "section": ["all"] * sites * passes,
        "site": np.repeat(range(sites), passes).tolist(),
        "pass": [*range(1, passes + 1)] * sites,
    }


def _total(catches: Integers, units: float, confidence: float, marks: Table | None = None) -> Floats:
    table = _places(*catches.shape) | {"length_m": [1] * catches.size, "catch": catches.ravel().tolist()}
    frame = Table({"section": ["all"], "length_m": [units]})
    total = section_removal(Table(table), frame, marks=marks, confidence=confidence).get("abundance")
    return np.array([total.value, total.lower, total.upper], dtype=np.float64)


def _report(found: Findings, group: Group, truth: float, totals: Floats, target: float) -> float:
    """Report one design, and return its precision."""
    value, lower, upper = totals.T
    bounded = ~np.isnan(upper - lower)
    widths = np.where(bounded, 50 * (upper - lower) / value, np.inf)
    trials.report_failures(found, group, 1 - bounded.mean())
    found.add("target_met", group, np.mean(widths <= target))
    if not np.isfinite(precision := float(np.median(widths))):
        message = "Most simulated surveys gave no interval."
        add_nulls(found, group, ("precision_percent", "coverage"), "insufficient-data", message)
        return precision
    found.add("precision_percent", group, precision)
    found.add("coverage", group, np.mean(((lower <= truth) & (truth <= upper))[bounded]))
    return precision


def _report_need(
    found: Findings, group: Group, counts: list[int], precisions: list[float], target: float
) -> None:
    enough = [count for count, precision in zip(counts, precisions, strict=True) if precision <= target]
    if enough:
        found.add("sites_needed", group, enough[0])
    else:
        message = f"Even {counts[-1]} sites did not reach ±{target:g}%. Try more sites, or a looser target."
        add_nulls(found, group, ["sites_needed"], "not-estimable", message)
