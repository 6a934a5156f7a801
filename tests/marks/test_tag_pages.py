import pytest
from django.urls import reverse

from tests.tagging import Tagging


@pytest.fixture
def tagging(cast, client):
    client.force_login(cast.technician)
    return Tagging(cast)


def page_of(client, cast, code):
    return client.get(reverse("tag", args=[cast.project.id, code]))


def test_a_life_runs_on_through_a_change_of_tag(cast, client, tagging):
    tagging.handle("2024-05-01", given="A1", length_mm=100, river_km=2)
    tagging.handle("2024-06-01", "B", seen="A1", given="B2", length_mm=112, river_km=3.5)
    tagging.handle("2024-07-01", "C", seen="B2", length_mm=130, fate="died")

    text = page_of(client, cast, "a1").text

    assert (
        "Brown trout of 100 mm, tagged at A on 1 May 2024. Seen again 2 times, last at C, 61 days later. "
        "It had grown 30 mm. It died on 1 Jul 2024."
    ) in text
    assert "+1.5 km" in text


def test_a_tag_used_again_shows_two_fish(cast, client, tagging):
    tagging.handle("2024-05-01", given="A1", fate="died")
    tagging.handle("2024-06-01", given="A1", species=cast.salmon)

    assert [str(life.first.catch.species) for life in page_of(client, cast, "A1").context["lives"]] == [
        "Atlantic salmon",
        "Brown trout",
    ]


def test_lengths_of_different_kinds_give_no_growth(cast, client, tagging):
    tagging.handle("2024-05-01", given="A1", length_mm=100, length_kind="fork")
    tagging.handle("2024-05-02", seen="A1", length_mm=108, length_kind="total")

    text = page_of(client, cast, "A1").text
    assert "+8 mm" not in text
    assert "grown" not in text


def test_a_search_takes_any_notation_or_part_of_a_code(cast, client, tagging):
    tagging.handle("2024-05-01", given="3DD.003BA20C41")
    tagging.handle("2024-05-01", given="3DD.003BA20C42")
    url = reverse("tags", args=[cast.project.id])

    assert client.get(url, {"code": f"989.{0x3BA20C41:012}"}).url.endswith("/3DD.003BA20C41/")
    assert client.get(url, {"code": "20c4"}).context["page"].paginator.count == 2
    assert "No tag has this" in client.get(url, {"code": "\0zz"}).text


def test_a_code_stays_text(cast, client, tagging):
    tagging.handle("2024-05-01", given="<B>/1?#")

    response = client.get(reverse("tags", args=[cast.project.id]), {"code": "/1"}, follow=True)

    assert "Tag &lt;B&gt;/1?#" in response.text


def test_agency_staff_see_approved_handlings_only_and_outsiders_nothing(cast, client, tagging, outsider):
    tagging.handle("2024-05-01", given="A1")
    tagging.handle("2024-06-01", "Unapproved", "draft", seen="A1", given="B2")

    client.force_login(cast.agency)
    assert "has not been seen since" in page_of(client, cast, "A1").text
    assert page_of(client, cast, "B2").status_code == 404
    assert "B2<" not in client.get(reverse("tags", args=[cast.project.id])).text
    client.force_login(outsider)
    assert page_of(client, cast, "A1").status_code == 404
