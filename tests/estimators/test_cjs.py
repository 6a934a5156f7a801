import numpy as np
import pytest
from scipy.special import expit

from fishproj.estimators import (
    InputError,
    Table,
    capture_histories,
    cjs,
    cjs_compare,
    cjs_goodness_of_fit,
    history_table,
)
from tests.estimators.support import assert_sound, figures, flat, rows, shuffled


def histories(**counts):
    return [{"history": name.removeprefix("h"), "count": count} for name, count in counts.items()]


def simulate(seed, fish=1500):
    """Four occasions; survival is 0.6 at 100 mm, and recapture 0.5 for F and 0.35 for M."""
    rng = np.random.default_rng(seed)
    first, length, female = (
        rng.integers(0, 3, fish),
        rng.normal(100, 15, fish).round(),
        rng.random(fish) < 0.5,
    )
    seen, alive = np.zeros((fish, 4), int), np.zeros(fish, bool)
    for at in range(4):
        alive &= rng.random(fish) < expit(np.log(1.5) + 0.03 * (length - 100))
        seen[:, at] = alive & (rng.random(fish) < np.where(female, 0.5, 0.35)) | (first == at)
        alive |= first == at
    sex = np.where(female, "F", "M").tolist()
    return {"history": ["".join(map(str, row)) for row in seen], "length_mm": length.tolist(), "sex": sex}


THREE = histories(h111=20, h110=30, h101=10, h100=140, h011=25, h010=50)


def test_three_occasions_match_the_closed_form():
    result = cjs(THREE)

    alive = 50 + 10 * 125 / 45
    assert result.get("survival", interval="1").value == pytest.approx(alive / 200)
    assert result.get("recapture_probability", occasion="2").value == pytest.approx(50 / alive)
    product = result.get("survival_times_recapture", interval="2")
    assert (product.value, product.se) == pytest.approx((0.36, np.sqrt(0.36 * 0.64 / 125)))
    assert result.get("survival", interval="2").value is None


def test_two_occasions_give_only_a_product_unless_recapture_is_known():
    table = histories(h11=30, h10=70)

    assert cjs(table).get("survival_times_recapture", interval="1").value == pytest.approx(0.3)
    assert cjs(table, fix_recapture={"2": 0.5}).get("survival", interval="1").value == pytest.approx(0.6)


def test_an_occasion_without_recaptures_leaves_its_two_intervals_undetermined():
    table = histories(h10000=200, h10100=30, h10110=15, h10010=12, h10111=8, h10001=5, h10101=6, h10011=5)

    result = cjs(table)

    assert [result.get("survival", interval=at).value for at in "12"] == [None, None]
    assert "confounded-parameters" in result.codes(interval="1")
    assert "boundary-estimate" in result.codes(occasion="2")
    assert result.get("cumulative_survival", interval="2").value == pytest.approx((59 + 22 * 59 / 29) / 281)


def test_a_group_that_was_never_seen_again_is_not_reported_dead():
    table = [row | {"reach": "A"} for row in THREE] + [{"history": "100", "count": 40, "reach": "B"}]

    own = cjs(table, survival="~reach", recapture="~reach")
    shared = cjs(table, survival="~reach", recapture="~1")

    assert own.get("survival", interval="1", reach="B").value is None
    assert figures(shared.get("survival", interval="1", reach="B")) == (
        pytest.approx(0, abs=1e-6),
        None,
        None,
        None,
    )


def test_a_product_names_the_groups_that_recapture_differs_by():
    result = cjs(simulate(0), survival="~time*sex", recapture="~time*sex + time:just_tagged")

    assert result.get("survival_times_recapture", interval="3", sex="F", just_tagged="1").se > 0
    assert_sound(cjs, result)


def test_intervals_hold_the_simulated_truth():
    held = 0
    for seed in range(40):
        result = cjs(simulate(seed, 600), survival="~length_mm", recapture="~sex", at={"length_mm": ["100"]})
        survival = result.get("survival", interval="2", length_mm="100")
        held += survival.lower < 0.6 < survival.upper

    assert held >= 35


def test_survival_names_the_length_that_it_is_for():
    table = simulate(1)
    mean = f"{np.mean(table['length_mm']):.1f} mm"

    result = cjs(table, survival="~length_mm", recapture="~1", at={"length_mm": ["400"]})

    assert mean in result.charts[0].title
    assert any(w.code == "held-at-mean" and mean in w.message for w in result.warnings)
    assert result.codes(length_mm="400") >= {"extrapolation"}


def test_a_last_survival_that_only_the_curve_identifies_is_flagged():
    result = cjs(simulate(1), survival="~time + length_mm", recapture="~time")

    assert "weakly-identified" in result.codes(interval="3") & result.codes(occasion="4")
    assert "weakly-identified" not in cjs(simulate(1), survival="~time + length_mm", recapture="~1").codes()


def test_length_does_not_quietly_stand_in_for_a_third_occasion():
    table = simulate(1)
    first = [index for index, history in enumerate(table["history"]) if history[0] == "1"]
    two = Table(table | {"history": [history[:2] for history in table["history"]]}).take(first)

    assert "weakly-identified" in cjs(two, survival="~length_mm", recapture="~1").codes(interval="1")
    assert "weakly-identified" not in cjs(two, survival="~length_mm", fix_recapture={"2": 0.45}).codes()


