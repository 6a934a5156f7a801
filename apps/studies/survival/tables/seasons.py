"""Paired totals, and the flow or temperature between them, as tables."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from django import forms

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.datasets.models import Series
from apps.studies.shared.tables.section_totals import SectionTotal
from apps.studies.survival.tables.paired_totals import paired_totals
from apps.studies.survival.tables.series_window import DayOfYear, placed, summarise
from fishproj.errors import InputError
from fishproj.estimators.core.wording import counted

_UNLIKE_SPANS = 1.5


def day_of_year(text: str) -> DayOfYear:
    for pattern in ("%d %b", "%d %B", "%b %d", "%B %d"):
        try:
            day = datetime.strptime(f"{text} 2000", f"{pattern} %Y")
        except ValueError:
            continue
        return day.month, day.day
    raise forms.ValidationError("Write a day and a month, like 15 Jan.")


def gather_season_survival(selection: Selection) -> Inputs:
    pairs, settings = paired_totals(selection), selection.settings
    if not pairs:
        if selection.approved_only:
            return selection.inputs({})
        reasons = " ".join(list(dict.fromkeys(note.message for note in selection.notes))[:3])
        raise InputError(
            f"No section has a total in two of these surveys, one after the other. {reasons}".strip()
        )
    totals = [
        {
            "section": before.section,
            "cohort": before.survey.name,
            "survey": total.survey.name,
            "date": str(total.day),
        }
        | {"abundance": total.abundance.value}
        | {name: getattr(total.abundance, name) for name in ("se", "lower", "upper")}
        | {"week": round((total.day - before.day).days / 7, 2), "species": settings["species"].name}
        | {"size_class": total.abundance.group["size_class"]}
        for before, after in pairs
        for total in (before, after)
    ]
    if not (series := settings["series"]):
        return selection.inputs({"totals": as_columns(totals)})
    selection.used(series)
    weeks = [row["week"] for row in totals[1::2]]
    if max(weeks) > _UNLIKE_SPANS * min(weeks):
        message = (
            "The periods differ much in length, which alone changes survival. Choose one pair of seasons."
        )
        selection.note("unlike-periods", message)
    predictor = f"{settings['statistic']}_{series.column_name}"
    windows = [_window(selection, series, predictor, *pair) for pair in pairs]
    options = {"predictor": predictor, "response": settings["response"]}
    return selection.inputs({"totals": as_columns(totals), "windows": as_columns(windows)}, options=options)


def _window(
    selection: Selection, series: Series, predictor: str, before: SectionTotal, after: SectionTotal
) -> dict[str, Any]:
    first, last = before.day, after.day
    if selection.settings["window_start"]:
        start, end = (day_of_year(selection.settings[name]) for name in ("window_start", "window_end"))
        first, last = placed(start, end, before.day, after.day)
        if last < before.day:
            selection.note(
                "window-before", "The window ends before the first survey, so it is of conditions beforehand."
            )
    summary = summarise(series, first, last)
    if summary.readings_in_air:
        message = (
            f"Left out, as {series} seems to have been out of the water: "
            f"{counted(summary.readings_in_air, 'reading')} in the days from {first.day} {first:%b %Y}."
        )
        selection.note("out-of-water", message)
    if summary.days_read < summary.days:
        ending = (
            "The others stand for them." if summary.is_covered else "That period is left out of the line."
        )
        message = (
            f"{series} lacks {summary.days - summary.days_read} of the {summary.days} days from "
            f"{first.day} {first:%b %Y}. {ending}"
        )
        selection.note("data-gap", message)
    figures = asdict(summary) | {"first": str(first), "last": str(last)}
    value = figures[selection.settings["statistic"]] if summary.is_covered else None
    return {"section": before.section, "cohort": before.survey.name, predictor: value, **figures}
