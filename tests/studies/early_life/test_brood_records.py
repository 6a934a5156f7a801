"""A small brood of known size, from records as crews keep them to fry per redd and the account."""

from datetime import date, datetime, timedelta

import pytest

from apps.analyses.models import Analysis
from apps.analyses.refresh import gather, refresh_in_order
from apps.analyses.tidy import as_rows
from apps.datasets.models import Dataset, Rating, Readings, Series
from apps.records import write
from apps.rivers.models import River, Section
from apps.studies.early_life.pages.broods import early_life_sentence
from apps.surveys.models import Pass, Stratum, Survey
from tests.spawning import START, Walked

TRIP = date(2025, 5, 20)


class Brood:
    """Ten redds of a winter, in gravel at 8 °C. Half of the fry at a site are caught."""

    def __init__(self, cast):
        self.cast, self.walked = cast, Walked(cast)
        self.walks = [self.walked.visit(day, length_m=2000) for day in (77, 91)]
        for number in range(10):
            self.walked.redd(self.walks[number % 2], elevation_m=10.55 if number < 4 else 10.1)
        cast.save(Rating(site=cast.site("A"), discharges_m3_s=[200, 400], stages_m=[10, 11]))
        self.survey = self.fry_survey("Fry")
        curves = Dataset(project=cast.project, name="Curves", columns=["habitat", "max_capture_probability"])
        self.inputs = {
            "redd_survey": str(self.walked.survey.id),
            "loggers": [self.series("temperature", 4, lambda _: 8)],
            "surveys": [str(self.survey.id)],
            "curves": str(cast.save(curves, rows=[["Whole section", 0.5]]).id),
            "longest_last_mm": 80,
        }

    def fry_survey(self, name):
        fields = {"design": "catch-rate", "start_date": TRIP, "site_selection": "random"}
        return self.cast.save(Survey(project=self.cast.project, name=name, **fields))

    def series(self, quantity, hours, value):
        series = self.cast.save(Series(project=self.cast.project, name=quantity, quantity=quantity))
        first = datetime.combine(START, datetime.min.time()) + timedelta(days=55)
        times = [first + timedelta(hours=hour) for hour in range(0, 24 * 200, hours)]
        write.create_many(list(Readings.of(series, [(t, value(t), "") for t in times])), by=None)
        return str(series.id)

    def haul(self, site, *fish, **fields):
        visit = self.cast.visit(site, **{"survey": self.survey, "date": TRIP, **fields})
        first = self.cast.save(Pass(visit=visit, number=1))
        for one in fish:
            self.cast.catch(first, **{"species": self.cast.salmon, **one})
        return visit

    def analysis(self, **inputs):
        asked = Analysis(project=self.cast.project, name="Brood", recipe="early-life")
        return self.cast.save(asked, inputs=self.inputs | inputs)

    def run(self, **inputs):
        refresh_in_order(analysis := self.analysis(**inputs))
        answer = analysis.answers.get(scope="provisional")
        assert not answer.failure
        return answer.run


@pytest.fixture
def brood(cast):
    return Brood(cast)


def fry_per_redd(run):
    found = (e for e in run.outcome.result.estimates if e.quantity == "fry_per_redd")
    return next((e.value for e in found if e.group["redds"] == "all redds"), None)


def test_redds_are_dry_by_the_flow_that_they_need_whatever_the_loggers(brood):
    run = brood.run(flow=brood.series("discharge", 1, lambda time: 260 if time.hour < 8 else 400))

    result = run.outcome.result
    assert result.get("dewatered_hours_per_day", discharge_m3s="310").value == pytest.approx(8)
    assert result.get("dewatered_hours_per_day", discharge_m3s="220").value == 0
    assert "4 were out of the water in the 10 weeks after spawning, for about 8 hours a day" in (
        early_life_sentence(run)
    )


