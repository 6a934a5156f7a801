"""Each way in which a crew's records could be lost or doubled, in Chromium."""

import json
from dataclasses import replace

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from apps.field import shell, views
from apps.field.models import HeldEntry
from apps.records.models import Conflict
from apps.rivers.models import Site
from apps.surveys import review
from apps.surveys.models import Catch, Visit
from tests import browser
from tests.field.phone import PLAIN_HOST, SYNC

pytestmark = pytest.mark.slow

# Chromium's own quota is not enforced to the byte, so the refusal is made here.
FILL_DISK = """() => {
    const put = IDBObjectStore.prototype.put;
    window.freeSpace = () => void (IDBObjectStore.prototype.put = put);
    IDBObjectStore.prototype.put = () => { throw new DOMException("Full", "QuotaExceededError"); };
}"""


def lengths():
    return sorted(Catch.objects.values_list("length_mm", flat=True))


def save_file(phone, path):
    with phone.page.expect_download() as download:
        phone.tap("Save to a file")
    download.value.save_as(path)
    return path


def test_errors_and_false_replies_leave_the_queue_whole(fishing):
    replies = [
        {"status": 500, "json": {"code": "server-error", "message": "A fault."}},
        {"status": 502, "body": "Bad gateway"},
        {"status": 200, "body": "<h1>Welcome to the hotel's wifi</h1>"},
        {"status": 200, "json": {"results": []}},
    ]
    fishing.context.route(
        SYNC, lambda route: route.fulfill(**replies.pop(0)) if replies else route.fallback()
    )

    fishing.type("81\n82\n")
    fishing.sees("Server fault")
    fishing.unsent(2)
    fishing.page.reload()
    fishing.unsent(0)

    assert (lengths(), replies) == ([81, 82], [])


def test_a_busy_server_is_named_and_tried_again(fishing):
    busy = {"status": 503, "json": {"code": "unavailable", "message": "Busy."}}
    fishing.context.route(SYNC, lambda route: route.fulfill(**busy))

    fishing.type("81\n")
    fishing.sees("Server busy")
    fishing.context.unroute(SYNC)
    fishing.unsent(0)

    assert lengths() == [81]


def test_a_correction_made_while_its_fish_is_in_flight_is_no_conflict(fishing):
    held = []
    fishing.context.route(SYNC, lambda route: held.append(route), times=1)
    with fishing.page.expect_request(SYNC):
        fishing.type("18\n")
    fishing.correct(18, 81)

    held[0].fallback()
    fishing.unsent(0)

    assert (lengths(), Conflict.objects.count()) == ([81], 0)


def test_an_ended_sign_in_and_a_lost_csrf_cookie(cast, fishing):
    Session.objects.all().delete()
    fishing.type("81\n")
    fishing.sees("Your sign-in has ended")
    fishing.page.reload()
    fishing.sees("81 mm")
    fishing.type("82\n")
    fishing.unsent(2)

    fishing.sign_in_again(cast.technician)
    fishing.unsent(0)
    fishing.context.clear_cookies(name="csrftoken")
    fishing.type("83\n")
    fishing.unsent(0)

    assert lengths() == [81, 82, 83]


def test_a_shared_device_never_sends_ones_records_as_the_others(cast, fishing):
    first_tab, fishing.page = fishing.page, fishing.context.new_page()
    browser.sign_in(fishing.page, cast.biologist)
    first_tab.keyboard.type("81\n")
    expect(first_tab.get_by_text("Someone else has signed in")).to_be_visible()
    first_tab.close()

    fishing.signal(False)
    fishing.page.goto("/field/#/unsent")
    fishing.sees(f"{cast.technician.username} has 1 unsent record here")
    fishing.signal(True)
    fishing.unsent(0)
    assert lengths() == []

    browser.sign_in(fishing.page, cast.technician)
    fishing.sees(f"Entering as {cast.technician.username}")
    fishing.unsent(0)
    assert Catch.objects.get().created_by == cast.technician


