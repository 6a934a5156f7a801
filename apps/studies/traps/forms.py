"""The inputs that a biologist may choose."""

from typing import Any

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm
from apps.datasets.models import Dataset
from apps.surveys.models import Design


class EfficiencyForm(InputsForm):
    SHOWN_WHEN = {
        "efficiency": "input-efficiency_from=given",
        "efficiency_se": "input-efficiency_from=given",
        "trials": "input-efficiency_from=table",
    }

    efficiency_from = forms.ChoiceField(
        label="The share of passing fish that is counted",
        choices={
            "gear": "All at a weir or dam; by marked fish at a trap",
            "trials": "By marked fish everywhere",
            "table": "By a stored table of trials",
            "complete": "All, everywhere",
            "given": "A share that I give",
        },
        initial="gear",
    )
    efficiency = forms.FloatField(
        label="That share, such as 0.2", required=False, min_value=0.0001, max_value=1
    )
    efficiency_se = forms.FloatField(label="Its standard error", required=False, min_value=0, max_value=1)
    trials = forms.ModelChoiceField(
        Dataset.objects.all(),
        label="Table of trials",
        required=False,
        help_text="Columns: date, marked, recaptured; and if needed site, section, species, mark, included.",
    )

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        if (
            data.get("efficiency_from") == "given"
            and not data.get("efficiency")
            and "efficiency" not in self.errors
        ):
            self.add_error("efficiency", "Give the share.")
        if data.get("efficiency_from") == "table" and not data.get("trials"):
            self.add_error("trials", "Choose the table.")
        return data


class TrapForm(EfficiencyForm, SpeciesForm):
    DESIGNS = (Design.TRAP,)
