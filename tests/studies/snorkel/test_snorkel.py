"""From stored dives to totals by habitat type."""

from datetime import date

import numpy as np
import pytest

from apps.analyses.models import Exclusion
from apps.analyses.tidy import as_rows
from apps.surveys.models import SizeClass, Stratum
from tests.snapshots import built_once
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store


@pytest.fixture
@built_once
def survey(cast):
    return new_survey(cast, "snorkel")


def dive(seen, size_class="", **fields):
    return {
        "gear": "snorkel",
        "fish": [{"count": int(seen), "fate": "seen", "size_class": size_class}],
        **fields,
    }


def shocks(*catches, first=1):
    return [
        {"gear": "backpack", "fish": fish, "number": number} for number, fish in enumerate(catches, first)
    ]


def result(survey, scope="provisional"):
    return outcome(survey.analyses.get(recipe="snorkel-survey"), scope)


def counts(survey):
    found = {}
    for row in as_rows(answer(survey.analyses.get(recipe="snorkel-survey")).run.steps[0].tables["counts"]):
        found.setdefault((row["unit"], row["method"]), []).append(row["count"])
    return found


def total(found, **group):
    return found.result.get("abundance", **TROUT | {"section": "Upper"} | group)


def test_dives_calibrated_by_electrofishing_find_the_true_total_of_each_habitat(cast, survey):
    rng, truth = np.random.default_rng(5), {}
    for habitat, mean in (("pool", 40), ("run", 15)):
        fish = {f"{habitat} {n}": rng.poisson(rng.gamma(8, mean / 8)) for n in range(48)}
        truth[habitat], sampled = sum(fish.values()), {}
        for place, (name, number) in enumerate(list(fish.items())[::2]):
            caught = rng.multinomial(number, [0.7, 0.21, 0.063, 0.019, 0.008])[:4]
            sampled[name] = [dive(rng.binomial(number, 0.6)), *(shocks(*caught) if place % 2 else ())]
        store(cast, survey, dict.fromkeys(fish, ()), habitat=habitat, purpose="inventory", widths_m=[5])
        store(cast, survey, sampled, widths_m=[5])
    store(cast, survey, {"Falls": ()}, habitat="cascade", purpose="inventory", widths_m=[4])

    found = result(survey)

    for habitat, fish in truth.items():
        assert total(found, stratum=habitat).lower < fish < total(found, stratum=habitat).upper
    assert total(found).value == pytest.approx(sum(truth.values()), rel=0.12)
    assert found.result.get("abundance", **TROUT).value == pytest.approx(total(found).value)
    assert found.sampling.sections[0].covers == "part"
    assert "(1 unit, 80 m²)" in notes(found)["habitat-left-out"]


def test_lanes_add_up_and_repeat_dives_do_not(cast, survey):
    lanes = [
        dive(seen, number=number, lane=lane)
        for number, lane, seen in ((1, "left", 4), (1, "right", 5), (2, "left", 7), (2, "right", 4))
    ]
    store(cast, survey, {"A": lanes})

    assert counts(survey) == {("A", "dive"): [9, 11]}
    assert total(result(survey), stratum="Whole section", site="A").value == 13


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        ([{"lane": "left"}], "lacks a lane"),
        ([{"lane": "left"}, {"lane": "right", "status": "aborted"}], "not completed"),
        ([{"lane": "left"}, {"lane": "Left"}], "entered twice"),
    ],
)
def test_a_dive_that_is_not_whole_is_left_out(cast, survey, second, fault):
    first = [dive(4, number=1, lane=lane) for lane in ("left", "right")]
    store(cast, survey, {"A": first + [dive(3, number=2, **fields) for fields in second]})

    assert counts(survey) == {("A", "dive"): [8]}
    assert fault in notes(result(survey))["passes-left-out"]


def test_passes_may_follow_the_dives_numbers_or_be_made_on_a_day_soon_after(cast, survey):
    store(cast, survey, {"A": [dive(5), *shocks(6, 2, first=2)], "B": [dive(4)], "C": [dive(3)]})
    store(cast, survey, {"B": shocks(7, 1)}, date=date(2024, 8, 3))
    store(cast, survey, {"C": shocks(9, 1)}, date=date(2024, 9, 3))

    shocked = {unit: catches for (unit, method), catches in counts(survey).items() if method != "dive"}

    assert shocked == {"A": [6, 2], "B": [7, 1]}
    assert "over a week" in notes(result(survey))["passes-left-out"]


def test_a_site_counts_once_unless_its_visits_are_separate_transects(cast, survey):
    store(cast, survey, {"A": [dive(5)]})
    store(cast, survey, {"A": [dive(9)]}, date=date(2024, 8, 2))

    assert counts(survey) == {("A", "dive"): [5]}
    assert "repeat-visit" in notes(result(survey))
    cast.save(survey.analyses.get(), inputs={"repeats": "visit"})
    assert list(counts(survey).values()) == [[5], [9]]