def test_row_order_and_the_units_of_time_change_nothing():
    table = simulate(2)
    options = {"survival": "~1", "recapture": "~sex + length_mm"}

    months, days = (cjs(table, durations=(d, 2 * d, 3 * d), **options) for d in (1, 30))

    assert flat(cjs(shuffled(table), durations=(1, 2, 3), **options)) == pytest.approx(flat(months), abs=1e-6)
    assert days.get("interval_survival", interval="3").se == pytest.approx(
        months.get("interval_survival", interval="3").se, rel=1e-4
    )


def test_a_length_that_never_varies_says_nothing_of_other_lengths():
    table = [row | {"length_mm": 80} for row in THREE]

    result = cjs(table, survival="~length_mm", recapture="~1", at={"length_mm": ["80", "90"]})

    assert result.get("survival", interval="1", length_mm="80").value > 0
    assert result.get("survival", interval="1", length_mm="90").value is None
    assert_sound(cjs, result)


@pytest.mark.parametrize(
    ("more", "options", "words"),
    [
        ({}, {"survival": "~weight"}, '"weight", which is not known'),
        ({}, {"survival": "~time9"}, '"time9", which is not known'),
        ({"time": "x"}, {}, "Rename the column"),
        ({"length_mm": ""}, {"survival": "~length_mm"}, "a value is needed"),
        ({}, {"durations": [1]}, "2 durations are needed"),
        ({}, {"fix_recapture": {"1": 1}}, "from 2 to 3"),
        ({}, {"fix_recapture": {"2": 1}}, "10 fish were missed"),
        ({}, {"fix_recapture": {"3": 0}}, "55 tagged fish were caught"),
    ],
)
def test_impossible_models_are_refused(more, options, words):
    with pytest.raises(InputError, match=words):
        cjs([row | more for row in THREE], **options)


@pytest.mark.parametrize("counts", [{"h001": 5}, {"h100": -4}, {"h110": 0}, {"h111": 1}, {"h100": 9}])
def test_next_to_no_data_give_reasons(counts):
    assert_sound(cjs, cjs(histories(**counts)))
    assert_sound(cjs_goodness_of_fit, cjs_goodness_of_fit(histories(**counts)))


def test_the_true_model_ranks_first():
    models = rows("model survival recapture", ("flat", "~1", "~1"), ("true", "~length_mm", "~sex"))

    result = cjs_compare(simulate(3), models)

    assert result.estimates[0].group == {"model": "true"}
    assert result.get("weight", model="true").value > 0.99


OCCASIONS = rows(
    "occasion site start end",
    (1, "reach", "2024-10-01", "2024-10-09"),
    (2, "upper", "2025-03-01", "2025-06-01"),
    (3, "lower", "2025-03-01", "2025-06-20"),
)


def test_each_fault_in_a_tag_s_record_is_named():
    events = rows(
        "tag date site status length_mm",
        ("007", "2025-04-02", "upper", "recaptured", 99),
        ("007", "2024-10-09", "reach", "tagged", 70),
        ("7", "2025-04-02", "lower", "recaptured", 80),
        ("dead", "2024-10-01", "reach", "tagged", 71),
        ("dead", "2025-04-01", "upper", "died", 90),
        ("dead", "2025-04-05", "lower", "recaptured", 90),
        ("twice", "2024-10-01", "reach", "tagged", 72),
        ("twice", "2025-04-01", "lower", "tagged", 95),
        ("back", "2025-04-01", "lower", "tagged", 73),
        ("back", "2025-04-09", "upper", "recaptured", 73),
        ("late", "2024-12-01", "reach", "tagged", 74),
        ("late", "2025-04-09", "upper", "recaptured", 88),
    )

    result = capture_histories(events, OCCASIONS)
    fish = history_table(Table.of(events), Table.of(OCCASIONS)).columns()

    assert {(w.code, w.group.get("tag")) for w in result.warnings} == {
        ("unknown-tag", "7"),
        ("seen-after-death", "dead"),
        ("duplicate-tag", "twice"),
        ("recapture-before-tagging", "back"),
        ("rows-dropped", None),
    }
    assert fish["history"] == ["110", "110", "101", "001", "010"]
    assert (fish["count"], fish["length_mm"]) == ([1, -1, 1, 1, 1], [70, 71, 72, 73, 74])
    assert result.get("losses_on_capture", history="110").value == 1
    assert result.get("rows_unused").value == 4


def test_occasions_may_not_overlap_at_one_site():
    events = rows("tag date site status", ("A", "2024-10-01", "reach", "tagged"))

    with pytest.raises(InputError, match="overlap"):
        capture_histories(events, [*OCCASIONS, OCCASIONS[0] | {"occasion": 4}])


def test_sparse_data_reach_a_peak_far_from_the_usual_starts_and_say_that_there_are_others():
    fish = {
        "history": [f"{digits:04b}" for digits in (2, 6, 11, 5, 15, 10, 2, 14, 6, 11, 8, 11, 9, 8)],
        "x": [4, 12, 10, 7, 8, 13, 6, 9, 3, 0, 5, 2, 11, 1],
    }

    result = cjs(fish, survival="~time + x", recapture="~1")

    assert result.get("log_likelihood").value == pytest.approx(-22.859, abs=0.001)
    assert "multiple-optima" in result.codes()
    assert "multiple-optima" not in cjs(cjs.about.example.tables["histories"], recapture="~1").codes()
