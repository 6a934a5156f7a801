import pytest

from apps.analyses.models import Analysis
from apps.analyses.workbench.results import described_run
from apps.jobs.queue import run_pending


def run_of(cast):
    analysis = cast.save(Analysis(project=cast.project, name="Later passes", recipe="later-passes"))
    run_pending()
    return analysis.answers.get(scope="provisional").run


@pytest.mark.parametrize(
    ("catches", "verdict"),
    [
        ((400, 100, 80), "Capture is not constant, so estimates that assume it run low."),
        ((400, 200, 20), "Third passes caught too few for constant capture."),
        ((40, 20, 10), "These passes cannot tell whether later ones catch worse."),
        ((8000, 4000, 2000), "These passes agree with constant capture"),
        ((40, 1, 0), "Too few fish were caught on second and third passes"),
    ],
)
def test_the_sentence_claims_only_what_the_passes_show(cast, catches, verdict):
    for site in "AB":
        cast.visit(site, catches)

    assert described_run(run_of(cast))["sentence"].startswith(verdict)


def test_short_series_and_fourth_passes_are_in_the_account(cast):
    cast.visit("A", (40, 20, 10, 7))
    cast.visit("B", (9, 3))

    run = run_of(cast)

    assert run.steps[0].tables["passes"]["catch"] == [40, 20, 10]
    numbers = {line.code: line.number for line in run.outcome.account.by_reason()}
    assert numbers == {"as-recorded": 70, "beyond-passes-used": 7, "under-three-passes": 12}
