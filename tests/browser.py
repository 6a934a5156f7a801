"""Driving Chromium."""

import asyncio
import shutil
from contextlib import contextmanager
from functools import cached_property

from django.db import connections
from playwright.sync_api import sync_playwright

from tests.cast import PASSWORD

# Chromium draws its address bar with web pages of its own, which cost more than most tests do.
UNSEEN_FEATURES = (
    "InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,"
    "WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIOmniboxPopup,WebUIReloadButton"
)
# Chromium heeds only the last list of features, so ours repeats Playwright's.
PLAYWRIGHTS_FEATURES = (
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,"
    "SuppressFullscreenFromUnfocusedView,TcpPortRandomizationWin,ThirdPartyStoragePartitioning"
)
# Without these, Chromium calls home at every start.
ARGUMENTS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    f"--disable-features={UNSEEN_FEATURES},{PLAYWRIGHTS_FEATURES}",
]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


class Driver:
    """One Playwright for a whole run, since starting it and Chromium takes a second each time.

    Playwright leaves its event loop marked as running in this thread. Django takes that for asynchronous
    code, and keeps separate connections for it, so the mark is there only while a test uses the driver.
    """

    def __init__(self):
        self.playwright = sync_playwright().start()
        self._loop = asyncio.get_running_loop()
        asyncio._set_running_loop(None)

    @cached_property
    def chromium(self):
        return self.playwright.chromium.launch(executable_path=find_chromium(), args=ARGUMENTS)

    @contextmanager
    def in_use(self):
        asyncio._set_running_loop(self._loop)
        try:
            yield self
        finally:
            connections.close_all()
            asyncio._set_running_loop(None)

    def stop(self):
        with self.in_use():
            self.playwright.stop()


def sign_in(page, user):
    """Sign in through the form, in place of whoever was signed in."""
    page.context.clear_cookies()
    page.goto("/sign-in/")
    page.get_by_label("Username").fill(user.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: "/sign-in/" not in url)
