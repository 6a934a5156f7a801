"""Overriding one decision of a survey's two-event estimate."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.analyses.contents import Step
from apps.analyses.models import Analysis, Run, Scope
from apps.pages.editing import posted
from apps.pages.forms import errors_to
from apps.pages.options import option_field
from apps.records import write
from apps.rivers.models import River
from apps.studies.marking.compute.tagged_fish import POPULATION
from apps.studies.marking.forms import OVERRIDE_KEYS, Override, find_override
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators.core.decisions import Decision


class OverrideForm(forms.Form):
    reason = forms.CharField(
        required=False,
        max_length=500,
        widget=forms.Textarea({"rows": 3}),
        help_text="Shown beside the decision, and kept in the history.",
    )

    def __init__(self, data: Any, options: tuple[str, ...], stored: Override | None, step: Step) -> None:
        super().__init__(data, initial={"reason": stored["reason"]} if stored else {})
        self.options, self.step, self.method = options, step, estimators.load(step.method)
        for name in options:
            self.fields[name] = option_field(
                self.method.options[name], stored and stored["options"].get(name)
            )
        if "section-groups" in options:
            self.fields[
                "section-groups"
            ].help_text += f" The sections are: {step.options['section-order'].replace(',', ', ')}."
        self.order_fields(options)

    @property
    def chosen(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self.options if self.cleaned_data.get(name)}

    def clean(self) -> dict[str, Any]:
        if self.chosen and not self.cleaned_data.get("reason"):
            self.add_error("reason", "Say why, for whoever reads the results.")
        if self.chosen and not self.errors:
            others = {name: value for name, value in self.step.options.items() if name not in self.options}
            try:
                self.method.run(self.step.tables, others | self.chosen)
            except InputError as error:
                raise forms.ValidationError(str(error)) from None
        return self.cleaned_data


def override(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    key = {name: request.GET.get(name, "") for name in OVERRIDE_KEYS}
    decisions, step = _decided(analysis.answers.get(scope=Scope.PROVISIONAL).run, key)
    key["river_id"] = str(get_object_or_404(River, project=analysis.project_id, name=key["river"]).id)
    listed = analysis.inputs.get("overrides", [])
    stored = find_override(listed, key)
    form = OverrideForm(posted(request), decisions[0].options, stored, step)
    if form.is_valid():
        reason = form.cleaned_data["reason"]
        mine = [key | {"options": form.chosen, "reason": reason}] if form.chosen else []
        analysis.inputs = analysis.inputs | {"overrides": [one for one in listed if one is not stored] + mine}
        try:
            with errors_to(form):
                write.save(analysis, by=request.user, reason=reason)
        except write.StaleEdit as stale:
            form.add_error(None, f"{stale} Save again.")
        if not form.errors:
            messages.success(request, "The override is stored." if mine else "The rule decides this again.")
            return redirect(analysis)
    context = {
        "project": analysis.project,
        "trail": [analysis.survey if analysis.automatic else analysis],
        "title": f"Override a decision: {decisions[0].group['species']}, {key['size_class']}",
        "decisions": decisions,
        "form": form,
        "cancel_url": analysis.get_absolute_url(),
    }
    return render(request, "studies/marking/override.html", context)


def _decided(run: Run | None, key: dict[str, str]) -> tuple[list[Decision], Step]:
    """The decisions of this step, one for each length stratum, and the call of the method that made them."""
    if run is None:
        raise Http404
    names = {one.species_id: one.name for one in run.outcome.sampling.species}
    wanted = [names.get(key["species"]), key["size_class"], key["river"]]
    decisions = [
        decision
        for decision in run.outcome.result.decisions
        if decision.step == key["step"] and list(map(decision.group.get, POPULATION)) == wanted
    ]
    for step in run.steps if decisions else ():
        if step.method == "two-event" and [step.tables["fish"][name][0] for name in POPULATION] == wanted:
            return decisions, step
    raise Http404
