"""The dashboards, lists and API reads that people use from day to day, each of a record drawn at random."""

from random import Random
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from apps.accounts.models import Project, Role
from apps.marks.models import Mark
from apps.surveys.models import Catch, Visit

STAFF = (Role.TECHNICIAN, Role.BIOLOGIST)
EVERYONE = (Role.AGENCY, *STAFF)


def reads(project: Project, draw: Random) -> dict[str, tuple[str, tuple[Role, ...]]]:
    """By name: an address, and the roles that may open it."""

    def any_of(rows: QuerySet[Any]) -> Any:
        return rows[draw.randrange(rows.count())]

    marks = Mark.objects.filter(project=project, catch__fishing_pass__visit__status=Visit.Status.APPROVED)
    mark = any_of(marks.order_by("code"))
    fish: Catch = mark.catch
    visit = fish.fishing_pass.visit
    survey, section, site = visit.survey, visit.section, visit.site

    def page(name: str, *records: Any, query: str = "", roles: tuple[Role, ...] = EVERYONE) -> Any:
        return reverse(name, args=[getattr(record, "id", record) for record in records]) + query, roles

    def api(path: str, roles: tuple[Role, ...] = EVERYONE) -> Any:
        return f"/api/v1/{path}", roles

    return {
        "dashboard: home": page("home"),
        "dashboard: survey": page("survey", survey),
        "dashboard: a survey's section": page("survey-section", survey, section),
        "dashboard: river": page("river", section.river),
        "dashboard: section over the years": page("section", section),
        "dashboard: spawning": page("spawners", project),
        "list: surveys": page("project", project),
        "list: rivers": page("rivers", project),
        "list: a river's sites": page("river-sites", section.river),
        "list: a site's visits": page("site", site),
        "list: a survey's visits": page("survey-visits", survey),
        "list: a survey's frame": page("survey-frame", survey),
        "list: a visit's fish": page("visit", visit),
        "list: species": page("species-list", project),
        "list: review": page("review", project, roles=(Role.BIOLOGIST,)),
        "list: analyses": page("analyses", project),
        "list: tags": page("tags", project),
        "list: a tag's captures": page("tag", project, mark.code),
        "list: search": page("search", project, query=f"?q={mark.code[-6:]}"),
        "list: reports": page("reports", project),
        "list: a record's history": page("record-history", "surveys.visit", visit, roles=STAFF),
        "list: deleted records": page("deleted-records", project, roles=STAFF),
        "API: surveys": api("surveys/"),
        "API: sites": api(f"sites/?project={project.id}"),
        "API: visits": api("visits/"),
        "API: a survey's visits": api(f"visits/?survey={survey.id}"),
        "API: passes": api("passes/"),
        "API: catches": api("catches/"),
        "API: a species' catches": api(f"catches/?project={project.id}&species={fish.species_id}"),
        "API: a survey's catches": api(f"catches/?survey={survey.id}"),
        "API: a site's catches": api(f"catches/?site={site.id}"),
        "API: catches changed since": api(
            f"catches/?ordering=updated_at&updated_since={fish.updated_at:%Y-%m-%dT%H:%M:%SZ}"
        ),
        "API: one catch": api(f"catches/{fish.id}/"),
        "API: marks": api("marks/"),
        "API: a tag's marks": api(f"marks/?code={mark.code}"),
        "API: a survey's answers": api(f"answers/?survey={survey.id}"),
        "API: estimates": api("estimates/"),
        "API: a survey's estimates": api(f"estimates/?survey={survey.id}&scope=approved&level=section"),
        "API: a section's estimates": api(
            f"estimates/?section={section.id}&level=section&quantity=abundance"
        ),
        "API: a site's estimates": api(f"estimates/?site={site.id}"),
        "API: runs": api("runs/"),
        "API: history": api("changes/", STAFF),
    }
