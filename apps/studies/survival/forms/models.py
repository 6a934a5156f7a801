"""The models of survival to be fitted and ranked."""

from typing import Any

from django import forms

from apps.pages.forms import NumberListField
from apps.pages.options import option_field
from apps.studies.survival.forms.tagged_fish import HistoriesForm
from apps.studies.survival.tables.tagged_survival import chosen_models
from fishproj import estimators
from fishproj.errors import InputError

_EFFECTS = {
    "time": "Time",
    "tagging": "Having just been tagged",
    "length": "Length at tagging",
    "group": "Group",
}
_MOST_MODELS = 200
_MOST_LENGTHS = 6


def _effects(label: str, initial: list[str], help_text: str = "") -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=_EFFECTS,
        initial=initial,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=help_text,
    )


class SurvivalForm(HistoriesForm):
    survival_effects = _effects("Survival may depend on", ["time", "tagging", "length"])
    recapture_effects = _effects(
        "The chance of recapture may depend on",
        ["time"],
        "Every combination of what is ticked is fitted and ranked.",
    )
    by_period = forms.BooleanField(
        label="Also try effects on survival that differ from period to period", required=False
    )
    formulas = forms.CharField(
        label="Models by formula",
        required=False,
        max_length=10_000,
        widget=forms.Textarea({"placeholder": "~time*just_tagged*length_mm; ~time", "spellcheck": "false"}),
        help_text=(
            "One a line: survival, a semicolon, then recapture. They may use time, just_tagged, cohort, "
            "length_mm, weight_g, group, section, sex and gear. Untick everything above to fit only these."
        ),
    )
    per_30_days = forms.BooleanField(
        label="Allow for unequal times between occasions",
        required=False,
        help_text="Survival is then per 30 days. Leave this off if the occasions are traps or dams.",
    )
    reported = forms.ChoiceField(
        label="Model to report",
        choices={"simplest": "Simplest of the best", "best": "Lowest AICc"},
        initial="simplest",
        help_text="The best are those within 2 of the lowest AICc.",
    )
    at_lengths_mm = NumberListField(
        label="Also report at lengths (mm)",
        required=False,
        help_text="Like 70 110. By default, a short and a long fish.",
    )
    c_hat = forms.FloatField(
        label="Overdispersion (ĉ)",
        required=False,
        min_value=1,
        max_value=1000,
        help_text="By default from the test of fit.",
    )

    def prepare(self) -> None:
        self.fields["known_recapture"] = option_field(estimators.load("cjs").options["fix-recapture"])
        super().prepare()
        self.fields["species"].empty_label = "The only one tagged"  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        if len(data["at_lengths_mm"]) > _MOST_LENGTHS or min(data["at_lengths_mm"], default=1) <= 0:
            self.add_error("at_lengths_mm", f"Give up to {_MOST_LENGTHS} lengths above 0.")
        try:
            models = chosen_models(data)
        except InputError as error:
            self.add_error("formulas", str(error))
            return data
        if len(models) > _MOST_MODELS:
            self.add_error(
                "recapture_effects",
                f"That makes {len(models)} models, but at most {_MOST_MODELS} are ranked.",
            )
        if not data["group"] and any("group" in model.variables for model in models):
            self.add_error("group", "Some models depend on the group, so say what the groups are.")
        return data
