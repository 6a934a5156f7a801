import math

import numpy as np
import pytest

from fishproj.estimators import InputError, Table
from fishproj.estimators.core import Findings
from fishproj.estimators.core.bootstrap import bootstrap, resample_counts
from fishproj.estimators.core.design_matrix import Factor, build_design, read_variable
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.core.histories import read_histories
from fishproj.estimators.core.information import aicc, report_ranking
from fishproj.estimators.core.intervals import logit_interval
from fishproj.estimators.core.likelihood import maximize


def binomial(caught, missed):
    return lambda p: caught * np.log(p[0]) + missed * np.log(1 - p[0])


@pytest.mark.parametrize("bounds", [None, [(0, 1)]])
def test_a_binomial_fit_has_the_textbook_error(bounds):
    fit = maximize(binomial(30, 70), [[0.5], [0.9]], bounds=bounds)

    assert (fit.converged, fit.times_reached) == (True, 2)
    assert fit.parameters == pytest.approx([0.3])
    assert fit.se == pytest.approx([math.sqrt(0.21 / 100)], rel=1e-5)
    assert fit.derive(lambda p: 10 * p)[1] == pytest.approx(10 * fit.se)


def test_a_parameter_on_its_bound_has_no_error():
    fit = maximize(lambda x: -((x[0] + 1) ** 2) - (x[1] - 2) ** 2 / 2, [[1, 1]], bounds=[(0, None)] * 2)

    assert fit.converged
    assert fit.se == pytest.approx([math.nan, 1], nan_ok=True, rel=1e-4)


def test_only_the_sum_of_confounded_parameters_has_an_error():
    fit = maximize(lambda x: -((x.sum() - 1) ** 2) / 2, [[0, 0]])

    assert np.isnan(fit.se).all()
    assert fit.derive(np.sum)[1] == pytest.approx([1], rel=1e-4)


def test_a_likelihood_that_is_nowhere_finite_does_not_converge():
    assert not maximize(lambda x: math.nan, [[0]]).converged


def test_logit_bounds():
    assert logit_interval(0.5, 0.25, 0.95) == pytest.approx((0.12347, 0.87653), abs=1e-5)


def test_ranking_skips_a_model_with_too_few_data():
    found = Findings()
    report_ranking(found, {"a": aicc(-10, 2, 15), "b": 26, "c": aicc(-1, 14, 15)})
    result = found.result()

    assert result.get("weight", model="a").value == pytest.approx(1 / (1 + math.exp(-0.5)))
    assert result.get("weight", model="c").value is None
    assert result.codes() == {"model-uncertainty"}


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("~1", ["1"]),
        ("~ a*B", ["1", "a", "b", "a:b"]),
        ("(a + b):c - 1", ["a:c", "b:c"]),
        ("~0 + a:b + b:a + a", ["a", "a:b"]),
        ("~-1 + a*b - b:a", ["a", "b"]),
        ("~`Fork length`", ["1", "fork_length"]),
    ],
)
def test_formulas_expand_as_in_r(text, terms):
    assert [":".join(term) or "1" for term in parse_formula(text).terms] == terms


@pytest.mark.parametrize(
    "text",
    ["~", "~0", "~a +", "~(a", "~a b", "y ~ a", "~log(a)", "~a^2", "~2", "(" * 299, "*".join("abcdefghij")],
)
def test_a_bad_formula_is_refused(text):
    with pytest.raises(InputError, match="cannot be used"):
        parse_formula(text)


def test_a_design_drops_baselines_and_knows_what_it_cannot_predict():
    variables = {"a": Factor.of(["x", "y", "y"]), "b": Factor.of(["p", "p", "q"])}
    design = build_design(parse_formula("~a*b"), variables, 3)
    others = {"a": Factor.of(["x", "y"]), "b": Factor.of(["q", "q"], ["p", "q"])}

    assert design.names == ("intercept", "a=y", "b=q")
    assert design.covers(others, 2).tolist() == [False, True]


def test_one_slip_does_not_turn_lengths_into_categories():
    with pytest.raises(InputError, match="7O"):
        read_variable(Table({"length_mm": [*range(60, 80), "7O"]}), "length_mm")


def test_histories_give_the_counts_of_an_open_model():
    histories = read_histories(Table({"history": ["101", "110", "011", "100"], "count": [2, -3, 4, 5]}))

    assert histories.caught.tolist() == [10, 7, 6]
    assert histories.recaptured.tolist() == [0, 3, 6]
    assert histories.released.tolist() == [10, 4, 6]
    assert histories.seen_again.tolist() == [5, 4, 0]
    assert histories.missed.tolist() == [0, 2, 0]
    assert histories.m_array().tolist() == [[0, 3, 2], [0, 0, 4], [0, 0, 0]]


@pytest.mark.parametrize("history", ["11", "000", "1x1", "210"])
def test_an_impossible_history_is_refused_by_row(history):
    with pytest.raises(InputError, match="row 2"):
        read_histories(Table({"history": ["101", history]}), chops=True)


def test_the_bootstrap_recovers_a_binomial_error():
    resamples = bootstrap(lambda rng: resample_counts(rng, np.array([30.0, 70.0]))[0], 2000, seed=1)

    assert resamples.errors(0, 0.95) == pytest.approx((math.sqrt(21), 21, 39), rel=0.05)
