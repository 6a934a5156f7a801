"""The narrower ways by which something unapproved might get to agency staff."""

import pytest
from django.urls import reverse

from apps.analyses.models import Analysis, Exclusion
from apps.analyses.refresh import refresh_stale
from apps.records import write
from apps.reports.issuing import issue
from apps.reports.models import Report
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import review
from apps.surveys.models import Pass
from tests.security.visiting import Request, Visitor
from tests.security.world import UNAPPROVED


def read_as_agency(cast, path):
    return Visitor("agency", cast.agency).send("GET", Request("", path))


def test_visits_are_seen_only_while_they_are_approved_and_not_deleted(cast):
    approved, submitted, deleted, sent_back = (cast.visit(site, [5, 2]) for site in "ABCD")
    review.approve(approved, by=None)
    review.submit(submitted, by=None)
    write.delete(review.approve(deleted, by=None), by=None)
    review.send_back(review.approve(sent_back, by=None), by=None, comment="Count again")

    for query in ("", "?deleted=include"):
        visits, catches = (
            read_as_agency(cast, f"/api/v1/{kind}/{query}").response.json() for kind in ("visits", "catches")
        )
        assert [row["id"] for row in visits["results"]] == [str(approved.id)]
        assert sorted(row["count"] for row in catches["results"]) == [2, 5]
    assert read_as_agency(cast, f"/api/v1/visits/{deleted.id}/?deleted=only").status == 404


@pytest.mark.parametrize("why", ["excluded", "open", "cancelled"])
def test_no_run_tells_of_an_unapproved_visit_that_it_left_out(cast, why):
    review.approve(cast.visit("A", [30, 12, 5]), by=None)
    draft = cast.visit(
        UNAPPROVED, [] if why == "open" else [9, 3], cancelled_because="Flood" * (why == "cancelled")
    )
    analysis = cast.survey.analyses.get()
    if why == "excluded":
        cast.save(Exclusion(analysis=analysis, visit=draft, rationale=UNAPPROVED))
    if why == "open":
        cast.save(Pass(visit=draft, number=1, status="open"))
    refresh_stale(cast.project.id)

    replies = [
        read_as_agency(cast, reverse(route, args=[run.id]))
        for run in analysis.runs.all()
        for route in ("run", "run-zip", "api:runs-result")
    ]

    assert any(reply.status == 200 for reply in replies)
    assert not [found for reply in replies for found in reply.holds([UNAPPROVED])]


def test_an_approved_sighting_tells_nothing_of_the_unapproved_visit_that_found_its_subject(cast):
    draft, later = cast.visit("A"), cast.visit("B")
    redd = cast.save(Redd(visit=draft, notes=UNAPPROVED, latitude=12.3456))
    carcass = cast.save(Carcass(visit=draft, notes=UNAPPROVED))
    cast.save(ReddSighting(visit=later, redd=redd))
    cast.save(CarcassSighting(visit=later, carcass=carcass, action="chopped"))
    review.approve(later, by=None)
    names = ("redd-sightings.csv", "carcass-sightings.csv", "redds.geojson", "darwin-core.zip")

    for path in (
        later.get_absolute_url(),
        *(reverse("api:export", args=[cast.project.id, n]) for n in names),
    ):
        reply = read_as_agency(cast, path)
        assert (reply.status, reply.holds([UNAPPROVED, "12.3456"])) == (200, []), path


def test_a_form_that_names_a_hidden_records_id_does_not_show_that_record(cast):
    hidden = cast.save(Report(project=cast.project, title=UNAPPROVED, include_provisional=True))
    form = Request(
        "", reverse("report-new", args=[cast.project.id]), body={"title": "Mine", "record_id": hidden.id}
    )

    reply = Visitor("agency", cast.agency).send("POST", form)

    assert (reply.holds([UNAPPROVED]), reply.writes) == ([], [])


def test_deleting_a_report_or_an_analysis_withdraws_its_files_and_runs(cast):
    review.approve(cast.visit("A", [30, 12, 5]), by=None)
    asked = {"survey": cast.survey, "name": "Again", "recipe": "removal-survey", "shared": True}
    analysis = cast.save(Analysis(project=cast.project, **asked))
    report = cast.save(Report(project=cast.project, title="Wrong"))
    refresh_stale(cast.project.id)
    paths = [f"/api/v1/editions/{issue(report, by=None).id}/", analysis.runs.first().get_absolute_url()]
    assert [read_as_agency(cast, path).status for path in paths] == [200, 200]

    for record in (report, analysis):
        write.delete(record, by=None)

    assert [read_as_agency(cast, path).status for path in paths] == [404, 404]
