"""The rules by which records become tables."""

from collections import defaultdict
from datetime import date

import pytest

from apps.analyses.models import Exclusion
from apps.analyses.refresh import gather
from apps.analyses.tidy import as_rows
from apps.records import write
from apps.rivers.models import River, Section
from apps.surveys import review
from apps.surveys.models import Pass, SizeClass, Stratum, Survey


def tables(cast, *, approved_only=False, **inputs):
    analysis = cast.survey.analyses.get(recipe="removal-survey")
    analysis.inputs, analysis.survey = inputs, Survey.objects.get(id=cast.survey.id)
    return gather(analysis, "approved" if approved_only else "provisional")


def catches(inputs, *keys, table="passes"):
    found = defaultdict(list)
    for row in as_rows(inputs.tables.get(table, {})):
        found[tuple(row[key] for key in keys) if len(keys) > 1 else row[keys[0]]].append(row["catch"])
    return dict(found)


def notes(inputs):
    return {note.code: note.message for note in inputs.notes}


def frame(inputs):
    return [(row["stratum"], row["length_m"], row["area_m2"]) for row in as_rows(inputs.tables["sections"])]


@pytest.fixture
def fry_and_parr(cast):
    cast.save(SizeClass(species=cast.trout, name="fry", from_length_mm=0))
    cast.save(SizeClass(species=cast.trout, name="parr", from_length_mm=90))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"status": "open"}, "Pass 2 is still open"),
        ({"status": "aborted"}, "Pass 2 was aborted"),
        ({"number": 4}, "Pass 2 is missing"),
    ],
)
def test_only_the_leading_completed_passes_count(cast, change, reason):
    cast.save(cast.visit(catches=(30, 12, 5)).passes.get(number=2), **change)

    inputs = tables(cast)

    assert catches(inputs, "site") == {"A": [30]}
    assert notes(inputs)["passes-left-out"].startswith(reason)
    assert "17 later fish" in notes(inputs)["passes-left-out"]


def test_a_pass_entered_twice_ends_the_series(cast):
    cast.save(Pass(visit=cast.visit(catches=(30, 12, 5)), number=3))

    assert catches(tables(cast), "site") == {"A": [30, 12]}


def test_a_visit_with_no_completed_pass_is_not_a_zero(cast):
    cast.visit("A", (9, 3))
    cast.visit("B")

    inputs = tables(cast)

    assert catches(inputs, "site") == {"A": [9, 3]}
    assert "no-completed-pass" in notes(inputs)


def test_a_completed_pass_with_none_of_a_species_sought_is_a_zero(cast):
    cast.visit("A", (9, 0))
    cast.visit("B", (4, 1), species=cast.salmon)

    assert catches(tables(cast), "species", "site") == {
        ("Brown trout", "A"): [9, 0],
        ("Brown trout", "B"): [0, 0],
        ("Atlantic salmon", "A"): [0, 0],
        ("Atlantic salmon", "B"): [4, 1],
    }


def test_a_species_not_sought_is_missing(cast):
    cast.save(cast.survey, species_sought=[str(cast.trout.id)])
    cast.visit("A", (9, 2), species=cast.salmon)
    cast.visit("B", (4, 1), species=cast.salmon, species_sought=[str(cast.salmon.id)])

    inputs = tables(cast)

    assert catches(inputs, "species", "site") == {
        ("Brown trout", "A"): [0, 0],
        ("Atlantic salmon", "B"): [4, 1],
    }
    assert any("the 11 recorded are in no estimate" in note.message for note in inputs.notes)


def test_fish_only_seen_are_not_catch_but_dead_and_kept_ones_are(cast):
    first = cast.visit(catches=(10, 2)).passes.first()
    for fate, count in (("seen", 40), ("died", 2), ("kept", 1)):
        cast.catch(first, fate=fate, count=count)

    inputs = tables(cast)

    assert catches(inputs, "site") == {"A": [13, 2]}
    assert notes(inputs)["only-seen"].startswith("40 seen")


