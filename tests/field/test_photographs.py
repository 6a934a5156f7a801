"""Photographs on the field screen, in Chromium."""

import pytest
from playwright.sync_api import expect

from apps.photographs.models import Photograph, Picture
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Visit
from tests import browser
from tests.pictures import CAMERA, from_a_phone, opened

pytestmark = pytest.mark.slow

# The server gets every request, but the first reply of each address is lost, and the first picture's only
# after `letGo()`. This is done in the page, as a request that Playwright passes on lacks its files.
WEAK_SIGNAL = """() => {
    const [send, seen] = [window.fetch, new Set()];
    const held = new Promise((resolve) => (window.letGo = resolve));
    window.fetch = async (address, options) => {
        const reply = await send(address, options);
        if (options.method !== "POST" || seen.has(address)) return reply;
        seen.add(address);
        if (address.endsWith("/picture/")) await held;
        throw new TypeError("Failed to fetch");
    };
}"""


def choose(phone, *files):
    paths = {phone.profile.with_name(name): content for name, content in files}
    for path, content in paths.items():
        path.write_bytes(content)
    with phone.page.expect_file_chooser() as chooser:
        phone.tap("Add a photograph")
    chooser.value.set_files(list(paths))


def add_photograph(phone, colour):
    shown = phone.page.locator(".gallery img")
    before = shown.count()
    choose(phone, ("river.jpg", from_a_phone(colour=colour)))
    expect(shown).to_have_count(before + 1)


def strongest_colours():
    """By the kind of its subject, which of red, green and blue each picture has most of."""
    pixels = {
        type(one.photograph.subject): opened(one.full).getpixel((9, 9)) for one in Picture.objects.all()
    }
    return {kind: "RGB"[pixel.index(max(pixel))] for kind, pixel in pixels.items()}


def test_a_day_with_photographs_survives_a_killed_browser_and_dropped_replies(phone):
    phone.signal(False)
    phone.start_visit()
    choose(phone, ("notes.jpg", b"site,date\n"), ("film.jpg", bytes(25_000_001)))
    phone.sees("“notes.jpg” is not a picture")
    phone.sees("“film.jpg” is too large: 26 MB")
    add_photograph(phone, "red")
    phone.start_pass()
    phone.type("81\n82\n")
    phone.tap("81 mm")
    add_photograph(phone, "blue")
    phone.tap("Save")
    phone.end_pass(300)
    phone.submit()
    phone.unsent(7)
    address, cookies = phone.page.url, phone.context.cookies()

    phone.kill()
    phone.start(offline=True).page.goto(address)
    phone.unsent(7)
    expect(phone.page.locator(".gallery img")).to_have_count(2)
    # A killed browser may not have kept its cookies.
    phone.context.add_cookies(cookies)
    phone.page.evaluate(WEAK_SIGNAL)
    with phone.page.expect_response("**/picture/", timeout=60_000):
        phone.signal(True)
    phone.unsent(2)
    assert (Visit.objects.get().status, Picture.objects.count()) == ("submitted", 1)

    # A picture that hangs holds up no record.
    phone.tap("Pass 1")
    phone.type("83\n")
    phone.sees("83 mm")
    phone.unsent(2)
    assert Catch.objects.count() == 3
    phone.page.evaluate("letGo()")
    phone.unsent(0)

    assert (Photograph.objects.count(), strongest_colours()) == (2, {type(None): "R", Catch: "B"})
    assert Photograph.objects.exclude(catch=None).get().catch.length_mm == 81
    for one in Picture.objects.all():
        assert opened(one.full).size == (1200, 1600)
        assert CAMERA.encode() not in bytes(one.full)


def test_photographs_of_redds_and_carcasses_travel_by_file(cast, survey, new_phone, tmp_path):
    visit = cast.visit("Ford")
    phone = new_phone()
    subjects = {cast.save(Carcass(visit=visit)): "red", cast.save(Redd(visit=visit)): "lime"}
    phone.take_offline(survey, cast.technician)
    phone.signal(False)
    for subject, colour in subjects.items():
        phone.page.goto(f"/field/#/edit/{subject.id}")
        expect(phone.page.locator("#title span")).to_have_text(type(subject).__name__)
        add_photograph(phone, colour)
    add_photograph(phone, "blue")
    phone.page.locator(".gallery a").last.tap()
    expect(phone.page.get_by_alt_text("The photograph")).to_be_visible()
    phone.tap("Remove this photograph")
    phone.page.goto("/field/#/unsent")
    phone.sees("2 photographs unsent")
    with phone.page.expect_download() as download:
        phone.tap("Save all, with photographs")
    download.value.save_as(tmp_path / "unsent.json")

    office = new_phone()
    browser.sign_in(office.page, cast.technician)
    office.page.goto("/field/#/unsent")
    office.page.get_by_label("Send a file").set_input_files(tmp_path / "unsent.json")
    office.sees("2 pictures arrived")
    phone.signal(True)
    phone.unsent(0)

    assert (Photograph.with_deleted.count(), strongest_colours()) == (2, {Redd: "G", Carcass: "R"})
