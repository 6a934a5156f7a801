import pytest

from apps.api import reference
from apps.jobs.queue import run_pending
from apps.surveys import review
from fishproj import estimators
from tests.api.caller import refusal
from tests.snapshots import built_once

TOTAL = {"level": "section", "size_class": "all sizes"}


def figure(caller, quantity, **filters):
    (row,) = caller.rows("estimates/", quantity=quantity, **TOTAL | filters)
    return row


@pytest.fixture
@built_once
def visits(cast):
    approved, draft = review.approve(cast.visit("A", [34, 10, 5]), by=None), cast.visit("B", [700, 90, 9])
    run_pending()
    return approved, draft


def test_from_an_empty_project_to_an_estimate(manager):
    def add(prefix, **fields):
        reply = manager.post(f"{prefix}/", **fields)
        assert reply.status_code == 201, reply.json()
        return reply.json()["id"]

    project = add("projects", name="Birch")
    section = add("sections", river=add("rivers", project=project, name="Birch"), name="Top", length_m=1000)
    plan = {"design": "removal", "start_date": "2024-07-01", "site_selection": "random"}
    survey = add("surveys", project=project, name="2024", **plan)
    (trout,) = manager.ids("species/", project=project, name="Brown trout")
    for name, counts in {"A": [60, 20, 7], "B": [45, 15, 5]}.items():
        site = add("sites", section=section, name=name, length_m=100)
        visit = add("visits", survey=survey, site=site, date="2024-08-01")
        for number, count in enumerate(counts, 1):
            add("catches", fishing_pass=add("passes", visit=visit, number=number), species=trout, count=count)

    assert all(answer["stale"] for answer in manager.rows("answers/", survey=survey))
    assert manager.rows("jobs/", project=project, state="queued")
    run_pending()

    total = figure(manager, "abundance", survey=survey, species=trout, scope="provisional")
    # Two thirds are caught on each pass, so 152 fish are 26/27 of those in a fifth of the section.
    assert total["value"] == pytest.approx(152 * 27 / 26 * 5, rel=0.02)
    assert total["lower"] < total["value"] < total["upper"]
    assert (total["unit"], total["confidence"], total["covers"]) == ("fish", 0.95, "whole")
    assert (total["section"], total["provisional"], total["stale"]) == (section, True, False)


def test_agency_staff_reach_only_what_rests_on_approved_visits(agency, technician, visits):
    provisional = figure(technician, "catch", scope="provisional")
    approved = figure(agency, "catch")

    assert (approved["value"], provisional["value"]) == (49, 848)
    assert agency.rows("estimates/", scope="provisional") == []
    assert agency.ids("runs/") == [approved["run"]]
    assert [answer["scope"] for answer in agency.rows("answers/")] == ["approved"]
    assert agency.get(f"runs/{approved['run']}/steps/").json()[0]["tables"]["passes"]["catch"] == [34, 10, 5]


def test_a_runs_steps_repeat_its_result(technician, visits):
    run = figure(technician, "abundance", scope="provisional")["run"]
    step, result = (
        technician.get(f"runs/{run}/steps/").json()[0],
        technician.get(f"runs/{run}/result/").json(),
    )

    again = estimators.load(step["method"]).run(step["tables"], step["options"], by=step["by"])

    assert again.estimates
    assert all(estimate.to_dict() in result["estimates"] for estimate in again.estimates)


def test_an_exclusion_makes_figures_stale_and_then_changes_them(biologist, visits):
    (analysis,) = biologist.ids("analyses/", automatic="true")

    biologist.post("exclusions/", analysis=analysis, visit=visits[1].id, rationale="The net fell")

    assert figure(biologist, "catch", scope="provisional")["stale"]
    run_pending()
    assert figure(biologist, "catch", scope="provisional")["value"] == 49


def test_a_biologist_switches_method_and_a_repeat_is_harmless(biologist, visits):
    path = f"analyses/{biologist.ids('analyses/')[0]}/"
    change = {"version": 1, "method": "section-total", "options": {"removal": {"estimator": "zippin"}}}

    assert refusal(biologist.patch(path, version=1, method="guess")) == (400, "invalid")
    assert [biologist.patch(path, **change).status_code for _ in range(2)] == [200, 200]
    run_pending()

    run = biologist.get(f"runs/{figure(biologist, 'abundance', scope='approved')['run']}/").json()
    assert (run["method"], run["options"]) == (change["method"], change["options"])


def test_methods_come_from_their_declarations(agency):
    listed = agency.get("methods/").json()
    missing = agency.get("methods/removl/")

    assert [method["name"] for method in listed] == list(estimators.catalogue())
    assert agency.get("methods/removal/").json() in listed
    assert listed[0].keys() == reference.openapi()["components"]["schemas"]["Method"]["properties"].keys()
    assert refusal(missing) == (404, "not-found")
    assert 'Did you mean "removal"' in missing.json()["message"]
