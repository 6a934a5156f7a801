"""Which size class a fish is counted in: by its own evidence first, and like other fish only without any."""

import pytest

from apps.marks.models import Mark
from apps.surveys.models import SizeClass
from tests.studies.removal.test_removal_tables import catches, tables

ADULTS = {"count": 20, "length_mm": 240, "weight_g": 150}


def classed(cast, *records, limits=True):
    if limits:
        cast.save(SizeClass(species=cast.trout, name="fry", from_length_mm=0))
        cast.save(SizeClass(species=cast.trout, name="adult", from_length_mm=100))
    only = cast.visit(catches=(0,)).passes.get()
    for record in records:
        fish = cast.catch(only, **{name: value for name, value in record.items() if name != "clip"})
        if record.get("clip"):
            cast.save(Mark(catch=fish, kind="clip", event="seen", entered="LV"))
    inputs = tables(cast)
    by_class = {name: catch for name, (catch,) in catches(inputs, "size_class").items() if catch}
    return by_class, {line.code: line.number for line in inputs.account.by_reason()}


def test_a_measured_fish_never_takes_the_stage_of_others(cast):
    adults, fry = ADULTS | {"size_class": "adult"}, {"count": 31, "length_mm": 45}

    assert classed(cast, adults, fry, limits=False) == (
        {"adult": 20, "unsized": 31},
        {"as-recorded": 20, "unclassed": 31},
    )


def test_bare_counts_are_shared_with_the_measured_fish_that_have_no_class_too(cast):
    adults, fry = ADULTS | {"size_class": "adult"}, {"count": 30, "length_mm": 45}

    assert classed(cast, adults, fry, {"count": 100}, limits=False)[0] == {"adult": 60, "unsized": 90}


def test_a_batch_is_classed_by_its_mean_weight(cast):
    assert classed(cast, ADULTS, {"count": 200, "weight_g": 2}) == (
        {"fry": 200, "adult": 20},
        {"as-recorded": 20, "classed-by-weight": 200},
    )


@pytest.mark.parametrize(
    ("adults", "weight"),
    [
        pytest.param(ADULTS, 11, id="near-the-limit"),
        pytest.param(ADULTS | {"weight_g": None}, 2, id="none-weighed"),
    ],
)
def test_a_weight_that_tells_no_class_leaves_the_fish_unclassed(cast, adults, weight):
    assert classed(cast, adults, {"count": 200, "weight_g": weight})[0] == {"adult": 20, "unsized": 200}


@pytest.mark.parametrize(("measured", "expected"), [(9, {"adult": 9, "unsized": 50}), (10, {"adult": 60})])
def test_it_takes_ten_measured_fish_to_share_a_count(cast, measured, expected):
    assert classed(cast, ADULTS | {"count": measured}, {"count": 50})[0] == expected


@pytest.mark.parametrize("status", [{"clip": True}, {"adipose_fin": "absent"}])
def test_a_count_is_shared_only_like_fish_of_its_own_mark_status(cast, status):
    fry = {"count": 10, "length_mm": 50}

    assert classed(cast, ADULTS | status, fry, {"count": 50}, {"count": 5} | status)[0] == {
        "adult": 25,
        "fry": 60,
    }


def test_a_biologist_can_say_that_no_count_is_like_the_measured_fish(cast):
    cast.save(cast.survey, counts_unlike_measured=True)

    assert classed(cast, ADULTS, {"count": 50}) == (
        {"adult": 20, "unsized": 50},
        {"as-recorded": 20, "unlike-measured": 50},
    )


def test_a_tally_recorded_as_unsized_is_not_shared(cast):
    assert classed(cast, ADULTS, {"count": 50, "size_class": "Unsized"})[0] == {"adult": 20, "unsized": 50}
