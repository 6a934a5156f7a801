"""A survey's inferred zeros, and the button that makes one "not sought"."""

from typing import NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.analyses.models import Estimate, Run
from apps.records import write
from apps.rivers.models import Species
from apps.studies.shared.tables.species import INFERRED_ZERO
from apps.surveys.models import Survey


class Absent(NamedTuple):
    """A species, or with `stage` one of its stages."""

    species_id: str
    species: str
    stage: str

    def __str__(self) -> str:
        return f"{self.species} ({self.stage})" if self.stage else self.species


def inferred_zeros(run: Run) -> list[Absent]:
    ids = {one.name: one.species_id for one in run.outcome.sampling.species}
    groups = (note.group for note in run.outcome.notes if note.code == INFERRED_ZERO)
    found = (
        Absent(ids[group["species"]], group["species"], group.get("size_class", ""))
        for group in groups
        if group["species"] in ids
    )
    return list(dict.fromkeys(found))


def is_inferred(zeros: list[Absent], species_id: str, size_class: str) -> bool:
    return any(one.species_id == species_id and one.stage in ("", size_class) for one in zeros)


def is_inferred_zero(figure: Estimate) -> bool:
    """Only for a zero is its run read."""
    run = figure.answer.run if figure.value == 0 else None
    notes = (note for note in run.outcome.notes if note.code == INFERRED_ZERO) if run else ()
    return any(note.group.items() <= figure.group.items() for note in notes)


def said_not_sought(survey: Survey) -> list[Absent]:
    if not survey.not_sought:
        return []
    names = {str(one.id): one.name for one in Species.objects.filter(project=survey.project_id)}
    entries = (entry.partition(":") for entry in survey.not_sought)
    return [Absent(pk, names[pk], stage) for pk, _, stage in entries if pk in names]


@require_POST
@transaction.atomic
def set_sought(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    survey = Survey.objects.select_for_update(no_key=True).get(id=survey.id)
    try:
        species = Species.objects.get(project=survey.project_id, id=request.POST.get("species", ""))
    except (Species.DoesNotExist, ValidationError):
        return redirect(survey)
    stage = "".join(filter(str.isprintable, request.POST.get("stage", "")[:60]))
    entry = Survey.not_sought_entry(species.id, stage)
    others = [one for one in survey.not_sought if one != entry]
    survey.not_sought = others if request.POST.get("sought") else [*others, entry]
    write.save(survey, by=request.user)
    return redirect(survey)
