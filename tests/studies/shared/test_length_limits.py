"""Where fish with lengths are unclassed, limits are offered that would class them."""

import re
from collections import Counter

import pytest
from django.urls import reverse

from apps.studies.shared.pages.length_limits import suggest_limits
from apps.surveys.models import SizeClass
from tests.studies.counting import outcome, store

FRY, PARR = Counter(range(45, 70)), Counter(range(100, 140))


@pytest.mark.parametrize(
    ("lengths", "names"),
    [
        ({"unclassed": FRY + PARR}, ["smaller fish", "larger fish"]),
        ({"unclassed": FRY, "parr": PARR}, ["smaller fish", "parr"]),
        ({"unclassed": PARR, "fry": FRY}, ["fry", "larger fish"]),
        ({"unclassed": Counter([60]), "parr": PARR, "fry": FRY}, ["fry", "parr"]),
    ],
)
def test_the_limit_is_in_the_gap_and_stages_keep_their_names(lengths, names):
    first, second = suggest_limits(lengths)

    assert ([first.name, second.name], first.from_length_mm) == (names, 0)
    assert 75 < second.from_length_mm < 95


@pytest.fixture
def url(cast, client):
    fish = [{"length_mm": mm} for mm in FRY] + [{"length_mm": 300, "size_class": "adult"}]
    store(cast, cast.survey, {"A": [{"fish": fish}, 0]})
    outcome(cast.survey.analyses.get())
    client.force_login(cast.biologist)
    return reverse("length-limits", args=[cast.survey.id, cast.trout.id])


def test_one_button_on_the_dashboard_adopts_them(cast, client, url):
    text = client.get(cast.survey.get_absolute_url()).text
    assert "25 unclassed fish have a length" in text

    client.post(url, dict(re.findall(r'name="((?:name|from)-\d)" value="([^"]*)"', text)))

    (trout,) = outcome(cast.survey.analyses.get()).sampling.species
    assert trout.size_classes == ["smaller fish", "adult"]
    assert "Use these limits" not in client.get(cast.survey.get_absolute_url()).text


def test_they_can_be_changed_first_in_the_projects_units(cast, client, url):
    cast.project.units = "us"
    cast.project.save()
    assert client.get(url).status_code == 200

    client.post(url, {"name-0": "fry", "from-0": 0, "name-1": "adult", "from-1": 4})

    stored = SizeClass.objects.filter(survey=cast.survey).values_list("name", "from_length_mm")
    assert list(stored) == [("fry", 0), ("adult", 101.6)]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"from-1": 0}, "Another class starts"),
        ({"name-1": "Fry"}, "name of its own"),
        ({"from-1": ""}, "needs a"),
    ],
)
def test_limits_that_make_no_classes_store_nothing(client, url, change, words):
    response = client.post(url, {"name-0": "fry", "from-0": 0, "name-1": "adult", "from-1": 100} | change)

    assert words in response.text
    assert not SizeClass.objects.exists()


def test_only_a_biologist_is_offered_them(cast, client, url):
    client.force_login(cast.technician)

    assert "Use these limits" not in client.get(cast.survey.get_absolute_url()).text
    assert client.get(url).status_code == 403
