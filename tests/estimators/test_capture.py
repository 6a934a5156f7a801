"""Models of capture probability, and catches expanded by them."""

import numpy as np
import pytest

from fishproj.estimators import InputError, capture_density, capture_model, catch_expansion
from fishproj.estimators.passes._sites_alone import fit_marks, fit_removal
from tests.estimators.support import figures, passes, rows


def abundance(result, site):
    return result.get("abundance", site=site).value


def test_sites_fitted_alone_agree_with_the_general_model():
    counts = [[60, 30, 12], [9, 2, 1], [14, 0, 0], [700, 600, 530]]
    together = capture_model(passes(**dict(zip("ABCD", counts, strict=True))), capture="~site")
    marks = capture_model(rows("site marked captured recaptured", ("A", 80, 60, 21)), capture="~later_pass")

    assert [abundance(together, site) for site in "ABCD"] == pytest.approx(
        fit_removal(np.array(counts, float))[0], rel=1e-5
    )
    assert abundance(marks, "A") == pytest.approx(fit_marks(*np.array([[80.0], [60], [21]]))[0][0], rel=1e-5)
    assert figures(together.get("abundance", site="C")) == (14, None, None, None)
    assert "boundary-estimate" in together.codes(site="C")
    assert "removal-bias" in together.codes(site="D")


def test_a_site_that_shares_its_probability_needs_no_depletion_of_its_own():
    table = passes(A=[60, 30, 12], rising=[3, 4, 5], once=[20])

    assert all(abundance(capture_model(table), site) for site in ("rising", "once"))
    assert "no-depletion" in capture_model(table, capture="~site").codes(site="rising")


def test_two_passes_cannot_give_each_pass_its_own_probability():
    result = capture_model(passes(A=[60, 30], B=[40, 15]), capture="~later_pass")

    assert (abundance(result, "A"), result.get("aicc").value) == (None, None)
    assert result.codes() == {"confounded-parameters"}


def test_shared_catches_that_rise_give_no_estimate():
    result = capture_model(passes(A=[10, 20, 30], B=[15, 18, 25]))

    assert abundance(result, "A") is None
    assert "no-convergence" in result.codes(site="A")


def test_models_are_compared_on_the_same_sites():
    good = {"A": [60, 30, 12], "B": [40, 9, 3]}

    result = capture_model(passes(**good, rising=[3, 4, 5]), compare=("~site",))

    assert result.get("aicc", model="~1").value == pytest.approx(
        capture_model(passes(**good)).get("aicc").value
    )
    assert "site-dropped" in result.codes(site="rising")


def test_uneven_shocking_time_is_flagged():
    table = [
        row | {"seconds": time}
        for row, time in zip(passes(A=[30, 9], B=[30, 9]), (600, 500, 600, 550), strict=True)
    ]

    assert [w.group for w in capture_model(table).warnings if w.code == "unequal-effort"] == [{"site": "A"}]


@pytest.mark.parametrize("formula", ["~__import__('os')", "~depth", "~site +"])
def test_a_bad_formula_is_refused(formula):
    with pytest.raises(InputError):
        capture_model(passes(A=[30, 9]), capture=formula)


def test_a_real_effect_of_crowding_is_found():
    rng = np.random.default_rng(2)
    fish = np.linspace(80, 900, 15).astype(int)
    chances = 0.8 - 0.2 * np.log(fish / 80)
    catches = [
        rng.multinomial(n, [p, p * (1 - p), p * (1 - p) ** 2, (1 - p) ** 3])[:3]
        for n, p in zip(fish, chances, strict=True)
    ]
    table = [
        row | {"mean_length_mm": 90 - int(row["site"]) * 2}
        for row in passes(**{str(i): c for i, c in enumerate(catches)})
    ]

    result = capture_density(table, replicates=200)

    assert result.get("slope").value == pytest.approx(-0.2, abs=0.04)
    assert result.get("p_value").value < 0.02
    assert "size-confounded" in result.codes()


def fished(*lines, survey="July", habitat="low"):
    return rows("survey habitat site length_m length_mm count", *((survey, habitat, *line) for line in lines))


def level(habitat="low", **more):
    return {"habitat": habitat, "shoreline_m": 1000, "max_capture_probability": 0.5, **more}


def test_a_site_counts_even_when_none_of_its_fish_do():
    result = catch_expansion(fished(("A", 50, 60, 10), ("B", 50, None, 0), ("C", 100, 175, 3)), [level()])

    assert result.get("abundance", survey="July").value == 100
    assert {"rows-dropped", "partial-variance"} <= result.codes()


def test_the_curves_error_is_carried_and_does_not_average_out_between_habitats_that_share_it():
    catches = [
        row for name in ("low", "high") for row in fished(("A", 50, 60, 10), ("B", 50, 60, 10), habitat=name)
    ]

    def relative_error(**more):
        habitats = [level(name, max_capture_probability_se=0.05, **more) for name in ("low", "high")]
        total = catch_expansion(catches, habitats).get("abundance", survey="July")
        return total.se / total.value

    assert relative_error(calibration="one") == pytest.approx(0.1, rel=0.06)
    assert relative_error() == pytest.approx(0.1 / np.sqrt(2), rel=0.06)


def test_a_sites_calibration_error_matches_differences_along_the_curve():
    curve = {"max_capture_probability": 0.4, "length_50_mm": 40, "length_scale_mm": 6}
    errors = dict(zip(curve, (0.03, 2, 1), strict=True))

    def site(quantity="abundance", **changes):
        result = catch_expansion(
            fished(("A", 50, 36, 4), ("A", 50, 61, 9)), [level(**curve | changes)], bootstrap=0
        )
        return result.get(quantity, survey="July", habitat="low", site="A").value

    a, b, c = ((site(**{name: curve[name] + 1e-6 * se}) - site()) * 1e6 for name, se in errors.items())
    given = site(
        "calibration_se", correlation_max_50=0.6, **{f"{name}_se": se for name, se in errors.items()}
    )

    assert given == pytest.approx(np.sqrt(a * a + b * b + c * c + 2 * 0.6 * a * b), rel=1e-4)


def test_a_habitat_not_fished_is_filled_only_on_request():
    catches = (
        fished(("A", 50, 60, 10))
        + fished(("B", 50, 60, 30), habitat="high")
        + fished(("A", 50, 60, 5), survey="May")
    )
    habitats = [level(), level("high")]

    plain, filled = (
        catch_expansion(catches, habitats),
        catch_expansion(catches, habitats, fill_unsampled=True),
    )

    assert (plain.get("abundance", survey="May").value, filled.get("abundance", survey="May").value) == (
        None,
        800,
    )
    assert "unsampled-stratum" in plain.codes(survey="May", habitat="high")
    assert "filled-stratum" in filled.codes(survey="May")
    assert "no-standard-error" in plain.codes(survey="July")


def test_a_fish_too_small_to_catch_is_flagged():
    high = level(max_capture_probability=0.31, length_50_mm=39.89, length_scale_mm=4.57)

    result = catch_expansion(fished(("A", 50, 22, 1)), [high])

    assert result.get("abundance", survey="July", habitat="low", site="A").value == pytest.approx(
        148, abs=0.5
    )
    assert "low-capture-probability" in result.codes(habitat="low")
