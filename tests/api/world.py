"""A row of every endpoint, and who may do what with it. A new endpoint must be added to both."""

from dataclasses import dataclass, field

from apps.accounts import projects
from apps.accounts.models import Invitation, Role
from apps.records import write
from apps.records.models import Change
from apps.surveys import review
from apps.surveys.models import SizeClass

AGENCY, TECHNICIAN, BIOLOGIST, MANAGER = Role


@dataclass(frozen=True)
class Rule:
    """The least role that reads the example, and the least for each other action."""

    read: Role
    actions: dict = field(default_factory=dict)


def record(read, change, **others):
    return Rule(read, dict.fromkeys(["create", "partial_update", "destroy", "restore"], change) | others)


RULES = {
    "projects": Rule(AGENCY, {"create": MANAGER, "partial_update": MANAGER}),
    "memberships": Rule(MANAGER, {"partial_update": MANAGER, "destroy": MANAGER}),
    "invitations": Rule(MANAGER, {"create": MANAGER, "destroy": MANAGER}),
    "rivers": record(AGENCY, BIOLOGIST),
    "sections": record(AGENCY, BIOLOGIST),
    "sites": record(AGENCY, BIOLOGIST, create=TECHNICIAN),
    "species": record(AGENCY, BIOLOGIST, create=TECHNICIAN),
    "size-classes": record(AGENCY, BIOLOGIST),
    "surveys": record(AGENCY, BIOLOGIST),
    "strata": record(AGENCY, BIOLOGIST),
    "visits": record(
        TECHNICIAN, TECHNICIAN, submit=TECHNICIAN, problems=TECHNICIAN, approve=BIOLOGIST, send_back=BIOLOGIST
    ),
    "passes": record(TECHNICIAN, TECHNICIAN),
    "catches": record(TECHNICIAN, TECHNICIAN),
    "changes": Rule(TECHNICIAN),
    "conflicts": Rule(TECHNICIAN),
}


def examples(cast):
    """By endpoint: a stored row, and the body that would add another. The visit is a draft."""
    review.approve(cast.visit("B", [30, 12, 5]), by=cast.biologist)
    visit = cast.visit("A", [20, 8, 3])
    first = visit.passes.first()
    projects.invite(cast.project, AGENCY, by=cast.manager)
    project, survey = {"project": cast.project.id}, {"survey": cast.survey.id}
    return {
        "projects": (cast.project, {"name": "New"}),
        "memberships": (cast.agency.memberships.get(), None),
        "invitations": (Invitation.objects.get(project=cast.project), project),
        "rivers": (cast.river, {**project, "name": "New"}),
        "sections": (cast.section, {"river": cast.river.id, "name": "New"}),
        "sites": (visit.site, {"section": cast.section.id, "name": "New"}),
        "species": (cast.salmon, {**project, "name": "New"}),
        "size-classes": (
            cast.save(SizeClass(species=cast.salmon, name="fry")),
            {"species": cast.trout.id, "name": "New", **survey},
        ),
        "surveys": (cast.survey, {**project, "name": "New", "design": "removal", "start_date": "2025-07-01"}),
        "strata": (visit.stratum, {**survey, "section": cast.section.id, "name": "New"}),
        "visits": (visit, {**survey, "site": visit.site_id, "date": "2024-08-02"}),
        "passes": (first, {"visit": visit.id, "number": 4}),
        "catches": (first.catches.get(), {"fishing_pass": first.id, "species": cast.trout.id}),
        "changes": (Change.objects.get(record_id=visit.id), None),
        "conflicts": (write.StaleEdit(visit, visit).keep(by=cast.technician), None),
    }
