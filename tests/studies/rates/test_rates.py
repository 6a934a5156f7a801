"""From stored sets to catch rates."""

import json
from datetime import date, time
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pytest

from apps.analyses.workbench.archive import run_zip
from apps.analyses.workbench.results import described_run
from apps.rivers.models import River, Section
from apps.studies.shared.tables.columns import NO_GEAR
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store

NETS = TROUT | {"gear": "Fyke or hoop net", "per": "net-hour"}


def net(fish, hours=10, **fields):
    return {"gear": "fyke-net", "fish": fish, "effort_hours": hours, **fields}


def test_each_gear_has_its_true_catch_rate(cast):
    rng, survey = np.random.default_rng(6), new_survey(cast, "catch-rate")
    hours = rng.uniform(8, 24, 30).tolist()
    angling = {"gear": "angling", "effort_hours": 2, "gear_count": 3}
    store(
        cast,
        survey,
        {
            f"S{n}": [net(rng.poisson(0.4 * h), h), angling | {"fish": rng.poisson(9)}]
            for n, h in enumerate(hours)
        },
    )

    found = outcome(survey.analyses.get()).result

    for kind, truth in ((NETS, 0.4), (TROUT | {"gear": "Angling", "per": "rod-hour"}, 1.5)):
        rate = found.get("cpue", **kind, section="Upper")
        assert rate.lower < truth < rate.upper
        assert rate.value == pytest.approx(truth, rel=0.15)


def test_an_empty_set_counts_but_extra_aborted_and_untimed_ones_do_not(cast):
    survey = new_survey(cast, "catch-rate")
    overnight = net(4, None, set_on=date(2024, 7, 31), start_time=time(18), end_time=time(8))
    left_out = [net(50, extra_effort=True), net(50, status="aborted"), net(50, None)]
    store(cast, survey, {"A": [net(6), net(0)], "B": [overnight, *left_out]})

    found = outcome(survey.analyses.get())

    assert [found.result.get(name, **NETS).value for name in ("catch", "effort")] == [10, 34]
    assert {"extra-effort", "passes-left-out", "no-effort"} <= notes(found).keys()


def test_a_sections_page_shows_its_own_catch_rate(cast, client):
    survey, lower = new_survey(cast, "catch-rate"), cast.save(Section(river=cast.river, name="Estuary"))
    store(cast, survey, {"A": [net(6)], "B": [net(8)]})
    upper, cast.section = cast.section, lower
    store(cast, survey, {"A": [net(90)]})
    answer(survey.analyses.get())
    client.force_login(cast.biologist)

    page = client.get(f"{survey.get_absolute_url()}sections/{upper.id}/").text

    assert "About 0.700 brown trout per net-hour" in page
    assert "Estuary" not in page


def rate(analysis, **kind):
    return outcome(analysis).result.get("cpue", **TROUT | kind).value


def test_shocker_time_comes_before_the_clock_where_the_gear_is_not_recorded(cast):
    survey = new_survey(cast, "catch-rate")
    store(cast, survey, {"A": [{"fish": 24, "seconds": 360, "start_time": time(13), "end_time": time(14)}]})

    rate = outcome(survey.analyses.get()).result.get("cpue", **TROUT, gear=NO_GEAR, per="hour of shocking")

    assert rate.value == pytest.approx(240)


def test_a_pass_may_run_past_midnight(cast):
    survey, seine = new_survey(cast, "catch-rate"), {"gear": "seine"}
    early = seine | {"fish": 2, "start_time": time(20), "end_time": time(22)}
    late = seine | {"fish": 20, "start_time": time(23), "end_time": time(1)}
    slip = seine | {"fish": 9, "start_time": time(14), "end_time": time(13)}
    store(cast, survey, {"A": [early], "B": [late], "C": [slip]})

    assert rate(survey.analyses.get(), gear="Seine net", per="hour") == 5.5


@pytest.mark.parametrize(
    ("gear", "times", "hours"),
    [
        ("gill-net", [(16, 8), (8, 9)], 41),
        ("gill-net", [(8, 9), (10, 12)], 3),
        ("fyke-net", [(8, 9), (9, 9), (8, 16)], 57),
    ],
)
def test_nets_with_no_set_date_are_overnight_where_the_times_say_so(cast, gear, times, hours):
    survey = new_survey(cast, "catch-rate")
    nets = [net(1, None, gear=gear, start_time=time(start), end_time=time(end)) for start, end in times]
    store(cast, survey, {"A": nets})

    estimates = outcome(survey.analyses.get()).result.estimates

    assert {e.value for e in estimates if e.quantity == "effort"} == {hours}


def test_every_fish_of_a_messy_survey_is_in_the_account(cast):
    survey = new_survey(cast, "catch-rate")
    fry = [{"count": 6, "size_class": "fry"}, {"count": 0}, {"count": 2, "fate": "seen"}]
    odd = [net(3, extra_effort=True), net(4, status="open"), net(5, 0), {"gear": "antenna", "fish": 7}]
    store(cast, survey, {"A": [net(fry), net(0), net(0), *odd]})
    store(cast, survey, {"B": [net(8)]}, cancelled_because="Ice")
    store(cast, survey, {"C": [net(9)]}, purpose="inventory")
    source = analysis_of(cast, method="cpue", source="catch-and-effort", surveys=[str(survey.id)])

    for analysis in (survey.analyses.get(), source):
        assert {line.code: line.number for line in outcome(analysis).account.lines} == {
            "as-recorded": 6,
            "only-seen": 2,
            "extra-effort": 3,
            "set-not-completed": 4,
            "no-effort": 5,
            "tag-reads": 7,
            "cancelled": 8,
            "not-a-sample": 9,
        }
    assert rate(survey.analyses.get(), **NETS) == 0.2
    assert described_run(answer(survey.analyses.get()).run)["sentence"].startswith(
        "About 0.200 brown trout (fry) per net-hour (fyke or hoop net) at the sites fished in Upper."
    )


def test_sections_of_one_name_in_two_surveys_stay_apart(cast):
    surveys = [new_survey(cast, "catch-rate", name) for name in ("One", "Two")]
    store(cast, surveys[0], {"A": [net(6)]})
    river = cast.save(River(project=cast.project, name="Other"))
    cast.section = cast.save(Section(river=river, name="Upper"))
    store(cast, surveys[1], {"A": [net(90)]})

    source = analysis_of(cast, method="cpue", source="catch-and-effort", surveys=[str(s.id) for s in surveys])

    assert rate(source, **NETS, survey="Two", stratum="Upper (Other)") == 9


def test_a_runs_result_gives_its_level_over_rest_and_in_its_zip(cast, client):
    survey = new_survey(cast, "catch-rate")
    store(cast, survey, {"A": [net(6)], "B": [net(8)]})
    run = answer(cast.save(survey.analyses.get(), confidence=0.8)).run
    client.force_login(cast.biologist)

    zipped = json.loads(ZipFile(BytesIO(run_zip(run))).read("result.json"))

    assert zipped["confidence"] == client.get(f"/api/v1/runs/{run.id}/result/").json()["confidence"] == 0.8
