"""Single passes, unequal effort, dives, catch rates and passage: what the known answers do not reach."""

import numpy as np
import pytest
from scipy import stats

from fishproj.estimators import (
    InputError,
    bounded_counts,
    catch_expansion,
    cpue,
    depletion,
    habitat_survey,
    passage,
    single_pass,
)
from tests.estimators.support import figures, flat, rows, shuffled

CALIBRATIONS = single_pass.about.example.tables["calibrations"]
STORED = {"capture_probability": 0.5, "capture_probability_sd": 0.1, "calibration_sites": 25}


def one_site(catch):
    return rows("site catch", ("A", catch))


def test_a_stored_calibration_gives_what_its_table_gave():
    fitted = single_pass(one_site(20), CALIBRATIONS)
    stored = single_pass(one_site(20), **{name: fitted.get(name).value for name in STORED})

    for quantity in ("abundance", "calibration_se"):
        assert stored.get(quantity, site="A") == fitted.get(quantity, site="A")


@pytest.mark.parametrize(
    ("options", "code"), [({}, "no-calibration"), (STORED | {"calibration_sites": 2}, "insufficient-data")]
)
def test_a_single_pass_without_enough_calibration_is_null(options, code):
    result = single_pass(one_site(20), **options)

    assert result.get("abundance", site="A").value is None
    assert code in result.codes()


@pytest.mark.parametrize(
    "options", [{"capture_probability": 0.5}, STORED | {"estimator": "slr"}, STORED | {"interval": "log"}]
)
def test_options_that_do_not_go_together_are_refused(options):
    with pytest.raises(InputError):
        single_pass(one_site(20), **options)


def test_a_catch_beyond_the_calibration_is_flagged():
    assert "extrapolation" in single_pass(one_site(31), CALIBRATIONS).codes(site="A")
    assert "extrapolation" not in single_pass(one_site(30), CALIBRATIONS).codes(site="A")


def depleted(catches, efforts, **options):
    lines = [("A", number, *pair) for number, pair in enumerate(zip(catches, efforts, strict=True), 1)]
    return depletion(shuffled(rows("site pass catch effort", *lines)), **options)


def test_leslie_finds_the_stock_behind_exact_catches():
    result = depleted([200, 80, 216], [2, 1, 3])

    assert result.get("abundance", site="A").value == pytest.approx(1000)
    assert result.get("catchability", site="A").value == pytest.approx(0.1)
    assert "zero-variance" in result.codes()


@pytest.mark.parametrize(
    ("catches", "estimator", "code"),
    [
        ([9, 4], "leslie", "insufficient-data"),
        ([9, 4, 0], "delury", "not-estimable"),
        ([7, 7, 7], "delury", "no-depletion"),
        ([0, 0, 5], "leslie", "no-depletion"),
    ],
)
def test_depletion_says_why_it_has_no_estimate(catches, estimator, code):
    result = depleted(catches, [0.3] * len(catches), estimator=estimator)

    assert (result.get("abundance", site="A").value, result.codes()) == (None, {code})


def test_a_depletion_bound_is_raised_to_the_catch():
    assert depleted([40, 12, 15], [1, 1, 1]).get("abundance", site="A").lower == 67


def test_the_bound_of_repeat_dives_follows_the_confidence():
    dives = rows("site pass count", ("A", 2, 12), ("A", 1, 9), ("A", 4, 10))

    assert figures(bounded_counts(dives, confidence=0.8).get("abundance", site="A")) == pytest.approx(
        (14, None, 12, 20)
    )
    with pytest.raises(InputError, match="twice"):
        bounded_counts(dives * 2)


def test_catch_rates_at_equal_effort_are_compared_as_by_welch():
    upper, lower = [6, 11, 0, 8], [2, 3, 0, 5, 1]
    peer = stats.ttest_ind(upper, lower, equal_var=False)

    result = cpue({"stratum": ["U"] * 4 + ["L"] * 5, "catch": upper + lower, "effort": [2] * 9})

    assert [result.get(name).value for name in ("t_statistic", "df", "p_value")] == pytest.approx(
        [peer.statistic, peer.df, peer.pvalue]
    )


def trap(**columns):
    return {"date": ["2024-05-01", "2024-05-02", "2024-05-04"], "count": [10, 10, 10], **columns}


def test_days_that_share_an_efficiency_trial_share_its_error():
    days = trap(efficiency=[0.5] * 3, efficiency_se=[0.1] * 3)

    assert passage(days).get("abundance").se ** 2 == pytest.approx(60 + 3 * 4**2)
    assert passage(days | {"calibration": ["May"] * 3}).get("abundance").se ** 2 == pytest.approx(60 + 12**2)


def test_passage_tells_what_it_did_not_count():
    result = passage(trap(efficiency=[0.5, None, 0.5]))

    assert (result.get("abundance").value, result.get("days_missed").value) == (50, 1)
    assert result.codes() == {"data-gap", "season-not-covered", "efficiency-assumed", "partial-variance"}


