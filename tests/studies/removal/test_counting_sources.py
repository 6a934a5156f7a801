"""The workbench feeds the counting methods and the statistics from records."""

from datetime import date

import pytest

from apps.datasets.models import Dataset
from fishproj import estimators
from fishproj.estimators import Table
from tests.studies.counting import TROUT, analysis_of, new_survey, notes, outcome, store

SITES = {"A": [60, 30, 15], "B": [40, 16, 7], "C": [20, 11, 4], "D": [90, 41, 26]}
RATES = TROUT | {"gear": "Gear not recorded", "per": "100 m"}


def fed(cast, method, source, options=None, **inputs):
    return outcome(analysis_of(cast, method=method, options={method: options or {}}, source=source, **inputs))


def test_depletion_takes_shocking_time_as_effort(cast):
    timed = [{"fish": fish, "seconds": 60 * minutes} for fish, minutes in ((200, 2), (80, 1), (216, 3))]
    store(cast, cast.survey, {"A": timed, "B": [9, 4, 1]})

    found = fed(cast, "depletion", "passes-with-effort")

    assert found.result.get("catchability", **TROUT, site="Upper: A").value == pytest.approx(0.1)
    assert "no-effort" in notes(found)


def test_capture_models_and_single_passes_rest_on_the_sites_with_several_passes(cast):
    store(cast, cast.survey, SITES | {"E": [33]})

    model = fed(cast, "capture-model", "passes-with-effort", {"capture": "~habitat"}).result
    crowding = fed(cast, "capture-density", "passes-with-effort", {"replicates": 20}).result
    single = fed(cast, "single-pass", "single-passes").result

    capture = model.get("capture_probability", **TROUT, site="Upper: A", **{"pass": "1"}).value
    assert capture == pytest.approx(0.52, abs=0.03)
    assert crowding.get("density_per_100m", **TROUT, site="Upper: A").value == pytest.approx(
        5 * 118, rel=0.02
    )
    assert single.get("abundance", **TROUT, gear="Gear not recorded", site="Upper: E").value == pytest.approx(
        33 / capture, rel=0.06
    )


def test_first_passes_are_expanded_by_a_table_of_curves(cast):
    store(cast, cast.survey, {"A": [[{"length_mm": 200}, {"count": 9}], 4], "B": [0]})
    curves = Dataset(project=cast.project, name="Curves")
    curves.fill(
        Table({"habitat": ["Whole section"], "shoreline_m": [2000], "max_capture_probability": [0.25]})
    )

    found = fed(cast, "catch-expansion", "first-passes", **{"table-habitats": str(cast.save(curves).id)})

    assert (
        found.result.get("abundance", species="Brown trout", section="Upper", survey="Summer 2024").value
        == 2000
    )


@pytest.mark.slow
def test_catch_rates_are_compared_between_conditions(cast):
    store(cast, cast.survey, SITES, water_temperature_c=10)
    night = {
        name: [catches[0] + more] for (name, catches), more in zip(SITES.items(), (1, 2, 3, 6), strict=True)
    }
    store(
        cast,
        new_survey(cast, "catch-rate"),
        night,
        at_night=True,
        water_temperature_c=13,
        date=date(2024, 9, 1),
    )

    rates = fed(cast, "cpue", "catch-and-effort", between="survey").result
    paired = fed(cast, "paired-t", "catch-and-effort", {"levels": "night,day"}, between="light").result
    line = fed(cast, "regression", "catch-and-effort", {"predictor": "water_temperature_c"}).result

    assert rates.get("cpue", **RATES, stratum="Summer 2024").value == pytest.approx(210 / 0.8)
    assert (paired.get("difference", **RATES).value, line.get("slope", **RATES).value) == pytest.approx(
        (15, 5)
    )


@pytest.mark.slow
def test_the_fish_handled_feed_shares_and_tests(cast):
    def caught(gear, dead, *lengths):
        return {
            "gear": gear,
            "fish": [{"count": dead, "fate": "died"}, *({"length_mm": length} for length in lengths)],
        }

    store(cast, cast.survey, {"A": [caught("seine", 1, 50, 50, 62)], "B": [caught("boat", 2, 80, 90)]})
    trout = {"species": "Brown trout"}

    shares, table, means = (
        fed(cast, name, "fish-traits", between="gear")
        for name in ("proportion", "contingency", "compare-means")
    )

    assert shares.result.get("proportion", **trout, category="Seine net").value == 0.25
    peer = estimators.contingency(
        {"table": ["t"] * 4, "row": list("aabb"), "column": list("xyxy"), "count": [1, 3, 2, 2]}
    )
    assert table.result.get("chi_square", **trout, table="Died in handling").value == pytest.approx(
        peer.get("chi_square", table="t").value
    )
    assert means.result.get("difference", **trout).value == 85 - 54
    assert notes(means)["not-recorded"].startswith("3 fish")