def test_signing_out_hides_the_screen_and_keeps_what_is_unsent(cast, fishing):
    fishing.context.route(SYNC, lambda route: route.abort())
    fishing.page.keyboard.type("81\n")
    fishing.unsent(1)
    desk = fishing.context.new_page()
    desk.goto("/account/")
    desk.get_by_role("button", name="Sign out").click()
    expect(fishing.page.get_by_label("Username")).to_be_visible()
    desk.close()

    fishing.signal(False)
    fishing.page.goto("/field/")
    fishing.sees("You have signed out")
    fishing.signal(True)
    fishing.context.unroute(SYNC)
    browser.sign_in(fishing.page, cast.technician)
    fishing.page.goto("/field/")
    fishing.unsent(0)
    assert lengths() == [81]


def test_too_many_requests_only_delay_a_record(fishing, settings):
    settings.REQUESTS_PER_MINUTE = 1e-3
    with fishing.page.expect_response(lambda reply: reply.status == 429):
        fishing.page.keyboard.type("81\n")
    fishing.unsent(1)

    settings.REQUESTS_PER_MINUTE = 10**9
    fishing.page.evaluate("dispatchEvent(new Event('online'))")
    fishing.unsent(0)
    assert lengths() == [81]


def test_two_tabs_share_one_queue(fishing):
    fishing.signal(False)
    other = fishing.context.new_page()
    other.goto(fishing.page.url)
    expect(other.locator(".readout input").first).to_be_focused()

    for length in range(60, 70, 2):
        fishing.type(f"{length}\n")
        other.keyboard.type(f"{length + 1}\n")
    fishing.unsent(10)
    expect(other.locator(".counts b")).to_have_text("10")
    fishing.signal(True)
    fishing.unsent(0)

    assert lengths() == list(range(60, 70))


def test_a_full_disk_is_said_plainly_and_loses_nothing(fishing, tmp_path):
    fishing.page.evaluate(FILL_DISK)
    fishing.type("80\n")
    fishing.sees("All that you entered has been sent or stored")
    fishing.signal(False)
    fishing.type("81\n82\n")
    fishing.sees("Not stored: 2 records. Keep this page open. This device's storage is full")
    assert len(json.loads(save_file(fishing, tmp_path / "unsent.json").read_text())["entries"]) == 2

    fishing.page.evaluate("() => window.freeSpace()")
    fishing.unsent(2)
    fishing.page.reload()
    fishing.unsent(2)
    fishing.signal(True)
    fishing.unsent(0)

    assert lengths() == [80, 81, 82]


def test_an_upgrade_waits_to_be_asked_and_keeps_the_queue(fishing, monkeypatch):
    fishing.context.route(SYNC, lambda route: route.abort())
    fishing.type("81\n")
    fishing.unsent(1)
    old = shell.shell()
    new = replace(old, release="next", page=old.page.replace("<html ", "<html data-next "))
    monkeypatch.setattr(views, "shell", lambda: new)

    fishing.signal(False)
    fishing.signal(True)
    fishing.type("82\n")
    fishing.back()
    fishing.sees("A new version is ready")
    expect(fishing.page.locator("html[data-next]")).to_have_count(0)
    fishing.tap("Update")
    expect(fishing.page.locator("html[data-next]")).to_have_count(1)
    fishing.unsent(2)

    assert fishing.page.evaluate("() => caches.keys()") == ["fishproj-field-next"]
    fishing.context.unroute(SYNC)
    fishing.unsent(0)
    assert lengths() == [81, 82]


def test_two_devices_that_correct_one_fish(cast, survey, fishing, new_phone):
    fishing.type("90\n")
    fishing.unsent(0)
    other = new_phone()
    other.take_offline(survey, cast.biologist)
    other.page.goto(fishing.page.url)
    fishing.signal(False)
    fishing.correct(90, 92)
    other.correct(90, 95)
    other.unsent(0)

    fishing.signal(True)
    fishing.tap("Needs a look")
    fishing.sees("Your version is kept too")

    assert (lengths(), Conflict.objects.get().proposed["length_mm"]) == ([95], 92)


