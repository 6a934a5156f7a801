"""A species or stage that an earlier survey of the river recorded, and a later one did not."""

from datetime import date, timedelta
from pathlib import Path

import pytest
from django.urls import reverse

from apps.analyses.models import Answer, Estimate
from apps.imports.command import import_files
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import River, Section
from apps.surveys import review
from apps.surveys.models import Catch, SizeClass, Survey
from tests.api.caller import Caller
from tests.spawning import START, Walked
from tests.studies.counting import analysis_of, outcome

FILES = Path(__file__).parent / "files"


def fished(cast, year, catches=(20, 5), *, design="removal", name="", **fields):
    start = date(year, 8, 1)
    survey = Survey(project=cast.project, name=name or f"August {year}", design=design, start_date=start)
    return cast.visit("A", catches, survey=cast.save(survey), date=start, **fields)


def caught(species, size_class="all sizes", scope="provisional", **filters):
    """The catch of each year that has a figure."""
    run_pending()
    rows = Estimate.objects.filter(
        level="section", quantity="catch", answer__scope=scope, species=species, size_class=size_class
    ).filter(**filters)
    return dict(rows.values_list("answer__analysis__survey__start_date__year", "value"))


def stale_years():
    return {one.analysis.survey.start_date.year for one in Answer.objects.all() if one.stale}


def imported(cast, name):
    import_files([FILES / name], cast.project.name, {"design": "removal"}, dry_run=False, accept=True)
    run_pending()
    return Survey.objects.exclude(visits=None).latest("start_date")


@pytest.mark.slow
def test_salmon_that_vanish_are_labelled_zeros_on_pages_in_exports_and_in_trends(cast, client):
    last = imported(cast, "salmon-vanish.csv")
    section = last.visits.get().section
    client.force_login(cast.biologist)

    assert caught(cast.salmon) == {2019: 50, 2020: 52, 2021: 47, 2022: 51, 2023: 0, 2024: 0}
    assert "Inferred zero" in client.get(last.get_absolute_url()).text
    page = client.get(reverse("section", args=[section.id]), {"species": cast.salmon.id})
    assert page.context["sentence"].startswith("No Atlantic salmon were caught at the one site fished")
    assert page.text.count("Inferred zero") == 2
    assert [x for layer in page.context["charts"][0].layers for x in layer.x] == list(range(2019, 2025))
    rows = client.get(reverse("survey-estimates-csv", args=[last.id])).getvalue().decode().splitlines()
    zeros = [row for row in rows if "Atlantic salmon" in row and ",abundance," in row]
    assert zeros
    assert all("An inferred zero" in row for row in zeros)
    assert not any("inferred" in row for row in rows if "Brown trout" in row)
    counts = outcome(analysis_of(cast, method="trend", source="yearly-counts")).result
    slope = counts.get("slope", species="Atlantic salmon", counted_by="first pass").value
    assert slope == pytest.approx(-9.23, abs=0.01)
    estimates = analysis_of(cast, method="trend", source="yearly-estimates", figure="density-by-length")
    found = outcome(estimates)
    assert found.result.get("index", species="Atlantic salmon", section=section.name, year="2024").value == 0
    assert sum(note.code == "inferred-zero" for note in found.notes) == 2


def test_a_year_with_no_fry_has_zero_fry_and_all_sizes(cast):
    imported(cast, "fry-failure.csv")

    assert caught(cast.trout, "fry") == {2021: 50, 2022: 55, 2023: 50, 2024: 0}
    assert caught(cast.trout)[2024] == 20


@pytest.mark.parametrize(("later", "zero"), [("parr", True), ("", False), ("juvenile", False)])
def test_a_stage_is_zero_only_where_no_fish_could_be_of_it(cast, later, zero):
    fished(cast, 2020, size_class="Fry")
    cast.catch(fished(cast, 2021, size_class="adult").passes.first(), size_class=later)

    assert (2021 in caught(cast.trout, "fry")) == zero