def test_a_fish_without_a_length_goes_by_its_own_evidence_or_by_like_fish(cast, brood):
    fry, adults = {"length_mm": 40, "weight_g": 0.64}, {"length_mm": 300, "weight_g": 270}
    brood.haul("1", fry | {"count": 12}, {"count": 30}, {"count": 2, "size_class": "adult"})
    brood.haul(
        "2", adults | {"count": 10}, {"count": 50, "weight_g": 1.25}, {"count": 7, "size_class": "fry"}
    )
    brood.haul("3", fry, {"count": 3}, {"fate": "seen"}, {"species": cast.trout})
    brood.haul("4", fry | {"count": 10}, adults | {"count": 10}, {"count": 8})
    second = cast.save(Pass(visit=brood.haul("5"), number=2))
    cast.catch(second, species=cast.salmon, count=6)
    brood.haul("6", {"count": 9}, purpose="recapture")
    brood.walked.live(brood.walks[0], 5)

    inputs = gather(brood.analysis(), "provisional")

    caught = {(row["site"][-1], row["length_mm"]): row["count"] for row in as_rows(inputs.tables["catches"])}
    assert caught == {("1", 40): 42, ("2", 50): 50, ("2", 40): 7, ("3", 40): 1, ("4", 40): 14, ("5", None): 0}
    assert {line.code: line.number for line in inputs.account.by_reason() if line.kind == "fish"} == {
        **{"as-recorded": 23, "shared": 30, "shared-with-older": 8},
        **{"length-by-weight": 50, "length-by-stage": 7, "too-long": 20, "older-stage": 2, "unclassed": 3},
        **{"only-seen": 1, "other-species": 1, "later-pass": 6, "recapture-run": 9, "redd-walks": 5},
    }
    assert inputs.account.number("redds") == 10


def test_a_trip_with_many_unclassed_fish_gives_no_total(brood):
    brood.haul("1", {"length_mm": 40, "count": 3}, {"count": 200})

    run = brood.run()

    assert fry_per_redd(run) is None
    assert any("200 of the fish caught have no length" in w.message for w in run.outcome.result.warnings)


def test_two_rivers_with_the_same_names_are_each_expanded_by_their_own_density(cast, brood):
    birch = cast.save(River(project=cast.project, name="Birch"))
    other = cast.save(Section(river=birch, name="Upper", length_m=8000))
    walk = brood.walked.visit(84, section=other, length_m=8000)
    for _ in range(2):
        brood.walked.redd(walk)
    second = brood.fry_survey("Birch fry")
    for site in "123":
        brood.haul(site, {"length_mm": 40, "count": 50}, {"count": 50})
        later = {"survey": second, "section": other, "date": TRIP + timedelta(days=2)}
        brood.haul(site, {"length_mm": 40, "count": 5}, **later)
    surveys = [str(brood.survey.id), str(second.id)]

    # 2 fry a metre in 2 km, and 0.1 in 8 km, from 12 redds.
    assert fry_per_redd(brood.run(surveys=surveys)) == pytest.approx(4800 / 12)


@pytest.mark.parametrize(("is_sought", "expected"), [(True, 0), (False, None)])
def test_a_trip_with_no_fry_is_a_zero_unless_they_were_not_sought(cast, brood, is_sought, expected):
    cast.save(brood.survey, not_sought=[] if is_sought else [str(cast.salmon.id)])
    for site in "12":
        brood.haul(site, {"species": cast.trout})

    assert fry_per_redd(brood.run()) == expected


def test_water_that_was_never_fished_leaves_no_fry_per_redd(cast, brood):
    brood.haul("1", {"length_mm": 40, "count": 50})
    cast.save(Stratum(survey=brood.survey, section=cast.section, name="Side channel", length_m=900))

    assert fry_per_redd(brood.run()) is None


def test_with_no_redds_or_no_use_for_the_fry_they_are_still_in_the_account(cast, brood):
    brood.haul("1", {"length_mm": 40, "count": 50})
    analysis = brood.analysis(curves=None)
    assert "50 are of no use without" in gather(analysis, "provisional").account.sentence

    for walk in brood.walks:
        cast.save(walk, cancelled_because="Flood")
    assert "50 have no redds" in gather(analysis, "provisional").account.sentence
