"""A US project types and reads US units, and stores metric ones."""

import pytest
from django.urls import reverse

from apps.jobs.queue import run_pending
from apps.surveys.models import Visit


@pytest.fixture(autouse=True)
def in_us_units(cast, client):
    cast.project.units = "us"
    cast.project.save()
    client.force_login(cast.technician)


def test_a_form_converts_what_is_typed_and_leaves_the_rest_exact(cast, client):
    visit = cast.visit(length_m=100)
    url = reverse("part-edit", args=["surveys.visit", visit.id])
    form = client.get(url).context["form"]
    assert (form["length_m"].label, form["length_m"].value()) == ("Length fished (ft)", 328.084)

    shown = {field.name: field.value() for field in form if field.value()}
    client.post(url, {**shown, "widths_m": "10 20", "water_temperature_c": 50})

    assert Visit.objects.values_list("length_m", "widths_m", "water_temperature_c").get() == (
        100,
        [3.048, 6.096],
        10,
    )


def test_the_dashboard_gives_fish_per_mile(cast, client):
    cast.save(cast.survey, site_selection="hand-picked")
    cast.visit(catches=(34, 10, 5), length_m=160.9344)
    run_pending()

    assert "About 523 brown trout per mile" in client.get(cast.survey.get_absolute_url()).text
