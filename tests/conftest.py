import os
import shutil
import uuid

import pytest
import redis
from django.db import connection
from playwright.sync_api import expect

from fishproj.environment import FILE_BROKER
from tests import browser
from tests.cast import Cast
from tests.empty_store import kept_in
from tests.field.phone import Phone
from tests.snapshots import new_cast
from tests.workers import Workers


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail the run if any test is skipped.")
    parser.addoption("--all", action="store_true", help="Also run the tests that are marked slow.")


def pytest_itemcollected(item):
    # These packages know no Django, so a second run on PostgreSQL could show nothing new.
    if item.nodeid.startswith(("tests/estimators/", "tests/tables/")):
        item.add_marker("sqlite")


def pytest_collection_modifyitems(config, items):
    """Slow tests run with --all, or when their file is named."""
    if config.getoption("--all"):
        return
    named = {(config.invocation_params.dir / given.partition("::")[0]).resolve() for given in config.args}
    slow = {item for item in items if item.get_closest_marker("slow") and item.path.resolve() not in named}
    config.hook.pytest_deselected(items=list(slow))
    items[:] = [item for item in items if item not in slow]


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


@pytest.fixture(scope="session")
def empty_store(pytestconfig, tmp_path_factory):
    cache = getattr(pytestconfig, "cache", None)
    return kept_in(cache.mkdir("store") if cache else tmp_path_factory.mktemp("store"))


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings, request):
    """On SQLite, Django finds a test database that is migrated already."""
    if connection.vendor != "sqlite":
        return django_db_keepdb
    shutil.copy(request.getfixturevalue("empty_store"), connection.settings_dict["TEST"]["NAME"])
    return True


@pytest.fixture
def cast(db):
    return new_cast()


@pytest.fixture
def other_cast(db):
    return Cast("Elsewhere")


@pytest.fixture
def outsider(other_cast):
    """A manager, but of another project."""
    return other_cast.manager


@pytest.fixture(scope="session")
def shared_driver():
    if not browser.find_chromium():
        pytest.skip("Needs a browser: no Chromium was found on PATH.")
    expect.set_options(timeout=30_000)
    started = browser.Driver()
    yield started
    started.stop()


@pytest.fixture
def driver(shared_driver, live_server, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    with shared_driver.in_use():
        yield shared_driver


@pytest.fixture
def page(live_server, driver):
    """A Chromium tab on the live server, so that `page.goto("/")` works. A script's error fails the test."""
    errors = []

    def note_blocked(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    context = driver.chromium.new_context(base_url=live_server.url)
    context.on("weberror", lambda failure: errors.append(str(failure.error)))
    context.on("console", note_blocked)
    yield context.new_page()
    for opened in driver.chromium.contexts:
        opened.close()
    assert not errors, f"The page's scripts failed: {errors}"


@pytest.fixture
def new_phone(live_server, driver, tmp_path):
    """Starts phones, each with storage of its own. A script's error fails the test."""
    phones, errors = [], []

    def start(address=live_server.url):
        phones.append(Phone(driver.playwright, tmp_path / f"phone-{len(phones)}", address, errors))
        return phones[-1].start()

    yield start
    for one in phones:
        one.close()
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
