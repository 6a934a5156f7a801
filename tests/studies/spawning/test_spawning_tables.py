"""The rules by which redds, live counts and carcasses become tables."""

import pytest

from apps.analyses.models import Exclusion
from apps.analyses.refresh import gather
from apps.analyses.tidy import as_rows
from apps.records import write
from apps.rivers.models import River, Section
from apps.studies.spawning.tables.walks import in_rounds
from tests.snapshots import built_once
from tests.spawning import START, Walked

SALMON = {"species": "Atlantic salmon"}


@pytest.fixture
@built_once
def redds(cast):
    return Walked(cast)


@pytest.fixture
@built_once
def carcasses(cast):
    return Walked(cast, "carcass")


def table(walked, recipe, name, *columns, scope="provisional"):
    """These columns of one of the recipe's tables, and the codes of its notes."""
    inputs = gather(walked.analysis(recipe), scope)
    rows = [
        row
        for row in as_rows(inputs.tables.get(name, {}))
        if name not in ("counts", "histories") or not row.get("section")
    ]
    cells = [tuple(row[column] for column in columns) if columns[1:] else row[columns[0]] for row in rows]
    return cells, {note.code for note in inputs.notes} - {"rounds"}


@pytest.mark.parametrize(
    ("days", "rounds"),
    [
        ({"A": (0, 7, 14), "B": (2, 9, 16)}, [[0, 2], [7, 9], [14, 16]]),
        ({"A": (0, 14, 21), "B": (3, 10, 17, 24)}, [[0, 3], [10], [14, 17], [21, 24]]),
        ({"A": (0, 28, 56), "B": (9, 37, 65)}, [[0, 9], [28, 37], [56, 65]]),
    ],
)
def test_visits_fall_into_rounds_by_their_dates(redds, days, rounds):
    visits = [redds.visit(day, site) for site, own in days.items() for day in own]

    assert [[(visit.date - START).days for visit in one] for one in in_rounds(visits)] == rounds


def test_occasions_overrule_the_dates(redds):
    visits = [
        redds.visit(0, "A", occasion=1),
        redds.visit(20, "B", occasion=1),
        redds.visit(21, "A", occasion=2),
    ]

    assert in_rounds(visits) == [visits[:2], visits[2:]]


def test_a_redd_counts_once_an_empty_visit_is_a_zero_and_a_cancelled_one_is_missing(redds):
    first, second = redds.weekly(2)
    redds.visit(14, cancelled_because="Flood")
    redds.redd(first, (second, 2))

    outcome = redds.outcome("redd-survey")

    weeks = {e.group["week"]: e.value for e in outcome.result.estimates if e.quantity == "new_redds"}
    assert weeks == {"2024-10-07": 1, "2024-10-14": 0}
    assert outcome.result.get("total_redds", **SALMON, section="Upper").value == 1
    assert "cancelled" in {note.code for note in outcome.notes}


def test_a_redd_is_visible_until_it_was_last_seen_and_not_when_it_is_gone(redds):
    visits = redds.weekly(5)
    redds.redd(visits[1], (visits[3], 4), (visits[4], 5))

    assert table(redds, "redd-survey", "counts", "redds")[0] == [0, 1, 1, 1, 0]
    assert redds.outcome("redd-survey").result.get("survey_life_weeks", **SALMON).value == 3


def test_new_redds_on_the_last_visit_mean_that_spawning_may_not_be_over(redds):
    redds.redd(redds.visit(0))
    assert "season-not-covered" in redds.outcome("redd-survey").result.codes()

    redds.visit(7)
    assert "season-not-covered" not in redds.outcome("redd-survey").result.codes()


def test_redds_that_nobody_went_back_to_give_no_life(redds):
    for visit in redds.weekly(4):
        redds.redd(visit)

    assert table(redds, "redd-survey", "sightings", "redd") == ([], {"not-revisited"})


@pytest.mark.slow
def test_the_spawning_curve_waits_for_redds_to_fade_or_for_a_life(redds):
    visits = redds.weekly(5)
    for week, number in enumerate((1, 3, 4, 2)):
        for _ in range(number):
            redds.redd(visits[week], (visits[-1], 2))

    def curve():
        return [
            e.value for e in redds.outcome("redd-survey").result.estimates if e.quantity == "fitted_redds"
        ]

    assert curve() == []
    redds.give("redd-survey", redd_life=60)
    assert curve() == [pytest.approx(10, rel=0.1)]


