"""The inputs of survival from season to season."""

from typing import Any

from django import forms

from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.datasets.models import Series
from apps.rivers.models import Species
from apps.studies.shared.forms import TotalsField, size_class_choices, species_caught, with_totals
from apps.studies.survival.tables.seasons import day_of_year
from apps.surveys.models import Survey
from apps.surveys.size_names import ALL_SIZES


def _check_day(text: str) -> None:
    day_of_year(text)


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
