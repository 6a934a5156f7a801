"""A US project types and reads US units, and stores metric ones."""

import pytest
from django.urls import reverse

from apps.analyses.workbench.results import Quantities, described
from apps.jobs.queue import run_pending
from apps.pages.figures import Figure
from apps.pages.units import Units
from apps.surveys.models import Visit
from fishproj import estimators
from tests.api.caller import Caller, refusal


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


def test_sites_can_be_in_feet_with_fish_in_millimetres_and_grams(cast, client):
    visit = cast.visit(catches=[0], length_m=30.48, water_temperature_c=10)
    cast.catch(visit.passes.get(), length_mm=123.45, weight_g=20)
    client.force_login(cast.manager)
    url, settings = reverse("project-settings", args=[cast.project.id]), {"name": "Alder", "time_zone": "UTC"}

    client.post(url, {**settings, "fish_length": "mm", "fish_weight": "g", "flow": ""})
    # A form from before there were such choices leaves them as they are.
    client.post(url, settings)

    page = client.get(visit.get_absolute_url()).text
    assert [text for text in ("100 ft", "50 °F", "123.45 mm", "20 g") if text not in page] == []


def test_the_api_sets_a_quantitys_unit_and_refuses_one_that_is_unknown(cast):
    manager, path = Caller(cast.manager), f"projects/{cast.project.id}/"

    for wrong in ({"fish_length": "ft"}, {"girth": "cm"}, {"flow": []}, ["cm"], []):
        assert refusal(manager.patch(path, units_by_quantity=wrong)) == (400, "invalid")
    read = manager.patch(path, units="metric", units_by_quantity={"fish_length": "cm"}).json()

    units = Units(read["units"] == "us", read["units_by_quantity"])
    assert (units.text(123, "mm"), units.text(12.5, "m")) == ("12.3 cm", "12.5 m")


def test_the_dashboard_gives_fish_per_mile(cast, client):
    cast.save(cast.survey, site_selection="hand-picked")
    cast.visit(catches=(34, 10, 5), length_m=160.9344)
    run_pending()

    assert "About 523 brown trout per mile" in client.get(cast.survey.get_absolute_url()).text


@pytest.mark.parametrize(
    ("metric", "value", "symbol", "shown"),
    [
        ("fish per m", 1, "fish per ft", 0.3048),
        ("fish per 100 m", 10, "fish per mile", 160.9),
        ("fish per m²", 1, "fish per 1,000 ft²", 92.90),
        ("kg per 100 m", 1, "lb per mile", 35.48),
        ("g per m²", 1, "lb per acre", 8.922),
        ("mm per day", 2.54, "in per day", 0.1),
    ],
)
def test_rates_and_densities_convert(metric, value, symbol, shown):
    figure = Units(us=True).figure(Figure(value, unit=metric))

    assert (figure.value, figure.unit) == (pytest.approx(shown, rel=5e-4), symbol)


def test_a_results_sentence_table_and_chart_agree_in_inches():
    growth = estimators.load("growth")
    result = growth.run(growth.about.example.tables, growth.about.example.options)

    shown = described(result, Quantities(["growth"], Units(us=True)), 0.95)

    (heading,), (figure,) = shown["tables"][0].rows[0]
    assert heading.endswith("(in)")
    assert figure.value == pytest.approx(result.get("asymptotic_length_mm").value / 25.4)
    assert f"about {figure.text} in," in shown["sentence"]
    (chart, *_), (metric, *_) = shown["charts"], result.charts
    assert (chart.y.label, chart.layers[0].x) == ("Length (in)", metric.layers[0].x)
    assert chart.layers[0].y == pytest.approx([mm / 25.4 for mm in metric.layers[0].y], rel=1e-5)
