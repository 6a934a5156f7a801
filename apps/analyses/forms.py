from typing import Any

from django import forms

from apps.analyses import recipes
from apps.analyses.models import Analysis, Exclusion
from apps.pages.forms import RecordForm
from apps.pages.options import option_field
from fishproj import estimators
from fishproj.estimators.core.method import COMMON_OPTIONS


class MethodForm(RecordForm[Analysis]):
    """A recipe's choice of method and settings, with the options of each method that it may run."""

    method = forms.ChoiceField(widget=forms.RadioSelect)

    class Meta:
        model = Analysis
        fields = ["method", "confidence", "rationale"]

    def prepare(self) -> None:
        self.recipe = recipes.load(self.instance.recipe)
        self.fields["method"].choices = [(name, route.label) for name, route in self.recipe.methods.items()]  # type: ignore[attr-defined]
        for name, setting in self.recipe.settings.items():
            self.fields[f"input-{name}"] = forms.ChoiceField(
                label=setting.label,
                help_text=setting.help,
                choices=setting.choices.items(),
                initial=self.instance.inputs.get(name),
            )
        for step in dict.fromkeys(step for route in self.recipe.methods.values() for step in route.steps):
            for name, spec in estimators.load(step).options.items():
                if name not in COMMON_OPTIONS:
                    self.fields[f"{step}:{name}"] = option_field(
                        spec, self.instance.options.get(step, {}).get(name)
                    )

    def steps(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        """For each step that has options: the choices of method that run it, its question, and its fields."""
        names = dict.fromkeys(name.partition(":")[0] for name in self.fields if ":" in name)
        return [
            (
                " ".join(method for method, route in self.recipe.methods.items() if step in route.steps),
                estimators.load(step).about.question,
                [self[name] for name in self.fields if name.startswith(f"{step}:")],
            )
            for step in names
        ]

    def settings(self) -> list[forms.BoundField]:
        return [
            self["confidence"],
            *(self[f"input-{name}"] for name in self.recipe.settings),
            self["rationale"],
        ]

    def clean(self) -> dict[str, Any]:
        data, analysis = self.cleaned_data, self.instance
        if self.errors:
            return data
        analysis.inputs = {
            name: data[f"input-{name}"]
            for name, setting in self.recipe.settings.items()
            if data[f"input-{name}"] != next(iter(setting.choices))
        }
        analysis.options = {}
        for key, value in data.items():
            step, _, name = key.partition(":")
            if name and value and step in self.recipe.methods[data["method"]].steps:
                analysis.options.setdefault(step, {})[name] = value
        overridden = analysis.inputs or analysis.options or data["method"] != next(iter(self.recipe.methods))
        if overridden and not data["rationale"]:
            self.add_error("rationale", "Say why the defaults are not used, for whoever reads the results.")
        return data


class ExclusionForm(RecordForm[Exclusion]):
    class Meta:
        model = Exclusion
        fields = ["treatment", "species", "rationale"]

    def prepare(self) -> None:
        self.choices_of("species").empty_label = "All species"
        self.fields["species"].help_text = ""
