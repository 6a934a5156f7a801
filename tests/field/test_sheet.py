"""Entry at a desk, and changing many rows at once."""

import time

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.signals import request_started
from playwright.sync_api import expect

from apps.accounts import projects
from apps.accounts.models import Role
from apps.marks.models import Mark
from apps.records.models import Change
from apps.surveys import review
from apps.surveys.models import Catch, Pass, SizeClass
from tests.cast import PASSWORD
from tests.field.desk import Desk

pytestmark = pytest.mark.slow

TAG = "3D9.1C2DF852FF"


def stored(*names):
    return list(Catch.objects.values_list(*names, flat=len(names) == 1))


def accessibility_faults(page):
    return [(one["id"], one["nodes"][0]["html"]) for one in Axe().run(page).response["violations"]]


@pytest.fixture
def visit(cast, survey):
    return cast.visit("Ford")


@pytest.fixture
def desk(page, cast, visit):
    return Desk(page, cast.technician, visit)


@pytest.mark.parametrize("latency", [0.6, 0])
def test_150_fish_typed_without_a_pause_are_stored_exactly(desk, latency):
    def delay(**_):
        time.sleep(latency)

    lengths = [60 + number * 37 % 140 for number in range(150)]
    request_started.connect(delay)
    try:
        desk.type("".join(f"{length}\n" for length in lengths), delay=100)
        desk.sent()
    finally:
        request_started.disconnect(delay)

    assert stored("length_mm", "count", "species__code", "fishing_pass__number") == [
        (length, 1, "BNT", 1) for length in lengths
    ]
    assert Pass.objects.count() == 1


