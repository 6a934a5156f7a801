"""The rules by which marked fish become counts and histories."""

import pytest

from apps.analyses.models import Exclusion
from apps.rivers.models import Section
from apps.surveys import review
from apps.surveys.models import SizeClass, Survey
from tests.marking import Marking
from tests.snapshots import built_once


@pytest.fixture
@built_once
def study(cast):
    return Marking(cast)


def counts(study):
    table = study.table("petersen")
    return list(zip(table["marked"], table["captured"], table["recaptured"], strict=True))


def histories(study):
    table = study.table("closed-capture")
    return dict(zip(table["history"], table["count"], strict=True))


def events(study):
    result = study.run().outcome.result
    return [
        sum(e.value for e in result.estimates if e.quantity == name and "river" in e.group)
        for name in ("marked", "captured", "recaptured")
    ]


def test_a_second_pass_is_a_recapture_run_only_in_that_design(cast, study):
    study.visit("A", 0, ["+uc x40"], ["uc x10", "x15"])

    assert counts(study) == [(40, 25, 10)]
    assert "passes-as-occasions" in study.notes()

    cast.save(cast.survey, design="removal")

    assert [one.recipe for one in cast.survey.analyses.all() if one.applies] == ["removal-survey"]


def test_the_passes_of_a_visit_with_a_purpose_are_one_occasion(study):
    study.visit("A", 0, ["+uc x30"], ["+uc x10"], purpose="marking")
    study.visit("A", 7, ["uc x8", "x12"], ["uc x2", "x3"], purpose="recapture")

    assert counts(study) == [(40, 25, 10)]


def test_runs_that_are_numbered_as_passes_may_span_days(study):
    for day, number, fish in ((0, 1, "+uc x30"), (1, 1, "+uc x10"), (7, 2, "uc x10"), (8, 2, "x15")):
        study.visit("A", day, [fish], numbers=[number])

    assert counts(study) == [(40, 25, 10)]


def test_dead_and_unmarked_fish_are_not_marks_but_the_dead_of_the_last_run_were_examined(study):
    study.visit("A", 0, ["+uc x40", "+uc x3 dead", "x5"])
    study.visit("A", 7, ["uc x9", "uc dead", "x15 kept"])

    assert counts(study) == [(40, 25, 10)]
    assert {"died", "released-unmarked"} <= study.notes()


def test_a_clipped_fish_caught_twice_in_one_event_counts_once(study):
    study.visit("A", 0, ["+uc x41"], ["uc x4", "uc dead"])
    study.visit("A", 7, ["uc +lc x10", "+lc x15"], ["uc lc x2", "lc x3"])

    assert counts(study) == [(40, 25, 10)]
    assert "caught-twice" in study.notes()


def test_a_mark_of_another_study_is_no_recapture(study):
    study.visit("A", 0, ["+uc x40"])
    study.visit("A", 7, ["uc x10", "adipose x5", "x10"])

    assert counts(study) == [(40, 25, 10)]
    assert "foreign-marks" in study.notes()


def test_marks_of_an_aborted_pass_are_at_large_and_an_open_last_pass_waits(study):
    study.visit("A", 0, ["+uc x30"], ["+uc x10"], states=["completed", "aborted"])
    study.visit("A", 7, ["uc x10", "x15"], ["x6"], states=["completed", "open"])

    assert counts(study) == [(40, 25, 10)]
    assert {"unfinished-pass", "passes-left-out"} <= study.notes()