def test_deleted_records_do_not_count(cast):
    visit = cast.visit(catches=(10, 4, 2))
    write.delete(visit.passes.get(number=3), by=None)
    write.delete(visit.passes.get(number=2).catches.get(), by=None)

    assert catches(tables(cast), "site") == {"A": [10, 0]}


def test_counted_fish_are_shared_as_the_measured_were(cast, fry_and_parr):
    first = cast.visit(catches=(40, 20, 4)).passes.first()
    for length in (50, 60, 89.9, 90):
        cast.catch(first, length_mm=length, count=3)

    inputs = tables(cast)

    assert catches(inputs, "size_class") == {"fry": [39, 15, 3], "parr": [13, 5, 1]}
    assert notes(inputs)["counted-fish-shared"].startswith("64 fish")


def test_with_none_measured_at_that_visit_counted_fish_are_unsized(cast, fry_and_parr):
    cast.catch(cast.visit("A", (0, 0)).passes.first(), length_mm=50)
    cast.visit("B", (8, 3))

    inputs = tables(cast)

    by_class = catches(inputs, "site", "size_class")
    assert (by_class["B", "unsized"], by_class["B", "fry"], by_class["A", "unsized"]) == (
        [8, 3],
        [0, 0],
        [0, 0],
    )
    assert "unsized-fish" in notes(inputs)


def test_with_no_fish_classed_at_all_no_class_is_said_to_be_empty(cast, fry_and_parr):
    cast.visit(catches=(8, 3))

    assert catches(tables(cast), "size_class") == {"all sizes": [8, 3]}


def test_recorded_stages_match_in_any_case_and_a_length_rule_wins(cast, fry_and_parr):
    first = cast.visit(catches=(5, 1), size_class=" FRY").passes.first()
    cast.catch(first, size_class="fry", length_mm=120)
    cast.catch(first, size_class="Adult")

    inputs = tables(cast)

    assert catches(inputs, "size_class") == {"fry": [5, 1], "parr": [1, 0], "Adult": [1, 0]}
    assert "classed-by-length" in notes(inputs)


def test_fish_below_the_smallest_class_get_a_class_and_a_surveys_own_rule_wins(cast, fry_and_parr):
    cast.save(SizeClass(species=cast.trout, survey=cast.survey, name="catchable", from_length_mm=150))
    first = cast.visit(catches=(0,)).passes.get()
    cast.catch(first, length_mm=100)
    cast.catch(first, length_mm=150, count=2)

    assert catches(tables(cast), "size_class") == {"under 150 mm": [1], "catchable": [2]}


def test_a_length_of_zero_is_no_length(cast, fry_and_parr):
    first = cast.visit(catches=(0,)).passes.get()
    cast.catch(first, length_mm=120, count=10)
    cast.catch(first, length_mm=0)

    assert catches(tables(cast), "size_class") == {"fry": [0], "parr": [11]}


def test_hand_picked_sites_are_expanded_only_once_that_is_confirmed(cast):
    cast.save(cast.survey, site_selection="hand-picked")
    visit = cast.visit(catches=(9, 3))
    assert frame(tables(cast)) == [("Whole section", None, None)]
    assert tables(cast).sampling.sections[0].covers == "sites-fished"

    cast.save(visit.stratum, expansion_reason="The habitat is even.")

    assert frame(tables(cast)) == [("Whole section", 2000, 10_000)]
    assert tables(cast).sampling.sections[0].covers == "whole"


@pytest.mark.parametrize(("length", "code"), [(1950, "frame-too-small"), (None, "site-size-missing")])
def test_a_frame_that_does_not_fit_the_sites_is_not_used(cast, length, code):
    cast.visit("A", (9, 3))
    cast.visit("B", (9, 3), length_m=length)

    inputs = tables(cast)

    assert frame(inputs) == [("Whole section", None, None)]
    assert code in notes(inputs)


