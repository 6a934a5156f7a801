"""From stored single passes and a calibration to the section's total."""

import numpy as np
import pytest
from scipy.special import expit

from apps.datasets.models import Dataset
from apps.surveys.models import SizeClass
from fishproj.estimators import Table
from tests.marking import Marking
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store

THREE_PASSES = {"K1": [30, 14, 6], "K2": [20, 12, 4], "K3": [42, 15, 9], "K4": [25, 9, 5]}


def route(cast, survey, method, **inputs):
    chosen = {name: str(analysis.id) for name, analysis in inputs.items()}
    return cast.save(survey.analyses.get(recipe="removal-survey"), method=method, inputs=chosen)


def total(found, **group):
    return found.result.get("abundance", **TROUT | {"section": "Upper"} | group)


def site(found, name, **group):
    return total(found, stratum="Whole section", site=name, **group)


@pytest.mark.slow
def test_a_stored_calibration_gives_a_later_survey_its_true_total(cast):
    rng = np.random.default_rng(3)

    def fished(fish, passes):
        chance = rng.beta(36, 24)
        return list(
            rng.multinomial(fish, [*(chance * (1 - chance) ** np.arange(passes)), (1 - chance) ** passes])[
                :-1
            ]
        )

    store(cast, cast.survey, {f"S{n}": fished(rng.poisson(60), 3) for n in range(30)})
    fish, later = rng.poisson(rng.gamma(6, 8, 100)), new_survey(cast, "removal")
    store(cast, later, {f"S{n}": fished(fish[n], 1) for n in range(40)})
    assert total(before := outcome(later.analyses.get())).value is None
    assert "single-passes-only" in notes(before)

    calibration = analysis_of(cast, "pass-calibration", surveys=[str(cast.survey.id)])
    found = outcome(route(cast, later, "single-pass", pass_calibration=calibration))

    assert total(found).lower < fish.sum() < total(found).upper
    assert total(found).value == pytest.approx(fish.sum(), rel=0.1)
    capture = outcome(calibration).result.get("capture_probability", **TROUT, gear="Gear not recorded")
    shared = found.result.get("variance_calibration", **TROUT, section="Upper").value
    assert shared**0.5 == pytest.approx(total(found).value * capture.se / capture.value)


@pytest.mark.slow
def test_section_removal_takes_a_stored_calibration_and_is_right_with_small_catches(cast):
    rng, shares = np.random.default_rng(8), [0.4, 0.24, 0.144, 0.216]
    store(cast, cast.survey, {f"S{n}": list(rng.multinomial(15, shares)[:3]) for n in range(40)})
    store(cast, later := new_survey(cast, "removal"), {f"S{n}": [rng.binomial(15, 0.4)] for n in range(40)})
    calibration = analysis_of(cast, "pass-calibration")

    found = outcome(route(cast, later, "section-removal", pass_calibration=calibration))

    assert total(found).lower < 1500 < total(found).upper
    assert found.result.get("variance_calibration", **TROUT, section="Upper").value > 0
    assert {estimate.group.get("section") for estimate in found.result.estimates} == {"Upper", None}
    assert found.result.get("abundance", **TROUT).value == pytest.approx(total(found).value)
    by_mean = outcome(route(cast, later, "single-pass", pass_calibration=calibration))
    assert total(by_mean).value < total(found).value
    assert "removal-bias" in by_mean.result.codes()


def test_a_surveys_own_passes_do_not_count_twice_through_its_calibration(cast):
    store(cast, cast.survey, THREE_PASSES | {"A": [28]})
    alone = total(outcome(cast.survey.analyses.get()))

    found = outcome(
        route(cast, cast.survey, "section-removal", pass_calibration=analysis_of(cast, "pass-calibration"))
    )

    assert (total(found).value, total(found).se) == pytest.approx((alone.value, alone.se))


def test_sites_with_several_passes_keep_their_estimates_and_calibrate_the_rest(cast):
    store(cast, cast.survey, THREE_PASSES | {"A": [28], "B": [0]})

    found = outcome(route(cast, cast.survey, "single-pass"))

    capture = found.result.get("capture_probability", **TROUT, pool="Gear not recorded").value
    assert site(found, "A").value == pytest.approx(28 / capture)
    assert (site(found, "K1").value, site(found, "B").value) == (54, 0)


def test_a_change_to_a_calibration_fish_reaches_the_later_survey(cast):
    visits = store(cast, cast.survey, THREE_PASSES)
    store(cast, later := new_survey(cast, "removal"), {"A": [28], "B": [10]}, status="approved")
    analysis = route(cast, later, "single-pass", pass_calibration=analysis_of(cast, "pass-calibration"))
    before = outcome(analysis)

    cast.catch(visits["K1"].passes.get(number=3), count=8)

    assert total(outcome(analysis)).value > total(before).value
    assert before.sampling.is_provisional(before.sampling.sections[0])
    assert total(outcome(analysis, "approved")).value is None


def test_another_gear_has_no_calibration_and_so_no_total(cast):
    backpack = {
        name: [{"fish": n, "gear": "backpack"} for n in catches] for name, catches in THREE_PASSES.items()
    }
    store(cast, cast.survey, backpack | {"A": [{"fish": 28, "gear": "boat"}], "B": [{"gear": "boat"}]})

    found = outcome(route(cast, cast.survey, "single-pass"))

    assert (site(found, "A").value, site(found, "B").value, total(found).value) == (None, 0, None)


