"""What holds for every method, tried on the example in its declaration."""

import json
import random
from contextlib import suppress

import pytest

from fishproj import estimators
from fishproj.estimators import InputError, Table
from tests.estimators.support import assert_sound, flat, shuffled

LONG_FITS = ("carcass-escapement", "cjs-compare", "stock-synthesis")


@pytest.fixture(params=estimators.catalogue())
def method(request):
    return estimators.load(request.param)


def run(method, options=None, **tables):
    example = method.about.example
    return method.run({**example.tables, **tables}, {**example.options, **(options or {})})


def spoiled(table, rows):
    """Versions of a table that are cut short, repeated, or have a column of one extreme value."""
    for length in (0, 1, 2, 3):
        yield table.take(range(min(length, len(table))))
    yield table.take([*range(len(table))] * 2)
    numeric = [c.name for c in rows.columns if c.kind in ("number", "count", "integer") and c.name in table]
    for value in (0, 1, -1, None, 1e-300, 1e9, 1e15):
        for names in (*([name] for name in numeric), numeric):
            yield Table(table.columns() | {name: [value] * len(table) for name in names})
    for name in table.names:
        yield Table(table.columns() | {name: [None, *table.columns()[name][1:]]})


def test_the_example_gives_the_headline_quantity(method):
    result = run(method)

    assert_sound(method, result)
    assert result.method == method.name
    assert any(
        e.quantity == method.about.quantities[0].name and e.value is not None for e in result.estimates
    )


def test_the_declaration_is_whole(method):
    declared = json.loads(json.dumps(method.to_dict()))

    assert declared["question"].endswith("?")
    assert all(declared[part] for part in ("use_when", "assumptions", "formulas", "checked_against"))
    assert all(part["help"] for part in declared["tables"] + declared["options"])
    assert method.__doc__


def test_every_choice_gives_a_result_or_a_refusal(method):
    for name, option in method.options.items():
        for choice in option.choices:
            with suppress(InputError):
                assert_sound(method, run(method, {name: choice}))


@pytest.mark.parametrize("confidence", [1e-6, 0.5, 1 - 1e-12])
def test_extreme_confidence_gives_a_result(method, confidence):
    assert_sound(method, run(method, {"confidence": confidence}))


@pytest.mark.parametrize(
    "method",
    [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG_FITS)) for name in estimators.catalogue()],
    indirect=True,
)
def test_spoiled_tables_give_a_result_or_a_refusal(method):
    for name, columns in method.about.example.tables.items():
        for table in spoiled(Table(columns), method.tables[name].rows):
            with suppress(InputError):
                assert_sound(method, run(method, **{name: table}))


def test_a_run_can_be_repeated(method):
    assert flat(run(method)) == flat(run(method))


# A difference is the first sample less the second, so the samples keep their order. Their rows need not.
COMPARED = {"compare-means": "sample", "cpue": "stratum", "length-comparison": "sample"}
# A seed draws rows by position. Other draws give other errors and bounds, but the same values.
RESAMPLED = ("carcass-escapement", "catch-expansion")
# The scenarios take turns at one stream of random numbers, so they agree within Monte Carlo error.
SIMULATED = ("simulate-capture-bias", "simulate-removal")
# The order is data: surveys in time, and units as they were walked.
SEQUENCES = ("apparent-survival", "unit-selection")


def reordered(method):
    """The example's tables backwards, since a shuffle may leave a short one as it was, and shuffled."""
    tables = {name: Table(columns) for name, columns in method.about.example.tables.items()}
    yield {name: table.take(reversed(range(len(table)))) for name, table in tables.items()}
    yield {name: shuffled(table) for name, table in tables.items()}


def assert_same_answer(result, expected, rel=1e-6, abs=1e-8):
    """By default, as close as an optimiser gets when its sums are taken in another order."""
    assert flat(result) == {
        key: None if figure is None else pytest.approx(figure, rel=rel, abs=abs)
        for key, figure in flat(expected).items()
    }
    assert warned(result) == warned(expected)


def values(result):
    return {(e.quantity, *sorted(e.group.items())): e.value for e in result.estimates}


def warned(result):
    return sorted((warning.code, sorted(warning.group.items())) for warning in result.warnings)


@pytest.mark.parametrize(
    "name", sorted({*estimators.catalogue()} - {*COMPARED, *RESAMPLED, *SIMULATED, *SEQUENCES})
)
def test_shuffled_rows_give_the_same_answer(name):
    method = estimators.load(name)
    expected = run(method)

    for tables in reordered(method):
        assert_same_answer(run(method, **tables), expected)


@pytest.mark.parametrize(("name", "sample"), COMPARED.items())
def test_rows_shuffled_after_the_first_give_the_same_comparison(name, sample):
    method = estimators.load(name)
    ((table_name, columns),) = method.about.example.tables.items()
    table = Table(columns)
    assert len(table.groups(sample)) == 2

    mixed = table.take([0, *random.Random(0).sample(range(1, len(table)), len(table) - 1)])

    assert_same_answer(run(method, **{table_name: mixed}), run(method))


@pytest.mark.parametrize("name", RESAMPLED)
def test_shuffled_rows_change_only_what_is_resampled(name):
    method, unresampled = estimators.load(name), {"bootstrap": 0}
    resampled, plain = run(method), run(method, unresampled)

    for tables in reordered(method):
        assert values(run(method, **tables)) == pytest.approx(values(resampled))
        assert_same_answer(run(method, unresampled, **tables), plain)


@pytest.mark.parametrize("name", SIMULATED)
def test_shuffled_scenarios_agree_within_monte_carlo_error(name):
    method, many = estimators.load(name), {"replicates": 4000}

    assert_same_answer(run(method, many, **next(reordered(method))), run(method, many), rel=0.05, abs=0.03)


def test_cohorts_may_be_interleaved_but_surveys_must_be_in_time_order():
    method = estimators.load("apparent-survival")
    totals = Table(
        {"cohort": ["A", "A", "B", "B"], "survey": ["May", "June"] * 2, "week": [0, 4] * 2}
        | {"abundance": [900, 600, 500, 100], "se": [90, 50, 40, 20]}
    )

    assert_same_answer(run(method, totals=totals.take([2, 0, 3, 1])), run(method, totals=totals))
    with pytest.raises(InputError, match="time order"):
        run(method, totals=totals.take([1, 0, 2, 3]))


def test_units_are_selected_by_their_place_in_the_walk_and_not_by_name():
    method = estimators.load("unit-selection")
    walked = [estimate.value for estimate in run(method).estimates]

    for tables in reordered(method):
        assert [estimate.value for estimate in run(method, **tables).estimates] == walked
