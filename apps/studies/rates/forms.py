"""The inputs that a biologist may choose."""

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm
from apps.studies.rates.tables.effort import EFFORTS
from apps.surveys.models import Design

DESIGNS = (Design.CATCH_RATE, Design.REMOVAL, Design.SNORKEL, Design.MARK_RECAPTURE, Design.TAGGING)


class EffortForm(InputsForm):
    effort = forms.ChoiceField(label="Effort is", choices=EFFORTS, initial="usual")


class RatesForm(SpeciesForm):
    DESIGNS = DESIGNS

    effort = forms.ChoiceField(label="Effort is", choices=EFFORTS, initial="usual")
    between = forms.ChoiceField(
        label="Compare between",
        choices={
            "section": "Sections",
            "survey": "Surveys",
            "habitat": "Habitats",
            "month": "Months",
            "light": "Day and night",
        },
        initial="section",
    )

    def prepare(self) -> None:
        super().prepare()
        if self.analysis.method == "regression":
            del self.fields["between"]
