"""Which marked fish and trials tell of a trap's efficiency, and the account of a messy season."""

from datetime import date, timedelta

import pytest

from apps.analyses.workbench.results import described_run
from apps.datasets.models import Dataset
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import River, Section, Species
from apps.studies.traps.tables.mark_names import MarkName
from apps.surveys.models import Catch
from fishproj.estimators import Table
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store

TRAP = TROUT | {"section": "Upper", "site": "Trap"}
MAY_DAY = date(2024, 5, 1)


def fish(count, event="", kind="dye", name="", colour="", **fields):
    return {"count": count, "notes": "|".join((event, kind, name, colour)) if event else "", **fields}


def season(cast, days, survey=None, site="Trap", **fields):
    """Each day is None, a list of `fish`, or a pass."""
    survey = survey or new_survey(cast, "trap")
    for offset, day in enumerate(days):
        if day is not None:
            check = {"gear": "screw-trap"} | (day if isinstance(day, dict) else {"fish": day})
            store(cast, survey, {site: [check]}, date=MAY_DAY + timedelta(days=offset), **fields)
    marks = [
        Mark(
            catch=catch,
            **dict(zip(("event", "kind", "entered", "colour"), catch.notes.split("|"), strict=True)),
        )
        for catch in Catch.objects.filter(notes__contains="|", marks=None)
    ]
    write.create_many(marks, by=None)
    return survey.analyses.get()


def stored(cast, analysis, **columns):
    dataset = Dataset(project=cast.project, name="Trap trials")
    dataset.fill(Table(columns))
    return cast.save(analysis, inputs={"efficiency_from": "table", "trials": str(cast.save(dataset).id)})


def total(analysis, **group):
    return outcome(analysis).result.get("abundance", **TRAP | group).value


def lines(analysis):
    return {line.code: line.number for line in outcome(analysis).account.by_reason()}


def sentence(analysis):
    return described_run(answer(analysis).run)["sentence"]


@pytest.mark.parametrize(
    ("given", "seen"),
    [(("dye", "", "blue"), ("dye", "", "")), (("clip", "upper caudal", ""), ("clip", "UC", ""))],
)
def test_a_mark_that_is_recorded_in_part_is_still_the_trials(cast, given, seen):
    back = [fish(20, "seen", *given), fish(20, "seen", *seen)]

    analysis = season(cast, [[fish(200, "given", *given)], [fish(997), *back]])

    assert total(analysis) == pytest.approx(5868, abs=0.5)
    assert lines(analysis) == {"as-recorded": 1197, "came-back": 40}
    assert "mark-names-differ" in notes(outcome(analysis))


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("upper caudal", "U. caud", True),
        ("upper caudal clip", "UCC", True),
        ("mark A", "mark B", False),
        ("a clip", "B", True),
        ("upper caudal", "caudal upper", True),
        ("upper caudal", "LC", False),
        ("upper caudal", "lower caudal", False),
        ("batch 1", "batch 12", False),
        ("", "adipose", False),
        ("anal", "ad", False),
    ],
)
def test_names_of_marks(one, other, alike):
    assert MarkName.read(one, "clip").may_be(MarkName.read(other, "clip")) == alike


def test_a_mark_of_no_release_is_named_in_the_sentence_and_a_hatcherys_is_not(cast):
    others = [fish(5, "seen", colour="red"), fish(76, "seen", "clip", adipose_fin="absent")]

    analysis = season(cast, [[fish(99, "given", colour="blue")], [fish(19, "seen", colour="blue"), *others]])

    assert total(analysis) == pytest.approx(180 / 0.2)
    assert "matches no release" in sentence(analysis)
    assert lines(analysis) == {"as-recorded": 180, "came-back": 19, "strange-mark": 5, "hatchery": 76}


def weeks(*back):
    return [day for n in back for day in ([fish(300, "given")], [fish(400), fish(n, "seen")], *[[]] * 5)]


def test_a_floods_week_keeps_its_own_efficiency(cast):
    found = outcome(season(cast, weeks(60, 6, 60))).result.get("abundance", **TRAP)

    assert found.value == pytest.approx(301 * (1000 / 61 + 700 / 7 + 400 / 61))
    assert found.lower >= 2100


def test_days_when_no_marked_fish_came_back_are_not_expanded(cast):
    analysis = season(cast, weeks(60, 0, 60))

    assert total(analysis) == pytest.approx(1400 * 301 / 61)
    assert lines(analysis)["not-expanded"] == 700
    assert "may be far too low" in sentence(analysis)


def test_a_trial_whose_fish_met_a_pulled_trap_is_set_aside(cast):
    whole = [[fish(199, "given")], [fish(19, "seen")], [fish(12, "seen")], [fish(8, "seen")], [], [], []]
    pulled = [[fish(199, "given")], [fish(19, "seen")], None, None, [fish(602)]]

    analysis = season(cast, whole + pulled)

    assert total(analysis) == pytest.approx(5000)
    assert "8 May" in notes(outcome(analysis))["trials-left-out"]


def test_with_no_other_trial_such_a_catch_is_an_index(cast):
    assert total(season(cast, [[fish(199, "given")], [fish(19, "seen")], None, None, [fish(602)]])) is None