def test_a_survey_keeps_its_frame_and_membership_when_boundaries_move(cast):
    visit = cast.visit(catches=(9, 3))
    lower = cast.save(Section(river=cast.river, name="Lower", length_m=500))
    cast.save(cast.section, length_m=1500)
    cast.save(visit.site, section=lower)

    inputs = tables(cast)

    assert frame(inputs) == [("Whole section", 2000, 10_000)]
    assert catches(inputs, "section") == {"Upper": [9, 3]}


def test_visits_join_the_stratum_of_their_habitat_and_an_unfished_one_stays_in_the_frame(cast):
    for name in ("Bank", "Channel"):
        cast.save(Stratum(survey=cast.survey, section=cast.section, name=name, length_m=2000))
    cast.site("A", habitat="bank")
    cast.visit("A", (9, 3))
    cast.visit("Nowhere", (5, 1))

    inputs = tables(cast)

    assert catches(inputs, "stratum", "site") == {("Bank", "A"): [9, 3]}
    assert frame(inputs) == [("Bank", 2000, None), ("Channel", 2000, None)]
    assert "no-stratum" in notes(inputs)


def test_passes_of_another_design_are_never_read_as_removals(cast):
    for name, design in (("Bank", ""), ("Channel", "mark-recapture")):
        cast.save(Stratum(survey=cast.survey, section=cast.section, name=name, length_m=2000, design=design))
        cast.site(name, habitat=name)
        cast.visit(name, (9, 3))

    inputs = tables(cast)

    assert catches(inputs, "site") == {"Bank": [9, 3]}
    assert inputs.sampling.sections[0].covers == "part"


def test_a_site_visited_twice_counts_once(cast):
    cast.visit("A", (20,), date=date(2024, 7, 2))
    cast.visit("A", (9, 3, 1), date=date(2024, 9, 2))

    inputs = tables(cast)

    assert catches(inputs, "site") == {"A, 2 Sep 2024": [9, 3, 1]}
    assert catches(inputs, "site", table="repeat-passes") == {"A, 2 Jul 2024": [20]}


def test_sections_of_one_name_in_two_rivers_stay_apart(cast):
    other = cast.save(Section(river=cast.save(River(project=cast.project, name="Birch")), name="Upper"))
    cast.visit("A", (9, 3))
    cast.visit("A", (5, 1), section=other)

    assert catches(tables(cast), "section") == {"Upper (Alder)": [9, 3], "Upper (Birch)": [5, 1]}


def test_gears_never_share_a_pool_and_sections_only_by_choice(cast):
    lower = cast.save(Section(river=cast.river, name="Lower"))
    cast.visit("A", (9,))
    cast.visit("B", (9,), section=lower)
    cast.save(cast.visit("C", (9,)).passes.get(), gear="boat")

    assert len(catches(tables(cast), "pool")) == 3
    assert len(catches(tables(cast, pooling="survey"), "pool")) == 2


def test_a_biologist_can_leave_a_visit_out_or_keep_its_first_pass(cast):
    analysis = cast.survey.analyses.get()
    first, second = cast.visit("A", (9, 3)), cast.visit("B", (10, 30), species=cast.salmon)
    cast.save(Exclusion(analysis=analysis, visit=first, rationale="Net breached"))
    cast.save(
        Exclusion(
            analysis=analysis, visit=second, species=cast.salmon, treatment="first-pass", rationale="Shoal"
        )
    )

    inputs = tables(cast)

    assert catches(inputs, "species", "site") == {("Atlantic salmon", "B"): [10]}
    assert notes(inputs)["leave-out"].endswith("Net breached")


def test_approved_tables_hold_no_trace_of_other_visits(cast):
    review.approve(cast.visit("A", (9, 3)), by=cast.biologist)
    cast.visit("Secret", (5, 1), species=cast.salmon)

    inputs = tables(cast, approved_only=True)

    assert catches(inputs, "species", "site") == {("Brown trout", "A"): [9, 3]}
    assert not inputs.provisional
    assert "Secret" not in repr(inputs)
    assert tables(cast).provisional
