"""A survey's required values stop approval, by every road, and never stop saving."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.custom_fields.models import CustomField
from apps.records import write
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import review
from apps.surveys.checks import VisitSheet, obstacles_of
from apps.surveys.models import Pass, SizeClass, Survey, Visit
from tests.api.caller import Caller, refusal


def require(cast, *keys):
    cast.survey = cast.save(cast.survey, field_rules=dict.fromkeys(keys, "required"))


def obstacles(visit):
    return [one.message for one in obstacles_of(VisitSheet.of(Visit.objects.get(id=visit.id)))]


def own_field(cast, record_type, name, kind="text"):
    field = cast.save(CustomField(project=cast.project, record_type=record_type, name=name, kind=kind))
    return field, f"{record_type}.custom_values.{field.key}"


def test_a_missing_value_is_saved_and_submitted_but_approved_by_no_road(cast, client):
    require(cast, "surveys.visit.water_temperature_c")
    visit = review.submit(cast.visit("A", [9, 3]), by=cast.technician)
    client.force_login(cast.biologist)
    why = "Required, but missing from the visit: water temperature (°C)."

    page = client.post(visit.get_absolute_url(), {"then": "approve"}, follow=True)
    in_bulk = client.post(reverse("review", args=[cast.project.id]), {"all": ""}, follow=True)
    by_api = Caller(cast.biologist).post(f"visits/{visit.id}/approve/")

    assert [why in reply.text for reply in (page, in_bulk, by_api)] == [True] * 3
    assert refusal(by_api) == (400, "not-ready")
    assert Visit.objects.get().status == "submitted"
    assert review.approve(cast.save(visit, water_temperature_c=0), by=cast.biologist).status == "approved"


def test_own_fields_are_required_of_single_fish_and_no_is_an_answer(cast):
    field, key = own_field(cast, "surveys.catch", "Lice", "yes-no")
    require(cast, key)
    visit = cast.visit("A", [40])
    first = visit.passes.get()
    cast.catch(first, length_mm=80, custom_values={field.key: False})
    cast.catch(first, fate="seen")
    assert obstacles(visit) == []

    cast.catch(first, length_mm=81)
    cast.catch(first, length_mm=82)
    assert obstacles(visit) == ["Required, but missing from “Brown trout, 81 mm” and 1 more: Lice."]

    write.delete(field, by=None)
    assert obstacles(visit) == []


def test_nothing_is_required_where_there_was_nothing_to_fill_in(cast):
    require(cast, "surveys.visit.position", "surveys.pass.volts", "surveys.catch.size_class")
    assert obstacles(cast.visit("B", cancelled_because="Flood")) == []

    visit = cast.visit("A", latitude=56)
    cast.save(Pass(visit=visit, number=1, gear="backpack", status="not-fished"))
    cast.catch(cast.save(Pass(visit=visit, number=2, gear="seine")), length_mm=70)
    assert [text.split(": ")[1] for text in obstacles(visit)] == ["start position.", "size class."]

    cast.save(visit, longitude=-3)
    cast.save(SizeClass(species=cast.trout, name="fry", from_length_mm=0))
    assert obstacles(visit) == []


def test_a_fading_redd_and_a_tally_of_chops_need_no_measures(cast):
    require(cast, "spawning.reddsighting.length_m", "spawning.carcass.sex")
    visit = cast.visit("A")
    for name, condition, action in (("1", 3, "chopped"), ("2", 1, "left")):
        redd, carcass = cast.save(Redd(visit=visit, name=name)), cast.save(Carcass(visit=visit, name=name))
        cast.save(ReddSighting(visit=visit, redd=redd, age_class=condition))
        cast.save(CarcassSighting(visit=visit, carcass=carcass, action=action))

    assert obstacles(visit) == [
        "Required, but missing from “Sighting of Redd 2”: length (m).",
        "Required, but missing from “Carcass 2”: sex.",
    ]


def test_an_approval_outlasts_a_later_rule_but_not_the_loss_of_a_value_that_it_needed(cast):
    require(cast, "surveys.visit.crew")
    visit = review.approve(cast.visit("A", [9, 3], crew="JK"), by=cast.biologist)
    require(cast, "surveys.visit.crew", "surveys.visit.permit")

    visit = cast.save(visit, notes="A typing slip, mended")
    assert Visit.objects.get().status == "approved"

    cast.save(visit, crew="")
    assert Visit.objects.get().status == "submitted"


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"surveys.visit.weather": "required"}, "no field that can have a rule"),
        ({"surveys.catch.length_mm": "hidden"}, "can only be required"),
        ({"surveys.visit.at_night": "required"}, "can only be hidden or shown"),
        (["surveys.visit.crew"], "Give rules by key"),
    ],
)
def test_a_rule_that_cannot_hold_is_refused(cast, rules, cause):
    with pytest.raises(ValidationError, match=cause):
        cast.save(cast.survey, field_rules=rules)


def test_the_page_sets_rules_which_reach_the_history_the_paper_and_next_years_survey(cast, client):
    _, key = own_field(cast, "surveys.visit", "Weather")
    client.force_login(cast.biologist)
    chosen = {key: "required", "spawning.redd": "shown"}

    client.post(reverse("survey-fields", args=[cast.survey.id]), {**chosen, "surveys.visit.crew": ""})

    history = client.get(reverse("record-history", args=["surveys.survey", cast.survey.id]))
    assert "Redds: shown; Visit, Weather: required" in history.text
    assert "<li>Weather</li>" in client.get(reverse("survey-datasheet", args=[cast.survey.id])).text
    for design in ("removal", "redd"):
        new = {"name": design, "design": design, "start_date": date(2025, 7, 1), "site_selection": "random"}
        client.post(reverse("survey-new", args=[cast.project.id]), new)
    assert dict(Survey.objects.values_list("name", "field_rules")) == {
        "Summer 2024": chosen,
        "removal": chosen,
        "redd": {},
    }