def test_counted_fish_are_shared_among_classes_and_none_is_lost(cast, study):
    for name, length in (("fry", 0), ("parr", 90)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    study.visit("A", 0, ["+uc 60mm x9", "+uc 120mm x3", "+uc x28"])
    study.visit("A", 7, ["uc x12", "60mm x9", "120mm x3", "x8"])

    assert counts(study) == [(30, 24, 9), (10, 8, 3)]
    assert study.figure(section="Upper").value == pytest.approx(20 * (31 * 25 / 10 + 11 * 9 / 4 - 2))


def test_each_way_that_a_tag_can_come_back(cast, study):
    earlier = cast.save(
        Survey(project=cast.project, name="2023", design="tagging", start_date=cast.survey.start_date)
    )
    study.visit("A", -300, ["+OLD1", "+OLD2"], survey=earlier)
    study.visit("A", 0, [*(f"+T{n} +ad" for n in range(10)), "OLD1", "+D1 dead", ""], ["T0 ad", "T1 ad dead"])
    study.visit(
        "A", 7, ["T2 ad", "OLD1", "- ad", "ad", "- +NEW1", "STRAY", "OLD2", "+NEW2", "x4"], ["T2", "NEW2"]
    )

    assert events(study) == [10, 12, 6]
    assert {"caught-twice", "died", "marked-tag-lost", "tagged-elsewhere"} <= study.notes()


def test_a_tagged_fish_that_grows_stays_in_its_class(cast, study):
    for name, length in (("fry", 0), ("parr", 90)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    study.visit("A", 0, ["+T1 88mm", "+T2 70mm"])
    study.visit("A", 7, ["T1 92mm", "72mm"])

    assert study.table("two-event")["size_class"] == ["fry"] * 4


def test_a_clip_for_each_occasion_gives_whole_histories(study):
    study.visit("A", 0, ["+uc x30"])
    study.visit("A", 2, ["uc +lc x8", "+lc x20", "uc dead"])
    study.visit("A", 4, ["uc lc x2", "uc x5", "lc x6", "x17"])

    assert histories(study) == {"100": 16, "110": 6, "111": 2, "101": 5, "010": 14, "011": 6, "001": 17}
    assert study.run().steps[0].options["estimator"] == "chao-mt"


def test_one_mark_for_all_occasions_keeps_to_an_estimator_that_needs_no_more(cast, study):
    study.visit("A", 0, ["+uc x30"])
    study.visit("A", 2, ["uc x8", "+uc x20"])
    study.visit("A", 4, ["uc x13", "x17"])

    found = histories(study)
    assert [sum(n for history, n in found.items() if history[day] == "1") for day in range(3)] == [30, 28, 30]
    assert sum(found.values()) == 67
    assert study.run().steps[0].options["estimator"] == "darroch-mt"


def test_a_fish_that_lost_its_tag_carries_on_an_unread_tags_history(study):
    study.visit("A", 0, ["+T1", "+T2"])
    study.visit("A", 2, ["- +T3", "+T4"])
    study.visit("A", 4, ["T1", "T3", ""])

    assert histories(study) == {"101": 1, "111": 1, "010": 1, "001": 1}


def test_more_recaptures_than_marks_give_no_estimate(study):
    study.visit("A", 0, ["+uc x4"], ["uc x9", "x15"])

    assert study.figure(section="Upper").value is None
    assert "not-estimable" in study.run().outcome.result.codes(site="A")


def test_clips_from_an_unapproved_visit_cannot_lower_the_approved_figure(cast, study):
    first = study.visit("A", 0, ["+uc x20"], purpose="marking")
    study.visit("A", 1, ["+uc x20"], purpose="marking")
    last = study.visit("A", 7, ["uc x10", "x15"], purpose="recapture")
    for visit in (first, last):
        review.approve(visit, by=cast.biologist)

    approved = study.run("approved").outcome

    assert approved.result.get("abundance", species="Brown trout", size_class="all sizes").value is None
    assert "marks-left-out" in {note.code for note in approved.notes}


def test_tags_from_a_visit_that_is_left_out_are_not_recaptures(cast, study):
    study.visit("A", 0, ["+T1", "+T2"], purpose="marking")
    dropped = study.visit("A", 1, ["+T3 +ad"], purpose="marking")
    study.visit("A", 7, ["T1", "T3 ad", ""], purpose="recapture")
    cast.save(Exclusion(analysis=study.analysis, visit=dropped, rationale="Rough handling"))

    assert events(study) == [2, 3, 1]


def test_a_site_without_recaptures_borrows_and_an_empty_one_is_a_zero(study):
    study.visit("A", 0, ["+uc x46"], ["uc x10", "x15"])
    study.visit("B", 0, ["+uc x4"], ["x2"])
    study.visit("C", 0, [], [])

    site = {"section": "Upper", "stratum": "Whole section"}
    # The marking runs caught 50 fish and the recapture runs 27, so B has 6 of the 77 captures.
    borrowed = 27 * 51 / 11 * 6 / 77
    assert study.figure(site="B", **site).value == pytest.approx(borrowed)
    assert study.figure(section="Upper").value == pytest.approx(
        (47 * 26 / 11 - 1 + borrowed + 0) * 2000 / 300
    )
    assert study.run().outcome.result.codes(site="B") == {"borrowed-capture-probability"}


def test_sites_with_few_marks_add_up_to_the_pooled_estimate_unless_each_is_to_stand_alone(cast, study):
    for site in "ABCD":
        study.visit(site, 0, ["+uc x10"], ["uc x2", "x8"], length_m=500)

    assert study.figure(section="Upper").value == pytest.approx(40 * 41 / 9)

    cast.save(study.analysis, method="mark-recapture-by-site")

    assert study.figure(section="Upper").value == pytest.approx(4 * (11 * 11 / 3 - 1))


def test_hand_picked_sites_are_the_section_only_if_they_cover_it(cast):
    study = Marking(cast, site_selection="hand-picked")
    study.visit("A", 0, ["+uc x25"], ["uc x4", "x9"])
    study.visit("B", 0, ["+uc x15"], ["uc x6", "x6"])
    other = cast.save(Section(river=cast.river, name="Lower", length_m=100))
    study.visit("C", 0, ["+uc x15"], ["uc x6", "x6"], section=other)

    def covers():
        return {section.name: section.covers for section in study.run().outcome.sampling.sections}

    assert covers() == {"Upper": "sites-fished", "Lower": "whole"}

    cast.save(study.analysis, inputs={"extent": "whole"})

    assert covers() == {"Upper": "whole", "Lower": "whole"}
    assert study.figure(section="Upper").value == pytest.approx(41 * 26 / 11 - 1)