def test_unsized_fish_take_the_calibration_of_all_sizes(cast):
    parr = {
        name: [[{"count": n, "size_class": "parr"}] for n in catches]
        for name, catches in THREE_PASSES.items()
    }
    store(cast, cast.survey, parr | {"A": [28]})

    found = outcome(route(cast, cast.survey, "single-pass"))

    assert site(found, "A", size_class="unsized").value > 28
    assert total(found).value == pytest.approx(
        sum(total(found, size_class=name).value for name in ("parr", "unsized"))
    )
    assert "borrowed-calibration" in found.result.codes(size_class="unsized")


def chance(length):
    return 0.4 * expit((length - 45) / 6)


def curve(cast, marked=400, options=None, **columns):
    lengths = np.arange(35, 125, 10)
    marks = {
        "length_mm": lengths.tolist(),
        "marked": [marked] * 9,
        "recaptured": np.round(marked * chance(lengths)).tolist(),
    }
    dataset = Dataset(project=cast.project, name="Marks")
    dataset.fill(Table(marks | {name: [value] * 9 for name, value in columns.items()}))
    table = {"table-marks": str(cast.save(dataset).id)}
    return analysis_of(
        cast,
        method="capture-by-length",
        options={"capture-by-length": options or {}},
        by=list(columns),
        **table,
    )


def test_a_capture_curve_gives_the_true_total_though_most_fish_were_only_counted(cast):
    rng = np.random.default_rng(4)
    for name, length in (("fry", 0), ("parr", 70)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    fish, sites = rng.poisson(rng.gamma(9, 12, 100)), {}
    for number in range(30):
        lengths = rng.uniform(40, 100, fish[number]).round()
        caught = lengths[rng.random(len(lengths)) < chance(lengths)].tolist()
        sites[f"S{number}"] = [
            [*({"length_mm": length} for length in caught[:10]), {"count": len(caught[10:])}]
        ]
    store(cast, cast.survey, sites)

    found = outcome(
        route(cast, cast.survey, "catch-expansion", mark_calibration=curve(cast, species="Brown trout"))
    )

    assert total(found).lower < fish.sum() < total(found).upper
    assert total(found).value == pytest.approx(fish.sum(), rel=0.12)
    assert "lengths-borrowed" in notes(found)


def test_fish_marked_in_one_survey_calibrate_the_single_passes_of_another(cast):
    lengths, marking = range(35, 125, 10), Marking(cast)
    marking.visit("M", 0, [f"+uc x300 {length}mm" for length in lengths])
    marking.visit("M", 1, [f"uc x{round(300 * chance(length))} {length}mm" for length in lengths])
    caught = [{"length_mm": length, "count": round(200 * chance(length))} for length in (47, 62, 92)]
    store(cast, later := new_survey(cast, "removal"), {"A": [caught], "B": [caught]})
    calibration = analysis_of(cast, method="capture-by-length", source="marks-by-length")

    found = outcome(route(cast, later, "catch-expansion", mark_calibration=calibration))

    assert total(found).value == pytest.approx(100 * 600, rel=0.02)
    assert site(found, "A").lower < 600 < site(found, "A").upper
    assert found.result.get("variance_calibration", **TROUT, section="Upper").value > 0


def test_the_size_classes_share_the_error_of_one_curve(cast):
    both = [[{"size_class": name, "count": 5000, "length_mm": 100} for name in ("a", "b")]]
    store(cast, cast.survey, {"A": both}, length_m=2000)
    level = curve(cast, marked=20, options={"model": "constant"})

    found = outcome(route(cast, cast.survey, "catch-expansion", mark_calibration=level))

    capture, whole = outcome(level).result.get("max_capture_probability"), total(found)
    assert whole.value == pytest.approx(10_000 / capture.value)
    assert whole.se / whole.value == pytest.approx(capture.se / capture.value, rel=0.02)


@pytest.mark.parametrize(
    ("fish", "columns", "code"),
    [(12, {}, "no-lengths"), ([{"length_mm": 80}], {"species": "Atlantic salmon"}, "no-curve")],
)
def test_fish_that_the_curve_cannot_scale_leave_no_total(cast, fish, columns, code):
    store(cast, cast.survey, {"A": [fish], "B": [0]})

    found = outcome(route(cast, cast.survey, "catch-expansion", mark_calibration=curve(cast, **columns)))

    assert total(found).value is None
    assert code in notes(found)


def test_later_passes_and_fish_smaller_than_any_marked_are_noted(cast):
    store(cast, cast.survey, {"A": [[{"length_mm": 24}], 5]})

    found = outcome(route(cast, cast.survey, "catch-expansion", mark_calibration=curve(cast)))

    assert found.result.get("catch", **TROUT, section="Upper").value == 6
    assert site(found, "A").value >= site(found, "A").lower >= 6
    assert {line.code: line.number for line in found.account.lines} == {"as-recorded": 1, "least-held": 5}
    assert {"first-passes-only", "below-calibration"} <= notes(found).keys()


def test_a_first_pass_never_gives_fewer_fish_than_all_passes_caught(cast):
    store(cast, cast.survey, {"A": [[{"length_mm": 60, "count": 2}], 500]})

    found = outcome(route(cast, cast.survey, "catch-expansion", mark_calibration=curve(cast)))

    assert site(found, "A").value == site(found, "A").lower == 502
    assert "below-count" in found.result.codes(site="A")


def test_the_curve_must_be_chosen(cast):
    assert "Choose a capture curve" in answer(route(cast, cast.survey, "catch-expansion")).failure
