import numpy as np
import pytest
from scipy import optimize, stats

from fishproj.estimators.core.glm import fit_logistic, fit_poisson
from fishproj.estimators.core.least_squares import fit_curve, fit_line, fit_linear

X = np.array([1.0, 2, 3, 4, 5, 7])
Y = np.array([2.1, 3.9, 5.2, 6.4, 6.9, 7.8])
TWO_GROUPS = np.array([[1.0, 0], [1, 1]])


def with_intercept(*columns):
    return np.column_stack([np.ones(len(columns[0])), *columns])


def test_a_linear_model_agrees_with_scipy_and_with_the_straight_line():
    fit, peer = fit_linear(with_intercept(X), Y), stats.linregress(X, Y)

    assert fit.coefficients == pytest.approx([peer.intercept, peer.slope])
    assert fit.se == pytest.approx([peer.intercept_stderr, peer.stderr])
    assert fit.r_squared == pytest.approx(peer.rvalue**2)
    assert fit.se_of(with_intercept(X), new=True) == pytest.approx(fit_line(X, Y).se_at(X, new=True))


def test_a_whole_weight_acts_as_repeated_rows():
    weights = np.array([1, 2, 1, 3, 0, 1])
    repeated = fit_linear(with_intercept(X.repeat(weights)), Y.repeat(weights))

    fit = fit_linear(with_intercept(X), Y, weights.astype(float))

    assert (*fit.coefficients, fit.r_squared) == pytest.approx((*repeated.coefficients, repeated.r_squared))


def test_rank_counts_independent_columns_whatever_their_units():
    assert fit_linear(with_intercept(X, 2 * X), Y).rank == 2
    assert fit_linear(with_intercept(X * 1e12, X**2 * 1e-9), Y).full_rank


def test_a_curve_agrees_with_scipy_and_skips_a_start_where_it_is_undefined():
    def rise(x, top, rate):
        return top * (1 - np.exp(-rate * x))

    coefficients, covariance = optimize.curve_fit(rise, X, Y, (8, 0.3))

    fit = fit_curve(lambda b: rise(X, *b), Y, [(np.nan, 1), (20, 1)])

    assert fit.coefficients == pytest.approx(coefficients, rel=1e-5)
    assert fit.covariance == pytest.approx(covariance, rel=1e-3)


def test_logistic_regression_gives_the_log_odds_ratio():
    fit = fit_logistic(TWO_GROUPS, np.array([10.0, 30]), np.array([50.0, 40]))

    assert fit.coefficients[1] == pytest.approx(np.log(12))
    assert fit.se[1] == pytest.approx(np.sqrt(1 / 10 + 1 / 40 + 1 / 30 + 1 / 10))
    assert fit.log_likelihood == pytest.approx(stats.binom.logpmf([10, 30], [50, 40], [0.2, 0.75]).sum())
    assert not fit.diverged


@pytest.mark.parametrize(
    ("x", "y", "diverged"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1], True),
        ([1, 2, 2, 4], [0, 0, 1, 1], True),
        ([1, 2, 3, 4], [0, 0, 0, 0], True),
        ([1, 2, 3, 4, 900], [0, 1, 0, 1, 1], False),
    ],
)
def test_separation_is_told_from_a_steep_fit(x, y, diverged):
    assert fit_logistic(with_intercept(np.array(x, float)), np.array(y, float)).diverged is diverged


def test_poisson_regression_gives_the_log_rate_ratio():
    fit = fit_poisson(TWO_GROUPS, np.array([10.0, 60]), np.log([1.0, 2]))

    assert (fit.coefficients[1], fit.se[1]) == pytest.approx((np.log(3), np.sqrt(1 / 10 + 1 / 60)))
    assert not fit.diverged
    assert fit_poisson(TWO_GROUPS, np.array([0.0, 60])).diverged