def test_an_uncalibrated_count_is_shown_as_an_index_and_never_as_abundance(cast, survey, client):
    store(cast, survey, {"A": [dive(12)], "B": [dive(18)]}, widths_m=[5])

    assert {
        e.value for e in result(survey).result.estimates if e.quantity in ("abundance", "density_per_m2")
    } == {None}
    client.force_login(cast.biologist)
    for url in (survey.get_absolute_url(), f"{survey.get_absolute_url()}sections/{cast.section.id}/"):
        page = client.get(url).text
        assert "30 brown trout were counted in Upper. That is an index, not the number present." in page
        assert "15.0 seen" in page


def test_all_sizes_is_the_sum_of_the_classes_with_their_covariance(cast, survey):
    def both(seen):
        return {
            "gear": "snorkel",
            "fish": [{"count": seen, "fate": "seen", "size_class": name} for name in "ab"],
        }

    store(cast, survey, {"A": [both(5), both(7)], "B": [both(2), both(3)], "C": [both(9)]})

    found = result(survey)

    assert (total(found).value, total(found).se) == pytest.approx(
        (2 * total(found, size_class="a").value, 2 * total(found, size_class="a").se)
    )


def test_a_rare_class_with_no_calibration_does_not_void_all_sizes(cast, survey):
    store(cast, survey, {"A": [dive(5, "parr"), dive(6, "parr")], "B": [dive(1, "adult")]})

    found = result(survey)

    assert total(found, size_class="adult").value is None
    assert total(found).value == pytest.approx(100 * 7 * 3 / 5)
    assert "classes-pooled" in found.result.codes()


def test_electrofished_riffles_join_the_dived_pools_in_one_total(cast, survey):
    cast.save(Stratum(survey=survey, section=cast.section, name="pool", units=10))
    cast.save(Stratum(survey=survey, section=cast.section, name="riffle", units=20, design="removal"))
    store(cast, survey, {"P1": [dive(5), dive(5)], "P2": [dive(7), dive(7)]}, habitat="pool")
    store(cast, survey, {"R1": [3, 0], "R2": [1, 0]}, habitat="riffle")

    assert total(result(survey)).value == pytest.approx(10 * 6 + 20 * 2)
    assert [one.recipe for one in survey.analyses.all() if one.applies] == ["snorkel-survey"]


def test_hand_picked_units_stand_for_themselves(cast, survey):
    cast.save(survey, site_selection="hand-picked")
    store(cast, survey, {"A": [dive(5), dive(5)], "B": [dive(7), dive(7)]})

    found = result(survey)

    assert (total(found).value, found.sampling.sections[0].covers) == (12, "sites-fished")


def test_approved_figures_wait_for_the_whole_inventory(cast, survey):
    store(cast, survey, {"A": (), "B": ()}, habitat="pool", purpose="inventory", status="approved")
    store(cast, survey, {"C": (), "D": ()}, habitat="pool", purpose="inventory")
    store(cast, survey, {"A": [dive(5), dive(5)], "B": [dive(7), dive(7)]}, status="approved")

    provisional, approved = result(survey), result(survey, "approved")

    assert (total(provisional).value, total(approved).value) == (24, 12)
    assert provisional.sampling.is_provisional(provisional.sampling.sections[0])
    assert approved.sampling.sections[0].covers == "sites-fished"


def test_a_unit_left_out_is_still_in_the_frame(cast, survey):
    store(cast, survey, dict.fromkeys("ABC", ()), habitat="pool", purpose="inventory")
    visits = store(
        cast, survey, {name: [dive(seen), dive(seen)] for name, seen in zip("ABC", (4, 6, 90), strict=True)}
    )
    cast.save(
        Exclusion(analysis=survey.analyses.get(), visit=visits["C"], species=cast.trout, rationale="Murky.")
    )

    assert total(result(survey)).value == pytest.approx(15)


def test_the_workbench_gives_survival_between_two_surveys_and_each_units_bounded_count(cast, survey):
    store(cast, survey, {"A": [dive(10), dive(10)], "B": [dive(14), dive(14)]})
    store(cast, new_survey(cast, "snorkel", "Autumn"), {"A": [dive(5), dive(5)], "B": [dive(6), dive(4)]})
    between = {"habitat-survey": {"from": "Later", "to": "Autumn"}}

    survival = outcome(analysis_of(cast, method="habitat-survey", options=between, source="dives")).result
    units = outcome(analysis_of(cast, method="bounded-counts", source="dives")).result

    assert survival.get("apparent_survival", **TROUT, section="Upper").value == pytest.approx(13 / 24)
    assert units.get("abundance", **TROUT, survey="Autumn", section="Upper", site="B").value == 8


def account(found):
    return {line.code: line.number for line in found.account.by_reason()}


