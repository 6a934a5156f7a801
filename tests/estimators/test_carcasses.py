"""Carcass escapement, and the make-up of the carcasses."""

from pathlib import Path

import numpy as np
import pytest

from fishproj.estimators import InputError, Table, carcass_escapement, hatchery_fraction, prespawn_mortality
from fishproj.estimators.core.intervals import wilson
from tests.estimators.support import assert_sound, figures, rows


def case(name):
    header, *lines = (Path(__file__).with_name("cases") / "carcass-escapement" / name).read_text().split()
    return rows(header.replace(",", " "), *(line.split(",") for line in lines))


WEEKLY, BY_SEX = case("copeland-2005-weekly.csv"), case("copeland-2005-by-sex.csv")


def escapement(table, **options):
    result = carcass_escapement(table, **options)
    assert_sound(carcass_escapement, result)
    return result.get("escapement").value


def test_a_chop_is_a_loss_on_capture():
    as_losses = [
        {
            "history": row["history"].replace("2", "1"),
            "count": int(row["count"]) * (-1 if "2" in row["history"] else 1),
        }
        for row in WEEKLY
    ]

    for estimator in ("cjs", "jolly-seber", "schaefer", "pooled-petersen"):
        assert escapement(as_losses, estimator=estimator) == pytest.approx(
            escapement(WEEKLY, estimator=estimator)
        )


def test_the_unit_of_even_durations_does_not_matter():
    assert escapement(WEEKLY, durations=(7,) * 9) == pytest.approx(escapement(WEEKLY), rel=1e-5)


def test_the_total_does_not_need_the_rates_that_are_confounded_at_the_end():
    result = carcass_escapement(
        [*WEEKLY, {"history": "1100000000", "count": 2}], survival="~time", recapture="~time"
    )

    assert result.get("escapement").value == pytest.approx(3000, rel=0.05)
    assert result.get("recapture_probability", occasion="10").value is None
    assert result.codes(occasion="10") == {"confounded-parameters"}


def test_a_rate_that_no_tag_informs_is_not_borrowed_from_another_survey():
    none_on_the_first = [row for row in WEEKLY if row["history"][0] == "0"]

    assert escapement(none_on_the_first) == pytest.approx(3100, rel=0.05)
    assert escapement(none_on_the_first, survival="~time") is None
    assert escapement(none_on_the_first, estimator="jolly-seber") is None


def test_a_survey_that_found_no_tag_has_no_recapture_probability_of_its_own():
    table = [row for row in WEEKLY if row["history"][2] == "0" or row["history"][:2] == "00"]

    assert escapement(table, recapture="~time") is None


@pytest.mark.parametrize("formula", ["~sex", "~0 + sex", "~sex * just_tagged"])
def test_a_missing_category_takes_the_mean_of_its_dummy(formula):
    blanked = [row | {"sex": ""} if index % 5 == 0 else row for index, row in enumerate(BY_SEX)]
    known = [row for row in blanked if row["sex"]]
    mean = np.average([row["sex"] == "M" for row in known], weights=[int(row["count"]) for row in known])
    by_hand = [row | {"sex": {"F": 0, "M": 1, "": mean}[row["sex"]]} for row in blanked]

    assert escapement(blanked, recapture=formula) == pytest.approx(
        escapement(by_hand, recapture=formula.replace("0 + ", ""))
    )
    assert "imputed-covariate" in carcass_escapement(blanked, recapture=formula).codes()


def test_three_surveys_serve_only_the_closed_models():
    table = rows("history count", ("110", 12), ("100", 20), ("012", 9), ("010", 25), ("002", 14))

    assert carcass_escapement(table).codes() == {"insufficient-data"}
    assert escapement(table, estimator="pooled-petersen") == pytest.approx(67 * 70 / 22 - 1)


@pytest.mark.parametrize("estimator", ["jolly-seber", "schaefer"])
def test_only_a_bootstrap_gives_an_interval(estimator):
    assert "no-standard-error" in carcass_escapement(WEEKLY, estimator=estimator).codes()
    found = carcass_escapement(WEEKLY, estimator=estimator, bootstrap=100).get("escapement")

    assert found.lower < found.value < found.upper


def test_a_carcass_cannot_be_found_after_it_was_chopped():
    with pytest.raises(InputError, match="only zeros can follow a 2"):
        carcass_escapement(Table({"history": ["1100", "0210"]}))


def test_the_sex_ratio_counts_jacks_as_males_and_tells_of_the_unsexed():
    table = rows(
        "site sex egg_retention_percent count",
        ("A", "f", 51, 3),
        ("A", "F", 50, 9),
        ("A", "jack", None, 8),
        ("A", "", None, 5),
    )

    result = prespawn_mortality(table)

    assert result.get("prespawn_mortality").value == 0.25
    assert result.get("female_fraction").value == 0.6
    assert "5 carcasses" in next(w.message for w in result.warnings if w.code == "rows-dropped")


MARKS = rows(
    "site mark mark_rate count",
    ("A", "marked", 0.25, 15),
    ("A", "unmarked", None, 25),
    ("B", "unmarked", None, 40),
)


def test_a_share_above_one_is_cut_and_a_site_with_no_marks_keeps_the_mark_rate():
    result = hatchery_fraction(MARKS)

    assert result.get("hatchery_fraction", site="A").value == 1
    assert result.codes(site="A") == {"fraction-above-one"}
    assert figures(result.get("hatchery_fraction", site="B")) == pytest.approx(
        (0, 0, 0, wilson(0, 40, 0.95)[1] / 0.25)
    )


@pytest.mark.parametrize(("sites", "code"), [("ABC", "unsampled-stratum"), ("A", "insufficient-data")])
def test_weights_and_samples_must_cover_the_same_sites(sites, code):
    result = hatchery_fraction(MARKS, [{"site": site, "escapement": 100} for site in sites])

    assert result.get("hatchery_fraction").value is None
    assert code in result.codes()


def test_carcasses_put_back_untagged_are_not_counted_again_as_arrivals():
    extra = {"history": "0000200000", "count": 100}
    chopped = carcass_escapement([*WEEKLY, extra])
    lasting = chopped.get("survival", interval="5").value

    put_back = escapement([*WEEKLY, extra | {"put_back": 1}])

    assert chopped.get("escapement").value - put_back == pytest.approx(
        100 * lasting * np.log(lasting) / (lasting - 1)
    )


def test_resampling_all_spawners_adds_the_variance_of_the_number_handled():
    narrow, wide = (
        carcass_escapement(WEEKLY, bootstrap=300, interval=kind).get("escapement")
        for kind in ("carcasses", "spawners")
    )

    assert wide.se == pytest.approx(np.sqrt(narrow.se**2 + wide.value * (wide.value / 1622 - 1)), rel=0.1)
    assert wide.se > 1.05 * narrow.se
