"""Small tables for tests, and what must hold of every result."""

import json
import random

from fishproj.estimators import Table


def passes(**sites):
    """A table of passes in one section, with 100 m sites named by keyword."""
    return [
        {"section": "S", "site": site, "length_m": 100, "pass": number, "catch": catch}
        for site, catches in sites.items()
        for number, catch in enumerate(catches, 1)
    ]


def frame(length_m=2000, **more):
    return [{"section": "S", "length_m": length_m, **more}]


def rows(header, *lines):
    return [dict(zip(header.split(), line, strict=True)) for line in lines]


def shuffled(table, seed=0):
    table = Table.of(table)
    return table.take(random.Random(seed).sample(range(len(table)), len(table)))


def figures(estimate):
    return estimate.value, estimate.se, estimate.lower, estimate.upper


def flat(result):
    """Every figure, under a key that does not depend on the order of the rows."""
    return {
        (e.quantity, *sorted(e.group.items()), place): figure
        for e in result.estimates
        for place, figure in enumerate(figures(e))
    }


def assert_sound(method, result):
    json.dumps(result.to_dict(), allow_nan=False)
    assert len(flat(result)) == 4 * len(result.estimates), "a quantity is given twice for one group"
    assert {e.quantity for e in result.estimates} <= {q.name for q in method.about.quantities}
    for estimate in result.estimates:
        if estimate.value is None:
            assert any(_concerns(w.group, estimate.group) for w in result.warnings), estimate
        elif None not in (estimate.lower, estimate.upper):
            assert estimate.lower <= estimate.upper, estimate
    for warning in result.warnings:
        assert warning.message.endswith("."), warning
        assert "_" not in warning.message or warning.code == "rows-dropped", warning


def _concerns(warned, group):
    return all(group.get(key, value) == value for key, value in warned.items())