def test_refused_records_stay_correctable_and_block_nothing(cast, fishing):
    fishing.signal(False)
    fishing.type("81\n")
    fishing.back()
    fishing.back()
    for name, length in (("Weir", 91), ("Mill", 92)):
        fishing.tap("New visit")
        fishing.tap("Add a site")
        fishing.fill("Name", name)
        fishing.tap("Add site")
        fishing.tap("Start visit")
        fishing.start_pass()
        fishing.type(f"{length}\n")
        fishing.back()
        fishing.back()
        cast.site(name)
    approved = Visit.objects.get()
    cast.save(approved.passes.get(), status="completed")
    review.approve(approved, by=cast.biologist)

    fishing.signal(True)
    fishing.tap("Needs a look")
    fishing.sees("The visit was approved before this arrived")
    fishing.unsent(9)
    fishing.tap("It is the same one")
    fishing.unsent(5)
    fishing.tap("Rename mine")
    fishing.fill("Name", "Old mill")
    fishing.tap("Save")
    fishing.unsent(1)

    fish = Catch.objects.values_list("fishing_pass__visit__site__name", "length_mm")
    assert (list(fish), Site.objects.count()) == ([("Weir", 91), ("Old mill", 92)], 4)
    assert HeldEntry.objects.get().entry["steps"][0]["values"]["length_mm"] == 81


def test_unsent_records_go_by_file_from_another_device(cast, fishing, new_phone, tmp_path):
    fishing.signal(False)
    fishing.type("81\n82\n")
    fishing.tap("2 unsent")
    saved = save_file(fishing, tmp_path / "unsent.json")
    (tmp_path / "cut.json").write_text(saved.read_text()[:-9])
    laptop = new_phone()

    for user, path, answer in [
        (cast.biologist, saved, f"entered by {cast.technician.username}, who must sign in"),
        (cast.technician, tmp_path / "cut.json", "it is cut short"),
        (cast.technician, saved, "2 records sent, 0 there already"),
        (cast.technician, saved, "0 records sent, 2 there already"),
    ]:
        browser.sign_in(laptop.page, user)
        laptop.page.goto("/field/#/unsent")
        laptop.page.get_by_label("Send a file").set_input_files(path)
        laptop.sees(answer)
    fishing.signal(True)
    fishing.unsent(0)

    assert lengths() == [81, 82]


def test_plain_http_still_queues_and_says_what_will_not_work(cast, survey, new_phone, live_server, settings):
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, PLAIN_HOST]
    phone = new_phone(live_server.url.replace("localhost", PLAIN_HOST))
    browser.sign_in(phone.page, cast.technician)
    phone.page.goto(survey.get_absolute_url())
    phone.page.get_by_role("main").get_by_role("link", name="Field screen").tap()
    phone.sees("This address is not https")

    phone.signal(False)
    phone.start_visit()
    phone.start_pass()
    phone.type("81\n")
    phone.unsent(3)
    phone.signal(True)
    phone.unsent(0)

    assert lengths() == [81]


def test_a_queue_as_the_first_release_stored_it_opens_and_is_sent(cast, fishing_pass, new_phone):
    """Never change this to suit a later release: devices hold queues like it."""
    phone, user, fish = new_phone(), cast.technician.username, "0b7e3c1a-5d52-4c57-9d0e-6f3a1c2b4d01"
    values = {"fishing_pass": str(fishing_pass.id), "species": str(cast.trout.id), "length_mm": 81}
    step = {
        "id": fish.replace("0b", "1c"),
        "at": "2026-08-01T10:00:00.000Z",
        "action": "save",
        "values": values,
    }
    slot = {"format": 1, "user": user, "unsentBy": user, "id": fish, "type": "surveys.catch", "at": 1}
    slot |= {"project": str(cast.project.id), "visit": str(fishing_pass.visit_id)}
    slot |= {"record": None, "base": 0, "steps": [step]}
    browser.sign_in(phone.page, cast.technician)
    phone.page.evaluate(
        """(slot) => new Promise((resolve) => {
            const opening = indexedDB.open("fishproj-field", 1);
            opening.onupgradeneeded = () => {
                const make = (name) => opening.result.createObjectStore(name, { keyPath: ["user", "id"] });
                const [slots] = ["slots", "surveys", "tags"].map(make);
                slots.createIndex("unsentBy", "unsentBy");
            };
            opening.onsuccess = () => {
                const writing = opening.result.transaction("slots", "readwrite");
                writing.objectStore("slots").put(slot);
                writing.oncomplete = () => resolve(opening.result.close());
            };
        })""",
        slot,
    )

    phone.page.goto("/field/")
    phone.unsent(0)

    assert lengths() == [81]


def test_the_screen_can_be_installed(phone):
    session = phone.context.new_cdp_session(phone.page)

    assert session.send("Page.getInstallabilityErrors")["installabilityErrors"] == []
