"""What a device downloads to work with no signal."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any
from uuid import UUID

from django.db.models import Q

from apps.accounts.access import role_in
from apps.accounts.models import Membership, Role, User
from apps.custom_fields.models import CustomField
from apps.field import history
from apps.field.kinds import VISIT_PATHS, Json, as_row
from apps.field.models import UnitDraw
from apps.marks.models import Mark
from apps.pages.units import units_of
from apps.records.models import Record
from apps.rivers.models import Section, Site, Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import protocol
from apps.surveys.models import Catch, Pass, SizeClass, Survey, Visit

# The newest drafts come with their fish. Any other visit is fetched when it is opened.
DRAFTS_TAKEN_WHOLE = 20
USUAL_SPECIES = 8
FISH_THAT_SHOW_HABITS = 5000
# A crew needs all of the survey's, whichever visit they are of.
LASTING: tuple[type[Record], ...] = (Redd, ReddSighting, Carcass, CarcassSighting, UnitDraw)


def surveys_of(user: User) -> list[Json]:
    entering = Membership.objects.filter(user=user).exclude(role=Role.AGENCY).values("project")
    return [
        _heading(survey) for survey in Survey.objects.filter(project__in=entering).select_related("project")
    ]


def returned_to(user: User) -> list[Json]:
    """The drafts of this user's that a biologist has sent back."""
    entering = Membership.objects.filter(user=user).exclude(role=Role.AGENCY).values("project")
    drafts = Visit.objects.filter(project__in=entering, status=Visit.Status.DRAFT, created_by=user)
    return [
        {
            "id": one.id,
            "version": one.version,
            "site": one.site.name,
            "date": one.date,
            "comment": one.review_comment,
        }
        for one in drafts.exclude(review_comment="").select_related("site")
    ]


def survey_pack(survey: Survey, user: User) -> Json:
    project = survey.project
    drafts = survey.visits.filter(status=Visit.Status.DRAFT).exclude(purpose=Visit.Purpose.INVENTORY)
    whole = list(drafts.order_by("-date", "-created_at").values_list("id", flat=True)[:DRAFTS_TAKEN_WHOLE])
    records: list[Record] = [
        *Species.with_deleted.filter(project=project),
        *Site.with_deleted.filter(project=project),
        *Visit.with_deleted.filter(survey=survey),
        *(record for model in LASTING for record in model.with_deleted.filter(Q(visit__survey=survey))),
        *_parts(whole, [model for model in VISIT_PATHS if model not in (Visit, *LASTING)]),
    ]
    sections = (
        Section.objects.filter(project=project).select_related("river").order_by("river__name", "order")
    )
    classes = SizeClass.objects.filter(Q(survey=None) | Q(survey=survey), project=project)
    latest = Catch.objects.filter(project=project).reverse().values_list("species", "length_kind")
    habits = list(latest[:FISH_THAT_SHOW_HABITS])
    geared = Pass.objects.filter(visit__survey=survey).exclude(gear="").order_by("-created_at")
    unmeasured = Catch.objects.filter(fishing_pass__visit__survey=survey, length_mm=None).order_by()
    role = role_in(project.id, user)
    return {
        "survey": {
            **_heading(survey),
            "time_zone": project.time_zone,
            "units": project.units,
            "shown_units": {metric: vars(unit) for metric, unit in units_of(project).converted.items()},
            "simulated": project.simulated,
            "may_review": bool(role and role.includes(Role.BIOLOGIST)),
            "species_sought": survey.species_sought,
            "usual_species": [one for one, _ in Counter(one for one, _ in habits).most_common(USUAL_SPECIES)],
            "length_kind": next((kind for _, kind in habits if kind), None),
            "last_gear": geared.values_list("gear", flat=True).first(),
            "counted": sorted(unmeasured.values_list("species", "size_class").distinct()),
            "field_rules": [
                {"type": item.type, "names": item.names, "label": item.label, "rule": rule}
                for item, rule in protocol.in_force(survey.field_rules, project.id).items()
            ],
            "size_classes": list(classes.values("species", "survey", "name", "from_length_mm")),
            "sections": [
                {"id": one.id, "name": one.name, "river": one.river.name, "line": one.line}
                for one in sections
            ],
            "strata": list(survey.strata.values("id", "section", "name", "design")),
            "custom_fields": list(
                CustomField.objects.filter(project=project).values(
                    "id", "record_type", "name", "kind", "choices", "description"
                )
            ),
            "last_visits": history.last_visits(project.id),
            "marked_fish": history.marked_fish(survey, but=whole),
        },
        "whole_visits": whole,
        "records": [as_row(record) for record in records],
        "tags": known_tags(project.id),
    }


def visit_pack(visit: Visit) -> Json:
    return {"whole_visits": [visit.id], "records": [as_row(one) for one in _parts([visit.id], VISIT_PATHS)]}


def known_tags(project_id: UUID) -> list[list[Any]]:
    """Each tag's last capture: kind, code, catch, date, site, species, length, its kind, weight and fate.

    After those comes the capture before it, if there was one.
    """
    visit = "catch__fishing_pass__visit"
    marks = Mark.objects.filter(project=project_id, kind__in=Mark.TAGS).exclude(code="")
    captures = marks.order_by(f"{visit}__date", "catch__created_at").values_list(
        *("kind", "code", "catch", f"{visit}__date", f"{visit}__site"),
        *(f"catch__{name}" for name in ("species", "length_mm", "length_kind", "weight_g", "fate")),
    )
    last: dict[tuple[str, str], list[Any]] = {}
    for capture in captures:
        before = last.get(capture[:2])
        last[capture[:2]] = [*capture, before[: len(capture)]] if before else list(capture)
    return list(last.values())


def _heading(survey: Survey) -> Json:
    return {
        "id": survey.id,
        "name": survey.name,
        "design": survey.design,
        "design_name": survey.get_design_display(),
        "start_date": survey.start_date,
        "end_date": survey.end_date,
        "project": survey.project_id,
        "project_name": survey.project.name,
    }


def _parts(visit_ids: Collection[UUID], models: Iterable[type[Record]]) -> list[Record]:
    return [
        record
        for model in models
        for record in model.with_deleted.filter(Q((f"{VISIT_PATHS[model]}__in", visit_ids)))
    ]
