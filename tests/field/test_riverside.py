"""Deciding while the nets are in: estimates, flags, the list before Submit, and the keys on a small phone."""

from datetime import date

import pytest
from playwright.sync_api import expect

from apps.accounts.models import Membership
from apps.marks.models import Mark
from apps.spawning.models import Redd
from apps.surveys import review
from apps.surveys.models import Catch, Survey, Visit
from tests.field.tour import TAG

pytestmark = pytest.mark.slow

SIX = ("Brown trout", "Rainbow trout", "Brook trout", "Atlantic salmon", "Slimy sculpin", "Mottled sculpin")
OUT_OF_REACH = """() => [...document.querySelectorAll(
        ".pad button, .readout input, .recent li:first-child button")]
    .filter((one) => {
        const box = one.getBoundingClientRect();
        const isShown = (y) => one.contains(document.elementFromPoint(box.x + box.width / 2, y));
        const isSmall = one.matches("button") && Math.min(box.width, box.height) < 44;
        return isSmall || !isShown(box.top + 3) || !isShown(box.bottom - 3);
    }).map((one) => one.textContent || one.name)"""


def seeking(cast, *names, **changes):
    return cast.save(cast.survey, species_sought=[str(cast.species(name).id) for name in names], **changes)


def count(phone, fish):
    phone.page.get_by_label("Count", exact=True).tap()
    phone.type(f"{fish}\n")


def at_the_ford(new_phone, cast):
    phone = new_phone()
    phone.take_offline(cast.survey, cast.technician)
    phone.signal(False)
    phone.start_visit()
    return phone


def test_each_species_has_its_estimate_and_flags_stay_until_settled(cast, survey, new_phone):
    cast.save(cast.site("Ford"), notes="Gate code 1234.\nPark by the <b>barn.", latitude=56.5, longitude=-3.5)
    earlier = cast.save(
        Survey(project=cast.project, name="2023", design="removal", start_date=date(2023, 7, 1))
    )
    cast.visit("Ford", [34, 10, 5], survey=earlier, date=date(2023, 8, 2))
    seeking(cast, "Brown trout", "Slimy sculpin")
    phone = at_the_ford(new_phone, cast)
    for text in ("Park by the <b>barn.", "56.50000, -3.50000", "2 Aug 2023", "Brown trout 49 (34, 10, 5)"):
        phone.sees(text)

    for trout, sculpin in (("1450\n1451\n90\n++", 60), ("+" * 9, 15), ("+" * 10, 2)):
        phone.start_pass()
        phone.type(f"{cast.trout.code}\n{trout}sls\n")
        count(phone, sculpin)
        expect(phone.page.get_by_role("link", name="2 flagged")).to_be_visible()
        phone.end_pass(600)
    phone.sees("Fish another pass, for Brown trout.")
    phone.sees("Brown trout: at least 24")
    phone.sees("The catch is not falling (5, 9, 10)")
    phone.sees("Slimy sculpin: about 77 (77 to 82)")

    phone.page.reload()
    phone.tap("Submit for review")
    phone.sees("Odd (3)")
    phone.tap("It is right")
    phone.tap("1451 mm")
    phone.fill("Length (mm)", "145")
    phone.tap("Save")
    phone.sees("Odd (1)")
    phone.tap("Submit anyway")
    phone.signal(True)
    phone.unsent(0)

    assert Visit.objects.get(survey=survey).status == "submitted"
    noted = Catch.objects.exclude(notes="").get()
    assert noted.notes.startswith("Checked by the crew (Brown trout, 1450 mm): Longer than this species")


def test_a_tag_scanned_after_save_is_offered_to_that_fish(fishing):
    fishing.type(f"112\n{TAG}\n")
    fishing.tap("Put this tag on the last fish: Brown trout, 112 mm")
    fishing.type("113\n3D9.1C2DF85201\n")
    fishing.tap("Save", exact=True)
    fishing.tap("The last fish")
    fishing.type("114\n3D9.1C2DF85202\n115\n116\n3D9.1C2DF85203\n")
    fishing.page.keyboard.press("ArrowUp")
    fishing.type(f"117\n{TAG}\n")
    fishing.tap("Put this tag on")
    fishing.type("118\n")
    fishing.unsent(0)
    fishing.page.reload()
    fishing.sees("This tag is already entered in this visit")
    expect(fishing.page.get_by_role("link", name="1 flagged")).to_be_visible()
    fishing.type("12o\n")
    expect(fishing.page.locator("html")).to_have_attribute("data-signal", "not-saved")

    tags = ["FF", "01", None, "02", "03", "FF", None]
    assert list(Catch.objects.values_list("length_mm", "marks__code")) == [
        (length, tag and f"3D9.1C2DF852{tag}") for length, tag in enumerate(tags, 112)
    ]