def test_fish_released_at_an_aborted_check_are_a_trial_but_those_that_come_back_to_one_are_not(cast):
    aborted = {"status": "aborted", "fish": [fish(99, "given")]}
    days = [aborted, [fish(19, "seen"), fish(100)], [], [], {"status": "aborted", "fish": [fish(9, "seen")]}]

    assert total(season(cast, days)) == pytest.approx(500)


@pytest.mark.parametrize("clip", ["adipose", "left ventral", ""])
def test_hatchery_clips_are_not_the_recaptures_of_stored_trials(cast, clip):
    analysis = season(cast, [[fish(732)], [fish(488, "seen", "clip", clip), fish(40, "seen")]])

    stored(cast, analysis, date=["2024-05-01"], marked=[200], recaptured=[40])

    assert total(analysis) == pytest.approx(5981, abs=0.5)


def test_a_stored_trial_may_name_a_stage_with_its_species(cast):
    analysis = season(cast, [[fish(100, size_class="smolt")], [fish(7, size_class="fry")]])
    species = ["Brown trout smolt", "Selkie"]

    stored(cast, analysis, date=["2024-05-01"] * 2, species=species, marked=[99] * 2, recaptured=[9, 50])

    assert [total(analysis, size_class=name) for name in ("smolt", "fry")] == [pytest.approx(1000), None]
    assert "Selkie" in notes(outcome(analysis))["trials-left-out"]


def test_a_stored_trial_of_another_surveys_trap_is_not_this_ones(cast):
    season(cast, [[fish(5)]], new_survey(cast, "trap", "Elsewhere"), "Mill")
    analysis = season(cast, [[fish(100)], []])

    stored(
        cast, analysis, date=["2024-05-01"] * 2, site=["trap", "Mill"], marked=[99] * 2, recaptured=[9, 50]
    )

    assert total(analysis) == pytest.approx(1000)


def test_a_release_entered_twice_counts_once_and_with_this_traps_recaptures_only(cast):
    analysis = season(cast, [[fish(100)], []])
    traps = ["", "Canal box: 20; Trap: 9"]

    stored(cast, analysis, date=["2024-05-01"] * 2, marked=[99] * 2, recaptured=[0, 29], traps=traps)

    assert total(analysis) == pytest.approx(1000)


def test_a_tagged_fish_is_counted_once(cast):
    given, seen = (fish(1, event, "pit", "3DD.003D57F3E3") for event in ("given", "seen"))

    analysis = season(cast, [[given], [seen, fish(4)], [seen]])

    assert lines(analysis) == {"as-recorded": 5, "caught-before": 2}


def test_traps_of_one_name_are_told_apart_in_the_sentence(cast):
    analysis = season(cast, [{"gear": "weir", "fish": 10}])
    river = cast.save(River(project=cast.project, name="Other"))
    cast.section = cast.save(Section(river=river, name="Upper"))
    season(cast, [{"gear": "weir", "fish": 30}], analysis.survey)

    assert "30 brown trout passed Trap (Upper (Other))" in sentence(analysis)


def test_the_interval_allows_for_efficiency_that_varies(cast):
    analysis = season(cast, weeks(60, 25, 90))
    wide = outcome(analysis).result.get("abundance", **TRAP)

    cast.save(analysis, options={"passage": {"efficiency-varies": "no"}})

    narrow = outcome(analysis).result.get("abundance", **TRAP)
    assert wide.lower < narrow.lower < wide.value == narrow.value < narrow.upper < wide.upper


def test_every_fish_of_a_messy_season_is_in_the_account(cast):
    other = Species.objects.filter(project=cast.project).exclude(id=cast.trout.id).first()
    smolts = {"size_class": "smolt"}
    days = [
        [fish(99, "given", **smolts), fish(0), fish(2, fate="seen"), fish(6, species=other)],
        [fish(19, "seen", **smolts), fish(7, size_class="fry")],
        [],
        {"gear": "antenna", "fish": [fish(3, fate="seen")]},
        {"status": "aborted", "fish": 4},
        {"effort_hours": 24, "fish": [fish(10, **smolts)]},
        {"effort_hours": 24},
        {"effort_hours": 5, "fish": [fish(1, **smolts)]},
        {"effort_hours": 0},
    ]
    analysis = season(cast, days)
    season(cast, [[fish(8)]], analysis.survey, cancelled_because="Ice")
    season(cast, [[fish(9)]], analysis.survey, purpose="adjacent")
    source = analysis_of(cast, method="passage", source="trap-counts", species=str(cast.trout.id))

    common = {"came-back": 19, "only-seen": 2, "tag-reads": 3, "check-not-completed": 4, "cancelled": 8}
    common |= {"not-a-sample": 9, "short-day": 1}
    assert lines(analysis) == common | {"as-recorded": 123}
    assert lines(source) == common | {"as-recorded": 110, "no-calibration": 7}
    assert outcome(analysis).result.get("days_counted", **TRAP).value == 6


def test_one_class_still_has_a_row_for_all_sizes(cast):
    analysis = season(cast, [{"gear": "weir", "fish": [fish(10, size_class="adult")]}])

    assert total(analysis) == total(analysis, size_class="adult") == 10
    assert sentence(analysis).startswith("10 brown trout (adult) passed")
