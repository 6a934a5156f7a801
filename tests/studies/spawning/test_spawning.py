"""From the demo's simulated spawners to their estimates, and the pages that show them."""

from datetime import date

import pytest
from django.urls import reverse

from apps.analyses import sources
from apps.analyses.models import Analysis
from apps.analyses.refresh import refresh
from apps.demo import spawning as truth
from apps.demo.river import DemoRiver
from apps.jobs.queue import run_pending
from apps.rivers.models import Section
from apps.spawning.models import Redd
from apps.surveys.models import Survey
from tests.snapshots import built_once
from tests.spawning import Walked

SALMON = {"species": "Atlantic salmon"}
METHODS = (
    *("carcass-escapement", "area-under-curve", "redd-expansion", "distance"),
    *("spawn-timing", "redd-life", "prespawn-mortality", "hatchery-fraction"),
)


@pytest.fixture
@built_once
def simulated(cast):
    truth.add_surveys(DemoRiver(cast.project))
    return cast.project.today.year - 1


def result(survey, recipe):
    return (
        Analysis.objects.get(survey__name=survey, recipe=recipe)
        .answers.get(scope="approved")
        .run.outcome.result
    )


def holds(estimate, value):
    return estimate.lower <= value <= estimate.upper


@pytest.mark.slow
def test_each_chain_finds_the_simulated_truth_and_the_pages_show_it(cast, client, simulated):
    run_pending()

    redds, live = (result(f"Redds {simulated}", recipe) for recipe in ("redd-survey", "live-counts"))
    dead = result(f"Carcasses {simulated}", "carcass-survey")
    for section, (_, spawners) in truth.SPAWNERS.items():
        for found in (redds, live, dead):
            assert found.get("escapement", **SALMON, section=section).value == pytest.approx(
                spawners, rel=0.2
            )
    total = sum(spawners for _, spawners in truth.SPAWNERS.values())
    assert holds(live.get("escapement", **SALMON), total)
    assert holds(dead.get("escapement", **SALMON), total)
    assert dead.get("escapement", **SALMON, estimator="pooled-petersen").value > 1.2 * total
    assert holds(dead.get("female_fraction", **SALMON), truth.FEMALE_SHARE)
    assert holds(dead.get("hatchery_fraction", **SALMON), truth.HATCHERY_SHARE)
    assert holds(dead.get("prespawn_mortality", **SALMON), truth.UNSPAWNED_SHARE)
    assert 7 * redds.get("survey_life_weeks", **SALMON).value == pytest.approx(truth.REDD_LIFE_DAYS, rel=0.1)
    dug = Redd.objects.filter(visit__date__year=simulated, distance_m=None).count()
    assert redds.get("fitted_redds", **SALMON).value == pytest.approx(dug, rel=0.03)
    assert redds.get("peak_day", **SALMON).value - 60 == pytest.approx(24, abs=2)
    assert holds(
        redds.get("total_redds", **SALMON, section=truth.WIDE_SECTION), truth.WIDE_REDDS_PER_M2 * 2900 * 10.5
    )

    client.force_login(cast.agency)
    dashboard = client.get(reverse("spawners", args=[cast.project.id])).text
    assert f"{live.get('escapement', **SALMON, section='Gorge').value:.0f}" in dashboard
    assert "of 2 sections only" in dashboard
    page = client.get(Survey.objects.get(name=f"Carcasses {simulated}").get_absolute_url()).text
    assert "Schaefer and Petersen:" in page
    assert "Spawners from live counts" not in page
    for survey in Survey.objects.filter(start_date__year=simulated):
        gorge = client.get(
            reverse("survey-section", args=[survey.id, Section.objects.get(name="Gorge").id])
        ).text
        assert "spawners (95% interval" in gorge
    assert (
        "Peak of spawning"
        in client.get(Survey.objects.get(name=f"Redds {simulated}").get_absolute_url()).text
    )


