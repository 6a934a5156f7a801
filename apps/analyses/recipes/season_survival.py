"""Survival from one survey's section totals to the next, and its relation to flow or temperature."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.section_totals import Total, paired_totals
from apps.analyses.tables.series_window import DayOfYear, placed, summarise
from apps.analyses.totals_forms import (
    TotalsField,
    size_class_choices,
    species_caught,
    too_few_totals,
    with_totals,
)
from apps.analyses.workbench import season_survival as page
from apps.datasets.models import Series
from apps.rivers.models import Species
from apps.surveys.models import Survey
from apps.surveys.models.plans import ALL_SIZES
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_UNLIKE_SPANS = 1.5


def _day_of_year(text: str) -> DayOfYear:
    for pattern in ("%d %b", "%d %B", "%b %d", "%B %d"):
        try:
            day = datetime.strptime(f"{text} 2000", f"{pattern} %Y")
        except ValueError:
            continue
        return day.month, day.day
    raise forms.ValidationError("Write a day and a month, like 15 Jan.")


def _check_day(text: str) -> None:
    _day_of_year(text)


def _season(label: str, any_season: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", any_season), *Survey.Season.choices])


def _window_day(label: str, help_text: str) -> forms.CharField:
    return forms.CharField(
        label=label, required=False, max_length=20, validators=[_check_day], help_text=help_text
    )


class SeasonsForm(InputsForm):
    species = forms.ModelChoiceField(Species.objects.all(), empty_label="Choose")
    size_class = forms.ChoiceField(label="Size class at first", initial=ALL_SIZES)
    later_size_class = forms.ChoiceField(
        label="Size class later", required=False, help_text="The class that the same fish are in by then."
    )
    totals = TotalsField(Analysis.objects.all(), label="Surveys", help_text="Tick two or more.")
    season = _season("From the survey in", "Any season")
    later_season = _season("To the next survey in", "Any season")
    series = forms.ModelChoiceField(
        Series.objects.all(), label="Relate it to", required=False, empty_label="No flow or temperature"
    )
    window_start = _window_day("Window from", "Like 15 Jan. By default, the first survey.")
    window_end = _window_day("Window to", "Like 31 Mar. By default, the second.")
    statistic = forms.ChoiceField(
        label="Of the daily means, take the",
        choices={"mean": "Mean", "lowest": "Lowest", "highest": "Highest"},
        initial="mean",
    )
    response = forms.ChoiceField(
        label="What it may explain",
        choices={"survival": "Survival", "later_total": "The later total"},
        initial="survival",
    )

    def prepare(self) -> None:
        fields: dict[str, Any] = self.fields
        fields["species"].queryset = species_caught(self)
        fields["totals"].queryset = with_totals(self.analysis.project_id)
        fields["size_class"].choices = classes = size_class_choices(self)
        fields["later_size_class"].choices = [("", "The same"), *classes]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "totals" in data and len(data["totals"]) < 2:
            self.add_error("totals", "Tick two or more.")
        if not self.errors and bool(data["window_start"]) != bool(data["window_end"]):
            self.add_error(
                "window_end" if data["window_start"] else "window_start", "Give both ends, or neither."
            )
        return data


def gather(ask: Ask) -> Inputs:
    pairs, settings = paired_totals(ask), ask.settings
    if not pairs:
        if ask.approved_only:
            return ask.inputs({})
        reasons = " ".join(list(dict.fromkeys(note.message for note in ask.notes))[:3])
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
        return ask.inputs({"totals": as_columns(totals)})
    ask.used(series)
    weeks = [row["week"] for row in totals[1::2]]
    if max(weeks) > _UNLIKE_SPANS * min(weeks):
        message = (
            "The periods differ much in length, which alone changes survival. Choose one pair of seasons."
        )
        ask.note("unlike-periods", message)
    predictor = f"{settings['statistic']}_{series.column_name}"
    windows = [_window(ask, series, predictor, *pair) for pair in pairs]
    options = {"predictor": predictor, "response": settings["response"]}
    return ask.inputs({"totals": as_columns(totals), "windows": as_columns(windows)}, options=options)


def _window(ask: Ask, series: Series, predictor: str, before: Total, after: Total) -> dict[str, Any]:
    first, last = before.day, after.day
    if ask.settings["window_start"]:
        start, end = (_day_of_year(ask.settings[name]) for name in ("window_start", "window_end"))
        first, last = placed(start, end, before.day, after.day)
        if last < before.day:
            ask.note(
                "window-before", "The window ends before the first survey, so it is of conditions beforehand."
            )
    summary = summarise(series, first, last)
    if summary.days_read < summary.days:
        ending = (
            "The others stand for them." if summary.is_covered else "That period is left out of the line."
        )
        message = (
            f"{series} lacks {summary.days - summary.days_read} of the {summary.days} days from "
            f"{first.day} {first:%b %Y}. {ending}"
        )
        ask.note("data-gap", message)
    figures = asdict(summary) | {"first": str(first), "last": str(last)}
    value = figures[ask.settings["statistic"]] if summary.is_covered else None
    return {"section": before.section, "cohort": before.survey.name, predictor: value, **figures}


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables = Findings(), inputs.tables
    if not tables:
        return found.result("apparent-survival")
    ratios = bench.run("apparent-survival", {"totals": tables["totals"]}, ("species", "section"))
    found.include(replace(ratios, charts=tuple(page.survival_charts(ratios))))
    if "windows" in tables:
        survival = {
            (e.group["section"], e.group["cohort"]): e.value
            for e in ratios.estimates
            if e.quantity == "apparent_survival"
        }
        later = as_rows(tables["totals"])[1::2]
        pairs = [
            row | {"survival": survival[row["section"], row["cohort"]], "later_total": total["abundance"]}
            for row, total in zip(as_rows(tables["windows"]), later, strict=True)
        ]
        lines = bench.run("regression", {"pairs": as_columns(pairs)}, ("section",), **inputs.options)
        found.include(replace(lines, charts=tuple(map(page.not_below_zero, lines.charts))))
        # Each section's line goes beside its survivals.
        sections = list(dict.fromkeys(tables["totals"]["section"]))
        found.charts.sort(key=lambda chart: sections.index(chart.group["section"]))
    return found.result("apparent-survival")


RECIPE = Recipe(
    title="Survival from season to season",
    topic="survival",
    about="The share of a section's fish that is still there at the next survey, and whether it follows "
    "flow or temperature. It needs no tags.",
    obstacle=too_few_totals,
    methods={
        "apparent-survival": Route(
            "The ratio of section totals",
            ("apparent-survival", "regression"),
            "This is apparent survival: fish that left count as dead, and fish that arrived as survivors. "
            "The intervals take the two totals as independent, and so are cautious where the sites were the "
            "same. A line through a few years shows that two things went together, not that one caused the "
            "other.",
            ("regression:response", "regression:predictor", "regression:at"),
        )
    },
    form=SeasonsForm,
    gather=gather,
    compute=compute,
    sentence=page.sentence,
    template="analyses/tagging/seasons.html",
    context=page.context,
)
