from datetime import date

import pytest
from django.urls import reverse

from apps.jobs.queue import run_pending
from apps.marks.models import Mark
from apps.rivers.models import Section
from apps.surveys import review
from apps.surveys.models import Survey


@pytest.fixture
def look(cast, client):
    def get(name, *records, user=None, **query):
        run_pending()
        client.force_login(user or cast.biologist)
        return client.get(reverse(name, args=[record.id for record in records]), query)

    return get


def fished_in(cast, year, catches, **fields):
    start = date(year, 8, 1)
    survey = Survey(project=cast.project, name=f"August {year}", design="removal", start_date=start)
    return cast.visit("A", catches, survey=cast.save(survey, site_selection="random"), date=start, **fields)


def test_a_river_shows_its_sections_in_order_for_the_species_and_year_in_the_address(cast, look):
    lower = cast.save(Section(river=cast.river, name="Below", order=2, line=[[-4, 56], [-3.9, 56.02]]))
    fished_in(cast, 2020, (100, 30, 9))
    cast.visit("A", (34, 10, 5))
    cast.visit("B", (9, 3, 1), section=lower)
    cast.catch(cast.visit("C", (0, 0, 0), section=lower).passes.first(), species=cast.salmon)

    latest = look("river", cast.river).context
    assert latest["sentence"].startswith(
        "In 2024, brown trout were densest in Upper, at about 52.3 per 100 m"
    )
    assert latest["profile"].layers[0].y == ("Upper", "Below")
    assert [reach.shade for reach in latest["map"].reaches] == [3, 0]

    assert "Not fished in 2020" in look("river", cast.river, year=2020).text
    salmon = look("river", cast.river, species=cast.salmon.id).context["sentence"]
    assert "Atlantic salmon were densest at the 2 sites fished in Below" in salmon
    assert salmon.endswith("and none were caught in Upper.")


@pytest.mark.slow
def test_a_sections_series_says_where_method_or_frame_changed(cast, look):
    visits = [fished_in(cast, year, (34, 10, 5)) for year in (2019, 2020, 2021, 2022)]
    for visit in visits[2:]:
        cast.save(visit.stratum, length_m=1500)
    cast.save(visits[3].survey.analyses.get(recipe="removal-survey"), method="section-total")

    context = look("section", cast.section).context

    changes = [" ".join(year.changes) for year in context["series"]]
    assert changes[:2] == ["", ""]
    assert changes[2].startswith("The figures are now of part of the water only")
    assert changes[2].endswith("The frame changed from whole section, 2,000 m to whole section, 1,500 m.")
    assert changes[3].startswith("The method changed")
    assert [layer.x for layer in context["charts"][0].layers] == [(2019, 2020), (2021,), (2022,)]


def test_a_total_of_the_sites_fished_is_never_charted_as_the_sections(cast, look):
    cast.save(cast.survey, site_selection="hand-picked")
    cast.visit(catches=(34, 10, 5))

    assert [chart.title for chart in look("section", cast.section).context["charts"]] == [
        "Density, with 95% intervals"
    ]


def test_agency_staff_get_lengths_and_figures_from_approved_visits_alone(cast, look):
    for site, lengths in (("A", (61, 62, 95)), ("B", (300,))):
        visit = cast.visit(site, (9, 3))
        for length in lengths:
            cast.catch(visit.passes.first(), length_mm=length)
    review.approve(cast.survey.visits.get(site__name="A"), by=None)

    context = look("section", cast.section, user=cast.agency, scope="provisional").context

    [bars] = context["lengths"].layers
    assert {x: y for x, y in zip(bars.x, bars.y, strict=True) if y} == {61: 1, 63: 1, 95: 1}
    assert context["latest"].catch.value == 15


@pytest.mark.slow
def test_the_home_page_suits_the_role(cast, look):
    review.approve(cast.visit("A", (34, 10, 5), length_m=1000), by=None)
    review.submit(cast.visit("B", (34, 10, 5)), by=None)
    review.send_back(cast.visit("C"), by=cast.biologist, comment="Where are the passes?")

    assert "Where are the passes?" in look("home", user=cast.technician).text
    assert "1 visit to review" in look("home").text
    agency = look("home", user=cast.agency).text
    assert "About 105 brown trout in Upper" in agency
    assert "to review" not in agency