def test_a_block_is_pasted_whole_or_not_at_all_and_is_undone_as_one(desk):
    rows = [(1 + n // 200, ("RBT", "BNT")[n % 2], 100 + n % 40, 12 + n % 7 / 2) for n in range(500)]
    block = "".join(f"{number}\t{code.lower()}\t{mm}\t{grams}\r\n" for number, code, mm, grams in rows)
    desk.press("Home")

    desk.paste(block + "3\trbt\t12o\t\r\n")
    desk.says("Nothing was pasted. Line 501, Length (mm): “12o” is not a number.")
    desk.paste(block)
    desk.says("Pasted 500 rows")
    desk.sent()
    assert stored("fishing_pass__number", "species__code", "length_mm", "weight_g") == rows

    desk.paste("Length (cm)\tSpecies\tPass\n14\trbt\t1")
    desk.says("no column “Length (cm)”")
    desk.paste('Notes\tLength\tSpecies\tPass\n"torn\tfin ""left"""\t140\trbt\t4\n\t\t\t\n\t150\t\t\n')
    desk.sent()
    assert stored("fishing_pass__number", "species__code", "length_mm", "notes")[500:] == [
        (4, "RBT", 140, 'torn\tfin "left"'),
        (4, "RBT", 150, ""),
    ]
    desk.press("Control+z")
    desk.sent()
    assert (Catch.objects.count(), Pass.objects.count()) == (500, 3)
    desk.press("Control+y")
    desk.sent()
    assert (Catch.objects.count(), Pass.objects.count()) == (502, 4)


def test_a_faulty_cell_keeps_the_focus_and_all_that_is_typed_after_it(desk):
    desk.type("110\n12o\n135\n142\n")
    desk.is_in("Length (mm), next fish")
    desk.says("“12o” is not a number")
    desk.click("Submit for review")
    desk.click("Counts by pass")
    desk.is_in("Length (mm), next fish")
    desk.sent()
    assert stored("length_mm", "count", "fishing_pass__visit__status") == [(110, 1, "draft")]
    assert accessibility_faults(desk.page) == []

    desk.press("Home", "ArrowRight", "ArrowRight", "Delete", "0", "Enter")
    desk.type("985.121030333183\n")
    desk.says("belongs under PIT tag")
    desk.press("Escape")
    desk.sent()
    assert stored("length_mm") == [110, 120, 135, 142]

    desk.type("150\t3o\n160\t41\n")
    desk.press("Home", "ArrowRight", "Delete", "3", "Enter")
    desk.is_in("Length (mm), next fish")
    desk.sent()
    assert stored("length_mm", "weight_g")[4:] == [(150, 33), (160, 41)]


def test_codes_tags_marks_filling_and_changing_many_rows(desk):
    desk.press("ArrowLeft")
    desk.type("rbx\n")
    desk.says("“rbx” is no species' code or name")
    desk.press("Escape")
    desk.type("rbt\n101\t11\t\t\t985.121030333183\t\tupper caudal clip given\td\n102\n103\n1450\n")
    desk.says("Row 4: Longer than this species usually grows")
    desk.press("Control+Home", *["ArrowRight"] * 8, "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    desk.press("Control+Home", "ArrowDown", "Shift+ArrowDown")
    desk.click("Species")
    desk.type("bnt\n")
    desk.click("Stage")
    desk.click("Unclassed: not like those measured")
    desk.sent()

    assert stored("species__code", "size_class", "length_mm", "length_kind", "weight_g", "fate") == [
        ("RBT", "", 101, "fork", 11, "died"),
        ("BNT", "unsized", 102, "fork", None, "released"),
        ("BNT", "unsized", 103, "fork", None, "released"),
        ("RBT", "", 1450, "fork", None, "released"),
    ]
    assert list(Mark.objects.values_list("catch__length_mm", "kind", "event", "code")) == [
        (101, "pit", "given", TAG),
        *((length, "clip", "given", "upper caudal") for length in (101, 102, 103)),
    ]

    # A slip of the pass's number leaves no empty pass behind.
    desk.press("Control+Home")
    desk.type("4\n")
    desk.press("ArrowUp")
    desk.type("1\n")
    desk.press("Shift+Space", "Delete")
    desk.sent()
    assert (stored("length_mm"), Pass.objects.count(), Mark.objects.count()) == ([101, 103, 1450], 1, 3)
    desk.press("Control+z", "Control+z")
    desk.sent()
    assert stored("fishing_pass__number", "length_mm") == [(4, 101), (1, 102), (1, 103), (1, 1450)]
    assert Mark.objects.count() == 4


def test_the_tally_makes_passes_and_never_touches_a_measured_or_tagged_fish(page, cast, visit):
    for name, length in (("fry", 0), ("parr", 90)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    first = cast.save(Pass(visit=visit, number=1, gear="boat"))
    for count in (10, 5, 2):
        cast.catch(first, size_class="Fry", count=count)
    cast.catch(first, size_class="fry", length_mm=55)
    cast.save(Mark(catch=cast.catch(first, size_class="fry"), kind="pit", event="given", entered=TAG))
    desk = Desk(page, cast.technician, visit)
    desk.click("Counts by pass")
    expect(desk.box).to_have_value("17")

    desk.type("12\n29\n0\n3.5\n")
    desk.is_in("Brown trout parr, pass 2")
    desk.press("Escape")
    desk.type("3\n")
    desk.press("Home", "Control+ArrowDown")
    desk.type("bnt\tunclassed\t7\n")
    desk.sent()

    assert stored("fishing_pass__number", "size_class", "count", "length_mm") == [
        (1, "Fry", 10, None),
        (1, "Fry", 2, None),
        (1, "fry", 1, 55),
        (1, "fry", 1, None),
        (1, "parr", 29, None),
        (2, "fry", 0, None),
        (2, "parr", 3, None),
        (1, "unsized", 7, None),
    ]
    assert list(visit.passes.values_list("status", "gear")) == [("completed", "boat")] * 2
    expect(page.locator(".grid tfoot tr").last.locator("td")).to_have_text(["50", "3", "", ""])
    assert accessibility_faults(page) == []


def test_inches_are_stored_as_millimetres_and_a_copied_block_comes_back_the_same(page, cast, visit):
    cast.project.units = "us"
    cast.project.save()
    cast.catch(cast.save(Pass(visit=visit, number=1)), length_mm=100, notes="=1+1")
    page.context.grant_permissions(["clipboard-read"])
    desk = Desk(page, cast.technician, visit)
    cell = page.locator(".grid tbody:not(.gap) tr").first.locator("td")

    desk.type("5\n")
    cell.nth(3).click()
    desk.press("F2", "Enter")
    cell.first.click()
    desk.press("Control+c", "Control+End", "Home", "Control+v")
    desk.says("Pasted 1 row")
    desk.sent()

    assert page.evaluate("navigator.clipboard.readText()").endswith("\t'=1+1")
    assert stored("length_mm", "notes") == [(100, "=1+1"), (127, ""), (pytest.approx(100, abs=0.01), "=1+1")]


def test_a_biologist_corrects_an_approved_visit_only_with_a_reason(page, cast, visit):
    cast.catch(cast.save(Pass(visit=visit, number=1)), length_mm=210)
    review.approve(visit, by=cast.biologist)
    desk = Desk(page, cast.biologist, visit)

    desk.press("ArrowUp", "9")
    desk.says("This visit is approved")
    desk.click("Correct it, with a reason")
    desk.type("Digits swapped\n")
    desk.is_in("Length (mm), row 1")
    desk.type("120\n")
    desk.sent()

    assert stored("length_mm", "fishing_pass__visit__status") == [(120, "approved")]
    assert Change.objects.filter(reason="Digits swapped").count() == 1


def test_ten_wrong_species_are_mended_in_six_taps(cast, fishing):
    fishing.type("".join(f"{length}\n" for length in range(100, 114)))
    page = fishing.page
    taps = [
        page.locator(".counts"),
        page.get_by_role("checkbox", name="Select row 12"),
        page.get_by_role("checkbox", name="Select row 3"),
        page.get_by_role("button", name="Add the 8 between"),
        page.get_by_role("button", name="Species"),
        page.get_by_role("button", name="Atlantic salmon"),
    ]

    for target in taps:
        target.tap()

    fishing.sees("Changed the species of 10 rows")
    fishing.unsent(0)
    assert stored("species") == [cast.trout.id] * 2 + [cast.salmon.id] * 10 + [cast.trout.id] * 2
    fishing.tap("Undo")
    fishing.sees("3. Brown trout")


def test_an_invited_technician_has_the_field_screen_with_or_without_signal(cast, survey, new_phone):
    phone = new_phone()
    page = phone.page
    page.goto(projects.invite(cast.project, Role.TECHNICIAN, by=cast.manager))
    phone.fill("Username", "newcomer")
    for box in page.locator("[type=password]").all():
        box.fill(PASSWORD)
    phone.tap("Make my account")
    phone.sees("Entering as newcomer")
    expect(page.get_by_text("Keeping this screen")).to_be_hidden()
    page.goto("/")
    phone.sees("Entering as newcomer")
    phone.tap("Your projects")
    phone.tap(cast.project.name)
    phone.tap("New visit")
    phone.sees("Crew")

    phone.signal(False)
    for address, text in (("/", "On this device"), (f"/surveys/{survey.id}/visits/new/", "Crew")):
        page.goto(address)
        phone.sees(text)
    page.get_by_label("Site", exact=True).select_option(label="Ford")
    phone.tap("Start visit")
    phone.signal(True)
    phone.unsent(0)

    review.send_back(survey.visits.get(), by=cast.biologist, comment="Where are the passes?")
    page.goto("/")
    phone.sees("1 visit sent back to you")
    phone.tap("Where are the passes?")
    phone.sees("Sent back: Where are the passes?")
