"""From stored trap checks to passage."""

from datetime import date, timedelta

import numpy as np
import pytest

from apps.analyses.workbench.results import described_run
from apps.datasets.models import Dataset
from apps.marks.models import Mark
from apps.records import write
from apps.studies.traps.tables.efficiency import Trial, period_of, periods
from apps.surveys.models import Catch
from fishproj.estimators import Table
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store

TRAP = TROUT | {"section": "Upper", "site": "Trap"}
MAY_DAY = date(2024, 5, 1)


def trap_season(cast, days, gear="screw-trap", **fields):
    """Each day is its unmarked catch, the fish of it that were dyed, and dyed fish that came back."""
    survey = new_survey(cast, "trap")
    for offset, day in enumerate(days):
        if day is not None:
            caught, dyed, back = map(int, day)
            rows = [
                {"count": n, "notes": event, **fields}
                for n, event in ((caught - dyed, ""), (dyed, "given"), (back, "seen"))
                if n
            ]
            store(
                cast, survey, {"Trap": [{"gear": gear, "fish": rows}]}, date=MAY_DAY + timedelta(days=offset)
            )
    marked = Catch.objects.exclude(notes="")
    write.create_many(
        [Mark(catch=catch, kind="dye", event=catch.notes, entered="blue") for catch in marked], by=None
    )
    return survey.analyses.get()


def test_a_trap_whose_efficiency_changes_finds_the_true_run(cast):
    rng, days, dyed = np.random.default_rng(7), [], 0
    run = rng.multinomial(12_000, np.diff(np.tanh(np.linspace(-2, 2, 16))) / (2 * np.tanh(2)))
    for day, passing in enumerate(run):
        efficiency = 0.3 if day <= 7 else 0.1
        caught, back = rng.binomial(passing, efficiency), rng.binomial(dyed, efficiency)
        days.append((caught, dyed := caught if day < 14 else 0, back))

    found = outcome(trap_season(cast, days)).result

    total = found.get("abundance", **TRAP)
    assert total.lower < 12_000 < total.upper
    assert total.value == pytest.approx(12_000, rel=0.12)
    assert found.get("catch", **TRAP).value == sum(day[0] for day in days)


def test_weeks_are_joined_until_each_has_enough_recaptures():
    weekly = [Trial(MAY_DAY + timedelta(weeks=week), 50, back) for week, back in enumerate((3, 5, 9, 2))]

    first, second = joined = periods(weekly)

    assert [(period.marked, period.recaptured) for period in joined] == [(100, 8), (100, 11)]
    assert [period_of(second.start + timedelta(days=n), joined) for n in (-99, 0, 1)] == [
        first,
        first,
        second,
    ]


def test_a_trap_with_no_trials_gives_an_index_until_its_efficiency_is_given(cast):
    analysis = trap_season(cast, [(10, 0, 0), (30, 0, 0)])

    assert outcome(analysis).result.get("abundance", **TRAP).value is None
    assert "an index, not the number that passed" in described_run(answer(analysis).run)["sentence"]
    cast.save(analysis, inputs={"efficiency_from": "given", "efficiency": 0.2, "efficiency_se": 0.02})
    total = outcome(analysis).result.get("abundance", **TRAP)
    assert (total.value, total.se**2) == pytest.approx((200, 800 + 20**2))


def test_a_weir_counts_every_fish_and_a_missed_day_is_not_filled(cast):
    analysis = trap_season(cast, [(10, 0, 0), None, (30, 0, 0)], "weir", fate="seen")

    run = answer(analysis).run

    assert (
        described_run(run)["sentence"] == "40 brown trout passed Trap on the days counted. "
        "A tenth had passed by 1 May, half by 3 May and nine tenths by 3 May."
    )
    assert "data-gap" in run.outcome.result.codes()


def test_a_release_before_a_night_off_is_not_a_trial(cast):
    found = outcome(trap_season(cast, [(99, 99, 0), (40, 40, 19), None, (11, 0, 0)]))

    assert found.result.get("abundance", **TRAP).value == pytest.approx(150 / 0.2)
    assert "trials-left-out" in notes(found)


def test_a_trial_with_smolts_says_nothing_of_fry(cast):
    analysis = trap_season(cast, [(99, 99, 0), (1, 0, 19)], size_class="smolt")
    cast.catch(analysis.survey.visits.first().passes.get(), size_class="fry", count=7)

    found = outcome(analysis).result

    totals = [
        found.get("abundance", **TRAP | {"size_class": name}).value for name in ("smolt", "fry", "all sizes")
    ]
    assert totals == [pytest.approx(500), None, None]


def test_a_stored_table_of_trials_calibrates_the_trap(cast):
    analysis = trap_season(cast, [(10, 0, 0), (30, 0, 0)])
    dataset = Dataset(project=cast.project, name="Trap trials")
    dataset.fill(
        Table(
            {
                "date": ["2024-05-01", "2024-05-01", "2023-05-01"],
                "marked": [99] * 3,
                "recaptured": [9, 0, 50],
                "included": ["yes", "no", "yes"],
            }
        )
    )

    cast.save(analysis, inputs={"efficiency_from": "table", "trials": str(cast.save(dataset).id)})

    assert outcome(analysis).result.get("abundance", **TRAP).value == pytest.approx(400)


def test_the_workbench_feeds_passage_from_the_same_checks(cast):
    trap_season(cast, [(99, 99, 0), (1, 0, 19)])

    found = outcome(analysis_of(cast, method="passage", source="trap-counts")).result

    assert found.get("abundance", **TRAP, survey="Later").value == pytest.approx(500)