def test_search_finds_a_site_a_survey_and_a_tag_in_any_notation(cast, other_cast, look):
    other_cast.site("Ford elsewhere")
    fish = cast.visit("Old ford", (1,)).passes.get().catches.get()
    cast.save(Mark(catch=fish, kind="pit", event="given", entered="3D9.1C2DF852FF"))

    assert [site.name for site in look("search", cast.project, q="FORD").context["sites"]] == ["Old ford"]
    assert look("search", cast.project, q="summer").context["surveys"] == [cast.survey]
    assert look("search", cast.project, q="985.121030333183").context["tags"] == ["3D9.1C2DF852FF"]
    assert not look("search", cast.project, q="3D9", user=cast.agency).context["found"]


@pytest.mark.slow
def test_two_surveys_of_one_section_are_not_ranked_as_two_places(cast, look):
    fished_in(cast, 2024, (100, 30, 9))
    cast.visit("A", (34, 10, 5))

    said = look("river", cast.river).context["sentence"]

    assert "ran from about 10.5 (Upper, Summer 2024) to about" in said
    assert said.endswith("(Upper, August 2024).")


def test_a_river_is_not_said_to_have_no_catch_because_its_only_density_is_zero(cast, look):
    cast.visit("A", (0, 0, 0))
    cast.visit("B", (12,), section=cast.save(Section(river=cast.river, name="Below", order=2)))

    assert look("river", cast.river).context["sentence"] == (
        "In 2024, brown trout were caught only in Below, where their density is not known."
    )


def test_agency_staff_are_told_what_awaits_approval_and_it_makes_no_approved_run(cast, look):
    lower = cast.save(Section(river=cast.river, name="Below", order=2, length_m=500))
    review.approve(cast.visit("A", (34, 10, 5)), by=None)
    run_pending()
    approved = cast.survey.analyses.get().answers.filter(scope="approved")
    run = approved.get().run_id
    site = cast.visit("B", (9, 3, 1), section=lower).site
    cast.visit("C", (9, 3, 1))

    river = look("river", cast.river, user=cast.agency).text
    assert "Awaiting approval: 1 visit" in river
    assert "1 visit awaiting approval" in river
    assert "Not fished" not in river
    for page in (look("home", user=cast.agency), look("survey", cast.survey, user=cast.agency)):
        assert "2 of the 3 visits are awaiting approval" in page.text
        assert "leave out Below altogether" in page.text
    for name, *records in (("section", lower), ("site", site), ("survey-section", cast.survey, lower)):
        assert "1 visit is awaiting approval" in look(name, *records, user=cast.agency).text
    assert approved.get().run_id == run


def test_zero_not_sought_and_not_fished_each_have_their_words(cast, look):
    fished_in(cast, 2019, (9, 3), species=cast.salmon)
    fished_in(cast, 2020, (9, 3))
    fished_in(cast, 2021, (9, 3), species_sought=[str(cast.trout.id)])
    fished_in(cast, 2022, (), cancelled_because="Flood")

    rows = look("section", cast.section, species=cast.salmon.id).context["rows"]

    assert [row["total"].catch.value if "total" in row else row["gap"].words for row in rows] == [
        12,
        0,
        "Not sought",
        "Not fished: no pass was completed",
    ]


def test_a_density_of_hand_picked_sites_is_said_to_be_of_those_sites(cast, look):
    cast.save(cast.survey, site_selection="hand-picked")
    for site, fish in (("A", 31), ("B", 38), ("C", 81)):
        cast.save(cast.visit(site, (fish, 0, 0)).passes.first(), gear="backpack")

    river = look("river", cast.river)

    assert river.context["sentence"] == (
        "In 2024, there were about 50.01 brown trout per 100 m at the 3 sites fished in Upper. "
        "The sites ran from 31.0 to 81.0."
    )
    assert "Where intervals overlap" not in river.text
    assert "not for the whole section. Fished by backpack electrofisher." in look("survey", cast.survey).text


def test_a_size_class_is_one_series_however_it_is_spelt(cast, look):
    fished_in(cast, 2019, (9, 3), size_class="Fry")
    fished_in(cast, 2020, (9, 3), size_class="fry")

    assert len(look("section", cast.section, size_class="Fry").context["series"]) == 2
