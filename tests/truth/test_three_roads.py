"""A known population gives the same figures by import, REST and the field sync, and they are the truth."""

import pytest

from tests.truth.designs import DESIGNS
from tests.truth.entering import by_import, by_rest, by_sync, calculate, differences, lay_out, undone


def by_name(estimates):
    found = {}
    for one in estimates:
        analysis = one.answer.analysis
        year = analysis.survey and analysis.survey.start_date.year
        found[year, analysis.recipe, one.quantity, *sorted(one.group.items())] = [
            one.value,
            one.lower,
            one.upper,
        ]
    return found


def falsehoods(estimates, truths):
    for truth in truths:
        values = [one.value for one in estimates.filter(quantity=truth.quantity, **truth.of)]
        if (
            not values
            or None in values
            or values != pytest.approx([truth.value] * len(values), rel=truth.within or 1e-9)
        ):
            yield truth, values


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == "removal" else pytest.mark.slow) for name in DESIGNS]
)
def test_every_road_gives_the_same_figures_and_they_are_true(cast, tmp_path, name):
    design, figures = DESIGNS[name], []
    world = design.world()
    lay_out(cast, world)

    for enter in (by_sync, by_import, by_rest):
        with undone():
            enter(cast, design.design, world.outings, tmp_path)
            design.settle(cast)
            estimates = calculate(cast)
            figures.append(by_name(estimates))

            untrue = list(falsehoods(estimates, world.truths))
            assert not untrue, f"{enter.__name__}: {untrue}"
            moved = differences(figures[-1], figures[0], 1e-6)
            assert not moved, f"{enter.__name__}: {moved}"
