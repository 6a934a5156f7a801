"""Redds, live counts and the eggs in the gravel."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from scipy.integrate import quad

from fishproj.estimators import (
    InputError,
    area_under_curve,
    dewatering,
    distance,
    hatch_date,
    incubation_mortality,
    redd_expansion,
    redd_hypsometry,
    redd_life,
    spawn_timing,
)
from fishproj.estimators.spawning._detection import _hazard_rate_area
from tests.estimators.support import rows

START = date(2023, 11, 1)


def day(number):
    return START + timedelta(days=number)


def weekly(column, *counts, first=0):
    return [{"date": day(first + 7 * week), column: count} for week, count in enumerate(counts)]


def test_no_live_fish_is_a_zero_and_a_long_gap_is_told():
    result = area_under_curve(weekly("count", 0, 0, 0), residence_days=5, estimator="gaussian")

    assert result.get("escapement").value == 0
    assert result.codes() == {"zero-catch", "data-gap"}


@pytest.mark.parametrize(
    ("counts", "code"),
    [((4, 9, 3), "insufficient-data"), ((5, 5, 5, 5), "no-peak"), ((0, 0, 7, 0, 0), "no-convergence")],
)
def test_counts_that_give_no_bell_curve(counts, code):
    result = area_under_curve(weekly("count", *counts), residence_days=10, estimator="gaussian")

    assert (result.get("escapement").value, result.codes()) == (None, {code})


def test_a_day_counted_twice_is_refused():
    with pytest.raises(InputError, match="already in row 1"):
        area_under_curve(weekly("count", 3, 4) * 2, residence_days=10)


@pytest.mark.parametrize(
    ("options", "code"), [({}, "no-calibration"), ({"females": 0, "males": 9}, "insufficient-data")]
)
def test_redds_are_counted_but_not_expanded_without_fish_per_redd(options, code):
    result = redd_expansion(rows("site new_redds", ("A", 4), ("A", 6)), **options)

    assert (result.get("escapement").value, result.get("new_redds").value) == (None, 10)
    assert result.codes() == {code}


def transects(distances, lines=4):
    return [{"transect": index % lines, "length_m": 50, "distance_m": x} for index, x in enumerate(distances)]


@pytest.mark.parametrize("key", ["half-normal", "hazard-rate"])
def test_redds_seen_as_often_far_as_near_are_all_seen(key):
    result = distance(transects(np.linspace(2, 10, 21)), key=key)

    assert result.get("effective_strip_width_m").value == 10
    assert result.get("density_per_m2").value == pytest.approx(21 / (2 * 200 * 10))
    assert "flat-detection" in result.codes()


def test_one_transect_gives_a_density_with_no_interval():
    result = distance(transects([0.2, 0.5, 1, 1.4, 2, 6], lines=1))

    assert result.get("density_per_m2").value > 0
    assert result.get("density_per_m2").se is None
    assert "no-standard-error" in result.codes()


def test_a_transect_emptied_by_truncation_keeps_its_effort():
    result = distance(transects([1, 2, 3, 40]), truncate_m=5, key="uniform")

    assert result.get("encounter_rate_per_m").value == 3 / 200


@pytest.mark.parametrize(("scale", "shape"), [(0.01, 0.5), (0.3, 1), (0.5, 3), (0.7, 80), (3, 2)])
def test_the_area_under_a_hazard_rate_curve(scale, shape):
    def curve(x):
        return -np.expm1(-np.exp(min(shape * np.log(scale / x), 50)))

    area, _ = quad(curve, 0, 1, points=[min(scale, 0.9)], epsabs=1e-12)

    assert _hazard_rate_area(np.log([scale, shape])) == pytest.approx(area, rel=1e-7)


COUNTS = weekly("redds", 2, 30, 61, 190, 170, 230, 88, 71, 9, first=90)


def test_the_days_of_spawning_add_up_to_the_total():
    result = spawn_timing(COUNTS)

    daily = [estimate.value for estimate in result.estimates if estimate.quantity == "new_redds"]
    assert sum(daily) == pytest.approx(result.get("total_redds").value)
    assert np.argmax(daily) + 0.5 == pytest.approx(result.get("peak_day").value, abs=0.6)


def test_overdispersion_and_an_unsure_redd_life_widen_the_error():
    plain = spawn_timing(COUNTS, survey_life_days=14)
    total = plain.get("total_redds")

    quasi = spawn_timing(COUNTS, survey_life_days=14, interval="quasi-poisson").get("total_redds")
    unsure = spawn_timing(COUNTS, survey_life_days=14, survey_life_days_se=1.4).get("total_redds")

    assert "overdispersed" in plain.codes()
    assert quasi.se == pytest.approx(total.se * plain.get("c_hat").value ** 0.5)
    assert unsure.se == pytest.approx(np.hypot(total.se, total.value / 10), rel=0.02)


def test_redds_before_the_season_are_refused():
    with pytest.raises(InputError, match="Set the season's start"):
        spawn_timing(COUNTS, season_start=day(100))


def test_a_named_redd_that_was_overlooked_once_is_still_one_redd():
    sightings = [(0, ""), (7, "a"), (14, "b"), (21, "a"), (28, "")]

    result = redd_life([{"site": "S", "date": day(number), "redd": name} for number, name in sightings])

    assert result.get("new_redds", site="S").value == 2
    assert result.get("survey_life_weeks").value == 2


def test_one_survey_gives_no_redd_life():
    result = redd_life(rows("site date x_m y_m", ("S", START, 1, 1)))

    assert (result.get("survey_life_weeks").value, result.codes()) == (None, {"insufficient-data"})


def test_no_redd_is_lost_at_the_edges_of_the_bands_or_the_rating():
    redds = [{"date": START, "site": "S", "elevation_m": level, "redds": 1} for level in (9, 10.2, 10.3, 12)]
    stages = rows("site discharge_m3s stage_m", ("S", 100, 10.1), ("S", 300, 10.3))

    result = redd_hypsometry(redds, stages, bands_m3s=(200, 250))

    shares = {e.group["band"]: e.value for e in result.estimates if e.quantity == "proportion"}
    assert shares == {"0-200": 0.5, "200-250": 0, "250+": 0.5}
    assert result.codes() == {"extrapolation", "above-bands"}


def test_a_flow_at_the_threshold_is_wet_and_a_gap_is_told():
    monday = datetime(2024, 3, 4)
    flows = [
        {"time": monday + timedelta(hours=hour), "discharge_m3s": 100 + hour}
        for hour in range(24)
        if hour not in (10, 11, 12, 13)
    ]

    result = dewatering(flows, thresholds_m3s=(105,))

    assert (
        result.get("dewatered_hours_per_day", month="2024-03", day_type="weekday", discharge_m3s="105").value
        == 6
    )
    assert result.codes() == {"data-gap"}


def incubate(hot_day, days=30, **options):
    """Eggs laid on day 0 hatch on day 10 and emerge on day 15."""
    temperatures = [
        {"date": day(n), "band": "low", "mean_c": 10, "max_c": 17 if n == hot_day else 16}
        for n in range(days)
    ]
    redds, shares = rows("date new_redds", (START, 8)), rows("date band proportion", (START, "low", 1))
    return incubation_mortality(
        temperatures, redds, shares, hatch_degree_days=100, emergence_degree_days=50, **options
    )


@pytest.mark.parametrize(
    ("hot_day", "eggs", "alevins"), [(0, 0, 0), (1, 1, 0), (10, 1, 0), (11, 0, 1), (15, 0, 1), (16, 0, 0)]
)
def test_the_days_on_which_each_stage_can_die(hot_day, eggs, alevins):
    assert incubate(hot_day, alevin_lethal_c="none").get("mortality").value == eggs
    assert incubate(hot_day, egg_lethal_c="none").get("mortality").value == alevins


def test_temperatures_must_reach_emergence():
    assert incubate(None, days=16).get("incubation_days", week="1").value == 15
    assert incubate(None, days=15).get("viable_redds").value is None
    assert incubate(None, days=15).codes() == {"insufficient-data"}


def test_a_fish_that_is_hard_to_catch_stands_for_more():
    ages = rows("age_days length_mm", (60, 30), (100, 50), (140, 70))
    catches = rows(
        "date habitat length_mm count",
        (day(200), "H", 30, 1),
        (day(200), "H", 70, 1),
        (day(200), "H", None, 0),
    )
    habitats = rows("habitat length_50_mm length_scale_mm", ("H", 30, 1))

    result = hatch_date(catches, ages, habitats, daily_mortality=0)

    shares = {int(e.group["week"]): e.value for e in result.estimates if e.quantity == "hatch_proportion"}
    assert (shares[9], shares[20] + shares[21]) == pytest.approx((1 / 3, 2 / 3))
    assert result.codes() == {"small-sample", "season-not-covered"}


def test_the_errors_of_estimated_redds_add_while_that_of_fish_per_redd_is_shared():
    redds = rows("site new_redds new_redds_se", ("A", 60, 3), ("B", 40, 4))

    total = redd_expansion(redds, fish_per_redd=2, fish_per_redd_se=0.24).get("escapement")

    assert (total.value, total.se) == pytest.approx((200, 200 * 0.13))


def test_redds_recorded_as_on_the_line_do_not_turn_the_curve_into_a_spike():
    result = distance(transects([0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 9]), key="hazard-rate")

    assert 3 < result.get("effective_strip_width_m").value < 6
