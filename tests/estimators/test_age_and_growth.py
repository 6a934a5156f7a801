import math

import numpy as np
import pytest

from fishproj import estimators as e
from fishproj.estimators import InputError
from fishproj.estimators.age import _anderson_darling
from tests.estimators.support import assert_sound, rows


def test_readers_who_never_disagree_have_no_test_and_age_0_adds_no_error():
    table = rows("fish reader age", (1, "A", 0), (1, "B", 0), (2, "A", 2), (2, "B", 2), (3, "A", None))
    result, test = e.age_agreement(table), {"first": "B", "second": "A", "test": "bowker"}

    assert [result.get(name, **test).value for name in ("chi_square", "df", "p_value")] == [0, 0, None]
    assert (result.get("average_percent_error").value, result.get("unreadable").value) == (0, 1)


def test_an_unaged_class_midway_joins_the_shorter_one():
    aged = rows("length_mm age count", (510, 1, 4), (610, 2, 4))
    lengths = rows("length_mm count", (510, 1), (560, 2), (610, 1))

    assert e.age_length_key(aged, lengths, class_mm=50).get("proportion", age="1").value is None
    assert (
        e.age_length_key(aged, lengths, class_mm=50, fill="nearest").get("proportion", age="1").value == 0.75
    )


@pytest.mark.parametrize(
    ("ages", "cutoff", "code"),
    [
        ([0, 0, 1, 1], 80, "separation"),
        ([1, 1, 0, 0], None, "not-estimable"),
        ([0] * 4, None, "insufficient-data"),
    ],
)
def test_age_split_without_a_curve(ages, cutoff, code):
    result = e.age_split({"sample": ["s"] * 4, "length_mm": [60, 80, 80, 120], "age": ages})

    assert result.get("cutoff_length_mm", sample="s").value == cutoff
    assert code in result.codes()


def test_an_unsampled_stratum_leaves_no_class_a_total():
    abundances = rows("stratum abundance se", ("a", 100, 3), ("b", 50, 4))
    result = e.composition(rows("stratum category count", ("a", "x", 3), ("a", "y", 1)), abundances)

    assert result.get("abundance", category="x").value is None
    assert result.get("abundance", stratum="a", category="x").value == 75
    assert result.get("abundance").se == 5


def test_aliased_factors_are_null_and_the_others_stand():
    table = {"age": [2] * 8, "length_mm": [70, 81, 72, 80, 75, 86, 74, 87], "sex": list("FM" * 4)}
    table |= {"river": list("aaaabbbb"), "year": [1] * 4 + [2] * 4}
    result = e.length_at_age(table, factors=("sex", "river", "year"))

    assert_sound(e.length_at_age, result)
    assert result.get("p_value", age="2", factor="river").value is None
    assert result.get("difference_mm", age="2", factor="sex", first="M", second="F").value == pytest.approx(
        10.75
    )
    assert result.get("adjusted_mean_length_mm", age="2", factor="sex", level="F").value == pytest.approx(
        72.75
    )


@pytest.mark.parametrize("error", ["normal", "lognormal"])
@pytest.mark.parametrize(
    "lengths", [[50, 100, 150, 200], [50, 90, 150, 230], [200, 150, 120, 110], [50, 99, 99, 99]]
)
def test_growth_that_does_not_level_off_has_no_curve(lengths, error):
    fish = {"age": [1, 2, 3, 4] * 2, "length_mm": [length + step for step in (-2, 2) for length in lengths]}

    assert e.growth(fish, error=error).codes() == {"no-convergence"}


def test_growth_intervals_hold_the_truth():
    rng, ages, held = np.random.default_rng(1), np.repeat(np.arange(1, 9), 8), 0
    for _ in range(60):
        lengths = 500 * (1 - np.exp(-0.3 * (ages + 0.4))) * rng.lognormal(0, 0.08, len(ages))
        found = e.growth({"age": ages, "length_mm": lengths}, error="lognormal").get("asymptotic_length_mm")
        held += found.lower < 500 < found.upper

    assert held >= 53


def test_fry_of_one_age_give_no_line():
    result = e.daily_growth({"age_days": [40] * 6, "length_mm": [22, 25, 24, 27, 23, 26]})

    assert result.get("slope").value is None


@pytest.mark.parametrize("value", [0.3, 1.74, 3.12, 12, 60])
def test_anderson_darling_tail_matches_the_series_for_three_samples(value):
    series = sum((-1) ** (j + 1) * (2 * j + 1) * math.exp(-j * (j + 1) * value / 2) for j in range(1, 60))

    assert _anderson_darling.tail(value, 3) == pytest.approx(series, rel=1e-7, abs=0)


def test_anderson_darling_tail_for_two_samples_and_for_many():
    sums = (
        np.random.default_rng(0).chisquare(49, (20_000, 40)) @ [1 / j / (j + 1) for j in range(1, 41)]
        + 49 / 41
    )

    assert _anderson_darling.tail(2.492, 2) == pytest.approx(0.05, abs=1e-4)
    for value in (5, 40, 49, 60):
        assert _anderson_darling.tail(value, 50) == pytest.approx((sums > value).mean(), abs=0.01)


def test_categories_must_rise():
    with pytest.raises(InputError, match="rising"):
        e.size_structure({"length_mm": [200]}, cutoffs_mm={"stock": 230, "quality": 150})