def test_redds_with_no_species_or_one_not_sought_are_never_dropped_silently(cast):
    walked = Walked(cast, species_sought=[str(cast.salmon.id)])
    visit = walked.visit(0)
    walked.redd(visit, species=None)
    walked.redd(visit, species=cast.trout)

    rows, notes = table(walked, "redd-survey", "visits", "species", "new_redds")

    assert (rows, notes) == ([("Atlantic salmon", 1)], {"species-assumed", "not-sought"})


def test_a_visit_can_be_left_out_for_one_species(cast, redds):
    visit = redds.visit(0)
    redds.redd(visit)
    redds.redd(visit, species=cast.trout)
    analysis = redds.analysis("redd-survey")
    cast.save(Exclusion(analysis=analysis, visit=visit, species=cast.trout, rationale="Test digs"))

    assert table(redds, "redd-survey", "visits", "species") == (
        ["Atlantic salmon"],
        {"leave-out", "not-sought"},
    )


def test_approved_figures_take_nothing_from_other_visits(cast, redds):
    first, second = redds.weekly(2)
    redds.redd(first, (second, 2))
    redds.redd(second)
    cast.save(second, status="approved")

    assert table(redds, "redd-survey", "visits", "new_redds", scope="approved") == ([1], {"found-elsewhere"})


def test_revisits_in_another_survey_are_said_to_be_unused(cast, redds, carcasses):
    found = redds.visit(0)
    redds.redd(found, (carcasses.visit(7), 2))
    cast.save(found, status="approved")

    assert table(redds, "redd-survey", "visits", "new_redds") == ([1], {"revisited-elsewhere"})
    assert table(redds, "redd-survey", "visits", "new_redds", scope="approved") == ([1], set())


def test_deleted_redds_are_not_counted(cast, redds):
    visit = redds.visit(0)
    redds.redd(visit)
    slip = redds.redd(visit)
    write.delete(slip.sightings.get(), by=cast.biologist)
    write.delete(slip, by=cast.biologist)

    assert table(redds, "redd-survey", "visits", "new_redds")[0] == [1]


def test_an_empty_transect_keeps_its_length_and_a_redd_between_transects_stays_out(redds):
    one, _ = redds.visit(0, "T1"), redds.visit(0, "T2")
    redds.redd(one, distance_m=-1.5)
    redds.redd(one, off_transect=True)

    rows, notes = table(redds, "redd-survey", "transects", "transect", "length_m", "distance_m")

    assert rows == [("T1", 100, 1.5), ("T2", 100, None)]
    assert notes == {"off-transect", "no-frame"}


def test_a_redd_with_no_distance_holds_up_the_transects(redds):
    visit = redds.visit(0, "T1")
    redds.redd(visit, distance_m=2)
    redds.redd(visit)
    redds.give("redd-survey", fish_per_redd=2)

    outcome = redds.outcome("redd-survey")

    assert outcome.result.get("escapement", **SALMON).value is None
    assert "no-distance" in {note.code for note in outcome.notes}


@pytest.mark.parametrize(
    ("second_lines", "total"), [(("T1", "T2"), 12 / (2 * 200 * 5) * 10_000), (("T3", "T4"), None)]
)
def test_only_the_same_transects_give_a_total_for_the_season(cast, second_lines, total):
    walked = Walked(cast, site_selection="random")
    for day, lines in ((0, ("T1", "T2")), (21, second_lines)):
        for visit in (walked.visit(day, line) for line in lines):
            for metres in (1, 3, 5):
                walked.redd(visit, distance_m=metres)

    assert walked.outcome("redd-survey").result.get("total_redds", **SALMON).value == pytest.approx(total)


def test_fish_per_redd_is_given_or_comes_from_enough_carcasses(redds):
    visit = redds.visit(0)
    redds.redd(visit)

    def spawners():
        return redds.outcome("redd-survey").result.get("escapement", **SALMON).value

    redds.carcass((visit, "chopped"), sex="female", count=8)
    assert spawners() is None
    redds.carcass((visit, "chopped"), sex="male", count=12)
    assert spawners() == 2.5
    redds.give("redd-survey", fish_per_redd=1.8)
    assert spawners() == 1.8


