"""Every handling is placed, and the odd ones do not bend survival or growth."""

from datetime import date, time, timedelta

import pytest

from apps.analyses.account import LEFT_OUT
from apps.analyses.refresh import gather
from apps.imports.matching.visits import RESET_CLOCK_SURVEY
from apps.marks.models import Mark
from tests.studies.survival.test_tagged_survival import DAYS, analysis, run_of
from tests.tagging import Tagging

TROUT = {"species": "Brown trout"}


@pytest.fixture
def tagging(cast):
    return Tagging(cast)


def day(number):
    return str(date(2024, 5, 1) + timedelta(days=number))


@pytest.mark.slow
def test_every_handling_of_a_messy_study_is_placed(cast, tagging):
    dam = cast.site("Dam", kind="dam")
    for code in "1234":
        tagging.handle(DAYS[0], given=code, length_mm=100)
    tagging.handle(DAYS[0], count=40)
    tagging.handle(DAYS[0], count=0)
    tagging.handle(DAYS[0], fate="seen", count=2)
    tagging.handle(DAYS[0], given="DIES", fate="died", length_mm=90)
    tagging.handle(DAYS[0], given="BATCH", count=5)
    tagging.handle(DAYS[0], given="SALMON", species=cast.salmon)
    tagging.handle(DAYS[0], seen="EARLY")
    tagging.handle(DAYS[0], seen="4")
    cast.save(Mark(catch=tagging.handle(DAYS[0]), kind="clip", event="given", entered="LV"))
    tagging.handle(DAYS[1], given="EARLY")
    for code in ("1", "1", "DIES", "SALMON", "MISREAD"):
        tagging.handle(DAYS[1], seen=code, length_mm=120)
    tagging.handle(DAYS[1], seen="2", species=cast.salmon)
    tagging.handle(DAYS[1], lost="")
    tagging.handle(DAYS[2], dam, seen="3", fate="seen")
    tagging.fishing_pass(DAYS[3], "B", cancelled_because="Flood")
    tagging.handle(DAYS[3], "B", seen="1")
    windows = [{"name": name, "start": name, "end": name} for name in DAYS[:2]]

    for recipe, method, inputs, counted in (
        ("tagged-survival", "", {}, 10),
        ("tagged-survival", "", {"occasions_from": "hand", "occasions": windows}, 9),
        ("tagged-survival", "", {"tagged_min_length_mm": 95}, 8),
        ("tagged-movement", "", {}, 5),
        ("tagged-movement", "", {"with_traps": False}, 3),
        ("one-method", "cjs", {"source": "tag-histories"}, 10),
        ("one-method", "tag-detection", {"source": "tag-detections"}, 6),
        ("one-method", "movement", {"source": "tag-transfers", "capture_rate": 0.2}, 5),
    ):
        account = gather(
            analysis(cast, recipe, method, species=str(cast.trout.id), **inputs), "provisional"
        ).account

        assert account.number("fish") == 64
        assert 64 - account.number("fish", LEFT_OUT) == counted, (recipe, inputs)


@pytest.mark.parametrize(("make_up", "site"), [(10, "A"), (14, "A"), (12, "Missed")])
@pytest.mark.slow
def test_a_make_up_day_does_not_join_two_rounds(cast, tagging, make_up, site):
    rows = [
        (day(start), "A", f"T{number}", "seen" if start else "given", 100)
        for start, alive in ((0, 80), (24, 40), (48, 20), (72, 10))
        for number in range(alive)
    ]
    tagging.handle_many([*rows, (day(make_up), site, "LATE", "given", 100)])

    run = run_of(analysis(cast))

    assert len(set(run.steps[0].tables["occasions"]["name"])) == 4
    whole = [e.value for e in run.outcome.result.estimates if e.quantity == "cumulative_survival"]
    assert min(whole) == pytest.approx(0.125, abs=0.004)


def test_a_read_by_a_clock_that_was_reset_makes_no_occasion(cast, tagging):
    tagging.handle("2016-09-01", given="1")
    tagging.handle("2018-09-01", seen="1")
    Tagging(cast, f"{RESET_CLOCK_SURVEY} 2017").handle("2017-01-01", seen="1", fate="seen")

    assert gather(analysis(cast), "provisional").tables["histories"]["history"] == ["11"]


def test_one_round_that_takes_weeks_to_cover_its_sites_stays_one(cast, tagging):
    for number, (start, site) in enumerate([(0, "A"), (9, "B"), (18, "C"), (60, "A")]):
        tagging.handle(day(start), site, given=f"T{number}")

    assert gather(analysis(cast), "provisional").tables["histories"]["history"] == ["10", "10", "10", "01"]


def test_fish_caught_again_after_midnight_or_within_days_do_not_bend_the_rate_of_growth(cast, tagging):
    for code in "123":
        tagging.handle(day(0), given=code, length_mm=100)
        tagging.handle(day(100), seen=code, length_mm=130)
    tagging.handle(day(0), given="NIGHT", length_mm=100, time=time(23, 20))
    tagging.handle(day(1), seen="NIGHT", length_mm=103, time=time(0, 30))
    tagging.handle(day(0), given="SOON", length_mm=100)
    tagging.handle(day(2), seen="SOON", length_mm=104)

    result = run_of(analysis(cast, "tagged-movement")).outcome.result

    assert result.get("mean_growth_mm_per_day", **TROUT).value == pytest.approx(0.3)
    assert result.get("recaptured", **TROUT).value == 4


def test_an_antenna_s_reading_gives_the_move_and_the_last_measurement_the_growth(cast, client, tagging):
    upper, antenna = cast.site("A", river_km=5), cast.site("Antenna", kind="logger", river_km=1)
    for code, length in (("1", 110), ("2", 140), ("3", 152)):
        tagging.handle(day(0), upper, given=code, length_mm=100)
        tagging.handle(day(100), upper, seen=code, length_mm=length)
    for code in "23":
        tagging.handle(day(300), antenna, seen=code, fate="seen")
    saved = analysis(cast, "tagged-movement")

    result = run_of(saved).outcome.result

    figures = ("mean_growth_mm", "mean_growth_mm_per_day", "median_distance_km")
    assert [result.get(name, **TROUT).value for name in figures] == pytest.approx([34, 0.34, 4])
    client.force_login(cast.biologist)
    assert "34 mm in 100 days, from 3 fish measured twice" in client.get(saved.get_absolute_url()).text
