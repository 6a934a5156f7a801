from itertools import product

import numpy as np
import pytest

from fishproj.estimators import InputError, Table, stock_synthesis
from fishproj.estimators.core import Findings
from fishproj.estimators.core.likelihood import jacobian
from fishproj.estimators.core.progress import listening
from fishproj.estimators.spawning.synthesis.model import Constants, SynthesisModel
from fishproj.estimators.spawning.synthesis.parameters import Variant, parameters_of
from fishproj.estimators.spawning.synthesis.season import read_season
from tests.estimators.support import assert_sound, rows

EXAMPLE = stock_synthesis.about.example.tables
TABLES = {**EXAMPLE, "incubations": {**EXAMPLE["incubations"], "incubation_mortality": np.linspace(1, 0, 52)}}
TRUTH = {
    "total_redds": 200,
    "peak_week": 15,
    "spawn_alpha": 10,
    "fry_per_redd": 1000,
    "low_habitat_fraction": 0.5,
    "weekly_growth_coefficient": 0.015,
    "emergence_length_mm": 20,
    "one_year_length_mm": 135,
    "length_cv": 0.1,
    "base_mortality": 0.1,
}


def run(options=None, **tables):
    given = {name.replace("_", "-"): table for name, table in tables.items()}
    result = stock_synthesis.run(TABLES | given, {"starts": 2, **(options or {})})
    assert_sound(stock_synthesis, result)
    return result


def held(**values):
    return [
        {"quantity": name, "value": value} for name, value in (TRUTH | values).items() if value is not None
    ]


@pytest.mark.parametrize(
    "choices",
    list(product(*(stock_synthesis.options[name].choices for name in Variant.__annotations__))),
    ids="/".join,
)
def test_the_gradient_matches_differences(choices):
    tables = (
        Table(TABLES[name]) for name in ("catches", "efforts", "redds", "ages", "incubations", "habitats")
    )
    season = read_season(Findings(), *tables, forced=choices[0] == "forced")
    parameters = parameters_of(Variant(*choices), [24, 29], {}, None, Findings())
    model = SynthesisModel(season, parameters, Constants())
    point = parameters.point([parameter.start + 0.01 for parameter in parameters.free])

    slope, _ = model.slope_and_curvature(point)

    assert slope == pytest.approx(jacobian(model.log_likelihood, point)[0], rel=1e-5, abs=1e-4)


def test_with_no_deaths_every_fry_is_there_however_they_move():
    efforts = rows("week habitat fraction_sampled", *product((24, 29, 61), ("low", "high"), [0.02]))
    fixed = held(base_mortality=0, max_movement=0.3)

    result = run({"movement": "constant"}, efforts=efforts, fixed_parameters=fixed, redds=None, ages=None)

    low, high = (result.get("abundance", week="61", habitat=name).value for name in ("low", "high"))
    assert low + high == pytest.approx(200 * 1000)
    assert low < high / 100
    assert result.get("parameters").value == 0


def test_departures_from_base_mortality_add_up_to_zero():
    result = run({"mortality": "time"}, fixed_parameters=held(mortality_deviation=0.5))

    blocks = [result.get("block_mortality", week=week, habitat="low").value for week in ("24", "29")]
    assert blocks == pytest.approx([0.1 * np.exp(0.5), 0.1 * np.exp(-0.5)])


def test_the_error_of_a_lone_scale_is_poisson():
    fry = run(fixed_parameters=held(fry_per_redd=None)).get("fry_per_redd")

    assert fry.se / fry.value == pytest.approx(sum(EXAMPLE["catches"]["count"]) ** -0.5, rel=1e-3)


def test_a_bound_can_be_changed_and_is_reported():
    result = run({"bounds": "total_redds=10,50"})

    assert (result.get("total_redds").value, result.get("total_redds").se) == (pytest.approx(50), None)
    assert "boundary-estimate" in result.codes()


def test_one_habitat_cannot_tell_the_fry_from_their_share_in_it():
    catches, efforts = (Table(EXAMPLE[name]) for name in ("catches", "efforts"))
    low = {"catches": catches.take(catches.groups("habitat")["low",]), "efforts": efforts.take([0, 2])}

    result = run(**low)

    assert result.get("fry_per_redd").value is None
    assert result.get("abundance", week="29", habitat="high").value is None
    assert result.get("abundance", week="29", habitat="low").se > 0
    assert "confounded-parameters" in result.codes()


@pytest.mark.parametrize(
    "lacking",
    [
        {"redds": {"week": [7], "redds": [0]}},
        {"redds": None},
        {"ages": {"age_weeks": [], "length_mm": []}},
        {"catches": rows("week habitat length_mm count", (24, "low", None, 0))},
    ],
)
def test_each_kind_of_data_is_needed(lacking):
    result = run(**lacking)

    assert result.get("total_redds").value is result.get("aic").value is None
    assert result.codes() == {"insufficient-data"}


def test_fish_outside_the_classes_are_counted_in_a_warning():
    catches = rows(
        "week habitat length_mm count", (24, "low", 20, 4), (24, "low", 175, 2), (24, "low", None, 3)
    )

    result = run(catches=catches, fixed_parameters=held())

    assert any(w.code == "rows-dropped" and "5 fish" in w.message for w in result.warnings)


def test_a_parameter_that_the_variant_lacks_is_not_held_in_silence():
    assert "unused-parameter" in run(fixed_parameters=held(max_movement=0.2)).codes()


@pytest.mark.parametrize(
    ("options", "tables", "problem"),
    [
        (
            {},
            {"catches": rows("week habitat length_mm count", (25, "low", 30, 1))},
            "no fishing in this week",
        ),
        (
            {},
            {"efforts": rows("week habitat fraction_sampled", *[(24, "low", 0.1)] * 2)},
            "same week and habitat",
        ),
        ({}, {"incubations": {"week": [1], "incubation_weeks": [9]}}, "These have none: 2, 3"),
        ({"recruitment": "forced"}, {"incubations": EXAMPLE["incubations"]}, "incubation_mortality"),
        ({}, {"habitats": rows("habitat max_capture_probability", ("low", 0.3))}, "high habitat was fished"),
        ({}, {"fixed_parameters": held(low_habitat_fraction=2)}, "between 0 and 1"),
        (
            {},
            {
                "fixed_parameters": rows(
                    "quantity habitat value", ("base_mortality", "low", 1), ("base_mortality", "high", 2)
                )
            },
            "both habitats share it",
        ),
        ({"bounds": "total_redds=50,10"}, {}, "a lower and then a higher"),
        ({"bounds": "redds=1,10"}, {}, 'no parameter "redds"'),
    ],
)
def test_refusals_name_the_cause(options, tables, problem):
    with pytest.raises(InputError, match=problem):
        run(options, **tables)


def test_the_fit_reports_progress_and_draws_six_panels_and_mortality():
    told = []
    with listening(told.append):
        result = run()

    assert told == [0, 1 / 3]
    assert len(result.charts) == 7
    caught, _ = result.charts[3].layers
    assert sum(caught.sizes) == sum(result.charts[2].layers[0].y) == 258
