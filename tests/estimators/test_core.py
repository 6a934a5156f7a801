import math
from collections.abc import Mapping
from datetime import date
from typing import Literal

import numpy as np
import pytest
from scipy import stats

from fishproj import estimators
from fishproj.estimators import InputError, Table, removal, section_removal
from fishproj.estimators.core import Chart, Column, Findings, Option, Rows, intervals
from fishproj.estimators.core.least_squares import fit_line
from fishproj.estimators.core.options import OptionSpec, option_text
from fishproj.estimators.core.search import first_whole
from fishproj.estimators.core.weight_length import fit_weight_length
from tests.estimators.support import assert_sound, figures, frame, passes


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        (" 12 ", 12),
        ("−3", -3),
        ("1e2", 100),
        (np.int64(4), 4),
        (np.float32(0.5), 0.5),
        ("NA", math.nan),
        (None, math.nan),
    ],
)
def test_cells_read_as_numbers(cell, number):
    assert Table({"x": [cell]}).numbers("x")[0] == pytest.approx(number, nan_ok=True)


@pytest.mark.parametrize("cell", ["inf", "1,5", "1_000", "12 fish", "²", "1e999", math.inf, 10**400])
def test_a_cell_that_is_no_number_is_named(cell):
    with pytest.raises(InputError, match=r'f\.csv, row 9, column "x"'):
        Table({"x": ["1", cell]}, source="f.csv", row_numbers=[4, 9]).numbers("x")


def test_column_names_match_loosely_and_rows_keep_their_numbers():
    table = Table({"Length M": [1, 2, 3]}).take([2, 0])

    assert table.numbers("length_m").tolist() == [3, 1]
    assert list(table.row_numbers) == [3, 1]


@pytest.mark.parametrize(
    "data", [{"a": [1], "A": [2]}, {"a": [1], "b": []}, {"a": 1}, {"a": "text"}, "file.csv", 7]
)
def test_what_is_no_table_is_refused(data):
    with pytest.raises(InputError):
        Table.of(data)


def test_rows_without_a_needed_value_are_dropped_and_told():
    found = Findings()

    table = Rows("", Column("x", "number", "")).conform(Table({"x": [1, "", 3]}), found)

    assert len(table) == 2
    assert [(w.code, "row 2" in w.message) for w in found.warnings] == [("rows-dropped", True)]


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (int, "3", 3),
        (bool, "No", False),
        (date, "2024-08-31", date(2024, 8, 31)),
        (Literal["log-t", "normal"], "LOG-T", "log-t"),
        (tuple[float, float], "-1.5, 2", (-1.5, 2)),
        (Mapping[str, tuple[float, ...]], "a=1,2,b=3", {"a": (1, 2), "b": (3,)}),
    ],
)
def test_options_are_read_from_text_and_written_back(kind, text, value):
    option = OptionSpec("x", kind, Option(""), None, required=False)

    assert option.clean(text) == option.clean(value) == option.clean(option_text(value)) == value


@pytest.mark.parametrize("options", [{"confidence": 95}, {"estimator": "guess"}, {"colour": 1}, {"seed": -1}])
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        removal.run({"passes": passes(A=(9, 3))}, options)


def test_by_runs_groups_apart_and_splits_other_tables_that_have_the_column():
    table = [row | {"year": year} for year in (2023, 2024) for row in passes(A=(30, 9), B=(12, 5))]

    result = section_removal.by("Year")(table, frame(1000, year=2023) + frame(2000, year=2024))

    first, second = (result.get("abundance", year=year).value for year in ("2023", "2024"))
    assert second == pytest.approx(2 * first)
    assert all("year" in part.group for part in result.estimates + result.warnings + result.charts)
    assert Chart.from_dict(result.charts[0].to_dict()) == result.charts[0]


def test_findings_let_no_nan_through_and_say_a_thing_once():
    found = Findings()
    found.add("rate", {}, 1, math.nan, 0, math.inf)
    found.add("rate", {"site": "A"}, math.nan, 1)
    found.warn(**found.warnings[0].to_dict())

    result = found.result()

    assert [figures(e) for e in result.estimates] == [(1, None, 0, None), (None,) * 4]
    assert [warning.code for warning in result.warnings] == ["not-estimable"]


def test_an_unknown_method_suggests_the_nearest():
    with pytest.raises(InputError, match='Did you mean "removal"'):
        estimators.load("removel")


def test_critical_values_match_printed_tables():
    assert intervals.critical_value(0.95) == pytest.approx(1.959964)
    assert intervals.critical_value(0.90, df=4) == pytest.approx(2.132, abs=5e-4)


def test_the_search_finds_each_first_number_or_gives_up():
    targets = np.array([0, 5, 6, 7, 1000, 1e15, math.inf])

    found = first_whole(lambda number: number >= targets, np.full(7, 5.0))

    assert found == pytest.approx([5, 5, 6, 7, 1000, 1e15, math.nan], abs=0, rel=0, nan_ok=True)


def test_a_line_matches_scipy():
    x, y = np.random.default_rng(0).normal(3, 1, (2, 20))
    line, peer = fit_line(x, y), stats.linregress(x, y)

    assert (line.intercept, line.slope, line.r_squared) == pytest.approx(
        (peer.intercept, peer.slope, peer.rvalue**2)
    )
    assert (line.intercept_se, line.slope_se) == pytest.approx((peer.intercept_stderr, peer.stderr))
    assert fit_line(np.ones(5), y[:5]) is None


def test_predicted_weight_is_the_mean_and_not_the_median():
    rng = np.random.default_rng(0)
    lengths = rng.uniform(50, 200, 20_000)
    weights = 1e-5 * lengths**3 * rng.lognormal(0, 0.3, len(lengths))

    (predicted,) = fit_weight_length(lengths, weights).weights(np.array([100.0]))

    assert predicted == pytest.approx(10 * math.exp(0.3**2 / 2), rel=0.01)


def test_by_a_column_that_the_method_also_groups_by_gives_each_figure_once():
    table = {"section": ["S", "S", "T", "T"], "site": ["A"] * 4, "pass": [1, 2] * 2, "catch": [30, 9, 8, 2]}

    result = section_removal.by("section")(table)

    assert_sound(section_removal, result)
    assert result.get("catch", section="T").value == 10


def test_by_a_column_whose_name_means_something_else_in_the_result_is_refused():
    fish = estimators.two_event.about.example.tables["fish"]

    with pytest.raises(InputError, match='value "stratum": the results use this name'):
        estimators.two_event.by("stratum")({**fish, "stratum": ["riffle"] * len(fish["tag"])})


def test_a_data_frames_missing_cells_are_empty_and_not_text():
    class Series(list):
        def isna(self):
            return [cell == "<NA>" for cell in self]

    class Frame:
        columns = ("site",)

        def __getitem__(self, name):
            return Series(["Ford", "<NA>"])

    assert Table.of(Frame()).text("site") == ["Ford", ""]
