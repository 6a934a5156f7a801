"""Spawning and trap records are split where they are fewest, and nothing stored is split or added again."""

from datetime import date, timedelta

import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from apps.imports.matching.seasons import quietest
from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.spawning.models import Carcass, Redd, ReddSighting
from apps.surveys.models import Catch, Survey, Visit

HEADER = "site,date,redd_id,species,age\n"
WINTERS = HEADER + "".join(
    f"R1,{day},{name},Coho salmon,{age}\n"
    for day, ages in {
        "2023-12-13": {"A": 1, "B": 1},
        "2023-12-27": {"A": 2, "B": 2, "C": 1},
        "2024-01-10": {"A": 3, "B": 3, "C": 2, "D": 1},
        "2024-12-15": {"E": 1},
        "2025-01-12": {"E": 2, "F": 1},
    }.items()
    for name, age in ages.items()
)


def redds():
    surveys = Survey.objects.filter(design="redd")
    return {survey.name: Redd.objects.filter(visit__survey=survey).count() for survey in surveys}


def listed(*rows):
    return HEADER + "".join(f"R1,{day},{name},Coho salmon,1\n" for day, name in rows)


def test_a_winter_is_one_survey_and_the_preview_says_where_it_was_split(run):
    outcome = run(WINTERS)

    assert redds() == {"Redd counts 2023/24": 4, "Redd counts 2024/25": 2}
    (question,) = (one for one in outcome["settled"] if one["key"] == "season-start")
    assert (question["assumed"], "1 July" in question["text"]) == ("07-01", True)
    assert outcome["tallies"][-1]["rows"][0] == [
        "Redd counts 2023/24",
        "13 December 2023",
        "10 January 2024",
        3,
    ]


def test_the_split_can_be_moved_and_stays_moved(run):
    assert not run(WINTERS, season_start="02-30")["imported"]

    run(WINTERS, season_start="01-01")
    assert redds() == {"Redd counts 2023": 3, "Redd counts 2024": 2, "Redd counts 2025": 1}

    run(listed(("2025-12-20", "G"), ("2026-01-05", "H")))
    assert (redds()["Redd counts 2025"], redds()["Redd counts 2026"]) == (2, 1)


def test_the_split_can_be_moved_on_the_page(cast, client):
    client.force_login(cast.biologist)
    client.post(reverse("imports", args=[cast.project.id]), {"chosen": ContentFile(WINTERS, "redds.csv")})
    run_pending()
    url = Import.objects.get().get_absolute_url()
    assert "a season starts on 1 July" in client.get(url).text

    client.post(url, {"season-start": "01-01"})
    run_pending()

    assert "Redd counts 2025" in client.get(url).text


def test_a_later_file_joins_its_season_even_under_a_new_name(run):
    run(listed(("2023-11-01", "A"), ("2023-12-13", "B")))
    run(listed(("2024-01-10", "C")))
    assert redds() == {"Redd counts 2023": 3}

    Survey.objects.update(name="Coho")
    run(listed(("2024-01-10", "C"), ("2024-02-01", "D"), ("2024-11-20", "E")))
    assert redds() == {"Coho": 4, "Redd counts 2024/25": 1}


def test_surveys_that_were_split_by_year_stay_and_get_nothing_twice(run):
    run(WINTERS, season_start="01-01")
    Import.objects.update(answers={})
    before = redds()

    assert run(WINTERS)["adds"] == []
    outcome = run(WINTERS + "R1,2025-01-26,F,Coho salmon,2\nR1,2025-12-20,G,Coho salmon,1\n")

    assert redds() == before | {"Redd counts 2025/26": 1}
    assert (Visit.objects.count(), ReddSighting.objects.count()) == (7, 14)
    assert Visit.objects.get(date="2025-01-26").survey.name == "Redd counts 2025"
    assert "season-in-parts" in {one["code"] for one in outcome["problems"]}


def test_a_winter_whose_first_walk_came_after_new_year_is_still_of_its_own_year(run):
    run(listed(("2022-12-10", "A"), ("2023-01-10", "B"), ("2024-01-08", "C"), ("2024-12-12", "D")))

    assert sorted(survey.start_date.year for survey in Survey.objects.all()) == [2022, 2023, 2024]


def test_spring_runs_keep_their_calendar_years(run):
    run(listed(("2021-02-02", "A"), ("2021-04-21", "B"), ("2022-03-02", "C")))

    assert redds() == {"Redd counts 2021": 2, "Redd counts 2022": 1}


def test_a_flag_used_again_next_season_is_another_redd(run):
    days = ("2023-10-20", "2023-12-20", "2024-03-10", "2024-10-15")
    run(listed(*zip(days, "ABCC", strict=True)))

    assert redds() == {"Redd counts 2023/24": 3, "Redd counts 2024/25": 1}


def test_two_rivers_may_use_the_same_carcass_tags(run):
    rows = "Alder,Ford,2024-11-01,17\nBirch,Weir,2024-11-02,17\nAlder,Ford,2024-11-08,17\n"
    run("river,site,date,carcass tag\n" + rows, accept=True)

    assert sorted(carcass.sightings.count() for carcass in Carcass.objects.all()) == [1, 2]


def test_a_chop_frees_its_tag_for_another_carcass(run):
    actions = ("tagged", "chopped", "tagged", "recovered")
    rows = "".join(f"Ford,2024-11-{1 + 7 * week:02},17,{action}\n" for week, action in enumerate(actions))
    run(text := "site,date,carcass tag,action\n" + rows, accept=True)

    assert [carcass.sightings.count() for carcass in Carcass.objects.all()] == [2, 2]
    assert run(text, accept=True)["adds"] == []


def test_a_trap_that_fishes_all_year_is_split_when_it_catches_least(run):
    days = [date(2022, 8, 1) + timedelta(weeks=week) for week in range(104)]
    catch = {day: round(abs((day - date(day.year, 7, 28)).days) ** 2 / 100) for day in days}
    rows = "".join(f"Weir,{day},Coho salmon,{min(count, 330)}\n" for day, count in catch.items())

    run("site,date,species,count\n" + rows, design="trap", accept=True)

    assert sorted(survey.visits.count() for survey in Survey.objects.all()) == [52, 52]
    assert sum(Catch.objects.values_list("count", flat=True)) == sum(min(n, 330) for n in catch.values())


@pytest.mark.parametrize("step", [1, 7, 30])
def test_work_that_is_even_all_year_keeps_to_the_calendar(step):
    assert quietest({date(2023, 1, 3) + timedelta(days): 5 for days in range(0, 730, step)}) == (1, 1)


def test_a_revisit_joins_the_survey_that_the_file_names(run):
    run("survey,site,date,redd_id,age,date 2,age 2\nFall run,R1,2023-12-13,A,1,2024-01-10,3\n", accept=True)

    assert [(survey.name, survey.visits.count()) for survey in Survey.objects.all()] == [
        ("Fall run 2023/24", 2)
    ]
