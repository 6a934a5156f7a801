"""Fish, tags and marks on the fish screen."""

import pytest
from playwright.sync_api import expect

from apps.marks.models import Mark
from apps.surveys.models import Catch, Pass, Visit
from tests.field.tour import TAG, last_week


def keys(phone, *names):
    for name in names:
        phone.page.locator(".pad").get_by_role("button", name=name).first.tap()


def stored(*names):
    return list(Catch.objects.values_list(*names))


def test_taps_counts_deaths_undo_and_corrections(cast, fishing):
    keys(fishing, "8", "5", "Save")
    keys(fishing, "2", "0", "0", "Erase", "4", "Next box", "9", "Point", "5", "Died", "Save")
    fishing.page.get_by_label("Count", exact=True).tap()
    keys(fishing, "3", "0", "Save", "count one fish", "7", "7", "Save")
    fishing.tap("Undo")
    fishing.tap("Put back")
    fishing.type("\n\n666\n")
    fishing.tap("Undo")
    fishing.unsent(0)
    fishing.tap("Other", exact=True)
    fishing.fill("Find by name or code, or add one", "<i>Stone eel")
    fishing.tap("as a new species")
    fishing.type("1e3\n")
    fishing.sees("Not saved: “1e3”")
    keys(fishing, "Erase", "Erase", "2", "Save")
    fishing.sees("<i>Stone eel, 12 mm")
    fishing.tap("Pass 1")
    fishing.tap("85 mm")
    fishing.fill("Length (mm)", "58")
    fishing.back()
    fishing.unsent(0)

    assert stored("species__name", "count", "length_mm", "weight_g", "fate") == [
        ("Brown trout", 1, 58, None, "released"),
        ("Brown trout", 1, 204, 9.5, "died"),
        ("Brown trout", 30, None, None, "released"),
        ("Brown trout", 1, None, None, "released"),
        ("Brown trout", 1, 77, None, "released"),
        ("<i>Stone eel", 1, 12, None, "released"),
    ]


@pytest.mark.slow
def test_tags_are_known_and_questioned_while_the_fish_is_in_hand(cast, survey, new_phone):
    last_week(cast)
    phone = new_phone()
    phone.take_offline(survey, cast.technician)
    phone.signal(False)
    phone.start_visit()
    phone.start_pass()

    phone.type("150985121030333183\n")
    phone.sees("Last: Brown trout, 180 mm, 62 g, Ford, 28 Jul 2024")
    phone.sees("It has shrunk: it was 180 mm")
    phone.tap("Recapture")
    phone.sees("This tag has been given before")
    phone.tap("New tag")
    phone.tap("Other", exact=True)
    phone.tap("Atlantic salmon")
    phone.sees("The species has changed: it was Brown trout")
    keys(phone, "Brown trout", "Erase", "Erase", "8", "4", "Save")

    phone.type("1C2DF852FF\n")
    phone.tap(f"Is it {TAG}?")
    phone.sees("This tag is already entered in this visit")
    phone.tap("Take off")
    phone.type("999.000000007425\n")
    phone.sees("This is a test tag")
    phone.tap("Take off")
    keys(phone, "9", "9")
    phone.type("1F1-16C-1054\n")
    phone.sees("No earlier capture")
    keys(phone, "Save")
    phone.signal(True)
    phone.unsent(0)

    marks = Mark.objects.filter(catch__fishing_pass__visit__date="2024-08-04")
    assert list(marks.values_list("catch__length_mm", "event", "entered", "code")) == [
        (184, "seen", "985121030333183", TAG),
        (99, "given", "1F1-16C-1054", "1F116C1054"),
    ]


def add_mark(phone, kind, event, code="", colour=""):
    phone.tap("Mark", exact=True)
    phone.choose(kind)
    phone.choose(event)
    phone.fill("Code or mark", code)
    phone.fill("Colour", colour)
    phone.tap("Add to this fish")


@pytest.mark.slow
def test_a_clip_being_given_carries_over_and_other_marks_do_not(fishing):
    add_mark(fishing, "Fin clip", "Given", "Upper caudal")
    add_mark(fishing, "Anchor tag", "Given", "00412", "yellow")
    fishing.type("301\n302\n")
    keys(fishing, "Given: upper caudal clip")
    add_mark(fishing, "Dye or elastomer", "Seen", "left eye", "red")
    add_mark(fishing, "Anchor tag", "Marked, tag lost")
    fishing.tap("More", exact=True)
    fishing.choose("Scales")
    fishing.fill("Envelope or vial", "09")
    fishing.tap("Add to this fish")
    fishing.type("303\n304\n")
    keys(fishing, "Seen: upper caudal clip")
    chosen = fishing.page.get_by_role("button", name="Seen: upper caudal clip")
    chosen.hover()
    expect(chosen).to_have_css("background-color", "rgb(11, 79, 99)")
    fishing.type("305\n")
    fishing.unsent(0)

    assert set(Mark.objects.values_list("catch__length_mm", "kind", "event", "code", "colour")) == {
        (301, "anchor", "given", "00412", "yellow"),
        (301, "clip", "given", "upper caudal", ""),
        (302, "clip", "given", "upper caudal", ""),
        (303, "dye", "seen", "left eye", "red"),
        (303, "anchor", "lost", "", ""),
        (305, "clip", "seen", "upper caudal", ""),
    }
    assert stored("samples__label") == [(None,), (None,), ("09",), (None,), (None,)]


@pytest.mark.slow
def test_settings_carry_over_and_another_pass_is_suggested_while_the_interval_is_wide(fishing):
    fishing.type("+" * 9 + "88")
    fishing.tap("End pass")
    fishing.sees("This fish is not saved yet")
    fishing.type("\n")
    fishing.tap("End pass")
    fishing.fill("Voltage (V)", "350")
    fishing.choose("Closed")
    fishing.choose("Pulsed DC")
    fishing.page.get_by_label("Pulsed DC").click()
    fishing.tap("End pass")
    for count, advice in ((6, "Fish another pass, for Brown trout"), (0, "Another pass would add little")):
        fishing.start_pass()
        fishing.type("+" * count)
        fishing.end_pass(600)
        fishing.sees(advice)
    fishing.unsent(0)

    assert list(Pass.objects.values_list("volts", "block_nets", "waveform")) == [(350, "closed", "")] * 3


@pytest.mark.slow
def test_a_us_project_is_typed_in_us_units_and_stored_metric(cast, survey, new_phone):
    cast.project.units = "us"
    cast.project.save()
    phone = new_phone()
    phone.take_offline(survey, cast.technician)
    phone.start_visit()
    phone.tap("Site and conditions")
    typed = {"Length fished (ft)": "300", "Wetted widths (ft) 1": "10", "Water temperature (°F)": "50"}
    for label, text in typed.items():
        phone.fill(label, text)
    phone.page.reload()
    expect(phone.page.get_by_label("Length fished (ft)")).to_have_value("300")
    phone.tap("Save")
    phone.start_pass()
    keys(phone, "7", "Point", "5", "Next box", "2", "Save")
    phone.sees("Brown trout, 7.5 in, 2 oz")
    phone.unsent(0)

    assert Visit.objects.values_list("length_m", "widths_m", "water_temperature_c").get() == (
        91.44,
        [3.048],
        10,
    )
    assert stored("length_mm", "weight_g") == [(190.5, pytest.approx(56.699, abs=0.0005))]
