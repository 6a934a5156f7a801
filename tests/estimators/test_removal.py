import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import betaln, gammaln, xlogy

from fishproj.estimators import InputError, removal
from tests.estimators.support import assert_sound, figures, flat, passes, shuffled

LIKELIHOOD = ("carle-strub", "zippin", "seber-le-cren", "ml")
JACKKNIVES = ("jackknife", "jackknife-adjusted")
INTERVALS = ("posterior", "profile", "log", "normal")
SETTINGS = [*itertools.product(LIKELIHOOD, INTERVALS), *itertools.product(JACKKNIVES, [None])]
SMALL = {str(c): c for k in (2, 3) for c in itertools.product((0, 1, 2, 3, 5, 9, 20), repeat=k) if any(c)}
FALLING = {name: c for name, c in SMALL.items() if c[0] > c[-1]}


def one(*catches, **options):
    result = removal(passes(A=catches), **options)
    return result.get("abundance", site="A"), result.codes()


def abundances(sites, **options):
    estimates = removal(passes(**sites), **options).estimates
    return [(sites[e.group["site"]], e) for e in estimates if e.quantity == "abundance"]


def sums(catches):
    return len(catches), sum(catches), sum((len(catches) - i) * c for i, c in enumerate(catches, 1))


def log_likelihoods(catches, terms=3000):
    k, total, x = sums(catches)
    n = np.arange(total, total + terms)
    p = total / (k * n - x)
    return n, gammaln(n + 1) - gammaln(n - total + 1) + total * np.log(p) + xlogy(k * n - x - total, 1 - p)


def test_carle_strub_matches_a_search_in_exact_fractions():
    for catches, estimate in abundances(SMALL, interval="normal"):
        k, total, x = sums(catches)
        for n in itertools.count(total):
            terms = (Fraction(k * n - x - total + 1 + i, k * n - x + 2 + i) for i in range(k))
            if Fraction(n + 1, n - total + 1) * math.prod(terms) < 1:
                break
        assert estimate.value == n, catches


def test_ml_and_its_profile_match_the_likelihood_at_every_number():
    for catches, estimate in abundances(FALLING, estimator="ml", interval="profile"):
        n, logs = log_likelihoods(catches)
        near = n[logs >= logs.max() - 1.959964**2 / 2]
        assert logs[int(estimate.value - n[0])] == pytest.approx(logs.max(), abs=1e-9), catches
        assert estimate.lower == near[0], catches
        if near[-1] < n[-1]:
            assert estimate.upper == near[-1], catches


@pytest.mark.parametrize(
    "catches",
    [
        (1, 0),
        (0, 1),
        (1, 1, 1),
        (14, 0, 0),
        (20, 4, 7),
        (5, 9, 14),
        (50, 49),
        (900, 400, 170, 80),
        (100, 75, 240),
    ],
)
def test_posterior_bounds_match_the_sum_of_every_term(catches):
    k, total, x = sums(catches)
    n = np.arange(total, total + (3_000_000 if catches == (100, 75, 240) else 200_000))
    logs = gammaln(n) - gammaln(n - total + 1) + betaln(total + 2, k * n - x - total + 2)
    shares = np.exp(logs - logs.max()).cumsum()

    estimate, _ = one(*catches)

    assert (estimate.lower, estimate.upper) == pytest.approx(
        n[np.searchsorted(shares / shares[-1], [0.025, 0.975])], rel=1e-3
    )


def test_a_huge_catch_has_nearly_normal_posterior_bounds():
    catches = (40_000_000, 20_000_000, 10_000_000)
    posterior, normal = one(*catches)[0], one(*catches, interval="normal")[0]

    assert (posterior.lower, posterior.upper) == pytest.approx(
        (normal.lower, normal.upper), abs=normal.se / 50
    )


