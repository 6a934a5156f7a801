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

    assert "Not surveyed for brown trout in 2020" in look("river", cast.river, year=2020).text
    assert "Atlantic salmon were densest in Below" in look("river", cast.river, species=cast.salmon.id).text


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
