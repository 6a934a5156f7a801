"""The page on which a biologist chooses the fields that a survey's crews see and must fill in."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.pages.editing import posted
from apps.pages.forms import RecordForm
from apps.pages.labels import unit_of
from apps.pages.units import units_of
from apps.surveys import protocol
from apps.surveys.models import Survey

_GROUPS = {
    "Visit": (protocol.VISIT,),
    "Pass": (protocol.PASS,),
    "Fish": (protocol.FISH,),
    "Redds": (protocol.REDD, protocol.REDD_SIGHTING),
    "Carcasses": (protocol.CARCASS, protocol.CARCASS_SIGHTING),
}


class ProtocolForm(RecordForm[Survey]):
    class Meta:
        model = Survey
        fields: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        survey, units = self.instance, units_of(self.instance.project)
        # No figure rests on these rules.
        self.fields.pop("reason", None)
        self.items = protocol.items_of(survey.project_id)
        for key, item in self.items.items():
            card = f"Usual: {'shown' if survey.is_of_spawning else 'hidden'}"
            self.fields[key] = forms.ChoiceField(
                label=capfirst(item.label if item.is_own else units.label(item.label, unit_of(key))),
                choices=[("", "Usual" if item.names else card), *((one, one.label) for one in item.rules)],
                initial=survey.field_rules.get(key, ""),
                widget=forms.RadioSelect,
                required=False,
            )

    def groups(self) -> list[tuple[str, list[forms.BoundField], bool]]:
        """Each with its fields, and whether it starts open."""
        usual = ("Visit", "Redds", "Carcasses") if self.instance.is_of_spawning else ("Visit", "Pass", "Fish")
        found = []
        for title, kinds in _GROUPS.items():
            fields = [self[key] for key, item in self.items.items() if item.type in kinds]
            found.append((title, fields, title in usual or any(field.value() for field in fields)))
        return found

    def clean(self) -> dict[str, Any] | None:
        chosen = {key: self.cleaned_data.get(key) for key in self.items if key in self.data}
        rules = self.instance.field_rules | chosen
        self.instance.field_rules = {key: rule for key, rule in rules.items() if rule}
        return super().clean()


def survey_fields(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    form = ProtocolForm(posted(request), instance=survey)
    if form.store(request.user):
        messages.success(request, "Saved. A crew's device follows it once it fetches the survey again.")
        return redirect("survey-fields", survey.id)
    context = {"project": survey.project, "survey": survey, "form": form}
    return render(request, "surveys/protocol.html", context)
