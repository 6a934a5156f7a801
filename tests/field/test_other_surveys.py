"""Empty visits, redds, carcasses, dives, traps and habitat units on the field screen."""

import pytest

from apps.field.models import UnitDraw
from apps.jobs.queue import run_pending
from apps.spawning.models import CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Catch, Pass, SizeClass, Visit
from tests.field.tour import last_week

pytestmark = pytest.mark.slow


@pytest.fixture
def phone_for(cast, survey, new_phone):
    def start(design):
        phone = new_phone()
        phone.take_offline(cast.save(survey, design=design), cast.technician)
        return phone

    return start


def test_a_visit_that_found_nothing_at_a_site_added_on_the_spot(phone):
    phone.tap("New visit")
    phone.tap("Add a site")
    phone.fill("Name", "ford")
    phone.tap("Add site")
    phone.sees("This section has a site of this name")
    phone.fill("Name", "Weir pool")
    phone.tap("Add site")
    phone.tap("Start visit")
    phone.tap("Nothing found")
    phone.sees("which counts as a zero")
    phone.tap("Submit as nothing found")
    phone.unsent(0)

    done = Pass.objects.values_list("visit__site__name", "visit__status", "status", "catches").get()
    assert done == ("Weir pool", "submitted", "completed", None)


def test_redds_are_revisited_from_the_map_and_carcasses_found_by_their_tag(cast, phone_for):
    earlier = last_week(cast)
    phone = phone_for("redd")
    phone.signal(False)
    phone.start_visit()
    phone.tap("Redds")
    phone.page.locator(f"[data-redd='{Redd.objects.get(name='R02').id}'] .reach").tap(force=True)
    phone.choose("1: new")
    phone.sees("It is fresher than last time")
    phone.choose("3: fading, not measurable")
    phone.tap("Save")
    phone.tap("Nearest to me")
    phone.sees("33 m away")
    phone.back()
    phone.tap("Carcasses")
    phone.fill("Find a tagged carcass", "a17")
    phone.type("\n")
    phone.choose("Chopped, so it leaves the study")
    phone.tap("Save")
    for name in ("+1 female", "+1 female", "+1 male", "Undo the last chop"):
        phone.tap(name)
    phone.back()
    phone.start_pass("Start live count")
    phone.type("12\n")
    phone.tap("jack")
    phone.type("+")
    phone.signal(True)
    phone.unsent(0)

    revisit = ReddSighting.objects.exclude(visit=earlier).get()
    assert (revisit.redd.name, revisit.age_class, Redd.objects.count()) == ("R02", 3, 3)
    chops = CarcassSighting.objects.filter(action="chopped").values_list("carcass__tag", "carcass__sex")
    assert list(chops) == [("A17", "male"), ("", "female"), ("", "female")]
    live = Catch.objects.filter(fishing_pass__gear="visual").values_list("count", "size_class", "fate")
    assert list(live) == [(12, "", "seen"), (1, "jack", "seen")]


def test_a_trap_set_keeps_its_effort(phone_for):
    phone = phone_for("trap")
    phone.start_visit()
    phone.start_pass("Start set 1")
    phone.tap("End set")
    phone.fill("Effort (hours)", "23.5")
    phone.tap("End set")
    phone.unsent(0)

    assert Pass.objects.values_list("gear", "effort_hours", "status").get() == (
        "screw-trap",
        23.5,
        "completed",
    )


def test_angling_is_counted_in_rod_hours_and_its_gear_carries_over(cast, phone_for):
    phone = phone_for("catch-rate")
    phone.start_visit()
    phone.tap("Other gear or settings")
    phone.page.get_by_label("Gear", exact=True).select_option(label="Angling")
    phone.start_pass("Start")
    phone.type("250\n260\n")
    phone.tap("End spell")
    phone.fill("Effort (hours)", "2")
    phone.fill("Shockers, traps or rods", "2")
    phone.tap("End spell")
    phone.sees("Start spell 2")
    phone.unsent(0)
    run_pending()

    phone.page.goto(cast.survey.get_absolute_url())
    phone.sees("About 0.500 brown trout per rod-hour")


def test_units_are_drawn_while_walking_and_calibrated_after_the_first_count(cast, phone_for):
    cast.save(SizeClass(species=cast.trout, name="parr"))
    phone = phone_for("snorkel")
    phone.signal(False)
    phone.tap("Habitat units")
    phone.choose("Run")
    phone.tap("No draw for this habitat")
    phone.page.get_by_label("At even steps").first.check()
    phone.fill("Phase 1: one in", "2")
    phone.page.get_by_label("At random").last.check()
    phone.fill("Phase 2: one in", "1")
    phone.tap("Save", exact=True)
    for number in range(1, 5):
        phone.choose("Run")
        phone.fill("Length (m)", "12")
        phone.tap("Save unit")
        phone.sees(f"Unit {number}, run:")
        if number > 2 and phone.page.get_by_text("sample it").count():
            break
    phone.tap(f"Sample unit {number}")
    for start, count in (("Start dive 1", "15\n"), ("Another diver in dive 1", "9\n")):
        phone.start_pass(start)
        phone.tap("parr")
        phone.type(count)
        phone.tap("End dive")
        phone.fill("Diver or observer", "AB")
        phone.tap("End dive")
    phone.tap("Draw: calibrate this unit?")
    phone.sees("The first count is over 20")
    phone.signal(True)
    phone.unsent(0)

    drawn = UnitDraw.objects.filter(selected=True).values_list("phase", "visit__site__name")
    assert list(drawn) == [(1, str(number - 2)), (1, str(number)), (2, str(number))]
    assert list(Visit.objects.filter(purpose="inventory").values_list("length_m", flat=True)) == [12] * number
    counts = Catch.objects.values_list("fishing_pass__number", "fishing_pass__lane", "size_class", "count")
    assert list(counts) == [(1, "1", "parr", 15), (1, "2", "parr", 9)]
