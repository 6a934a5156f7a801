"""The fish that passed each trap or dam: the analysis that every trap survey has."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.dashboard.sentences import in_sentence
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.efficiency import EfficiencyForm
from apps.analyses.tables.subjects import visited
from apps.analyses.tables.traps import KINDS, trap_days
from apps.pages.figures import Figure, group_text, percent
from apps.surveys.models import Design
from apps.surveys.models.plans import ALL_SIZES
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings, Group

_SAID_AT_MOST = 2


def gather(ask: Ask) -> Inputs:
    rows = list(trap_days(ask))
    days = [{name: cell for name, cell in row.items() if name != "visit"} for row in rows]
    tables = {
        "days": as_columns(row for row in days if row["efficiency"]),
        "uncalibrated-days": as_columns(row for row in days if not row["efficiency"]),
    }
    return ask.inputs(tables, visited(rows))


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    if days := inputs.tables["days"]:
        found.include(bench.run("passage", {"days": days}, KINDS))
    if days := inputs.tables["uncalibrated-days"]:
        _include_as_index(found, bench.run("passage", {"days": days}, KINDS))
    # A plain count has no interval, and a note has said why.
    found.estimates = [replace(e, lower=None, upper=None) if e.se == 0 else e for e in found.estimates]
    found.warnings = [w for w in found.warnings if w.code != "zero-variance"]
    classes = defaultdict(set)
    for estimate in found.estimates:
        classes[_trap(estimate.group)].add(estimate.group["size_class"])
    caught = {_kind(e.group) for e in found.estimates if e.quantity == "catch" and e.value}
    found.charts = [
        chart
        for chart in found.charts
        if _kind(chart.group) in caught
        and (chart.group["size_class"] != ALL_SIZES or len(classes[_trap(chart.group)]) == 1)
    ]
    return found.result("passage")


def _include_as_index(found: Findings, result: Result) -> None:
    """The catch and its timing stand. It is not the number that passed."""
    for estimate in result.estimates:
        is_total = estimate.quantity == "abundance"
        found.estimates.append(Estimate("abundance", estimate.group, None) if is_total else estimate)
        if is_total:
            message = (
                "Nothing shows what share of these fish the trap catches, so the count is an index, not the "
                "number that passed. Release marked fish above it, or give an efficiency under Change method."
            )
            found.warn("no-calibration", estimate.group, message)
    found.warnings += result.warnings
    found.charts += [replace(chart, title=f"{chart.title}, by catch alone") for chart in result.charts]


def _kind(group: Group) -> tuple[str, ...]:
    return tuple(group[key] for key in KINDS)


def _trap(group: Group) -> tuple[str, ...]:
    return _kind(group)[:-1]


def _days(run: Run) -> list[dict[str, Any]]:
    return [row for step in run.steps for row in as_rows(step.tables["days"])]


def sentence(run: Run) -> str:
    """The commonest species at each trap: all its sizes, or else its commonest class that has a total."""
    result, leading = run.outcome.result, dict[tuple[str, ...], tuple[Any, ...]]()
    for catch in (e for e in result.estimates if e.quantity == "catch" and e.value):
        total = result.get("abundance", **catch.group)
        rank = total.value is not None, catch.value, catch.group["size_class"] == ALL_SIZES
        site = _kind(catch.group)[:2]
        if site not in leading or rank > leading[site][0]:
            leading[site] = rank, catch, total
    said = [_of_site(run, catch, total) for _, catch, total in leading.values()]
    return " ".join(said[:_SAID_AT_MOST]) or "No fish were counted."


def _of_site(run: Run, catch: Estimate, total: Estimate) -> str:
    group, figure = catch.group, Figure.of(total, whole=True)
    fish = in_sentence(group["species"]) + f" ({group['size_class']})" * (group["size_class"] != ALL_SIZES)
    if not figure:
        return (
            f"{catch.value:,.0f} {fish} were caught at {group['site']}: an index, not the number that passed."
        )
    dates = [date.fromisoformat(row["date"]) for row in _days(run) if _kind(row) == _kind(group)]

    def day_of(percentile: int) -> str:
        number = run.outcome.result.get("passage_day_of_year", **group, percentile=str(percentile)).value
        return next(f"{day.day} {day:%B}" for day in dates if day.timetuple().tm_yday == number)

    interval = f", {percent(run.confidence)} interval {figure.interval}" if figure.interval else ""
    missed = run.outcome.result.get("days_missed", **group).value
    return (
        f"{'About ' * bool(interval)}{figure.text} {fish} passed {group['site']}"
        f"{' on the days counted' * bool(missed)}{interval}. "
        f"A tenth had passed by {day_of(10)}, half by {day_of(50)} and nine tenths by {day_of(90)}."
    )


def _trials(run: Run) -> Iterator[dict[str, Any]]:
    shown = {estimate.group["section"] for estimate in run.outcome.result.estimates}
    listed = {
        (*_trap(row), row["calibration"]): row
        for row in _days(run)
        if row["marked"] and row["section"] in shown
    }
    for row in listed.values():
        start = date.fromisoformat(row["calibration"].split()[-1])
        yield row | {"start": start, "where": group_text({key: row[key] for key in ("site", "species")})}


RECIPE = Recipe(
    title="Fish past the trap or dam",
    automatic_for=lambda survey: Design.TRAP in survey.designs,
    methods={
        "passage": Route(
            "Each day's count, divided by the share of passing fish that is counted",
            ("passage",),
            "The total is of the days counted: missed days are not filled in. Marked fish must all pass the "
            "trap again, mixed with the others; if some die or stay, the total is too high.",
        )
    },
    form=EfficiencyForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
    template="analyses/trap_trials.html",
    context=lambda run: {"trials": list(_trials(run))},
)
