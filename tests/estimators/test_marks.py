"""Edge cases and seeded properties of the estimators from counts of marks."""

import numpy as np
import pytest
from scipy import stats

from fishproj.estimators import (
    InputError,
    capture_by_length,
    closed_capture,
    consistency,
    darroch,
    jolly_seber,
    load,
    petersen,
    site_closure,
    tag_loss,
)
from tests.estimators.support import assert_sound, figures, rows


def strata(*lines):
    return rows("stratum marked captured recaptured", *lines)


def histories(counts, site="A"):
    return [{"site": site, "history": history, "count": count} for history, count in counts.items()]


def movements(matched, unseen, unmarked, lost=()):
    names = "ABCDEF"
    cells = [(names[i], names[j], count) for (i, j), count in np.ndenumerate(np.array(matched))]
    cells += [(name, "", count) for name, count in zip(names, unseen, strict=False)]
    cells += [("", name, count) for name, count in zip(names, unmarked, strict=False)]
    cells += [("unknown", name, count) for name, count in zip(names, lost, strict=False)]
    return rows("release_section recapture_section count", *cells)


@pytest.mark.parametrize("counts", [(40, 55, 9), (12, 12, 10), (5, 300, 1), (900, 700, 420)])
def test_exact_bounds_hold_every_size_that_neither_tail_rejects(counts):
    marked, captured, recaptured = counts

    found = petersen(strata(("A", *counts)), interval="exact").get("abundance", stratum="A")

    sizes = [found.lower - 1, found.lower, found.upper, found.upper + 1]
    at_most = stats.hypergeom.cdf(recaptured, sizes, marked, captured)
    at_least = stats.hypergeom.sf(recaptured - 1, sizes, marked, captured)
    assert list((at_most > 0.025) & (at_least > 0.025)) == [False, True, True, False]


def test_no_recaptures_leave_only_a_lower_bound():
    result = petersen(strata(("A", 50, 60, 0), ("B", 50, 60, 20)), interval="exact")

    value, se, lower, upper = figures(result.get("abundance", stratum="A"))
    assert (value, se, upper) == (None, None, None)
    assert stats.hypergeom.pmf(0, lower - 1, 50, 60) <= 0.025 < stats.hypergeom.pmf(0, lower, 50, 60)
    assert result.get("abundance").value is None
    assert result.get("abundance", stratum="B").value == pytest.approx(51 * 61 / 21 - 1)


def test_only_bailey_allows_more_recaptures_than_marks():
    table = strata(("A", 10, 40, 12))

    assert petersen(table, estimator="bailey").get("abundance").value == pytest.approx(410 / 13)
    with pytest.raises(InputError, match="more than the fish marked"):
        petersen(table)


def test_the_variance_of_chao_mth_is_the_delta_methods():
    counts = {"1000": 40, "0100": 31, "0010": 36, "0001": 45, "1100": 6, "0101": 7, "1110": 5, "1111": 4}

    def fit(counts):
        return closed_capture(histories(counts), estimator="chao-mth").get("abundance", site="A")

    # The estimate is proportional to the counts, so one more fish in a million gives a slope.
    large = {history: count * 10**6 for history, count in counts.items()}
    slopes = np.array([fit(large | {h: large[h] + 1}).value - fit(large).value for h in counts])
    c = np.array(list(counts.values()))
    assert fit(counts).se ** 2 == pytest.approx(
        c @ slopes**2 - (c @ slopes) ** 2 / fit(counts).value, rel=1e-4
    )


@pytest.mark.parametrize(
    ("counts", "estimator", "code"),
    [
        ({"1": 30}, "chao-mt", "insufficient-data"),
        ({"10": 9, "11": 8}, "chao-mth", "insufficient-data"),
        ({"100": 9, "111": 8}, "chao-mh", "not-estimable"),
        ({"110": 9, "001": 8}, "pooled-petersen", "no-recaptures"),
    ],
)
def test_a_site_without_an_estimate_does_not_stop_another(counts, estimator, code):
    table = histories(counts) + histories({"1000": 20, "0001": 22, "1001": 9}, "B")

    result = closed_capture(table, estimator=estimator)

    assert result.get("abundance", site="A").value is None
    assert result.codes(site="A") == {code}
    assert result.get("abundance", site="B").value > 51