def test_a_species_that_vanishes_is_zero_in_each_class_of_length(cast):
    for name, shortest in (("small", 0), ("large", 100)):
        cast.save(SizeClass(species=cast.salmon, name=name, from_length_mm=shortest))
    cast.catch(fished(cast, 2020).passes.first(), species=cast.salmon, length_mm=60)
    fished(cast, 2021)

    assert caught(cast.salmon, "small") == {2020: 1, 2021: 0}


@pytest.mark.slow
def test_no_zero_is_inferred_before_the_first_record_or_from_another_river_or_design(cast):
    birch = cast.save(Section(river=cast.save(River(project=cast.project, name="Birch")), name="Upper"))
    fished(cast, 2018, species=cast.salmon, design="catch-rate")
    fished(cast, 2019)
    fished(cast, 2020, species=cast.salmon)
    later = fished(cast, 2021)
    cast.visit("A", (9, 2), section=birch, survey=later.survey)
    fished(cast, 2022, species_sought=[str(cast.trout.id)])

    assert caught(cast.salmon, answer__analysis__recipe="removal-survey") == {2020: 25, 2021: 0}
    assert not caught(cast.salmon, section=birch)


def test_approved_figures_infer_from_approved_visits_alone(cast):
    first, later = fished(cast, 2020, species=cast.salmon), fished(cast, 2021)
    review.approve(later, by=None)

    assert not caught(cast.salmon, scope="approved")
    assert later.survey.analyses.get().answers.get(scope="provisional").run.provisional
    review.approve(first, by=None)
    assert caught(cast.salmon, scope="approved") == {2020: 25, 2021: 0}
    review.send_back(first, by=None, comment="Were they salmon?")
    assert not caught(cast.salmon, scope="approved")


@pytest.mark.parametrize("stage", ["", "fry"])
def test_one_button_makes_a_zero_not_sought_and_another_undoes_it(cast, client, stage):
    species = cast.trout if stage else cast.salmon
    fished(cast, 2020, species=species, size_class=stage)
    survey = fished(cast, 2021, size_class="parr").survey
    address, pressed = reverse("survey-sought", args=[survey.id]), {"species": species.id, "stage": stage}
    client.force_login(cast.biologist)

    client.post(address, pressed)
    assert caught(species, stage or "all sizes") == {2020: 25}
    assert "not sought, so missing" in client.get(survey.get_absolute_url()).text
    client.post(address, pressed | {"sought": "yes"})
    assert caught(species, stage or "all sizes") == {2020: 25, 2021: 0}


def test_a_large_batch_makes_later_surveys_stale_without_being_looked_into(cast):
    first = fished(cast, 2020).passes.first()
    fished(cast, 2019)
    fished(cast, 2021)
    run_pending()

    write.create_many([Catch(fishing_pass=first, species=cast.salmon) for _ in range(2001)], by=None)

    assert stale_years() == {2020, 2021}


@pytest.mark.slow
def test_later_surveys_turn_stale_only_when_a_first_or_last_record_changes(cast):
    visit = fished(cast, 2020)
    fished(cast, 2021)
    fished(cast, 2022, design="catch-rate")
    first = visit.passes.first()

    def stale_after(change):
        run_pending()
        change()
        return stale_years()

    def salmon():
        return first.catches.filter(species=cast.salmon).first()

    assert stale_after(lambda: cast.catch(first)) == {2020}
    assert stale_after(lambda: cast.catch(first, species=cast.salmon)) == {2020, 2021}
    assert stale_after(lambda: cast.catch(first, species=cast.salmon)) == {2020}
    assert stale_after(lambda: cast.save(salmon(), length_mm=90)) == {2020}
    assert stale_after(lambda: write.delete(salmon(), by=None)) == {2020}
    assert stale_after(lambda: cast.save(salmon(), size_class="fry")) == {2020, 2021}
    assert stale_after(lambda: review.submit(visit, by=None)) == {2020}
    visit.refresh_from_db()
    assert stale_after(lambda: cast.save(visit, cancelled_because="Flood")) == {2020, 2021}
    assert stale_after(lambda: cast.save(visit, cancelled_because="")) == {2020, 2021}
    assert stale_after(lambda: write.delete(visit, by=None)) == {2020, 2021}
    assert stale_after(lambda: write.restore(visit, by=None)) == {2020, 2021}
    assert caught(cast.salmon, "fry", answer__analysis__recipe="removal-survey")[2021] == 0
    cast.save(visit.survey, start_date=date(2023, 1, 1))
    assert 2021 not in caught(cast.salmon, "fry")


