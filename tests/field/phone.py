"""A phone: Chromium at 360 px, with a profile that outlasts the browser."""

from contextlib import suppress

import psutil
from playwright.sync_api import expect

from tests import browser
from tests.cast import PASSWORD

SYNC = "**/api/v1/field/sync/"
# Resolves to the test server, and is no secure context as localhost is.
PLAIN_HOST = "laptop.test"


class Phone:
    def __init__(self, playwright, profile, address, errors):
        self.playwright, self.profile, self.address, self.errors = playwright, profile, address, errors
        self.context = self.page = None

    def start(self, offline=False):
        self.context = self.playwright.chromium.launch_persistent_context(
            self.profile,
            executable_path=browser.find_chromium(),
            args=[
                *browser.ARGUMENTS,
                f"--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1",
                "--no-proxy-server",
            ],
            base_url=self.address,
            viewport={"width": 360, "height": 640},
            has_touch=True,
            offline=offline,
            permissions=["geolocation"],
            geolocation={"latitude": 56.5, "longitude": -3.5, "accuracy": 4},
        )
        self.context.on("weberror", lambda failure: self.errors.append(failure.error.stack))
        self.context.on("console", self._note_blocked)
        self.page = self.context.pages[0]
        return self

    def _note_blocked(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def close(self):
        if self.context:
            self.context.close()
        self.context = None

    def kill(self):
        """As a flat battery does: no page is told, and nothing is flushed."""
        with self.context.expect_event("close"):
            own = psutil.Process().children(recursive=True)
            main = next(one for one in own if self._uses_profile(one))
            for process in [main, *main.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.context = None

    def _uses_profile(self, process):
        try:
            return f"--user-data-dir={self.profile}" in " ".join(process.cmdline())
        except psutil.Error:
            return False

    def take_offline(self, survey, user):
        browser.sign_in(self.page, user)
        self.page.goto(f"/field/#/survey/{survey.id}")
        self.sees("Ready to work with no signal")

    def sign_in_again(self, user):
        """By the link that the screen offers, which leads back to it."""
        self.tap("Sign in", exact=True)
        self.fill("Username", user.username)
        self.fill("Password", PASSWORD)
        self.tap("Sign in", exact=True)
        expect(self.page.locator("#unsent")).to_be_visible()

    def signal(self, on):
        self.context.set_offline(not on)

    def tap(self, name, exact=False):
        within = self.page.locator("dialog") if self.page.locator("dialog").count() else self.page
        found = within.get_by_role("button", name=name, exact=exact)
        found.or_(within.get_by_role("link", name=name, exact=exact)).first.tap()

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).last.fill(text)

    def choose(self, label):
        self.page.get_by_label(label, exact=True).check()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def type(self, text):
        self.page.keyboard.type(text)

    def correct(self, old, new):
        self.tap(f"{old} mm")
        self.fill("Length (mm)", str(new))
        self.tap("Save")
        self.sees(f"{new} mm")

    def back(self):
        address = self.page.locator("#back").get_attribute("href")
        title = self.page.locator("#title").text_content()
        self.tap("Back", exact=True)
        expect(self.page.locator("#title")).not_to_have_text(title)
        assert self.page.url.endswith(address)

    def unsent(self, count):
        """Waits until this many are unsent, and all of them are on the disk."""
        pill = self.page.locator("#unsent:not([data-storing]) strong")
        expect(pill).to_have_text(f"{count} unsent" if count else "All sent", timeout=90_000)

    def start_visit(self, site="Ford", date="2024-08-04"):
        self.tap("New visit")
        self.page.get_by_label("Site", exact=True).select_option(label=site)
        self.fill("Date", date)
        self.tap("Start visit")
        self.sees("Site and conditions")

    def start_pass(self, name="Start pass"):
        self.tap(name)
        expect(self.page.locator(".readout input").first).to_be_focused()

    def submit(self):
        """Whatever is odd or missing."""
        self.tap("Submit for review")
        submitted = self.page.get_by_text("Submitted for review")
        anyway = self.page.get_by_role("button", name="Submit anyway")
        expect(submitted.or_(anyway)).to_be_visible()
        if anyway.is_visible():
            anyway.tap()
        expect(submitted).to_be_visible()

    def end_pass(self, seconds):
        self.tap("End pass")
        self.fill("Shocker-on time (s)", str(seconds))
        self.tap("End pass")
        self.sees("Site and conditions")
