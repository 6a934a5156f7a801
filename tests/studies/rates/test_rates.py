"""From stored sets to catch rates."""

from datetime import date, time

import numpy as np
import pytest

from apps.rivers.models import Section
from tests.studies.counting import TROUT, answer, new_survey, notes, outcome, store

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
