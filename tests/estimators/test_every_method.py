"""What holds for every method, tried on the example in its declaration."""

import json
from contextlib import suppress

import pytest

from fishproj import estimators
from fishproj.estimators import InputError, Table
from tests.estimators.support import assert_sound, flat, shuffled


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


def test_spoiled_tables_give_a_result_or_a_refusal(method):
    for name, columns in method.about.example.tables.items():
        for table in spoiled(Table(columns), method.tables[name].rows):
            with suppress(InputError):
                assert_sound(method, run(method, **{name: table}))


def test_shuffled_rows_give_a_result_or_a_refusal(method):
    tables = {name: shuffled(columns) for name, columns in method.about.example.tables.items()}

    with suppress(InputError):
        assert_sound(method, run(method, **tables))


def test_a_run_can_be_repeated(method):
    assert flat(run(method)) == flat(run(method))
