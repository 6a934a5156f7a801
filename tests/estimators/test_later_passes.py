"""`section-removal` with marked fish, later passes that catch worse, and classes that share."""

import numpy as np
import pytest
from scipy.special import expit, logit
from scipy.stats import truncnorm

from fishproj.estimators import InputError, section_removal, section_total, standing_stock
from tests.estimators.support import assert_sound, flat, frame, passes, shuffled

GOOD = {"A": (34, 14, 8), "B": (20, 9, 3), "C": (4, 2, 0)}
ALL = {"size_class": "all sizes"}


def marks(site, released, *recaptured, **more):
    row = {"section": "S", "site": site, "released": released} | more
    return [row | {"pass": number, "recaptured": fish} for number, fish in enumerate(recaptured, 1)]


def classed(name, section="S", **sites):
    return [row | {"size_class": name, "section": section} for row in passes(**sites)]


def sampled_posterior(classes, estimated):
    """Draws of r, each class's fish and their weights, by importance sampling from the model's prior.

    Each class is a list of sites, and each site is its catches, its marked fish and their recaptures.
    """
    rng, draws = np.random.default_rng(0), 400_000
    ratio = truncnorm.rvs(-10 / 3, 4 / 3, 0.9, 0.15, draws, random_state=rng) if estimated else np.ones(draws)
    mu0, tau = logit(rng.beta(2, 2, draws)), truncnorm.rvs(0, 2, 0, 0.7, draws, random_state=rng)
    weights, totals = 1.0 * (mu0 > -2.5) * (mu0 < 3), []
    for sites in classes:
        mu = rng.normal(mu0, tau) if len(classes) > 1 else mu0
        sigma, expected = truncnorm.rvs(0, 2.5, 0, 0.4, draws, random_state=rng), 0
        for counts, released, recaptured in sites:
            is_odd = estimated & (rng.random(draws) < 0.05)
            site_logit = rng.normal(mu, np.hypot(sigma, 1.2 * is_odd))
            weights *= (site_logit > -3.5) * (site_logit < 4.5) * (mu > -2.5) * (mu < 3)
            free = 1.0
            for earlier, count in enumerate(counts):
                capture = np.minimum(expit(site_logit) * ratio**earlier, 0.995)
                weights *= (free * capture) ** count
                free = free * (1 - capture)
            unmarked = sum(counts) - recaptured
            weights *= free ** (released - recaptured) / (1 - free) ** unmarked
            expected += released + unmarked + rng.negative_binomial(unmarked, np.maximum(1 - free, 1e-3))
        totals.append(expected)
    return ratio, totals, weights / weights.sum()


def quantiles(draws, weights, *shares):
    order = draws.argsort()
    return draws[order][np.searchsorted(weights[order].cumsum(), shares)].tolist()


def test_marks_and_ratio_match_a_sample_from_the_posterior():
    ratio, (fish,), weights = sampled_posterior([[((34, 14, 8), 30, 22)]], estimated=True)

    result = section_removal(passes(A=(34, 14, 8)), marks=marks("A", 30, 14, 5, 3))

    found, total = result.get("later_pass_ratio"), result.get("abundance")
    assert found.value == pytest.approx(weights @ ratio, abs=0.003)
    assert [found.lower, found.upper] == pytest.approx(quantiles(ratio, weights, 0.025, 0.975), abs=0.012)
    assert [total.lower, total.upper] == pytest.approx(quantiles(fish, weights, 0.025, 0.975), abs=1)
    assert total.value == pytest.approx(weights @ fish, rel=0.01)
    assert total.se == pytest.approx(np.sqrt(np.cov(fish, aweights=weights)), rel=0.06)


@pytest.mark.parametrize("later_passes", ["constant", "estimated"])
def test_shared_classes_match_a_sample_from_the_posterior(later_passes):
    classes = [[((9, 6, 3), 0, 0)], [((30, 9, 2), 0, 0)]]
    _, totals, weights = sampled_posterior(classes, later_passes == "estimated")

    table = classed("fry", A=(9, 6, 3)) + classed("parr", A=(30, 9, 2))
    result = section_removal(table, share_by="size_class", later_passes=later_passes)

    for name, fish in zip(("fry", "parr"), totals, strict=True):
        found = result.get("abundance", size_class=name)
        lower, median, upper = quantiles(fish, weights, 0.025, 0.5, 0.975)
        assert [found.lower, found.upper] == pytest.approx([lower, upper], rel=0.06, abs=1)
        assert median - 1 < found.value < np.exp(weights @ np.log(fish))


