"""Aged fish that are no fair sample of the catch: chosen by length, of two seasons, or beside counts."""

from datetime import date

import numpy as np
import pytest

from apps.analyses.account import BY_RULE
from tests.studies.ages.test_ages import FORK, answer, notes, store

SURVEY = {**FORK, "survey": "Summer 2024"}


def from_ages(cast, method, **fields):
    return answer(cast, method=method, inputs={"source": "aged-fish"}, **fields)


def test_april_yearlings_and_october_fry_of_one_length_each_have_their_own_key(cast):
    april, october = (cast.visit("A", [0], date=date(2024, month, 10)) for month in (4, 10))
    store(cast, [95] * 60, [1] * 10, visit=april)
    store(cast, [95] * 40, [0] * 40, visit=october)

    result = from_ages(cast, "age-length-key").outcome.result

    assert result.get("proportion", **SURVEY, age="0").value == pytest.approx(0.4)
    assert result.get("proportion", **SURVEY, age="0", key_period="10 Oct 2024").value == 1
    assert set(answer(cast, "age-classes").steps[0].tables["fish"]["sample"]) == {
        "Summer 2024, 10 Apr 2024",
        "Summer 2024, 10 Oct 2024",
    }


def test_a_season_with_no_aged_fish_borrows_no_other_season_s_key(cast):
    store(cast, [95] * 6, visit=cast.visit("A", [0], date=date(2024, 4, 10)))
    store(cast, [95] * 4, [0] * 4, visit=cast.visit("A", [0], date=date(2024, 10, 10)))

    sentence = from_ages(cast, "age-length-key").outcome.account.sentence

    assert sentence.startswith("Of 10 fish recorded, 4 are in these figures; 6 are of a survey, season")


def test_scales_from_a_few_fish_in_each_length_class_give_the_lengths_at_age_of_the_catch(cast):
    rng, means, taken = np.random.default_rng(5), {0: 75, 1: 110, 2: 138, 3: 160}, {}
    ages = rng.choice(4, 3000, p=(0.1, 0.7, 0.15, 0.05))
    lengths = np.array([means[age] for age in ages]) + rng.normal(0, 11, len(ages))
    read = []
    for age, length in zip(ages, lengths, strict=True):
        taken[length // 10] = taken.get(length // 10, 0) + 1
        read.append(age if taken[length // 10] <= 25 else None)
    store(cast, lengths, read)

    run = from_ages(cast, "length-at-age")
    curve = from_ages(cast, "growth", options={"growth": {"at": "age=2"}}).outcome.result

    mean = run.outcome.result.get("mean_length_mm", **FORK, age="2")
    as_read = np.mean([length for age, length in zip(read, lengths, strict=True) if age == 2])
    assert mean.lower < 138 < mean.upper < as_read
    assert curve.get("predicted_length_mm", **FORK, age="2").value == pytest.approx(138, abs=2.5)
    assert run.outcome.account.number("fish", BY_RULE) == read.count(None)


def test_the_mean_at_an_age_is_that_of_the_catch_and_so_is_the_mean_adjusted_for_sex(cast):
    visit = cast.visit("A", [0])
    for sex in ("male", "female"):
        for length, fish in ((85, 5), (95, 5), (115, 40)):
            store(cast, [length] * fish, [1] * 5, visit=visit, sex=sex)

    result = from_ages(cast, "length-at-age", options={"length-at-age": {"factors": "sex"}}).outcome.result

    assert result.get("mean_length_mm", **FORK, age="1").value == pytest.approx(110)
    adjusted = result.get("adjusted_mean_length_mm", **FORK, age="1", factor="sex", level="male")
    assert adjusted.value == pytest.approx(110)


def test_counted_fish_are_like_those_measured_on_their_own_visit(cast):
    store(cast, [60] * 20, [0] * 5, visit=cast.visit("A", [160]))
    store(cast, [120] * 20, [1] * 5, visit=cast.visit("B", [0]))
    cast.visit("C", [7])

    run = from_ages(cast, "age-length-key")

    share = run.outcome.result.get("proportion", **SURVEY, age="0")
    assert share.value == pytest.approx(0.9)
    assert share.se > np.sqrt(0.9 * 0.1 / 40)
    assert run.outcome.account.sentence == "Of 207 fish recorded, 200 are in these figures; 7 have no length."
    assert notes(run)["partly-measured"].startswith("7 fish")


def test_counted_fry_are_not_taken_for_the_adults_that_were_measured(cast):
    store(cast, [200] * 20, [2] * 5, visit=cast.visit("A", [160], size_class="fry"))

    assert notes(from_ages(cast, "age-length-key"))["partly-measured"].startswith("160 fish")


@pytest.mark.parametrize(
    ("of_survey", "of_count"),
    [
        ({"counts_unlike_measured": True}, {}),
        ({}, {"size_class": "Unclassed"}),
        ({}, {"adipose_fin": "absent"}),
    ],
)
def test_a_count_that_is_unlike_the_measured_fish_takes_none_of_their_ages(cast, of_survey, of_count):
    cast.save(cast.survey, **of_survey)
    visit = cast.visit("A", [0])
    store(cast, [200] * 20, [2] * 5, visit=visit)
    cast.catch(visit.passes.first(), count=160, **of_count)

    assert notes(from_ages(cast, "age-length-key"))["partly-measured"].startswith("160 fish")
