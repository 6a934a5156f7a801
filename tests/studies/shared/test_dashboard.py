import re

import pytest
from django.urls import reverse

from apps.jobs.queue import run_pending
from apps.rivers.models import Section


@pytest.fixture
def dashboard(cast, client):
    client.force_login(cast.biologist)

    def look():
        run_pending()
        return client.get(cast.survey.get_absolute_url())

    return look


def sentence(response):
    return response.context["blocks"][0]["panels"][0].sentence


def test_the_answer_is_a_sentence(cast, dashboard):
    cast.visit(catches=(34, 10, 5), length_m=2000)

    assert sentence(dashboard()) == "About 52 brown trout in Upper, 95% interval 49 to 61."


def test_hand_picked_sites_lead_with_density_and_are_never_the_sections_total(cast, dashboard):
    cast.save(cast.survey, site_selection="hand-picked")
    cast.visit(catches=(34, 10, 5), area_m2=200, species=cast.salmon)

    response = dashboard()

    assert sentence(response).startswith("About 26.1 Atlantic salmon per 100 m² at the one site fished, 95%")
    assert "Sites fished only" in response.text


def test_sections_of_different_cover_are_not_added_up(cast, dashboard):
    cast.visit("A", (34, 10, 5))
    cast.visit("B", (9, 3, 1), section=cast.save(Section(river=cast.river, name="Frameless")))

    response = dashboard()

    assert sentence(response).startswith("From about 14")
    assert "All sections" not in response.text


@pytest.mark.parametrize(
    ("catches", "words"),
    [
        ((100, 75, 240), "At least 415 brown trout in Upper"),
        ((12,), "At least 12 brown trout in Upper"),
        ((0, 0, 0), "No brown trout were caught in Upper"),
        ((4, 2, 0), "too few to say how sure"),
    ],
)
def test_with_no_estimate_the_page_says_what_is_known(cast, dashboard, catches, words):
    cast.save(cast.survey, species_sought=[str(cast.trout.id)])
    cast.visit(catches=catches)

    response = dashboard()

    assert words in sentence(response)
    assert response.context["blocks"][0]["panels"][0].warnings or not any(catches)


def test_the_page_asks_cheaply_until_something_changes(cast, client, dashboard):
    poll_url = dashboard().context["poll_url"]
    assert client.get(poll_url, headers={"HX-Request": "true"}).status_code == 204

    cast.visit(catches=(34, 10, 5))

    assert "Stale" in client.get(poll_url, headers={"HX-Request": "true"}).text


def test_a_biologist_switches_method_with_a_reason(cast, client, dashboard):
    cast.visit(catches=(79, 28), length_m=2000)
    url = reverse("analysis-edit", args=[cast.survey.analyses.get().id])
    choice = {
        "method": "section-total",
        "confidence": 0.9,
        "input-pooling": "stratum",
        "removal:estimator": "zippin",
    }
    assert "rationale" in client.post(url, choice).context["form"].errors

    client.post(url, {**choice, "rationale": "As since 1995"})

    response = dashboard()
    assert sentence(response).startswith("About 122 brown trout in Upper, 90% interval")
    assert "As since 1995" in response.text


def test_a_section_opens_to_its_sites_and_their_passes(cast, client, dashboard):
    cast.visit("Site 10", (34, 10, 5))
    cast.visit("Site 2", (9, 3))
    dashboard()

    sites = client.get(reverse("survey-section", args=[cast.survey.id, cast.section.id])).context["blocks"][
        0
    ]["sites"]

    assert [(one.site.name, one.classes[0][1]) for one in sites] == [
        ("Site 2", [9, 3]),
        ("Site 10", [34, 10, 5]),
    ]


def test_a_biologist_is_led_to_the_frame_where_it_keeps_back_a_total(cast, client):
    cast.save(cast.survey, site_selection="hand-picked")
    cast.visit("A", (34, 10, 5))
    run_pending()

    for user, offered in ((cast.biologist, True), (cast.technician, False)):
        client.force_login(user)
        assert ("Set the frame" in client.get(cast.survey.get_absolute_url()).text) == offered


def test_a_section_opens_at_its_commonest_species_and_leaving_a_site_out_keeps_the_one_chosen(cast, client):
    visit = cast.visit("A", (34, 10, 5))
    cast.catch(visit.passes.first(), species=cast.salmon)
    run_pending()
    client.force_login(cast.biologist)
    page = reverse("survey-section", args=[cast.survey.id, cast.section.id])

    assert client.get(page).context["blocks"][0]["panel"].species.name == "Brown trout"
    link = re.search(r'href="([^"]+)">Leave out', client.get(page, {"species": cast.salmon.id}).text)[1]
    saved = client.post(link, {"treatment": "leave-out", "rationale": "The net fell"})
    assert saved.url == f"{page}?species={cast.salmon.id}"
