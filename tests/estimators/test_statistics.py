"""The supporting statistics, against SciPy and at their edges."""

import pytest
from scipy import stats

from fishproj.estimators import (
    InputError,
    compare_means,
    contingency,
    model_weights,
    nested_anova,
    paired_t,
    proportion,
    regression,
)
from tests.estimators.support import figures, rows

FIRST, SECOND = [62.5, 66, 59, 68], [71.5, 67, 75, 69]
READINGS = {"site": list("ABCD") * 2, "sample": ["b"] * 4 + ["a"] * 4, "value": FIRST + SECOND}
PAIRED = {"response": "value", "unit": "site", "contrast": "sample"}


def test_the_t_tests_agree_with_scipy():
    for result, peer in (
        (compare_means(READINGS), stats.ttest_ind(FIRST, SECOND)),
        (paired_t(READINGS, **PAIRED), stats.ttest_rel(FIRST, SECOND)),
    ):
        assert (result.get("t_statistic").value, result.get("p_value").value) == pytest.approx(
            (peer.statistic, peer.pvalue)
        )
        assert figures(result.get("difference"))[2:] == pytest.approx(tuple(peer.confidence_interval()))


def test_rounding_is_not_taken_for_spread():
    result = paired_t(READINGS | {"value": [0.3, 1.3, 2.3, 7.3, 0.2, 1.2, 2.2, 7.2]}, **PAIRED)

    assert (result.get("p_value").value, result.codes()) == (None, {"not-estimable"})


def test_a_third_sample_or_a_repeated_reading_is_refused():
    with pytest.raises(InputError, match="third sample"):
        compare_means(READINGS | {"sample": list("aabbccdd")})
    with pytest.raises(InputError, match="already has a reading"):
        paired_t(READINGS | {"site": list("AACD") * 2}, **PAIRED)


def test_an_analysis_of_variance_in_one_unit_is_the_one_way_test():
    result = nested_anova(READINGS | {"site": ["A"] * 8}, response="value", unit="site", factors=("sample",))

    assert result.get("p_value", factor="sample").value == pytest.approx(stats.f_oneway(FIRST, SECOND).pvalue)
    assert result.get("p_value", test="bartlett").value == pytest.approx(stats.bartlett(FIRST, SECOND).pvalue)


def test_one_reading_a_cell_leaves_no_error_to_test_by():
    result = nested_anova(READINGS, response="value", unit="site", factors=("sample",))

    assert (result.get("f_statistic", factor="sample").value, result.codes()) == (None, {"insufficient-data"})


def test_predictions_on_logs_come_back_in_the_original_units():
    pairs = {"x": [0, 1, 2, 4, 8], "y": [5, 3, 12, 48, 192]}

    result = regression(pairs, response="y", predictor="x", log="both", at={"x": ("3", "10")})

    assert result.get("predicted_response", x="3").value == pytest.approx(27)
    assert [w.group for w in result.warnings if w.code == "extrapolation"] == [{"x": "10"}]
    assert "rows-dropped" in result.codes()


@pytest.mark.parametrize(("x", "code"), [([1, 2, None], "insufficient-data"), ([2, 2, 2], "not-estimable")])
def test_a_regression_says_why_it_has_no_line(x, code):
    result = regression({"x": x, "y": [1, 2, 4]}, response="y", predictor="x")

    assert result.get("slope").value is None
    assert code in result.codes()


def test_rows_of_a_category_add_up():
    result = proportion(rows("category count total", ("a", 1, 4), ("a", 2, 6), ("b", 0, 0)))

    assert [estimate.value for estimate in result.estimates] == [0.3, None]
    with pytest.raises(InputError, match="more than the total"):
        proportion(rows("category count total", ("a", 5, 4)))


def test_a_table_of_one_column_is_not_tested():
    result = contingency(
        rows("table row column count", ("T", "a", "x", 4), ("T", "b", "x", 6), ("T", "b", "y", 0))
    )

    assert (result.get("p_value", table="T").value, result.codes()) == (None, {"insufficient-data"})


def test_a_model_too_large_for_its_sample_takes_no_weight():
    models = rows(
        "model log_likelihood parameters sample_size", ("a", -10, 2, 8), ("b", -1, 7, 8), ("c", None, 3, 8)
    )

    result = model_weights(models)

    assert [result.get("weight", model=name).value for name in "abc"] == [1, None, None]