def test_a_site_with_no_fish_is_a_zero():
    result = closed_capture(histories({"100": 0}))

    assert figures(result.get("abundance", site="A")) == (0, 0, None, None)
    assert result.codes() == {"zero-catch"}


def test_an_estimator_refuses_anothers_interval():
    with pytest.raises(InputError, match="schnabel takes only poisson"):
        closed_capture(histories({"11": 3}), estimator="schnabel", interval="log")


@pytest.mark.parametrize("likelihood", ["full", "conditional"])
@pytest.mark.parametrize("estimator", load("closed-capture").options["estimator"].choices)
def test_sparse_histories_give_sound_results(estimator, likelihood):
    rng, table = np.random.default_rng(3), []
    for site in range(60):
        caught = rng.random((rng.integers(1, 15), rng.integers(2, 6))) < rng.uniform(0.1, 1)
        table += [{"site": site, "history": "".join(map(str, row * 1))} for row in caught if row.any()]

    result = closed_capture(table, estimator=estimator, likelihood=likelihood)

    assert_sound(closed_capture, result)
    assert "no-convergence" not in result.codes()
    for found in (e for e in result.estimates if e.quantity == "abundance" and e.value):
        seen = result.get("fish_seen", **found.group).value
        assert found.lower >= seen or "below-count" in result.codes(**found.group)


def test_jolly_seber_counts_losses_on_capture():
    counts = {"111": 10, "110": 20, "101": 8, "011": 15, "100": 60, "010": 40, "001": 50}

    result = jolly_seber([*histories(counts), {"history": "010", "count": -5}])

    marked = 30 + (85 + 1) * 8 / (25 + 1)
    assert result.get("marked_abundance", occasion="2").value == pytest.approx(marked)
    assert result.get("abundance", occasion="2").value == pytest.approx(91 * marked / 31)


def test_jolly_seber_nulls_all_that_rests_on_an_occasion_without_marks():
    result = jolly_seber(histories({"11011": 12, "10010": 9, "00100": 30, "01010": 9, "10001": 4}))

    assert "no-recaptures" in result.codes(occasion="3")
    assert result.get("abundance", occasion="3").value is None
    assert [result.get("survival", interval=n).value is None for n in "123"] == [False, True, True]


def test_darroch_without_movement_is_the_sum_of_petersen_estimates():
    result = darroch(movements([[20, 0], [0, 30]], [80, 170], [180, 60]))

    assert result.get("abundance").value == pytest.approx(100 * 200 / 20 + 200 * 90 / 30)


def test_darroch_reaches_the_peak_that_em_creeps_to():
    matched, unmarked = np.array([[14.0, 6, 0, 1], [0, 3, 11, 16]]), np.array([210.0, 95, 80, 150])
    beta, theta = np.ones(2), matched + 1
    for _ in range(5000):
        shared = beta[:, None] * theta * unmarked / (beta @ theta)
        beta = shared.sum(axis=1) / matched.sum(axis=1)
        theta = (matched + shared) / (1 + beta[:, None])

    result = darroch(movements(matched, [150, 200], unmarked))

    assert result.get("abundance").value == pytest.approx(np.array([171, 230]) @ (1 + beta), rel=1e-6)


def test_darrochs_errors_match_its_spread_in_simulation():
    rng = np.random.default_rng(8)
    moving, first, second = (
        np.array([[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]]),
        [0.1, 0.25],
        np.array([0.3, 0.15, 0.2]),
    )
    totals, sections = [], []
    for _ in range(80):
        marked = rng.binomial([5000, 3000], first)
        found, fresh = (
            np.array([rng.multinomial(n, [*(row * second), 0]) for n, row in zip(sizes, moving, strict=True)])
            for sizes in (marked, [5000, 3000] - marked)
        )
        result = darroch(movements(found[:, :3], found[:, 3], fresh[:, :3].sum(axis=0)))
        totals.append(figures(result.get("abundance"))[:2])
        sections.append(figures(result.get("abundance", release_section="A"))[:2])

    for truth, (values, errors) in ((8000, np.transpose(totals)), (5000, np.transpose(sections))):
        assert values.mean() == pytest.approx(truth, rel=0.04)
        assert errors.mean() == pytest.approx(values.std(), rel=0.2)


