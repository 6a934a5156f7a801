"""Every redd, carcass and live fish of a messy survey ends in one place, whatever reads it."""

import pytest
from django.urls import reverse

from apps.analyses.account import NOT_USED
from apps.analyses.models import Analysis, Exclusion
from apps.analyses.refresh import gather
from apps.jobs.queue import run_pending
from apps.rivers.models import Section
from apps.studies.spawning.study import STUDY
from apps.surveys.models import Pass, Stratum
from tests.spawning import Walked

SALMON = {"species": "Atlantic salmon"}
SET_ASIDE = {"cancelled": 1, "not-a-sample": 1, "other-design": 1, "not-sought": 1}


@pytest.fixture
def messy(cast):
    walked = Walked(cast)
    first, second, third = walked.weekly(3)
    wide, fished = (cast.save(Section(river=cast.river, name=name)) for name in ("Wide", "Fished"))
    cast.save(Stratum(survey=walked.survey, section=fished, design="removal"))
    odd = [
        walked.visit(21, cancelled_because="Flood"),
        walked.visit(1, "Mapped", purpose="inventory"),
        walked.visit(1, "Shocked", section=fished),
        walked.visit(1, "Trout only", species_sought=[str(cast.trout.id)]),
        walked.visit(1, "Half", covered_percent=50),
    ]
    for visit in (*odd, first):
        walked.redd(visit)
        walked.carcass((visit, "chopped"))
        walked.live(visit, 1)
    followed = walked.redd(first, (second, 2), species_unsure=True)
    cast.save(followed.sightings.first(), eggs="live")
    walked.redd(third, species=None)
    line = walked.visit(2, "Line", section=wide)
    walked.redd(line, distance_m=2)
    walked.redd(line, off_transect=True)
    walked.carcass((first, "tagged"), tag="7")
    walked.carcass((second, "chopped"), tag="7", species=None)
    walked.carcass((second, "left"), count=4)
    walked.carcass((second, "chopped"), count=0)
    look = cast.save(Pass(visit=second, number=1))
    for fields in ({"count": 5}, {"fate": "died"}, {"size_class": "Age 0"}, {"count": 0}):
        cast.catch(look, species=cast.salmon, **fields)
    walked.live(third, 2, status="aborted")
    cast.catch(cast.save(Pass(visit=third, number=2, gear="seine")), species=cast.salmon, count=3)
    return walked


def lines(analysis, scope="provisional"):
    return {line.code: line.number for line in gather(analysis, scope).account.by_reason()}


def test_the_surveys_own_analyses_account_for_every_record(messy):
    common = SET_ASIDE | {"part-covered": 1}

    assert lines(messy.analysis("redd-survey")) == common | {
        "as-recorded": 4,
        "species-unsure": 1,
        "found-off-transect": 1,
    }
    assert lines(messy.analysis("carcass-survey")) == common | {
        "as-recorded": 3,
        "put-back": 4,
        "joined-by-tag": 1,
    }
    assert lines(messy.analysis("live-counts")) == common | {
        "as-recorded": 7,
        "not-alive": 1,
        "young-fish": 1,
        "count-not-completed": 2,
        "not-by-eye": 3,
    }
    assert messy.outcome("redd-survey").account.number("redds", NOT_USED) == 1


@pytest.mark.slow
def test_each_source_accounts_for_every_record_whatever_is_chosen(cast, messy):
    visit = messy.survey.visits.get(site__name="Half")
    recorded, found = {"redd": 10, "carcass": 12, "live": 18}, {}
    for source in STUDY.sources:
        for method in source.feeds:
            asked = Analysis(project=cast.project, name=method, recipe="one-method", method=method)
            analysis = cast.save(asked, inputs={"source": source.name})
            account = gather(analysis, "provisional").account
            assert account.number(account.lines[0].kind) == recorded[source.name.split("-")[0]]
            found[source.name] = lines(analysis)
            assert lines(analysis, "approved") == {}
            cast.save(Exclusion(analysis=analysis, visit=visit, species=cast.salmon, rationale="Murky"))
            analysis.inputs["species"] = str(cast.salmon.id)
            assert lines(analysis)["leave-out"] == 1

    assert found["redd-counts"]["on-transects"] == 2
    assert found["redd-excavations"]["not-opened"] == 5
    assert found["redd-revisits"]["not-revisited"] == 2
    assert (found["redd-transects"]["in-reaches"], found["redd-transects"]["off-transect"]) == (4, 1)


@pytest.mark.parametrize("gear", ["visual", "snorkel", ""])
def test_live_fish_count_whatever_their_default_fate_or_gear(cast, gear):
    walked = Walked(cast)
    for visit, count in zip(walked.weekly(5), (0, 20, 100, 20, 0), strict=True):
        if count == 100:
            cast.catch(cast.save(Pass(visit=visit, number=1, gear=gear)), species=cast.salmon, count=count)
        else:
            walked.live(visit, count)
    walked.give("live-counts", residence_days=10)

    assert walked.outcome("live-counts").result.get("escapement", **SALMON).value == pytest.approx(98)


def test_counts_that_saw_none_of_a_species_sought_are_zeros(cast):
    walked = Walked(cast, species_sought=[str(cast.salmon.id)])
    for visit in walked.weekly(2):
        walked.live(visit, 0)

    assert walked.outcome("live-counts").result.get("fish_seen", **SALMON).value == 0


def test_without_an_estimate_the_spawning_page_gives_the_counts_and_never_no_spawners(cast, client):
    early, late = Walked(cast, name="Early"), Walked(cast, name="Late")
    visit = early.visit(0)
    for _ in range(3):
        early.redd(visit)
    early.live(visit, 9)
    early.carcass((visit, "chopped"), count=2)
    late.redd(
        revisit := late.visit(40, species_sought=[str(cast.salmon.id), str(cast.trout.id)]),
        species=cast.trout,
    )
    late.live(revisit, 4)
    run_pending()
    url = reverse("spawners", args=[cast.project.id])

    client.force_login(cast.biologist)
    page = " ".join(client.get(url).text.split())
    assert "Atlantic salmon, 2024, Upper: 3 redds, 13 live fish seen and 2 carcasses, in 2 surveys." in page
    assert "about 0" not in page

    client.force_login(cast.agency)
    assert "2 visits are awaiting approval" in client.get(url).text
