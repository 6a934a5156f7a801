import pytest
from django.db import connections

from tests import browser
from tests.field.queue import Device


@pytest.fixture
def device(cast):
    return Device(cast)


@pytest.fixture
def fishing_pass(cast):
    return cast.visit("A", [0]).passes.get()


@pytest.fixture
def new_phone(live_server, monkeypatch, tmp_path):
    """Starts phones, each with storage of its own. A script's error fails the test."""
    if not browser.find_chromium():
        pytest.skip("Needs a browser: no Chromium was found on PATH.")
    from playwright.sync_api import expect, sync_playwright

    from tests.field.phone import Phone

    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    expect.set_options(timeout=30_000)
    phones, errors = [], []
    with sync_playwright() as playwright:

        def start(address=live_server.url):
            phones.append(Phone(playwright, tmp_path / f"phone-{len(phones)}", address, errors))
            return phones[-1].start()

        yield start
        for one in phones:
            one.close()
        connections.close_all()
    assert not errors, f"The page's scripts failed: {errors}"


@pytest.fixture
def survey(cast):
    """A survey of brown trout, with one site."""
    cast.site("Ford", length_m=100)
    return cast.save(cast.survey, species_sought=[str(cast.trout.id)])


@pytest.fixture
def phone(new_phone, cast, survey):
    """The technician's phone, showing the survey, which it has taken offline."""
    started = new_phone()
    started.take_offline(survey, cast.technician)
    return started


@pytest.fixture
def fishing(phone):
    """That phone in pass 1 of a new visit, with all sent so far."""
    phone.start_visit()
    phone.start_pass()
    phone.unsent(0)
    return phone