def test_a_failed_darroch_suggests_a_grouping_that_works():
    table = movements([[20, 2, 1], [0, 0, 0], [1, 2, 25]], [100, 30, 150], [120, 30, 140])

    (warning,) = darroch(table).warnings

    assert warning.code == "singular-recaptures"
    assert "A+B,C at both events" in warning.message
    assert darroch(table, pool_release="A+B", pool_recapture="A+B").get("abundance").value > 0


def test_darroch_refuses_to_join_a_section_that_it_lacks():
    with pytest.raises(InputError, match='"Z": there is no such section'):
        darroch(movements([[9, 1], [2, 9]], [50, 50], [60, 60]), pool_release="A+Z")


def test_a_test_that_cannot_be_made_does_not_reject_pooling():
    result = consistency(movements([[20]], [80], [90]))

    assert result.get("p_value", test="mixing").value is None
    assert result.get("pooling_supported").value == 1


def test_a_length_curve_is_recovered_and_a_failed_group_is_left_out():
    lengths = np.arange(22.5, 90, 5)
    caught = np.random.default_rng(2).binomial(400, 0.3 / (1 + np.exp(-(lengths - 40) / 4.5)))
    table = rows(
        "habitat length_mm marked recaptured",
        *(("bar", length, 400, count) for length, count in zip(lengths, caught, strict=True)),
        *(("cliff", length, 5, 0) for length in lengths),
    )

    result = capture_by_length(table, curve_by="habitat", at={"length_mm": (40, 200)})

    for quantity, truth in (("max_capture_probability", 0.3), ("length_50_mm", 40), ("length_scale_mm", 4.5)):
        assert result.get(quantity, habitat="bar").lower < truth < result.get(quantity, habitat="bar").upper
    assert result.get("capture_probability", habitat="bar", length_mm="40").value == pytest.approx(
        0.15, abs=0.02
    )
    assert result.codes(habitat="bar") == {"extrapolation"}
    assert result.codes(habitat="cliff") == {"no-recaptures"}
    assert result.get("parameters").value == 3


@pytest.mark.parametrize("recaptured", [(0, 0, 15, 15, 15), (15, 15, 15, 15, 15)], ids=["step", "level"])
def test_a_curve_without_a_rise_is_weak(recaptured):
    result = capture_by_length(
        {"length_mm": [25, 35, 45, 55, 65], "marked": [50] * 5, "recaptured": recaptured}
    )

    assert result.get("max_capture_probability").value == pytest.approx(0.3, abs=1e-3)
    assert "weak-length-curve" in result.codes()


def test_a_site_without_recaptures_is_left_out_of_the_closure_check():
    result = site_closure(
        rows("site marked recaptured recaptured_outside", ("A", 100, 20, 3), ("B", 50, 0, 4))
    )

    assert result.get("outside_fraction").value == pytest.approx(0.03)
    assert result.get("emigration_rate").value == pytest.approx(0.15)
    assert result.codes() == {"site-dropped", "open-site"}


def test_tag_loss_needs_fish():
    result = tag_loss(rows("site with_tag without_tag", ("A", 0, 0), ("B", 9, 1), ("B", 9, 1)))

    assert result.get("tag_loss", site="A").value is None
    assert result.get("tag_loss", site="B").value == pytest.approx(0.1)


def test_an_impossible_survival_is_called_unusable_and_is_not_drawn():
    counts = {"10000": 6, "11000": 2, "10100": 6, "10010": 5, "01000": 30, "01100": 2, "00100": 15}
    counts |= {"00110": 6, "00010": 12, "00011": 5, "00001": 14, "10001": 2, "00101": 2}
    histories = {"history": list(counts), "count": list(counts.values())}

    result = jolly_seber(histories)

    said = {warning.code: warning.message for warning in result.warnings}
    assert (
        "unusable, as only 2 of 34 fish released on occasion 2 were seen again" in said["survival-above-one"]
    )
    assert "uninformative-interval" in result.codes(occasion="2")
    assert not any("Read it as" in message for message in said.values())
    assert [value for value in result.charts[1].layers[0].y if value and value > 1] == []
