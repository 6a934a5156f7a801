"""The field screen follows a survey's protocol, in Chromium."""

import pytest
from playwright.sync_api import expect

from apps.custom_fields.models import CustomField
from apps.spawning.models import Carcass, Redd
from apps.surveys.checks import VisitSheet, obstacles_of
from apps.surveys.models import Catch, Pass, Visit
from tests.field.desk import Desk

pytestmark = pytest.mark.slow


def own_field(cast, record_type, name, kind="text", **more):
    field = CustomField(project=cast.project, record_type=record_type, name=name, kind=kind, **more)
    return cast.save(field).key


def test_a_crew_sees_what_is_asked_and_is_told_what_is_missing(cast, survey, new_phone):
    weather = own_field(cast, "surveys.visit", "Weather", "pick-list", choices=["Dry", "Rain"])
    netter = own_field(cast, "surveys.pass", "Netter", description="Initials will do.")
    girth = own_field(cast, "surveys.catch", "Girth (mm)", "number")
    lice = own_field(cast, "surveys.catch", "Lice", "yes-no")
    rules = {
        f"surveys.visit.custom_values.{weather}": "required",
        f"surveys.pass.custom_values.{netter}": "shown",
        f"surveys.catch.custom_values.{girth}": "shown",
        f"surveys.catch.custom_values.{lice}": "required",
        "surveys.visit.conductivity_us_cm": "hidden",
        "surveys.catch.weight_g": "hidden",
    }
    phone = new_phone()
    phone.take_offline(cast.save(survey, field_rules=rules), cast.technician)
    phone.signal(False)
    phone.tap("New visit")
    expect(phone.page.get_by_label("Rain")).to_be_visible()
    expect(phone.page.get_by_label("Conductivity (µS/cm)")).to_have_count(0)
    phone.tap("Cancel")
    phone.start_visit()
    expect(phone.page.get_by_role("link", name="Redds")).to_have_count(0)

    phone.start_pass()
    expect(phone.page.get_by_text("Weight (g)")).to_have_count(0)
    phone.tap("Lice")
    phone.choose("No")
    phone.fill("Girth (mm)", "40")
    phone.tap("Add to this fish")
    phone.type("81\n82\n")
    phone.sees("Needs: Lice")
    phone.tap("81 mm")
    phone.fill("Girth (mm)", "")
    phone.tap("Save")
    phone.tap("End pass")
    phone.fill("Netter", "JK")
    phone.tap("End pass")
    phone.tap("Submit for review")
    phone.sees("Stops approval (2)")
    phone.sees("Brown trout, 82 mm needs: Lice.")
    phone.signal(True)
    phone.unsent(0)
    assert len(obstacles_of(VisitSheet.of(Visit.objects.get()))) == 2

    phone.tap("The visit needs: Weather.")
    phone.choose("Rain")
    phone.tap("Save")
    phone.sees("Stops approval (1)")
    phone.unsent(0)

    assert Visit.objects.get().custom_values == {weather: "Rain"}
    assert Pass.objects.get().custom_values == {netter: "JK"}
    assert dict(Catch.objects.values_list("length_mm", "custom_values")) == {81: {lice: False}, 82: {}}


def test_nothing_that_was_entered_is_hidden_or_lost_by_an_edit(cast, survey, new_phone):
    names = {"Dug on": "date", "Cover": "pick-list", "Flagged": "yes-no", "Stones": "number", "By": "text"}
    keys = [own_field(cast, "spawning.redd", name, kind, choices=["Log"]) for name, kind in names.items()]
    smell = own_field(cast, "spawning.carcass", "Smell")
    misfits = dict(zip(keys, ["last week", "Bank", "maybe", "many", 12], strict=True))
    visit = cast.visit("Ford")
    redd = cast.save(Redd(visit=visit, name="7", elevation_m=3, custom_values=misfits | {"gone": "kept"}))
    carcass = cast.save(Carcass(visit=visit))
    rules = dict.fromkeys(
        ["spawning.redd", "spawning.redd.elevation_m", "spawning.redd.distance_m"], "hidden"
    )
    phone = new_phone()
    phone.take_offline(cast.save(survey, field_rules=rules), cast.technician)

    phone.tap("Ford")
    phone.tap("Redds")
    phone.page.goto(f"/field/#/edit/{redd.id}")
    expect(phone.page.get_by_label("Distance from the transect")).to_have_count(0)
    phone.fill("Elevation (m)", "4")
    phone.tap("Save")
    phone.page.goto(f"/field/#/edit/{carcass.id}")
    phone.page.get_by_text("More", exact=True).tap()
    phone.fill("Smell", "Strong")
    phone.tap("Save")
    phone.unsent(0)

    assert Redd.objects.values_list("elevation_m", "custom_values").get() == (4, misfits | {"gone": "kept"})
    assert Carcass.objects.get().custom_values == {smell: "Strong"}


def test_the_sheet_has_a_column_for_an_own_field_and_undoes_it(cast, survey, page):
    lice = own_field(cast, "surveys.catch", "Lice", "yes-no")
    rules = {f"surveys.catch.custom_values.{lice}": "required"}
    rules |= dict.fromkeys(["surveys.catch.weight_g", "surveys.catch.size_class"], "hidden")
    cast.save(survey, field_rules=rules)
    desk = Desk(page, cast.technician, cast.visit("Ford", [0]))

    def sent():
        expect(page.locator("#unsent:not([data-storing]) strong")).to_have_text("All sent")
        return [one.custom_values for one in Catch.objects.all()]

    desk.type("81\t\ty\n82\t\tn\n")
    assert sent() == [{lice: True}, {lice: False}]
    desk.press("Control+z")
    assert sent() == [{lice: True}, {}]
