"""Passage in a sentence, and the trials behind it."""

from datetime import date
from typing import Any

from apps.analyses.models import Run
from apps.analyses.tidy import as_rows
from apps.pages.figures import Figure, percent
from apps.studies.shared.pages.sentences import in_sentence
from apps.studies.traps.compute import kind
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate

_SAID_AT_MOST = 2


def days(run: Run) -> list[dict[str, Any]]:
    return [row for step in run.steps for row in as_rows(step.tables["days"])]


def trap_passage_sentence(run: Run) -> str:
    """The commonest species at each trap: all its sizes, or else its commonest class that has a total."""
    result, leading = run.outcome.result, dict[tuple[str, ...], tuple[Any, ...]]()
    for catch in (e for e in result.estimates if e.quantity == "catch" and e.value):
        total = result.get("abundance", **catch.group)
        rank = total.value is not None, catch.value, catch.group["size_class"] == ALL_SIZES
        site = kind(catch.group)[:2]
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
    dates = [date.fromisoformat(row["date"]) for row in days(run) if kind(row) == kind(group)]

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