@pytest.mark.parametrize("design", ["mark-recapture", "snorkel", "catch-rate", "trap"])
def test_every_design_of_counting_fish_infers_the_zero(cast, design):
    for year, species in ((2020, cast.salmon), (2021, cast.trout)):
        visit = fished(cast, year, species=species, design=design)
        for one in visit.passes.all():
            cast.save(one, seconds=600)
    run_pending()

    answers = Answer.objects.filter(analysis__survey=visit.survey, scope="provisional")
    assert not any(answer.failure for answer in answers)
    rows = Estimate.objects.filter(answer__in=answers, species=cast.salmon).exclude(value=None)
    assert 0 in {row.value for row in rows}
    assert any(note.code == "inferred-zero" for one in answers for note in one.run.outcome.notes)


@pytest.mark.slow
def test_a_season_with_no_redds_of_a_species_that_spawned_before_is_a_zero(cast, client):
    for year, species in enumerate((cast.salmon, cast.trout)):
        walked = Walked(
            cast, name=f"Year {year}", start_date=START + timedelta(days=365 * year), species_sought=[]
        )
        walked.redd(walked.visit(365 * year, "A"), species=species)
    run_pending()

    rows = Estimate.objects.filter(answer__analysis__survey=walked.survey, quantity="total_redds")
    assert {row.value for row in rows.filter(species=cast.salmon)} == {0}
    client.force_login(cast.biologist)
    for species, is_inferred in ((cast.salmon, True), (cast.trout, False)):
        page = client.get(reverse("spawners", args=[cast.project.id]), {"species": species.name}).text
        assert ("0 redds (an inferred zero)" in page) == ("<small>inferred zero" in page) == is_inferred


def test_the_api_tells_an_inferred_zero_from_one_that_was_sought_and_counts_what_awaits_approval(cast):
    review.approve(fished(cast, 2020, species=cast.salmon), by=None)
    fished(cast, 2021)
    fished(cast, 2022, (0, 0), species_sought=[str(cast.salmon.id)])
    run_pending()
    caller, years = Caller(cast.biologist), {str(one.id): one.start_date.year for one in Survey.objects.all()}

    rows = caller.rows(
        "estimates/", scope="provisional", level="section", quantity="catch", species=cast.salmon.id
    )
    answers = caller.rows("answers/", scope="approved")

    assert {(years[one["survey"]], one["value"], one["inferred_zero"]) for one in rows} == {
        (2020, 25, False),
        (2021, 0, True),
        (2022, 0, False),
    }
    assert {years[one["survey"]]: one["awaiting_approval"] for one in answers} == {
        2020: 0,
        2021: 1,
        2022: 1,
        2024: 0,
    }


def test_one_fish_of_a_numbered_class_and_none_at_all_read_plainly(cast, client):
    first = fished(cast, 2020, [1], design="snorkel", size_class="1")
    second = fished(cast, 2021, [0], design="snorkel")
    run_pending()
    client.force_login(cast.biologist)

    assert "1 brown trout (size class 1) was counted" in client.get(first.survey.get_absolute_url()).text
    assert "No brown trout were counted" in client.get(second.survey.get_absolute_url()).text
