import math

import numpy as np
import pytest

from fishproj.estimators import (
    InputError,
    Table,
    apparent_survival,
    catch_curve,
    movement,
    recapture_summary,
    survival_chain,
    tag_detection,
)
from fishproj.estimators.core.likelihood import jacobian
from fishproj.estimators.survival._transfers import read_transfers
from tests.estimators.support import assert_sound, figures, rows

WAYS = "interval release_section recapture_section recaptured parameter"
RELEASES = "interval section released capture_rate"


def test_a_missing_total_breaks_both_of_its_ratios():
    totals = rows("cohort survey abundance", ("A", "one", 100), ("A", "two", None), ("A", "three", 40))

    result = apparent_survival(totals)

    assert [estimate.value for estimate in result.estimates] == [None, None]
    assert result.codes() == {"not-estimable"}


def test_bounds_that_reach_zero_leave_no_upper_bound():
    totals = rows("cohort survey abundance lower upper", ("A", "one", 100, -5, 200), ("A", "two", 50, 20, 80))

    assert figures(apparent_survival(totals, interval="bounds").estimates[0]) == (0.5, None, 0.1, None)


def test_a_chain_does_not_skip_a_stage_without_a_figure():
    result = survival_chain(rows("interval survival", ("summer", 0.5), ("winter", None)))

    assert result.get("survival").value is None


def test_chapman_robson_counts_years_from_the_age_asked_for():
    without_row = catch_curve({"age": [3, 4, 5], "catch": [40, 20, 10]}, min_age=2)
    with_row = catch_curve({"age": [2, 3, 4, 5], "catch": [0, 40, 20, 10]})

    assert without_row.get("annual_survival") == with_row.get("annual_survival")
    assert with_row.get("annual_survival").value == pytest.approx(110 / 179)
    assert "ascending-limb" in with_row.codes()


def test_a_regression_leaves_out_a_zero_catch():
    result = catch_curve({"age": [1, 2, 3, 4], "catch": [80, 40, 0, 10]}, estimator="regression")

    assert result.get("instantaneous_mortality").value == pytest.approx(math.log(2))
    assert result.codes() == {"rows-dropped"}


def test_only_detections_one_to_three_years_on_count():
    fish = [
        {"site": "A", "tag_year": 2020, "detection_year": year} for year in (2020, 2021, 2023, 2024, None)
    ]

    result = tag_detection(fish)

    assert result.get("detection_rate", site="A", tag_year="2020").value == 0.4
    assert result.get("holdover_fraction", site="A", tag_year="2020").value == 0.5


def test_one_interval_of_movement_is_poisson():
    ways = rows(WAYS, (1, "A", "A", 25, "stay"), (1, "A", "B", 0, "go"), (1, "B", "A", 0, "unknown"))

    result = movement(ways, rows(RELEASES, (1, "A", 200, 0.25), (1, "B", 0, 0.1)))

    assert figures(result.get("movement_probability", parameter="stay"))[:2] == pytest.approx((0.5, 0.1))
    assert figures(result.get("movement_probability", parameter="go")) == pytest.approx(
        (0, None, 0, 1.92073 / 20), abs=1e-5
    )
    assert result.get("movement_probability", parameter="unknown").value is None
    assert_sound(movement, result)


@pytest.mark.parametrize("model", ["markov", "mitro"])
def test_the_gradient_of_movement_matches_differences(model):
    ways = [(t, a, b, 3 + t, "stay" if a == b else a) for t in (1, 2, 3) for a in "AB" for b in "AB"]
    releases = [(t, section, 90 * t, 0.1 * t) for t in (1, 2, 3) for section in "AB"]
    transfers = read_transfers(Table.of(rows(WAYS, *ways)), Table.of(rows(RELEASES, *releases)), model)
    at = np.array([0.5, 0.1, 0.2])

    assert transfers.log_likelihood(at)[1] == pytest.approx(
        jacobian(lambda x: transfers.log_likelihood(x)[0], at)[0]
    )


def test_recaptures_from_a_section_with_no_release_are_refused():
    with pytest.raises(InputError, match="cannot have been caught"):
        movement(rows(WAYS, (1, "A", "A", 2, "stay")), rows(RELEASES, (1, "A", 0, 0.2)))


def test_a_fish_measured_once_moves_but_does_not_grow():
    fish = rows(
        "tag event length_mm river_km date",
        ("a", 1, 200, 5, "2024-06-01"),
        ("a", 2, 210, 6, "2024-06-21"),
        ("a", 2, 290, 9, "2024-06-22"),
        ("b", 1, 300, 5, "2024-06-01"),
        ("b", 2, None, 2, "2024-06-21"),
        ("c", 2, 250, 1, "2024-06-21"),
        ("lost", 2, 250, 1, "2024-06-21"),
    )

    result = recapture_summary(fish)

    assert (result.get("mean_growth_mm").value, result.get("mean_growth_mm_per_day").value) == (10, 0.5)
    assert figures(result.get("mean_movement_km"))[:2] == pytest.approx((-1, 2))
    assert result.codes() >= {"duplicate-tag", "unknown-tag", "rows-dropped"}


@pytest.mark.parametrize("scale", [1, 100])
def test_a_catch_curve_of_catch_rates_does_not_take_them_for_fish(scale):
    rates = [scale * rate for rate in (0.120, 0.072, 0.043, 0.026, 0.016)]

    result = catch_curve({"age": [2, 3, 4, 5, 6], "catch": rates})

    assert result.get("instantaneous_mortality").value == pytest.approx(0.505, abs=0.0005)
    assert result.codes() == {"catch-rates"}
