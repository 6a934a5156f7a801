"""Passage in a sentence, and the trials behind it."""

from datetime import date
from typing import Any

from apps.analyses.models import Run
from apps.analyses.tidy import as_rows
from apps.pages.figures import Figure, percent
from apps.studies.shared.pages.sentences import fish_of_class
from apps.studies.traps.compute import kind
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core.wording import counted

_SAID_AT_MOST = 2
# What a reader of the sentence alone must know, by the code of the note or warning that says more.
_CAVEATS = {
    "none-came-back": "It leaves out days when no marked fish came back, and may be far too low.",
    "strange-marks": "Some fish bear a mark that matches no release: if they are of one, it is too high.",
    "few-trials": "The interval leaves out changes in the trap's efficiency.",
}


def days(run: Run) -> list[dict[str, Any]]:
    return [row for step in run.steps for row in as_rows(step.tables["days"])]


def trap_passage_sentence(run: Run) -> str:
    """The commonest species at each trap: all its sizes, or else its commonest class that has a total."""
    result, leading = run.outcome.result, dict[tuple[str, ...], tuple[Any, ...]]()
    for catch in (e for e in result.estimates if e.quantity == "catch" and e.value):
        total = result.get("abundance", **catch.group)
        # Where one class is the whole catch, its name says more.
        rank = total.value is not None, catch.value, catch.group["size_class"] != ALL_SIZES
        site = kind(catch.group)[:2]
        if site not in leading or rank > leading[site][0]:
            leading[site] = rank, catch, total
    names = [name for _, name in leading]
    said = [
        _of_site(run, catch, total, name if names.count(name) == 1 else f"{name} ({section})")
        for (section, name), (_, catch, total) in list(leading.items())[:_SAID_AT_MOST]
    ]
    if others := len(leading) - len(said):
        said.append(f"The table has {counted(others, 'more site')}.")
    return " ".join(said) or "No fish were counted."


def _of_site(run: Run, catch: Estimate, total: Estimate, site: str) -> str:
    group, figure, result = catch.group, Figure.of(total, whole=True), run.outcome.result
    fish = fish_of_class(group["species"], group["size_class"])
    if not figure:
        verb = "was" if catch.value == 1 else "were"
        return f"{catch.value:,.0f} {fish} {verb} caught at {site}: an index, not the number that passed."
    dates = [date.fromisoformat(row["date"]) for row in days(run) if kind(row) == kind(group)]

    def day_of(percentile: int) -> str:
        number = result.get("passage_day_of_year", **group, percentile=str(percentile)).value
        return next(f"{day.day} {day:%B}" for day in dates if day.timetuple().tm_yday == number)

    remarks = (*result.warnings, *run.outcome.notes)
    codes = {one.code for one in remarks if one.group.items() <= group.items()}
    interval = f"{percent(run.confidence)} interval {figure.interval}" if figure.interval else ""
    when = " on the days counted" if codes & {"data-gap", "season-not-covered"} else ""
    about, interval = ("About ", f", {interval}") if interval else ("", "")
    return " ".join(
        [
            f"{about}{figure.text} {fish} passed {site}{when}{interval}.",
            *["The trap's efficiency is too uncertain for that figure to be relied on."] * figure.too_wide,
            *(words for code, words in _CAVEATS.items() if code in codes),
            f"A tenth had passed by {day_of(10)}, half by {day_of(50)} and nine tenths by {day_of(90)}.",
        ]
    )
