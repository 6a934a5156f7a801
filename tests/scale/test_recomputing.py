"""Only what rests on a change is worked out again, and a person's edit does not wait behind a backlog."""

import pytest
from django.db.models import F

from apps.analyses import staleness
from apps.analyses.models import Analysis, Answer, Estimate, Run
from apps.jobs import lifecycle
from apps.jobs.models import Job
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import Site
from apps.surveys.models import Catch, Survey
from benchmarks.agency_data import Agency, build
from fishproj.cli import recompute


@pytest.fixture
def project(db):
    """Two basins, each surveyed in two years."""
    return build(Agency(800, years=2, rivers=2, basins=2, fish_a_visit=10))


def stale_surveys():
    return {str(one.analysis.survey) for one in Answer.objects.all() if one.stale}


def lengthen_a_fish(survey, length_mm=200):
    fish = Catch.objects.filter(fishing_pass__visit__survey__name=survey, species__name="Brown trout").first()
    fish.length_mm, fish.weight_g = length_mm, 90
    return write.save(fish, by=None)


def test_an_edit_recomputes_its_own_survey_and_no_other(project):
    run_pending()
    runs, before = set(Run.objects.all()), {row.id: row.value for row in Estimate.objects.all()}

    lengthen_a_fish("Basin 2, 2025")

    assert stale_surveys() == {"Basin 2, 2025"}
    assert Job.objects.filter(state="queued").count() == 1
    run_pending()
    (new,) = set(Run.objects.all()) - runs
    changed = {row.answer for row in Estimate.objects.all() if before.get(row.id) != row.value}
    assert [(one.run, one.scope) for one in changed] == [(new, "provisional")]


@pytest.mark.slow
def test_a_change_to_a_site_recomputes_the_surveys_that_fished_it(project):
    run_pending()
    site = Site.objects.get(name="Site 1.1.1")
    site.length_m = 80

    write.save(site, by=None)

    assert stale_surveys() == {"Basin 1, 2024"}


@pytest.mark.slow
def test_an_edit_goes_ahead_of_imported_surveys_that_are_waiting(project):
    Job.objects.filter(backlog=False).delete()
    assert Job.objects.count() == 2

    lengthen_a_fish("Basin 2, 2025")

    assert (
        lifecycle.claim(Job.objects.all()).subject
        == Survey.objects.get(name="Basin 2, 2025").analyses.get().id
    )


@pytest.mark.slow
def test_a_change_that_reaches_many_analyses_is_a_backlog(project, monkeypatch):
    monkeypatch.setattr(staleness, "MOST_URGENT", 3)
    species = Catch.objects.first().species
    species.code = "NEW"

    write.save(species, by=None)

    assert [job.backlog for job in Job.objects.all()] == [True] * 4


@pytest.mark.slow
def test_a_surveys_own_estimate_is_not_held_up_by_an_analysis_of_every_survey(project):
    inputs = {"source": "removal-passes"}
    wide = Analysis(project=project, name="All years", recipe="one-method", method="removal", inputs=inputs)
    write.save(wide, by=None)
    run_pending()

    def queued_after_an_edit(length_mm):
        lengthen_a_fish("Basin 2, 2025", length_mm)
        queued = [(job.subject == wide.id, job.lane) for job in Job.objects.filter(state="queued")]
        run_pending()
        return queued

    Job.objects.update(started_at=F("finished_at"))
    assert queued_after_an_edit(200) == [(False, "quick"), (True, "quick")]
    Job.objects.update(started_at=F("finished_at") - 2 * staleness.LONGEST_QUICK_RUN)
    assert queued_after_an_edit(210) == [(False, "quick"), (True, "long")]
    assert not stale_surveys()


@pytest.mark.slow
def test_recompute_gives_new_runs_only_after_an_upgrade(project, monkeypatch, capsys):
    monkeypatch.setattr(recompute, "open_store", lambda: None)
    run_pending()
    runs = Run.objects.count()

    recompute.main(["--project", project.name])
    assert len(stale_surveys()) == 4
    run_pending()
    assert (stale_surveys(), Run.objects.count()) == (set(), runs)

    monkeypatch.setattr("apps.analyses.refresh.__version__", "99")
    recompute.main([])
    run_pending()
    assert {answer.run.program_version for answer in Answer.objects.all()} == {"99"}
    assert "Queued 4 analyses" in capsys.readouterr().out