@pytest.mark.slow
def test_the_records_feed_each_method_in_the_workbench(cast, simulated):
    options = {
        "area-under-curve": {"residence-days": 12},
        "redd-expansion": {"fish-per-redd": 2},
        "carcass-escapement": {"bootstrap": 0},
    }
    for method in METHODS:
        ((name, source),) = sources.feeding(method).items()
        assert not source.obstacle(cast.project)
        analysis = Analysis(
            project=cast.project, name=method, recipe="one-method", method=method, inputs={"source": name}
        )
        refresh(cast.save(analysis, options={method: options.get(method, {})}).id)

        answer = analysis.answers.get(scope="approved")
        assert not answer.failure
        assert answer.run.outcome.result.estimates[0].value > 0, method


def test_with_no_records_each_source_says_what_it_lacks(cast):
    assert all(
        source.obstacle(cast.project) for method in METHODS for source in sources.feeding(method).values()
    )


@pytest.fixture
@built_once
def mapped(cast):
    walked = Walked(cast)
    first, second = walked.weekly(2)
    cast.save(cast.section, line=[[-3.01, 56], [-3, 56.002]])
    walked.redd(first, name="<b>1", longitude=-3.005, latitude=56.001)
    walked.redd(first, name="2", longitude=-3.006, latitude=56.001)
    walked.redd(second, name="slip", longitude=3.004, latitude=56.001)
    walked.redd(second)
    cast.save(first, status="approved")
    return reverse("survey-redds", args=[walked.survey.id])


def test_the_map_counts_every_redd_and_says_which_it_cannot_draw(cast, client, mapped):
    client.force_login(cast.technician)

    page = client.get(mapped, {"week": "2024-10-14"}).text

    assert "Upper: 4 (+2)" in page
    assert "Redd &lt;b&gt;1" in page
    assert "for want of a position: 1 redd." in page
    assert "far from the rest: 1 position, such as Redd slip" in page


def test_agency_staff_see_approved_redds_and_outsiders_nothing(cast, client, outsider, mapped):
    client.force_login(cast.agency)
    assert "2 redds found over the season" in client.get(mapped).text

    client.force_login(outsider)
    assert client.get(mapped).status_code == 404
    assert client.get(reverse("spawners", args=[cast.project.id])).status_code == 404


def test_the_dashboard_keeps_two_surveys_of_a_year_apart_and_hides_unapproved_figures(cast, client):
    for name, month, redds in (("Spring", 3, 2), ("Autumn", 10, 3)):
        walked = Walked(cast, name=name, start_date=date(2024, month, 1))
        visit = walked.visit(0)
        for _ in range(redds):
            walked.redd(visit)
        walked.give("redd-survey", fish_per_redd=7)
    run_pending()
    url = reverse("spawners", args=[cast.project.id])

    client.force_login(cast.biologist)
    ((year, ((place, cells),)),) = client.get(url).context["years"]
    assert (year, place, [entry.figure.value for entry in dict(cells)["Redds"]]) == (2024, "Upper", [14, 21])

    client.force_login(cast.agency)
    assert "No approved visit has recorded" in client.get(url).text


def test_a_biologist_is_asked_for_fish_per_redd_and_can_give_it(cast, client):
    walked = Walked(cast)
    walked.redd(walked.visit(0))
    run_pending()
    client.force_login(cast.biologist)
    assert "Give fish per redd" in client.get(walked.survey.get_absolute_url()).text
    url = reverse("analysis-edit", args=[walked.analysis("redd-survey").id])

    form = client.get(url).context["form"]
    data = {name: form[name].value() for name in form.fields if form[name].value() is not None}
    client.post(url, data | {f"input-fish-per-redd:{cast.salmon.id}": "3", "rationale": "From the weir"})
    run_pending()

    assert "1 redd found, for about 3 spawners" in client.get(walked.survey.get_absolute_url()).text
