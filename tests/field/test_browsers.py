"""Browsers other than today's Chromium."""

import json
import random
import shutil

import pytest
from playwright.sync_api import expect

from apps.marks.models import Mark
from apps.surveys.models import Catch, Visit
from tests.cast import PASSWORD
from tests.field import webdrivers

pytestmark = pytest.mark.slow

AS_CHROME_109_AND_IOS_15 = """
    for (const name of ["toSorted", "toReversed", "toSpliced", "with", "findLast", "findLastIndex"])
        delete Array.prototype[name];
    delete AbortSignal.timeout; delete AbortSignal.any; delete Object.groupBy; delete Map.groupBy;
    delete Promise.withResolvers; delete Array.fromAsync; delete window.structuredClone;
    delete Navigator.prototype.vibrate;"""
TOO_OLD = "if (localStorage.old) delete HTMLDialogElement.prototype.showModal;"


def test_the_oldest_supported_browsers_send_their_fish(cast, survey, new_phone):
    phone = new_phone()
    phone.context.add_init_script(AS_CHROME_109_AND_IOS_15)
    phone.take_offline(survey, cast.technician)
    phone.start_visit()
    phone.start_pass()
    phone.type("3D9.1C2DF852FF\n112\n98\n")
    phone.sees("98 mm ✓ Saved")
    phone.end_pass(600)
    phone.submit()
    phone.unsent(0)

    assert list(Catch.objects.values_list("length_mm", "marks__event")) == [(112, "given"), (98, None)]


def saved_entries(phone):
    with phone.page.expect_download() as download:
        phone.tap("Save to a file")
    return {**json.loads(download.value.path().read_text()), "saved_at": None}


def test_an_older_browser_is_told_first_and_can_save_what_it_holds(cast, survey, new_phone):
    phone = new_phone()
    phone.context.add_init_script(f"try {{ {TOO_OLD} }} catch {{}}")
    phone.page.goto("/healthz")
    phone.page.evaluate("localStorage.old = 'yes'")
    phone.page.goto("/field/")
    phone.sees("This browser cannot run the field screen")
    phone.sees("No unsent record is kept")

    phone.page.evaluate("localStorage.old = ''")
    phone.take_offline(survey, cast.technician)
    phone.signal(False)
    phone.start_visit()
    phone.start_pass()
    phone.type("3D9.1C2DF852FF\n112\n98\n")
    phone.tap("Undo")
    phone.end_pass(600)
    phone.submit()
    phone.unsent(6)
    phone.tap("unsent")
    usual = saved_entries(phone)
    phone.page.evaluate("localStorage.old = 'yes'")
    phone.page.reload()

    phone.sees("has 6 unsent records here")
    expect(phone.page.locator("#unsent")).to_be_hidden()
    assert saved_entries(phone) == usual


@pytest.mark.parametrize(("engine", "program"), [("firefox", "firefox-esr"), ("webkit", "WebKitWebDriver")])
def test_a_day_offline(engine, program, cast, survey, live_server, settings, tmp_path):
    if not shutil.which(program):
        pytest.skip(f"Needs {program} on PATH.")
    settings.ALLOWED_HOSTS = [webdrivers.HOST]
    rng, typed = random.Random(3), []
    with webdrivers.Signal(live_server.url) as signal, getattr(webdrivers, engine)(tmp_path) as browser:
        browser.goto(f"{signal.url}/sign-in/?next=/field/")
        browser.fill("username", cast.technician.username)
        browser.fill("password", PASSWORD)
        browser.run("document.querySelector('[name=password]').form.requestSubmit()")
        browser.tap("Summer 2024")
        browser.sees("Ready to work with no signal")

        signal.on = False
        browser.tap("New visit")
        browser.fill("surveys.visit.site", str(cast.site("Ford").id))
        browser.fill("surveys.visit.date", "2024-08-04")
        browser.tap("Start visit")
        for number, count in enumerate((60, 15, 2), 1):
            fish = [
                (rng.randint(55, 260), "" if i % 10 else f"3D9.1C2D{number}{i:05X}") for i in range(count)
            ]
            typed += [(number, *one) for one in fish]
            browser.tap("Start pass")
            browser.sees("Type a length")
            browser.type("".join(f"{tag}\n{length}\n" if tag else f"{length}\n" for length, tag in fish))
            browser.tap("End pass")
            browser.fill("surveys.pass.seconds", "600")
            browser.tap("End pass")
        browser.sees("about 77 (77 to 82)")
        browser.tap("Submit for review")
        unsent = f"{1 + 3 + 77 + 9 + 1} unsent"
        browser.sees(unsent)
        webdrivers.eventually(
            lambda: browser.run("return !document.querySelector('[data-storing]')"), "the disk"
        )

        browser.goto("about:blank")
        browser.goto(f"{signal.url}/field/")
        browser.sees(unsent)
        assert not Visit.objects.exists()
        signal.on = True
        browser.sees("All sent")

    tags = dict(Mark.objects.values_list("catch", "code"))
    stored = [(one.fishing_pass.number, one.length_mm, tags.get(one.id, "")) for one in Catch.objects.all()]
    assert stored == typed
    assert Visit.objects.get().status == "submitted"
