import os
import uuid

import pytest
import redis
from django.db import connection, connections

from fishproj.environment import FILE_BROKER
from tests import browser
from tests.cast import Cast
from tests.workers import Workers


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail the run if any test is skipped.")


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgresql") and connection.vendor != "postgresql":
        pytest.skip("Needs PostgreSQL: set DATABASE_URL.")
    if item.get_closest_marker("redis") and not os.environ.get("REDIS_URL"):
        pytest.skip("Needs Redis: set REDIS_URL.")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, and --no-skips forbids that.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def cast(db):
    return Cast()


@pytest.fixture
def other_cast(db):
    return Cast("Elsewhere")


@pytest.fixture
def outsider(other_cast):
    """A manager, but of another project."""
    return other_cast.manager


@pytest.fixture
def page(live_server, monkeypatch):
    """A Chromium tab on the live server, so that `page.goto("/")` works. A script's error fails the test."""
    chromium = browser.find_chromium()
    if not chromium:
        pytest.skip("Needs a browser: no Chromium was found on PATH.")
    from playwright.sync_api import expect, sync_playwright

    # Playwright runs an event loop in this thread, which Django takes for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    expect.set_options(timeout=30_000)
    errors = []

    def note_blocked(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    with sync_playwright() as playwright:
        chrome = playwright.chromium.launch(executable_path=chromium, args=browser.ARGUMENTS)
        context = chrome.new_context(base_url=live_server.url)
        context.on("weberror", lambda failure: errors.append(str(failure.error)))
        context.on("console", note_blocked)
        yield context.new_page()
        chrome.close()
        # Django keeps separate connections while the loop runs, and could not reach them afterwards.
        connections.close_all()
    assert not errors, f"The page's scripts failed: {errors}"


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
def sign_in():
    return browser.sign_in


@pytest.fixture
def workers(transactional_db, settings):
    """A broker of the test's own, Redis if REDIS_URL is set, and the means to start workers on it."""
    url = os.environ.get("REDIS_URL")
    settings.BROKER_URL = url or FILE_BROKER
    settings.BROKER_KEY_PREFIX = f"fishproj-test-{uuid.uuid4().hex}:"
    started = Workers()
    yield started
    started.stop()
    if url:
        with redis.Redis.from_url(url) as client:
            for key in client.scan_iter(f"{settings.BROKER_KEY_PREFIX}*"):
                client.delete(key)


@pytest.fixture
def worker(workers):
    """A running worker for the quick queue. `worker.start("long")` adds one for the other."""
    workers.start("quick")
    return workers