@pytest.mark.slow
def test_a_sex_ratio_from_another_survey_follows_its_records_and_its_approval(cast, redds, carcasses):
    redds.redd(own := redds.visit(0))
    cast.save(own, status="approved")
    cast.save(redds.analysis("redd-survey"), inputs={"sex_ratio_from": [str(carcasses.survey.id)]})
    redds.outcome("redd-survey")
    for sex, count in (("female", 10), ("male", 20)):
        carcasses.carcass((carcasses.visit(count), "chopped"), sex=sex, count=count)

    assert redds.outcome("redd-survey").result.get("escapement", **SALMON).value == 3
    assert redds.analysis("redd-survey").answers.get(scope="provisional").run.provisional
    assert redds.outcome("redd-survey", "approved").result.get("escapement", **SALMON).value is None


def test_lanes_add_up_repeats_are_averaged_and_an_unfinished_count_is_missing(redds):
    first, second, third = redds.weekly(3)
    redds.live(first, 5, lane="left")
    redds.live(first, 2, lane="right", size_class="jack")
    redds.live(second, 10)
    redds.live(second, 20, number=2)
    redds.live(second, 99, lane="edge", size_class="parr")
    redds.live(third, 4, status="aborted")

    counts, notes = table(redds, "live-counts", "counts", "count")

    assert counts == [7, 15]
    assert notes == {"repeat-count", "young-fish", "passes-left-out", "no-live-count"}


def test_a_reach_that_a_round_missed_is_not_a_zero(redds):
    for visit in redds.weekly(3):
        redds.live(visit, 1)
    redds.live(redds.visit(0, "B"), 10)
    redds.visit(7, "B", cancelled_because="Ice")
    redds.live(redds.visit(14, "B"), 30)

    assert table(redds, "live-counts", "counts", "count") == ([11, 21, 31], {"cancelled", "count-filled"})


def test_live_counts_wait_for_a_residence_time(redds):
    for visit, count in zip(redds.weekly(3), (0, 30, 0), strict=True):
        redds.live(visit, count)

    assert redds.outcome("live-counts").result.codes() == {"no-calibration"}
    redds.give("live-counts", residence_days=10)
    assert redds.outcome("live-counts").result.get("escapement", **SALMON, section="Upper").value == 21


def test_visits_that_saw_no_live_fish_make_no_claim_that_none_spawned(redds):
    redds.live(redds.visit(0), 0)

    assert not redds.outcome("live-counts").result.estimates


def histories(walked):
    return table(walked, "carcass-survey", "histories", "history", "count")


def test_histories_come_from_tags_recoveries_and_chops(carcasses):
    a, b, c = carcasses.weekly(3)
    carcasses.carcass((a, "tagged"), (b, "recovered"), (c, "chopped"), tag="1")
    carcasses.carcass((a, "tagged"), tag="2")
    carcasses.carcass((b, "chopped"), count=7)

    assert histories(carcasses) == ([("112", 1), ("100", 1), ("020", 7)], set())


def test_a_cancelled_round_lengthens_its_interval(carcasses):
    first, last = carcasses.visit(0), carcasses.visit(14)
    carcasses.visit(7, cancelled_because="Flood")
    carcasses.visit(21)
    carcasses.carcass((first, "tagged"), (last, "chopped"), tag="1")

    inputs = gather(carcasses.analysis("carcass-survey"), "provisional")

    assert inputs.tables["histories"]["history"] == ["120"]
    assert inputs.options["Atlantic salmon"]["fits"][""]["durations"] == [2, 1]


def test_a_round_that_missed_a_site_has_its_own_chance_of_recovery(carcasses):
    visits = carcasses.weekly(4)
    for day in (0, 7, 21):
        carcasses.visit(day, "B")
    carcasses.carcass((visits[1], "tagged"), (visits[2], "recovered"), tag="red", count=5)

    inputs = gather(carcasses.analysis("carcass-survey"), "provisional")

    assert inputs.options["Atlantic salmon"]["fits"][""]["recapture"] == "~time3"
    assert [note.code for note in inputs.notes] == ["rounds", "round-incomplete"]


