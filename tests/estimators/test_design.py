import statistics

import pytest

from fishproj import estimators
from fishproj.estimators import InputError


def scenario(**columns):
    return {"scenario": ["A"], **{name: [value] for name, value in columns.items()}}


def test_a_plan_agrees_with_simple_random_sampling_and_names_the_fewest_sites():
    river = scenario(abundance=200_000, units=1000, unit_cv=0.4, capture_probability=0.8)

    plan = estimators.removal_plan(river, sites=(5, 20), passes=(3,), replicates=30, seed=1)

    # t(19) × √(0.4² + 1/200) / √20
    assert plan.get("precision_percent", scenario="A", passes="3", sites="20").value == pytest.approx(
        19, abs=2.5
    )
    assert plan.get("sites_needed", scenario="A", passes="3").value == 20


def test_a_target_out_of_reach_is_said_to_be():
    river = scenario(abundance=300, units=100, unit_cv=1.5, capture_probability=0.4)

    plan = estimators.removal_plan(river, sites=(3,), passes=(3,), replicates=5)

    assert plan.get("sites_needed", scenario="A", passes="3").value is None
    assert "not-estimable" in plan.codes()


def test_unit_selection_keeps_the_sample_near_its_aim():
    units = {"unit": range(400)}

    sizes = [
        estimators.unit_selection(units, selection_probability=0.5, seed=seed).get("selected").value
        for seed in range(150)
    ]

    # Coin flips would have a variance of 100. Leaning against the share so far leaves a third of that.
    assert statistics.stdev(sizes) == pytest.approx((100 / 3) ** 0.5, abs=1)
    assert statistics.mean(sizes) == pytest.approx(200, abs=1.5)


def test_one_site_of_many_has_no_coverage():
    river = scenario(abundance=500, units=10, sampled_units=1, unit_cv=0)

    result = estimators.simulate_removal(river, replicates=20)

    assert result.get("coverage", scenario="A").value is None
    assert result.get("mean_estimate", scenario="A").value == pytest.approx(500, rel=0.1)


def test_too_much_work_is_refused_at_once():
    with pytest.raises(InputError, match="the limit is 5,000,000"):
        estimators.simulate_removal(scenario(abundance=500, units=9000, sampled_units=9000, unit_cv=0))