@pytest.mark.parametrize("fish", [10_000, 100_000_000])
@pytest.mark.parametrize("count", [2, 3, 5])
def test_expected_catches_give_back_the_truth(fish, count):
    capture = 0.5 * 0.8 ** np.arange(count)
    first_caught = capture * np.append(1, np.cumprod(1 - capture))[:-1]

    result = section_removal(
        passes(A=np.round(fish * first_caught)),
        marks=marks("A", fish / 2, *np.round(fish / 2 * first_caught)),
    )

    ratio, total = result.get("later_pass_ratio"), result.get("abundance")
    assert ratio.value == pytest.approx(0.8, abs=0.5 / fish**0.5)
    assert ratio.lower < 0.8 < ratio.upper < ratio.lower + 15 / fish**0.5
    assert total.value == pytest.approx(fish, rel=0.2 / fish**0.5)
    assert total.lower < fish < total.upper
    assert "lack-of-fit" not in result.codes()


def test_one_pass_with_marks_is_a_petersen_estimate():
    result = section_removal(passes(A=(900,)), marks=marks("A", 1000, 300))

    assert result.get("abundance").value == pytest.approx(1000 * 900 / 300, rel=0.005)
    assert not result.codes() & {"no-calibration", "borrowed-capture-probability"}


def test_a_calibration_takes_the_place_of_the_prior():
    table = passes(A=(5000, 2000))
    exact = section_removal(table, later_pass_ratio=0.8)
    rough = section_removal(table, later_pass_ratio=0.8, later_pass_ratio_se=0.03)

    assert exact.get("abundance").value == pytest.approx(10_000, rel=0.003)
    assert "partial-variance" in exact.codes() - rough.codes()
    ratio = rough.get("later_pass_ratio")
    assert (ratio.value, ratio.se) == pytest.approx((0.8, 0.03), abs=0.002)
    assert rough.get("abundance").se > 1.5 * exact.get("abundance").se


def test_plentiful_marks_overrule_a_wrong_calibration():
    table, marked = passes(A=(500_000, 250_000, 125_000)), marks("A", 800_000, 400_000, 200_000, 100_000)

    result = section_removal(table, marks=marked, later_pass_ratio=0.5, later_pass_ratio_se=0.05)

    assert result.get("later_pass_ratio").value == pytest.approx(1, abs=0.005)


def test_lost_marks_count_as_never_released():
    lost = section_removal(passes(**GOOD), marks=marks("A", 30, 12, 5, 3, lost=4))

    assert flat(lost) == flat(section_removal(passes(**GOOD), marks=marks("A", 26, 12, 5, 3)))


def test_fish_released_are_known_to_be_there_even_with_no_unmarked_fish():
    result = section_removal(passes(A=(5, 2, 1), B=(0, 0, 0)), marks=marks("A", 12, 5, 2, 1))

    site, total = result.get("abundance", section="S", site="A"), result.get("abundance")
    assert (site.value, site.lower, total.value, total.lower) == (12, 12, 12, 12)
    assert site.upper > 12
    assert result.get("catch").value == 8


def test_the_error_of_the_ratio_does_not_average_out_over_pools():
    table = [row | {"section": name} for name in "STUV" for row in passes(A=(60, 25), B=(40, 15))]

    result = section_removal(table, later_passes="estimated")

    by_ratio = sum(e.value for e in result.estimates if e.quantity == "later_pass_se")
    one = result.get("variance_calibration", section="S").value
    assert result.get("variance_calibration").value == pytest.approx(4 * one + by_ratio**2 * 3 / 4)
    assert by_ratio > 0.05 * result.get("abundance").value
    assert "no-marks" in result.codes()


def test_site_rows_carry_the_shared_errors_into_other_methods():
    table = [row for s in "ST" for row in classed("fry", s, **GOOD) + classed("parr", s, **GOOD)]
    sections = frame() + frame(section="T")
    result = section_removal(table, sections, share_by="size_class", later_passes="estimated")
    sites = [
        {**e.group, "length_m": 100, "abundance": e.value, "se": e.se, "lower": e.lower, "upper": e.upper}
        | {q: result.get(q, **e.group).value for q in ("catch", "calibration_se", "later_pass_se", "pool_se")}
        | {"pool": e.group["section"], "calibration": e.group["section"]}
        for e in result.estimates
        if e.quantity == "abundance" and "site" in e.group and e.group["size_class"] != "all sizes"
    ]

    stock, totals = standing_stock(sites, sections), section_total.by("size_class")(sites, sections)

    for again, group in (
        (stock, ALL),
        (stock, ALL | {"section": "S", "site": "A"}),
        (totals, {"size_class": "fry"}),
    ):
        first, second = result.get("abundance", **group), again.get("abundance", **group)
        assert (second.value, second.se, second.upper) == pytest.approx((first.value, first.se, first.upper))