def test_no_fish_at_the_trap_gives_no_timing():
    result = passage(trap(count=[0, 0, 0]))

    assert (result.get("abundance").value, result.get("passage_day_of_year", percentile="50").value) == (
        0,
        None,
    )


@pytest.mark.parametrize(
    "columns", [{"date": ["2024-05-01"] * 3}, {"efficiency": [0.5, 0, 1]}, {"efficiency": [20] * 3}]
)
def test_a_repeated_day_or_an_impossible_efficiency_is_refused(columns):
    with pytest.raises(InputError):
        passage(trap(**columns))


POOLS = rows("habitat units area_m2", ("pool", 10, 500))


def units(method="dive", **counts):
    lines = [
        ("July", "pool", unit, 50, method, number, count)
        for unit, own in counts.items()
        for number, count in enumerate(own, 1)
    ]
    return rows("survey habitat unit area_m2 method pass count", *lines)


def test_electrofishing_calibrates_a_unit_before_repeat_dives_do():
    counts = units(A=[5, 6], B=[4, 4], C=[9]) + units("electrofishing", A=[7, 2, 1])

    result = habitat_survey(counts, POOLS)

    assert result.get("abundance", survey="July", habitat="pool", unit="A").value == 12
    assert result.get("abundance", survey="July").value == pytest.approx(10 * 8 * 6 / 4.5)
    assert flat(habitat_survey(shuffled(counts), POOLS)) == pytest.approx(flat(result))


@pytest.mark.parametrize(
    ("counts", "code"),
    [
        (units(A=[5], B=[3]), "no-calibration"),
        (units(A=[0, 0], B=[3]), "no-calibration"),
        (units("electrofishing", A=[2, 5], B=[3, 3]), "no-depletion"),
        (units("electrofishing", A=[2]), "unsampled-stratum"),
    ],
)
def test_a_habitat_with_no_estimate_leaves_no_total(counts, code):
    result = habitat_survey(counts, POOLS)

    assert result.get("abundance", survey="July").value is None
    assert code in result.codes(habitat="pool")


def test_a_habitat_left_out_of_the_total_need_not_be_sampled():
    counts, deep = units(A=[5, 6], B=[4, 4]), {"habitat": "deep", "units": 2, "area_m2": 500}

    assert habitat_survey(counts, [*POOLS, deep]).get("abundance", survey="July").value is None
    assert habitat_survey(counts, [*POOLS, deep | {"in_total": 0}]).get(
        "density_per_m2", survey="July"
    ).value == pytest.approx(55 / 500)


def test_the_adjusted_jackknife_scales_the_last_pass_by_the_habitats_capture_probability():
    counts = units(A=[5], B=[4]) + units("electrofishing", A=[16, 8, 4], B=[8, 4, 2])

    plain, adjusted = (
        habitat_survey(counts, POOLS, estimator=name) for name in ("jackknife", "jackknife-adjusted")
    )

    assert [r.get("abundance", survey="July", habitat="pool", unit="A").value for r in (plain, adjusted)] == [
        36,
        32,
    ]


def test_repeat_dives_that_disagree_are_flagged():
    assert "low-capture-probability" in habitat_survey(units(A=[8, 13, 9], B=[12, 7, 9]), POOLS).codes()
    assert "low-capture-probability" not in habitat_survey(units(A=[12, 13, 12], B=[9, 9, 8]), POOLS).codes()


def test_more_units_than_the_habitat_has_are_refused():
    with pytest.raises(InputError, match="11 units were sampled"):
        habitat_survey(units(**{f"U{n}": [1, 1] for n in range(11)}), POOLS)


def test_two_phase_totals_centre_on_the_truth_when_the_calibration_is_exact():
    rng = np.random.default_rng(1)
    fish = rng.poisson(rng.gamma(4, 5, 120))
    totals = []
    for _ in range(200):
        dived = rng.choice(120, 50, replace=False)
        counts = units(**{str(u): [rng.binomial(fish[u], 0.6)] for u in dived})
        counts += units("estimate", **{str(u): [fish[u]] for u in dived[:20]})
        totals.append(
            figures(
                habitat_survey(counts, rows("habitat units", ("pool", 120)), auxiliary="none").get(
                    "abundance", survey="July"
                )
            )
        )
    value, se, _, _ = np.array(totals).T

    assert value.mean() == pytest.approx(fish.sum(), rel=0.02)
    assert se.mean() == pytest.approx(value.std(), rel=0.15)


def test_an_expansion_from_few_sites_says_that_its_interval_is_too_narrow():
    result = catch_expansion(**catch_expansion.about.example.tables, bootstrap=20)

    assert "small-sample" in result.codes(survey="July", habitat="low")


@pytest.mark.parametrize(("calibration", "warned"), [("", True), ("week 1", False)])
def test_days_with_one_efficiency_are_asked_to_name_their_trial(calibration, warned):
    days = [
        {
            "date": f"2024-05-0{day}",
            "count": 9,
            "efficiency": 0.2,
            "efficiency_se": 0.04,
            "calibration": calibration,
        }
        for day in (1, 2)
    ]

    assert ("partial-variance" in passage(days).codes()) == warned
