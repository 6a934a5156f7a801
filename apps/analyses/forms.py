from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from apps.analyses import recipes
from apps.analyses.contents import Inputs
from apps.analyses.ledger import AccountError
from apps.analyses.models import Analysis, Exclusion, Scope
from apps.analyses.refresh import gather
from apps.analyses.workbench.one_method import ONE_METHOD
from apps.pages.forms import RecordForm
from apps.pages.options import option_field
from apps.surveys.models import Survey
from fishproj import estimators
from fishproj.errors import InputError


class AnalysisForm(RecordForm[Analysis]):
    """A recipe's choice of method, with the options of each step and, in `inputs`, what feeds it."""

    method = forms.ChoiceField(widget=forms.RadioSelect)

    class Meta:
        model = Analysis
        fields = ["name", "survey", "method", "confidence", "seed", "rationale", "shared"]

    def prepare(self) -> None:
        analysis = self.instance
        self.recipe = recipes.load(analysis.recipe)
        names = [analysis.method] if analysis.recipe == ONE_METHOD else list(self.recipe.choices)
        self.choices = {name: self.recipe.choices[name] for name in names}
        self.fields["method"].choices = [(name, choice.label) for name, choice in self.choices.items()]  # type: ignore[attr-defined]
        if len(names) == 1:
            self.fields["method"].widget = forms.HiddenInput()
        self.inputs = self.recipe.gathering.form(
            analysis, self.data if self.is_bound else None, prefix="input", use_required_attribute=False
        )
        steps = {step: choice for choice in self.choices.values() for step in choice.steps}
        for step, choice in steps.items():
            for name, spec in recipes.offered_options(choice, step).items():
                # The records may settle it, and a run says so if they do not.
                needed = (
                    spec.required
                    and len(names) == 1
                    and analysis.recipe == ONE_METHOD
                    and not analysis.inputs.get("source")
                )
                self.fields[f"{step}:{name}"] = option_field(
                    spec, analysis.options.get(step, {}).get(name), needed
                )
        if not any("seed" in estimators.load(step).options for step in steps):
            del self.fields["seed"]
        if analysis.automatic:
            del self.fields["name"], self.fields["shared"], self.fields["survey"]
        elif applies := self.recipe.automatic_for:
            fitting = [one.id for one in Survey.objects.filter(project=analysis.project_id) if applies(one)]
            self.choices_of("survey").queryset = Survey.objects.filter(id__in=fitting)
            self.fields["survey"].required = True
        else:
            del self.fields["survey"]

    def steps(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        """For each step that has options: the choices of method that run it, its question, and its fields."""
        names = dict.fromkeys(name.partition(":")[0] for name in self.fields if ":" in name)
        return [
            (
                " ".join(method for method, choice in self.choices.items() if step in choice.steps),
                estimators.load(step).about.question if len(names) > 1 else "Options",
                [self[name] for name in self.fields if name.startswith(f"{step}:")],
            )
            for step in names
        ]

    def settings(self) -> list[forms.BoundField]:
        return [
            self[name]
            for name in ("name", "confidence", "seed", "rationale", "shared")
            if name in self.fields
        ]

    def clean(self) -> dict[str, Any]:
        data, analysis = self.cleaned_data, self.instance
        if not self.inputs.is_valid() or self.errors:
            raise ValidationError("Something below needs mending.")
        analysis.inputs, analysis.options = self.inputs.stored(), {}
        for key, value in data.items():
            step, _, name = key.partition(":")
            if name and value and name in self._offered(data["method"], step):
                analysis.options.setdefault(step, {})[name] = value
        overridden = analysis.inputs or analysis.options or data["method"] != next(iter(self.choices))
        if analysis.automatic and overridden and not data["rationale"]:
            self.add_error("rationale", "Say why the defaults are not used, for whoever reads the results.")
        return data

    def _offered(self, method: str, step: str) -> dict[str, Any]:
        choice = self.choices[method]
        return recipes.offered_options(choice, step) if step in choice.steps else {}

    def preview(self) -> Inputs | None:
        """The tables that would go in; or None, with the reason among the form's errors."""
        if not self.is_valid():
            return None
        try:
            return gather(copy(self.instance), Scope.PROVISIONAL)
        except InputError as error:
            self.add_error(None, str(error))
        except AccountError as error:
            self.add_error(None, f"The records do not add up: {error}. This is a fault in Fishproj.")
        return None


class ExclusionForm(RecordForm[Exclusion]):
    class Meta:
        model = Exclusion
        fields = ["treatment", "species", "rationale"]

    def prepare(self) -> None:
        self.choices_of("species").empty_label = "All species"
        self.fields["species"].help_text = ""