@pytest.mark.parametrize("length", [20, None])
def test_one_more_unit_entered_as_inventory_does_not_replace_the_frame(cast, survey, length):
    cast.save(cast.section, length_m=1000)
    for name, metres, units, seen in (("pool", 600, 8, 40), ("riffle", 400, 6, 10)):
        cast.save(Stratum(survey=survey, section=cast.section, name=name, length_m=metres))
        store(cast, survey, {f"{name} {n}": [dive(seen), dive(seen)] for n in range(units)}, habitat=name)
    store(cast, survey, {"One more": ()}, habitat="pool", purpose="inventory", length_m=length)

    found = result(survey)

    assert (total(found).value, found.sampling.sections[0].covers) == (pytest.approx(1400), "whole")


def test_strata_that_fall_short_of_their_section_give_a_part(cast, survey):
    cast.save(Stratum(survey=survey, section=cast.section, name="pool", length_m=200))
    store(cast, survey, {"A": [dive(5), dive(5)], "B": [dive(7), dive(7)]}, habitat="pool")

    found = result(survey)

    assert (total(found).value, found.sampling.sections[0].covers) == (pytest.approx(60), "part")


@pytest.mark.parametrize(
    "caught", [({"length_mm": 50}, {"length_mm": 110}), ({"size_class": "0+"}, {"size_class": "1+"})]
)
def test_divers_and_a_crew_that_class_fish_differently_give_all_sizes_and_ask_for_limits(
    cast, survey, caught
):
    seen = {"gear": "snorkel", "fish": [*dive(6, "fry")["fish"], *dive(3, "parr")["fish"]]}
    fish = [caught[0] | {"count": 12}, caught[1] | {"count": 4}]
    store(cast, survey, {"A": [seen, *shocks(fish, 0)], "B": [seen, *shocks(fish, 0)], "C": [seen]})

    found = result(survey)

    assert found.sampling.species[0].size_classes == ["all sizes"]
    assert total(found).value == pytest.approx(1600)
    assert "give the length at which" in notes(found)["classes-joined"]
    assert account(found) == {"as-recorded": 27, "calibrating": 32}
    if "length_mm" in caught[0]:
        for name, length in (("fry", 0), ("parr", 80)):
            cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
        assert [total(result(survey), size_class=name).value for name in ("fry", "parr")] == [1200, 400]


def test_one_days_visits_that_start_apart_are_transects(cast, survey):
    for seen, latitude in ((5, 39.1), (9, 39.1005)):
        store(cast, survey, {"A": [dive(seen)]}, latitude=latitude, longitude=-121)
    store(cast, survey, {"A": [dive(4)]}, date=date(2024, 9, 1))

    assert list(counts(survey).values()) == [[5], [9]]
    assert account(result(survey)) == {"as-recorded": 14, "repeat-visit": 4}
    cast.save(survey.analyses.get(), inputs={"repeats": "site"})
    assert list(counts(survey).values()) == [[5]]


def test_every_fish_of_a_messy_survey_is_in_each_account(cast, survey):
    visits = store(
        cast,
        survey,
        {
            "A": [dive(10), dive(11), *shocks([{"count": 12}, {"count": 1, "fate": "seen"}], 2, first=3)],
            "B": [dive(3), dive(4, status="aborted"), dive(5, status="not-fished"), *shocks(6)],
            "C": [dive(7), dive(8), *shocks(9, 1), {"gear": "angling", "fish": 13}],
            "D": [dive(0), *shocks(15), {"gear": "backpack", "number": 2, "status": "open", "fish": 16}],
            "E": [dive(17)],
        },
    )
    store(cast, survey, {"A": [dive(18)], "E": shocks(19, 1)}, date=date(2024, 9, 1))
    store(cast, survey, {"F": [dive(21)]}, cancelled_because="Flood")
    store(cast, survey, {"G": [dive(22)]}, species_sought=[str(cast.salmon.id)])
    store(cast, new_survey(cast, "snorkel", "Autumn"), {"A": [dive(5), dive(5)]})
    store(cast, new_survey(cast, "snorkel", "Winter"), {"A": [dive(2)]})
    cast.save(
        Exclusion(analysis=survey.analyses.get(), visit=visits["C"], treatment="first-pass", rationale="Silt")
    )
    between = {"habitat-survey": {"from": "Later", "to": "Autumn"}}

    assert account(result(survey)) == {
        **{"as-recorded": 37, "repeat-dive": 11, "calibrating": 14, "only-seen": 1, "dive-not-whole": 4},
        **{"pass-not-fished": 5, "one-pass": 21, "first-pass": 8, "leave-out": 10, "other-gear": 13},
        **{"pass-not-completed": 16, "repeat-visit": 18, "far-from-dive": 20, "cancelled": 21},
        "not-sought": 22,
    }
    bounded = account(outcome(analysis_of(cast, method="bounded-counts", source="dives")))
    assert (bounded["dived-once"], bounded["not-a-dive"]) == (22, 24)
    survival = outcome(analysis_of(cast, method="habitat-survey", options=between, source="dives"))
    assert account(survival)["other-survey"] == 2
