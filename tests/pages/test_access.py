"""Every page of the main job, as each kind of visitor."""

import pytest
from django.urls import reverse

from apps.analyses.models import Answer, Exclusion
from apps.jobs.queue import run_pending
from apps.surveys import review
from apps.surveys.models import SizeClass

ROLES = ["agency", "technician", "biologist"]
NAME = "<script>=1+1 Łososiowa"


@pytest.fixture
def pages(cast):
    """Each address, with the least role that may open it."""
    approved = review.approve(cast.visit(NAME, (34, 10, 5), size_class=NAME), by=cast.biologist)
    draft = cast.visit("Unapproved", (9, 3), species=cast.salmon)
    analysis, project, survey, section = cast.survey.analyses.get(), cast.project, cast.survey, cast.section
    exclusion = cast.save(Exclusion(analysis=analysis, visit=draft, treatment="first-pass", rationale=NAME))
    size_class = cast.save(SizeClass(species=cast.trout, name=NAME))
    for record in (survey, section, cast.river, cast.trout):
        cast.save(record, name=NAME)
    run_pending()
    runs = {answer.scope: answer.run for answer in Answer.objects.all()}
    first_pass = draft.passes.first()
    routes = {
        "agency": [
            *((name, project) for name in ("project", "rivers", "species-list", "analyses", "runs-compare")),
            *((name, project) for name in ("reports", "report-new")),
            *((name, project) for name in ("project-estimates-csv", "project-catch-csv")),
            *((name, survey) for name in ("survey", "survey-visits", "survey-frame")),
            *((name, survey) for name in ("survey-estimates-csv", "survey-catch-csv")),
            ("river", cast.river),
            ("river-sites", cast.river),
            ("section", section),
            ("site", approved.site),
            ("search", project),
            ("species", cast.trout),
            ("visit", approved),
            ("survey-section", survey, section),
            ("run", runs["approved"]),
            ("run-table", runs["approved"], 1, "passes"),
        ],
        "technician": [
            *((name, project) for name in ("species-new", "deleted-records", "conflicts", "datasets")),
            *(
                (name, "surveys.visit", draft)
                for name in ("record-history", "record-delete", "record-restore")
            ),
            ("record-history", "surveys.visit", approved),
            ("site-new", section),
            ("visit-new", survey),
            ("survey-datasheet", survey),
            ("visit", draft),
            ("part-edit", "surveys.visit", draft),
            ("part-edit", "surveys.pass", first_pass),
            ("part-edit", "surveys.catch", first_pass.catches.get()),
            ("run", runs["provisional"]),
            ("run-table", runs["provisional"], 1, "passes"),
        ],
        "biologist": [
            *((name, project) for name in ("river-new", "survey-new", "review", "dataset-new")),
            *((name, cast.river) for name in ("river-edit", "section-new")),
            *((name, cast.trout) for name in ("species-edit", "size-class-new")),
            *((name, survey) for name in ("survey-edit", "stratum-new")),
            ("record-delete", "rivers.river", cast.river),
            ("section-edit", section),
            ("site-edit", draft.site),
            ("stratum-edit", draft.stratum),
            ("size-class-edit", size_class),
            ("visit-send-back", draft),
            ("analysis-edit", analysis),
            ("exclusion-new", analysis, draft),
            ("exclusion-edit", exclusion),
        ],
    }
    return [
        (reverse(name, args=[getattr(argument, "id", argument) for argument in arguments]), role)
        for role, listed in routes.items()
        for name, *arguments in listed
    ]


def body(response):
    return b"".join(response.streaming_content).decode() if response.streaming else response.text


def test_strangers_get_nothing(client, pages, outsider):
    for url, _ in pages:
        assert client.get(url).url.startswith("/sign-in/"), url
    client.force_login(outsider)
    for url, _ in pages:
        assert (client.get(url).status_code, client.post(url).status_code) == (404, 404), url


@pytest.mark.parametrize("role", ROLES)
def test_a_member_gets_the_pages_of_their_role_with_names_as_text(cast, client, pages, role):
    client.force_login(getattr(cast, role))
    for url, needed in pages:
        response = client.get(url)
        if ROLES.index(role) < ROLES.index(needed):
            assert {response.status_code, client.post(url).status_code} <= {403, 404}, url
            continue
        assert response.status_code == 200, url
        assert url.endswith(".csv") or "<script>=" not in body(response), url


def test_agency_staff_see_no_trace_of_unapproved_visits_whatever_they_ask_for(cast, client, pages):
    client.force_login(cast.agency)
    for url in (url for url, needed in pages if needed == "agency" and not url.endswith("/sites/")):
        assert "Unapproved" not in body(client.get(url, {"scope": "provisional"})), url
