"""From stored visits and estimates to trends."""

from datetime import date, timedelta

import pytest

from apps.jobs.queue import run_pending
from apps.rivers.models import River, Section, Species
from apps.surveys.models import Pass, Survey
from tests.spawning import START, Walked
from tests.studies.ages.test_ages import answer, notes


def summer(cast, year, **sites):
    survey = cast.save(
        Survey(
            project=cast.project,
            name=str(year),
            design="removal",
            start_date=date(year, 7, 1),
            site_selection="random",
        )
    )
    return [
        cast.visit(name, catches, survey=survey, date=date(year, 8, 1), area_m2=200)
        for name, catches in sites.items()
    ]


@pytest.mark.slow
def test_counts_give_the_trend_with_zeros_for_empty_passes_and_nothing_for_unfinished_ones(cast):
    for year, first in zip(range(2018, 2022), (80, 40, 20, 0), strict=True):
        visits = summer(cast, year, A=[first, 0], B=[first], C=[999])
        cast.save(visits[-1].passes.get(), status=Pass.Status.ABORTED)
    inputs, group = (
        {"source": "yearly-counts", "last_date": "2023-01-01"},
        {"species": "Brown trout", "counted_by": "first pass"},
    )

    trend = answer(
        cast, method="trend", inputs=inputs, options={"trend": {"years": "2018-2020", "log": "response"}}
    )
    sites = answer(
        cast, method="trend-sites", inputs=inputs, options={"trend-sites": {"periods": "2018-2021"}}
    )
    seen = answer(cast, method="occurrence", inputs=inputs).outcome.result

    assert trend.outcome.result.get("annual_change_percent", **group).value == pytest.approx(-50)
    assert trend.outcome.result.get("index", **group, year="2018").value == 40
    assert "4 visits" in notes(trend)["no-completed-pass"]
    assert any(e.quantity == "selected" for e in sites.outcome.result.estimates)
    assert seen.get("occurrence", **group).value == 0.75


def test_a_trend_of_estimates_takes_in_later_surveys_by_itself(cast):
    for year, fish in ((2018, 32), (2019, 64)):
        summer(cast, year, A=[fish, 0, 0], B=[fish, 0, 0])
    analysis = answer(cast, method="trend", inputs={"source": "yearly-estimates"}).analysis

    summer(cast, 2020, A=[96, 0, 0], B=[96, 0, 0])
    run_pending()

    result = analysis.answers.get(scope="provisional").run.outcome.result
    assert result.get("slope", species="Brown trout", section="Upper").value == pytest.approx(16, rel=0.01)


@pytest.mark.parametrize(("last_year", "noted"), [("A", False), ("AB", True)])
def test_a_trend_of_redds_says_when_the_reaches_walked_changed(cast, last_year, noted):
    for year, sites in enumerate(("A", "A", last_year)):
        walked = Walked(cast, name=f"Year {year}", start_date=START + timedelta(days=365 * year))
        for site in sites:
            walked.redd(walked.visit(365 * year, site))
    run_pending()

    inputs = {"source": "yearly-estimates", "estimates": "redd-survey", "figure": "redds"}
    trend = answer(cast, method="trend", inputs=inputs)

    assert ("changing-sites" in notes(trend)) == noted


def two_uppers(cast):
    """Flat at 100 for three years in one river, then flat at 20 in another."""
    birch = cast.save(Section(river=cast.save(River(project=cast.project, name="Birch")), name="Upper"))
    for year in range(2015, 2021):
        section, fish = (cast.section, 100) if year < 2018 else (birch, 20)
        survey = Survey(project=cast.project, name=str(year), design="removal", start_date=date(year, 7, 1))
        visit = {"survey": cast.save(survey), "date": date(year, 8, 1), "area_m2": 100}
        cast.visit("A", (fish, 0, 0), section=section, **visit)
    return birch


@pytest.mark.parametrize("source", ["yearly-estimates", "yearly-counts"])
@pytest.mark.slow
def test_two_rivers_that_each_have_an_upper_are_two_flat_series(cast, source):
    two_uppers(cast)

    result = answer(cast, method="trend", inputs={"source": source}).outcome.result

    assert [one.value for one in result.estimates if one.quantity == "slope"] == pytest.approx([0, 0])


def test_a_trend_follows_a_section_and_species_through_a_change_of_name(cast):
    birch = two_uppers(cast)
    analysis = answer(cast, method="trend", inputs={"source": "yearly-estimates"}).analysis
    # Not through `write`, so that the surveys' runs keep the old names, as a slow one's does.
    Section.objects.filter(id=birch.id).update(name="Headwater")
    Species.objects.filter(id=cast.trout.id).update(name="Sea trout")
    cast.save(Survey.objects.get(name="2020"), notes="Again")
    run_pending()

    slopes = analysis.answers.get(scope="provisional").estimates.filter(quantity="slope")
    assert {(one.species_id, one.section_id, one.group["section"], one.value) for one in slopes} == {
        (cast.trout.id, cast.section.id, "Upper", 0),
        (cast.trout.id, birch.id, "Headwater", 0),
    }


@pytest.mark.parametrize(("size_class", "counted"), [("", 52), ("Fry", 40)])
def test_the_counts_of_a_messy_survey_account_for_every_fish(cast, size_class, counted):
    first = cast.visit("A", (30, 7), size_class="fry").passes.first()
    cast.catch(first, count=5, size_class="parr")
    cast.catch(first, count=3, fate="seen")
    cast.catch(first, count=0, species=cast.salmon)
    cast.catch(cast.visit("Unstaged", (6,)).passes.get(), size_class="parr")
    dive = cast.save(cast.visit("Dived", (0,)).passes.get(), gear="snorkel")
    cast.catch(dive, count=10, size_class="fry", fate="seen")
    cast.visit("Cancelled", (2,), cancelled_because="Flood")
    cast.visit("Beside", (2,), purpose="adjacent")
    cast.visit("Again", (2,), purpose="recapture")
    cast.visit("No size", (2,), size_class="fry", length_m=None)
    cast.visit("For salmon", (2,), species_sought=[str(cast.salmon.id)])
    cast.save(cast.visit("Aborted", (2, 2)).passes.first(), status="aborted")

    inputs = {"source": "yearly-counts", "size_class": size_class}
    account = answer(cast, method="trend", inputs=inputs).outcome.account

    assert (account.number("fish"), account.number("fish", "counted", "by-rule")) == (76, counted)