def test_a_recapture_run_with_six_species_on_small_screens(cast, survey, new_phone):
    seeking(cast, *SIX, design="mark-recapture")
    marking = cast.visit("Ford", [3], purpose="marking")
    for number, fate in ((40, "released"), (2, "died")):
        fish = cast.catch(marking.passes.get(), count=number, fate=fate)
        cast.save(Mark(catch=fish, kind="clip", event="given", entered="Upper caudal"))
    review.submit(marking, by=cast.technician)
    phone = at_the_ford(new_phone, cast)
    phone.start_pass()
    for name in SIX:
        expect(phone.page.locator(".species").get_by_role("button", name=name)).to_be_visible()

    phone.type(f"rbt\n101\n102 sls\n{cast.trout.code}103\n")
    count(phone, 24)
    phone.tap("Seen: upper caudal clip")
    count(phone, 5)
    phone.tap("Mark", exact=True)
    phone.choose("Fin clip")
    phone.fill("Code or mark", "UC")
    expect(phone.page.get_by_label("Seen", exact=True)).to_be_checked()
    phone.tap("Add to this fish")
    phone.type("104\n")
    phone.sees("40 marked, 31 caught, 6 recaptured")

    phone.type("1450")
    phone.sees("Longer than this species")
    for width, height in (
        (844, 390),
        (667, 331),
        (375, 553),
        (360, 640),
        (390, 844),
        (820, 1180),
        (1024, 600),
        (1366, 768),
    ):
        phone.page.set_viewport_size({"width": width, "height": height})
        assert phone.page.evaluate(OUT_OF_REACH) == [], (width, height)
    phone.page.set_viewport_size({"width": 360, "height": 640})
    for _ in "1450":
        phone.tap("Erase")
    phone.end_pass(600)
    phone.sees("So far about 186 (")
    phone.sees("more recaptures, in about")
    phone.signal(True)
    phone.unsent(0)

    measured = Catch.objects.exclude(length_mm=None).values_list("length_mm", "species__name")
    assert list(measured) == [(101, SIX[1]), (102, SIX[4]), (103, SIX[0]), (104, SIX[0])]

    phone.tap("Pass 1")
    phone.context.clear_cookies()
    phone.page.set_viewport_size({"width": 375, "height": 553})
    phone.tap("count one fish")
    phone.sees("Your sign-in has ended")
    assert phone.page.evaluate(OUT_OF_REACH) == []


def test_a_new_redd_takes_the_position_or_says_that_it_has_none(cast, spawning_too, phone):
    phone.start_visit(date=str(cast.project.today))
    phone.tap("Redds")
    phone.tap("New redd")
    phone.sees("Good to about 4 m")
    expect(phone.page.get_by_text("no position yet")).to_be_hidden()
    phone.tap("Save redd")
    phone.context.clear_permissions()
    phone.tap("New redd")
    phone.sees("This redd has no position yet")
    phone.tap("Save redd")
    phone.back()
    phone.tap("Submit for review")
    phone.sees("Redd 2 has no position")
    phone.unsent(0)

    assert dict(Redd.objects.values_list("name", "latitude")) == {"1": 56.5, "2": None}


def test_a_removed_members_device_says_so_with_or_without_signal(cast, survey, phone):
    Membership.objects.filter(user=cast.technician).delete()
    phone.page.reload()
    phone.sees("You can no longer enter records")
    phone.signal(False)
    phone.page.goto(f"/field/#/new-visit/{survey.id}")
    phone.page.reload()
    phone.sees("You can no longer enter records")
    for text in ("Ready to work", "New visit", "Start visit"):
        expect(phone.page.get_by_text(text, exact=text != "Ready to work")).to_be_hidden()

    Membership.objects.create(project=cast.project, user=cast.technician, role="technician")
    phone.signal(True)
    phone.page.goto(f"/field/#/survey/{survey.id}")
    phone.sees("Ready to work")
