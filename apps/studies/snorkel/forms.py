"""The inputs that a biologist may choose."""

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm
from apps.surveys.models import Design


class UnitsForm(InputsForm):
    repeats = forms.ChoiceField(
        label="Visits to the same site are",
        choices={"site": "The same water: it counts once", "visit": "Separate transects: each counts"},
        initial="site",
    )


class DivesForm(UnitsForm, SpeciesForm):
    DESIGNS = (Design.SNORKEL,)
