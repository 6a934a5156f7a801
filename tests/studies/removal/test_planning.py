from datetime import date

import pytest

from apps.analyses.models import Analysis
from apps.analyses.refresh import gather
from apps.analyses.tidy import as_rows
from apps.analyses.workbench.results import described_run
from apps.jobs.queue import run_pending
from apps.rivers.models import Section


def test_a_plan_starts_from_a_surveys_figures(cast):
    for site, first in zip("ABCD", (40, 80, 120, 160), strict=True):
        cast.visit(site, (first, first // 4, first // 16))
    cast.visit("Alone", (9, 3), section=cast.save(Section(river=cast.river, name="Lower", length_m=500)))
    earlier = cast.survey.analyses.get(recipe="removal-survey")
    inputs = {"start_from": str(earlier.id), "species": str(cast.trout.id), "size_class": "all sizes"}
    options = {"removal-plan": {"sites": "4,20", "passes": "3", "replicates": "5"}}
    plan = cast.save(
        Analysis(project=cast.project, name="Plan", recipe="removal-plan", inputs=inputs, options=options)
    )

    run_pending()

    run = plan.answers.get(scope="provisional").run
    [scenario] = as_rows(run.steps[0].tables["scenarios"])
    assert scenario == {
        "scenario": "Upper",
        "abundance": pytest.approx(400 / 0.75 * 5, rel=0.01),
        "units": 20,
        "unit_cv": pytest.approx(0.51, abs=0.01),
        "capture_probability": pytest.approx(0.75, abs=0.02),
    }
    assert described_run(run)["sentence"] == (
        "For ±25%: Upper needs about 20 sites of 3 passes. To allow for later passes that catch worse: Upper "
        "needs about 350 fish marked at 3 of 20 sites, with 3 passes at each."
    )
    assert [note.group for note in run.outcome.notes] == [{"section": "Lower"}]


def test_trap_sets_are_placed_by_their_sites(cast):
    cast.save(cast.survey, design="mark-recapture")
    for day, (km, purpose) in enumerate([(1.5, "marking"), (2.5, "recapture"), (None, "recapture")], 1):
        cast.site(str(km), river_km=km)
        cast.save(
            cast.visit(str(km), (0,), purpose=purpose, date=date(2024, 8, day)).passes.get(), gear="fyke-net"
        )
    analysis = Analysis(
        project=cast.project, recipe="one-method", method="trap-coverage", inputs={"source": "trap-sets"}
    )

    inputs = gather(analysis, "provisional")

    assert (inputs.tables["traps"]["event"], inputs.tables["traps"]["river_km"]) == ([1, 2], [1.5, 2.5])
    assert [note.code for note in inputs.notes] == ["sets-left-out"]
