"""The inputs that a biologist may choose."""

from typing import Any

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm, several
from apps.analyses.models import Analysis
from apps.rivers.models import Section, Species
from apps.studies.removal.tables.plan import removal_surveys
from apps.studies.shared.forms import size_class_choices, species_caught
from apps.surveys.models import Design


class RemovalForm(SpeciesForm):
    DESIGNS = (Design.REMOVAL,)


class PoolingForm(InputsForm):
    SHOWN_WHEN = {
        "pooling": "method=section-removal",
        "ignore_marks": "method=section-removal",
        "pass_calibration": "method=section-removal single-pass",
        "mark_calibration": "method=catch-expansion",
    }

    pooling = forms.ChoiceField(
        label="Sites share capture probability",
        choices={"stratum": "Within a section's stratum", "survey": "Across all sections"},
        initial="stratum",
        help_text="Joining sections misleads where one is harder to fish. Gears always stay apart.",
    )
    ignore_marks = forms.BooleanField(
        label="Do not use this survey's marked fish",
        required=False,
        help_text="For marks that are in doubt, as when a net fell overnight and nobody recorded it.",
    )
    pass_calibration = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="pass-calibration"),
        label="Calibration",
        required=False,
        empty_label="This survey's own sites",
        help_text='One is stored by the analysis "A calibration for other surveys". It serves all sections.',
    )
    mark_calibration = forms.ModelChoiceField(
        Analysis.objects.filter(method="capture-by-length"),
        label="Capture curve",
        required=False,
        empty_label="Choose a calibration",
        help_text="An analysis of how capture varies with length, made from marked fish.",
    )


class PlanForm(InputsForm):
    start_from = forms.ModelChoiceField(Analysis.objects.none(), label="Start from")
    species = forms.ModelChoiceField(Species.objects.none())
    size_class = forms.ChoiceField(help_text="Plan for the class that is scarcest or hardest to catch.")
    sections = several(Section, "Sections", "With none ticked, all that the survey fished.")

    def prepare(self) -> None:
        fields: dict[str, Any] = self.fields
        fields["start_from"].queryset = removal_surveys(self.analysis.project)
        fields["start_from"].label_from_instance = lambda analysis: analysis.full_name
        fields["species"].queryset = species_caught(self)
        fields["size_class"].choices = size_class_choices(self)
