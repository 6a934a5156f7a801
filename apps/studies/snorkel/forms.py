"""The inputs that a biologist may choose."""

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm
from apps.surveys.models import Design


class UnitsForm(InputsForm):
    repeats = forms.ChoiceField(
        label="Visits to the same site are",
        choices={
            "as-recorded": "Transects if one day's positions differ; else the same water",
            "site": "The same water: it counts once",
            "visit": "Separate transects: each counts",
        },
        initial="as-recorded",
    )


class DivesForm(UnitsForm, SpeciesForm):
    DESIGNS = (Design.SNORKEL,)
