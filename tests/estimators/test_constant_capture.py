import numpy as np
import pytest

from fishproj.estimators import constant_capture, removal_plan


def survey(rng, sites, fish, ratio):
    left, capture, catches = rng.poisson(fish, sites), rng.uniform(0.4, 0.7, sites), []
    for earlier in range(3):
        catches.append(rng.binomial(left, capture * ratio**earlier))
        left = left - catches[-1]
    return {"site": [*range(sites)] * 3, "pass": np.repeat([1, 2, 3], sites), "catch": np.ravel(catches)}


@pytest.mark.parametrize("fish", [5, 100])
def test_constant_capture_is_seldom_rejected_however_sparse_the_sites(fish):
    rng = np.random.default_rng(1)
    tests = [constant_capture(survey(rng, 40, fish, 1)) for _ in range(100)]
    excess = [test.get("excess_percent") for test in tests]

    assert sum(test.get("p_value").value < 0.05 for test in tests) <= 9
    assert abs(np.mean([one.value / one.se for one in excess])) < 0.25


def test_a_fall_of_a_fifth_gives_the_excess_that_is_stated_for_it():
    result = constant_capture(survey(np.random.default_rng(1), 1000, 200, 0.8))

    assert result.get("p_value").value < 0.001
    assert result.get("excess_percent").value == pytest.approx(
        result.get("excess_if_falling_percent").value, rel=0.2
    )


def test_a_huge_catch_that_halves_each_time_has_no_excess():
    result = constant_capture({"site": ["A"] * 3, "pass": [1, 2, 3], "catch": [8e8, 4e8, 2e8]})

    assert result.get("excess_percent").value == pytest.approx(0, abs=1e-4)


def test_planning_for_marks_changes_no_other_plan():
    section = {"scenario": "A", "abundance": 6000, "units": 60, "unit_cv": 0.1, "capture_probability": 0.5}
    options = {"sites": (4, 8), "passes": (3,), "replicates": 3}

    plain, marked = removal_plan([section], **options), removal_plan([section], marked_sites=(4,), **options)

    assert [one for one in marked.estimates if "marked_sites" not in one.group] == list(plain.estimates)
    fish = marked.get("fish_to_mark", scenario="A", passes="3", marked_sites="4")
    assert fish.value == pytest.approx(4 * 100 * 0.5, rel=0.2)
