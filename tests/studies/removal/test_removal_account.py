"""Every removal recipe and source places each fish of a messy survey."""

from datetime import date

import pytest

from apps.analyses.account import NOT_USED
from apps.analyses.ledger import account_of
from apps.analyses.refresh import gather
from apps.analyses.selection import Selection
from apps.analyses.workbench.one_method import form
from apps.studies.removal.tables.workbench import gather_first_passes
from tests.studies.counting import analysis_of, outcome, store

EVERYWHERE = {"cancelled": 5, "only-seen": 3, "pass-not-completed": 7, "not-a-sample": 2}


@pytest.fixture(autouse=True)
def messy_survey(cast):
    seen = {"fish": [{"count": 40}, {"count": 3, "fate": "seen"}, {"count": 0}], "seconds": 600}
    salmon = {"fish": [{"count": 20}, {"count": 1, "species": cast.salmon}]}
    sites = {
        "Timed": [seen, {"fish": 15, "seconds": 550}],
        "Untimed": [salmon, 9, {"fish": 7, "status": "aborted"}],
        "Once": [11],
        "Unfished": [{"status": "not-fished"}],
    }
    store(cast, cast.survey, sites)
    store(cast, cast.survey, {"Timed": [6]}, date=date(2024, 9, 1))
    store(cast, cast.survey, {"Flooded": [5]}, cancelled_because="Flood")
    store(cast, cast.survey, {"Beside": [2]}, purpose="adjacent")


def numbers(account):
    return {line.code: line.number for line in account.by_reason() if line.treatment != NOT_USED}


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ({"recipe": "pass-calibration"}, {"as-recorded": 85, "one-pass": 11}),
        ({"method": "removal", "source": "removal-passes"}, {"as-recorded": 96}),
        ({"method": "section-removal", "source": "removal-passes"}, {"as-recorded": 96}),
        ({"method": "single-pass", "source": "single-passes"}, {"as-recorded": 11, "calibrates": 85}),
        ({"method": "capture-model", "source": "passes-with-effort"}, {"as-recorded": 85, "one-pass": 11}),
        (
            {"method": "depletion", "source": "passes-with-effort"},
            {"as-recorded": 55, "one-pass": 11, "no-effort": 37, "pass-not-completed": 0},
        ),
    ],
)
def test_sources_and_calibrations(cast, how, expected):
    account = gather(analysis_of(cast, **how), "provisional").account

    wanted = EVERYWHERE | {"repeat-left-out": 6} | expected
    assert numbers(account) == {code: fish for code, fish in wanted.items() if fish}


def test_first_passes(cast):
    analysis = analysis_of(cast, method="removal", source="removal-passes")
    selection = Selection(analysis, form(analysis), "provisional")
    table = gather_first_passes(selection).tables["catches"]

    assert sum(table["count"]) == 72
    expected = EVERYWHERE | {"as-recorded": 72, "later-pass": 24, "repeat-left-out": 6}
    assert numbers(account_of(selection.account_entries())) == expected


def test_a_chosen_species_is_the_whole_reach(cast):
    analysis = analysis_of(cast, "pass-calibration", species=str(cast.salmon.id))

    assert numbers(gather(analysis, "provisional").account) == {"as-recorded": 1}


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("section-removal", {"as-recorded": 96}),
        ("single-pass", {"as-recorded": 96}),
        ("section-total", {"as-recorded": 85, "fished-once": 11}),
    ],
)
def test_the_surveys_own_says_that_a_repeat_visit_is_in_no_total(cast, method, expected):
    analysis = cast.save(cast.survey.analyses.get(), method=method, rationale="To compare")

    assert numbers(outcome(analysis).account) == EVERYWHERE | {"repeat-visit": 6} | expected


def test_a_breached_net_is_named_as_not_allowed_for(cast):
    store(cast, cast.survey, {"Holed": [{"fish": 9, "block_nets": "breached"}, 4]})

    lines = outcome(cast.survey.analyses.get()).account.lines

    assert [(line.code, line.number) for line in lines if line.treatment == NOT_USED] == [
        ("nets-breached", 13)
    ]