def test_a_carcass_entered_anew_is_joined_by_its_tag_unless_the_tag_was_freed(carcasses):
    a, b, c = carcasses.weekly(3)
    carcasses.carcass((a, "tagged"), tag="j 7")
    carcasses.carcass((b, "chopped"), tag="J7")
    carcasses.carcass((c, "tagged"), tag="J7")

    assert histories(carcasses) == ([("120", 1), ("001", 1)], {"joined-by-tag"})


def test_odd_histories_are_kept_and_told(carcasses):
    a, b, c = carcasses.weekly(3)
    carcasses.carcass((a, "tagged"), (b, "chopped"), (c, "recovered"), tag="1")
    carcasses.carcass((a, "tagged"), tag="1")
    carcasses.carcass((c, "recovered"), tag="2")
    carcasses.carcass((b, "left"))

    rows, notes = table(carcasses, "carcass-survey", "histories", "history", "put_back")

    assert rows == [("120", 0), ("100", 0), ("020", 1), ("001", 0)]
    assert notes == {"seen-after-chop", "duplicate-tag", "unknown-tag", "put-back"}


def test_a_carcass_that_drifts_stays_with_the_section_that_tagged_it(cast, carcasses):
    lower = cast.save(Section(river=cast.river, name="Lower", order=2))
    upper_visits, lower_visits = carcasses.weekly(2), carcasses.weekly(2, "B", section=lower)
    carcasses.carcass((upper_visits[0], "tagged"), (lower_visits[1], "chopped"), tag="1")

    result = carcasses.outcome("carcass-survey").result

    assert result.get("carcasses_recovered", **SALMON, section="Upper").value == 1
    assert result.get("carcasses_handled", **SALMON, section="Lower").value == 0


def test_the_make_up_of_carcasses_needs_no_tags(carcasses):
    visit = carcasses.visit(0)
    carcasses.carcass((visit, "chopped"), sex="female", spawned="no", adipose_fin="absent")
    carcasses.carcass((visit, "chopped"), sex="female", spawned="partly", adipose_fin="present", count=3)
    carcasses.carcass((visit, "chopped"), sex="male", adipose_fin="present", count=4)
    carcasses.give("carcass-survey", mark_rate=0.25)

    result = carcasses.outcome("carcass-survey").result

    names = ("escapement", "female_fraction", "prespawn_mortality", "hatchery_fraction")
    assert [result.get(name, **SALMON, section="Upper").value for name in names] == [None, 0.5, 0.25, 0.5]


def test_an_approved_sections_spawners_are_provisional_while_the_sexes_behind_them_are(cast, redds):
    redds.redd(own := redds.visit(0))
    cast.save(own, status="approved")
    elsewhere = redds.visit(0, section=cast.save(Section(river=cast.river, name="Lower")))
    for sex, count in (("female", 10), ("male", 20)):
        redds.carcass((elsewhere, "chopped"), sex=sex, count=count)

    def spawners():
        redds.outcome("redd-survey")
        figures = redds.analysis("redd-survey").answers.get(scope="provisional").estimates
        return figures.values_list("value", "provisional").get(section=cast.section, quantity="escapement")

    assert spawners() == (3, True)
    redds.give("redd-survey", fish_per_redd=2)
    assert spawners() == (2, False)


def test_a_river_keeps_its_own_rounds_and_dates_beside_one_that_is_walked_more_often(cast):
    walked, birch = Walked(cast), cast.save(River(project=cast.project, name="Birch"))
    other = cast.save(Section(river=birch, name="Lower"))
    for week, count in enumerate((0, 20, 0)):
        for day, site in ((0, "A"), (2, "B")):
            walked.live(walked.visit(7 * week + day, site), count)
    for day in range(0, 18, 2):
        walked.live(walked.visit(day, section=other), 5)

    rows = as_rows(gather(walked.analysis("live-counts"), "provisional").tables["counts"])

    assert [(row["date"], row["count"]) for row in rows if row["section"] == "Upper"] == [
        ("2024-10-08", 0),
        ("2024-10-15", 40),
        ("2024-10-22", 0),
    ]
