import math

import numpy as np
import pytest
from scipy import stats

from fishproj.estimators.core import hypothesis, intervals


@pytest.mark.parametrize(("count", "total"), [(0, 12), (5, 89), (12, 12)])
def test_intervals_for_a_share_match_scipy(count, total):
    peer = stats.binomtest(count, total)

    assert intervals.wilson(count, total, 0.9) == pytest.approx(tuple(peer.proportion_ci(0.9, "wilson")))
    assert intervals.clopper_pearson(count, total, 0.9) == pytest.approx(
        tuple(peer.proportion_ci(0.9, "exact"))
    )


def test_exact_poisson_limits_match_the_printed_tables():
    assert intervals.exact_poisson(0, 0.95) == pytest.approx((0, 3.689), abs=5e-4)
    assert intervals.exact_poisson(10, 0.95) == pytest.approx((4.795, 18.390), abs=5e-4)


def test_a_table_loses_its_empty_rows_and_columns():
    test = hypothesis.chi_square_table([[12, 0, 30], [0, 0, 0], [20, 0, 14]])
    peer = stats.chi2_contingency([[12, 30], [20, 14]], correction=False)

    assert (test.statistic, test.df, test.p_value) == pytest.approx((peer.statistic, 1, peer.pvalue))
    assert hypothesis.chi_square_table([[1, 2], [0, 0]]) is None


def test_the_monte_carlo_p_of_a_balanced_table_is_fishers():
    table = [[4, 1], [1, 4]]
    shuffled = hypothesis.chi_square_table(table).shuffled_p_value(20_000, np.random.default_rng(1))

    assert shuffled == pytest.approx(stats.fisher_exact(table).pvalue, abs=0.01)


def test_the_largest_gap_allows_for_ties():
    gap, p_value = hypothesis.kolmogorov_smirnov(np.array([1.0, 2, 2, 3]), np.array([2.0, 3, 3, 4]))

    assert (gap, p_value) == pytest.approx((0.5, stats.kstwobign.sf(0.5 * math.sqrt(2))))


def test_tails_match_the_printed_tables():
    assert hypothesis.t_two_sided(-2.228, 10) == pytest.approx(0.05, abs=1e-4)
    assert hypothesis.t_two_sided(1.96) == pytest.approx(0.05, abs=1e-4)
    assert hypothesis.f_tail(4.103, 2, 10) == pytest.approx(0.05, abs=1e-4)
    assert math.isnan(hypothesis.chi_square_tail(3, 0))