def test_a_class_alone_keeps_its_usual_estimate():
    shared = section_removal(classed("fry", **GOOD), share_by="size_class")

    usual = section_removal(passes(**GOOD)).get("abundance")
    for name in ("fry", "all sizes"):
        total = shared.get("abundance", size_class=name)
        assert (total.value, total.lower, total.upper) == (usual.value, usual.lower, usual.upper)


def test_a_class_with_no_rows_at_a_site_is_not_taken_for_none():
    result = section_removal(classed("fry", **GOOD) + classed("parr", A=(9, 3, 1)), share_by="size_class")

    assert result.get("abundance", **ALL).value is None
    assert result.codes(site="B", **ALL) == {"insufficient-data"}


@pytest.mark.parametrize(("level", "code"), [(8, "poor-depletion"), (40, "no-depletion")])
def test_a_class_may_lean_on_others_unless_its_own_catch_is_large(level, code):
    result = section_removal(
        classed("fry", A=[level] * 3) + classed("parr", A=(90, 30, 9)), share_by="size_class"
    )

    assert code in result.codes(size_class="fry", pool="S")
    assert (result.get("abundance", **ALL).value is None) == (code == "no-depletion")


def test_marks_with_no_class_are_dealt_out_and_counted_once():
    table = classed("fry", A=(20, 10, 4)) + classed("parr", A=(20, 10, 4))
    halves = [row for name in ("fry", "parr") for row in marks("A", 15, 7, 3, 1, size_class=name)]

    dealt = section_removal(table, marks=marks("A", 30, 14, 6, 2), share_by="size_class")

    assert flat(dealt) == pytest.approx(flat(section_removal(table, marks=halves, share_by="size_class")))
    assert "marks-not-by-class" in dealt.codes()


def test_marks_must_be_split_as_the_passes_are():
    table, by_class = classed("fry", **GOOD) + classed("parr", **GOOD), section_removal.by("size_class")

    with pytest.raises(InputError, match="needs that column too"):
        by_class(table, marks=marks("A", 9, 4, 2, 1))
    with pytest.raises(InputError, match="no rows of this size_class"):
        by_class(table, marks=marks("A", 9, 4, 2, 1, size_class="adult"))
    result = by_class(table, marks=marks("A", 9, 4, 2, 1, size_class="fry"))
    assert "no-marks" in result.codes(size_class="parr") - result.codes(size_class="fry")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"marks": marks("A", 10, 8, 2, 1)}, "11 recaptured, but only 10 were released"),
        ({"marks": marks("A", 10, 8, 1, 0, lost=2)}, "and 2 lost"),
        ({"marks": marks("A", 10, 0, 0, 0, lost=11)}, "more than the 10 released"),
        ({"marks": marks("C", 10, 4, 2, 1)}, "more than the pass's catch of 0"),
        ({"marks": marks("Z", 10, 4, 2, 1)}, "no passes at this site"),
        ({"marks": marks("A", 10, 4, 2)}, "no recaptures for pass 3"),
        ({"marks": marks("A", 10, 4, 2, 1, 0)}, "end with pass 3"),
        ({"marks": marks("A", 10, 4, 2, 1) * 2}, "that pass twice"),
        ({"marks": marks("A", None, 4, 2, 1)}, "let go at this site is needed"),
        ({"marks": marks("A", 10, 4, 2) + marks("A", 11, 4, 2, 1)[2:]}, "another value"),
        ({"later_pass_ratio_se": 0.1}, "needs later-pass-ratio"),
        ({"share_by": "size_class"}, 'no column "size_class"'),
        ({"share_by": "site"}, "a column of classes"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        section_removal(passes(**GOOD), **arguments)


@pytest.mark.parametrize("seed", range(12))
def test_random_surveys_are_sound_in_any_row_order(seed):
    rng, table, marked = np.random.default_rng(seed), [], []
    for site in map(str, range(rng.integers(1, 7))):
        section, earlier = "ST"[int(site) % 2], np.arange(rng.integers(1, 5))
        for name in ("fry", "parr", "adult"):
            counts = rng.poisson(8 ** rng.uniform(-1, 4) * rng.uniform(0.1, 0.9) ** earlier)
            table += classed(name, section, **{site: counts})
            if rng.random() < 0.3:
                back = rng.binomial(counts, rng.choice([0, 0.3, 1]))
                marked += marks(site, back.sum() + rng.integers(20), *back, size_class=name, section=section)
    options = {"marks": marked, "share_by": "size_class"}

    result = section_removal(table, frame() + frame(section="T"), **options)

    assert_sound(section_removal, result)
    assert "not-estimable" not in result.codes()
    again = section_removal(shuffled(table), frame() + frame(section="T"), **options)
    assert flat(again) == pytest.approx(flat(result))
    for catch in (e for e in result.estimates if e.quantity == "catch"):
        estimate = result.get("abundance", **catch.group)
        assert all(figure is None or figure >= catch.value for figure in (estimate.value, estimate.lower))
