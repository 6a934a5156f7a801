"""A biologist adopts the length limits that were offered, as they are or changed."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role, User
from apps.pages.editing import posted
from apps.pages.forms import errors_to
from apps.records import write
from apps.rivers.models import Species
from apps.studies.shared.pages.length_limits import Limit, Offer, offer_for
from apps.surveys.models import SizeClass, Survey

_REASON = "Length limits adopted from the survey's length-frequency."


class LimitsForm(forms.Form):
    """A row for each class offered, and one to spare."""

    def __init__(self, offer: Offer, *args: Any) -> None:
        super().__init__(*args)
        self.offer, self.rows = offer, []
        label = offer.units.label("From length (mm)", "mm")
        for row, (name, start) in enumerate([*offer.typed, ("", None)]):
            self.fields[f"name-{row}"] = forms.CharField(
                label="Class" if name else "Another class", initial=name, max_length=60, required=False
            )
            self.fields[f"from-{row}"] = forms.FloatField(
                label=label, initial=start, min_value=0, required=False
            )
            self.rows.append((self[f"name-{row}"], self[f"from-{row}"]))

    def clean(self) -> dict[str, Any]:
        self.limits = []
        for name_field, start_field in self.rows:
            name, start = (self.cleaned_data.get(field.name) for field in (name_field, start_field))
            if name and start is not None:
                self.limits.append(Limit(name, self.offer.units["mm"].stored(start)))
            elif (name or start is not None) and not (name_field.errors or start_field.errors):
                self.add_error(
                    start_field.name if name else name_field.name, "A class needs a name and a length."
                )
        if len({limit.name.casefold() for limit in self.limits}) < max(len(self.limits), 1):
            raise forms.ValidationError("Give at least one class, and each a name of its own.")
        return self.cleaned_data

    def store(self, by: User) -> bool:
        """As the survey's own classes. One that it has already, with no length, gets its length."""
        if not self.is_valid():
            return False
        owner = {"survey": self.offer.survey, "species": self.offer.species}
        known = {one.name.casefold(): one for one in SizeClass.objects.filter(**owner)}
        with errors_to(self):
            for name, start in self.limits:
                size_class = known.get(name.casefold()) or SizeClass(name=name, **owner)
                size_class.from_length_mm = start
                write.save(size_class, by=by, reason=_REASON)
        return not self.errors


def length_limits(request: SignedInRequest, survey_id: UUID, species_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    species = get_object_or_404(Species.objects.filter(project=survey.project_id), id=species_id)
    if not (offer := offer_for(survey, species)):
        messages.info(
            request, f"There are no limits to offer for {species} in {survey}. These are its classes."
        )
        return redirect(species)
    form = LimitsForm(offer, posted(request))
    if form.store(request.user):
        messages.success(request, f"{species} in {survey} are now classed by length.")
        return redirect(survey)
    context = {
        "project": survey.project,
        "trail": [survey],
        "title": f"Class {species} by length",
        "offer": offer,
        "form": form,
        "action": "Use these limits",
        "cancel_url": survey.get_absolute_url(),
    }
    return render(request, "studies/shared/length_limits.html", context)