@pytest.mark.parametrize(("estimator", "interval"), SETTINGS)
def test_any_catches_give_sound_figures_in_any_row_order(estimator, interval):
    rng = np.random.default_rng(1)
    sites = {
        f"R{i}": rng.poisson(rng.choice([1, 8, 90]) * 0.6 ** np.arange(1 + i % 5)).tolist() for i in range(60)
    }
    sites |= {"none": (0, 0, 0), "rising": (100, 75, 240), "flat": (10**9,) * 3, "close": (10**9, 10**9 - 1)}
    sites |= {"last": (0, 0, 10**6), "first": (10**9, 0), "many": (3,) * 60}
    table = passes(**sites)

    result = removal(table, estimator=estimator, interval=interval)

    assert_sound(removal, result)
    assert flat(removal(shuffled(table), estimator=estimator, interval=interval)) == pytest.approx(
        flat(result)
    )
    for site, catches in sites.items():
        estimate = result.get("abundance", site=site)
        assert all(figure is None or figure >= sum(catches) for figure in (estimate.value, estimate.lower))
        assert estimate.value is None or estimate.se is not None


@pytest.mark.parametrize("estimator", LIKELIHOOD + JACKKNIVES)
def test_no_fish_is_zero_and_one_pass_is_no_estimate(estimator):
    estimate, codes = one(0, 0, 0, estimator=estimator)
    assert figures(estimate) == (0, 0, None, None)
    assert "zero-catch" in codes

    estimate, codes = one(12, estimator=estimator)
    assert (estimate.value, codes) == (None, {"insufficient-data"})


@pytest.mark.parametrize(
    ("catches", "options", "value", "codes"),
    [
        ((4, 2, 0), {}, 6, set()),
        ((14, 0, 0), {}, 14, {"zero-variance"}),
        ((14, 0, 0), {"estimator": "zippin"}, 14, {"zero-variance"}),
        ((5, 9, 14), {}, 110, {"poor-depletion"}),
        ((7, 7), {"estimator": "ml"}, None, {"no-depletion"}),
        ((100, 75, 240), {"estimator": "zippin"}, None, {"no-depletion"}),
        ((50, 49), {"estimator": "zippin"}, 2500, {"poor-depletion"}),
        ((9, 4, 1), {"estimator": "seber-le-cren"}, None, {"not-estimable"}),
        ((10, 8), {"estimator": "seber-le-cren", "interval": "profile"}, 50, {"uninformative-interval"}),
        ((9, 4, 0), {"estimator": "jackknife"}, 13, {"zero-variance"}),
    ],
)
def test_awkward_catches(catches, options, value, codes):
    estimate, found = one(*catches, **options)

    assert (estimate.value, found) == (pytest.approx(value), codes)


def test_a_rising_catch_keeps_the_formulas_value_with_a_warning_that_it_means_nothing():
    passes = {"site": ["A"] * 3, "pass": [1, 2, 3], "catch": [90, 70, 210]}

    kept, voided = removal(passes), removal(passes, no_depletion="void")

    assert kept.get("abundance", site="A").value == 15174
    assert "at least 370 fish were there. The formula's value means nothing" in kept.warnings[0].message
    assert (voided.get("abundance", site="A").value, voided.codes()) == (None, {"no-depletion"})


def test_the_log_interval_is_lognormal_in_the_fish_missed():
    estimate, _ = one(79, 28, estimator="seber-le-cren", interval="log")
    missed = estimate.value - 107
    factor = math.exp(1.959964 * math.sqrt(math.log1p((estimate.se / missed) ** 2)))

    assert estimate.se == pytest.approx(79 * 28 * math.sqrt(107) / 51**2)
    assert (estimate.lower, estimate.upper) == pytest.approx((107 + missed / factor, 107 + missed * factor))
    assert figures(one(14, 0, interval="log")[0]) == (14, 0, 14, 14)


@pytest.mark.parametrize(
    ("numbers", "catches", "message"),
    [
        ((1, 3), (5, 2), 'row 2, column "pass", value "3": this site has no catch for pass 2'),
        ((2, 3), (5, 2), "row 1.*no catch for pass 1"),
        ((1, 1), (5, 2), "row 2.*that pass twice"),
        ((1, 2), (5, -2), 'row 2, column "catch", value "-2": this cannot be negative'),
        ((1, 2), (5, 2.5), "row 2.*whole number"),
    ],
)
def test_impossible_passes_are_named_by_row(numbers, catches, message):
    with pytest.raises(InputError, match=message):
        removal({"site": ["A", "A"], "pass": numbers, "catch": catches})


def test_a_jackknife_refuses_another_interval():
    with pytest.raises(InputError, match="only normal"):
        one(9, 4, estimator="jackknife", interval="posterior")
