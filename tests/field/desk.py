"""The sheet, in a window of a laptop's size."""

from playwright.sync_api import expect

from tests import browser

PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


class Desk:
    def __init__(self, page, user, visit):
        """Goes by way of the visit's page, with nothing taken offline."""
        self.page, self.box, self.message = page, page.locator(".cell-box"), page.locator(".desk-message")
        page.set_viewport_size({"width": 1366, "height": 768})
        browser.sign_in(page, user)
        page.goto(visit.get_absolute_url())
        page.get_by_role("link", name="Enter or correct fish").click()
        expect(self.box).to_be_focused()

    def type(self, text, delay=0):
        for index, part in enumerate(text.split("\t")):
            if index:
                self.press("Tab")
            self.page.keyboard.type(part, delay=delay)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def paste(self, text):
        self.page.evaluate(PASTE, text)

    def is_in(self, name):
        expect(self.box).to_be_focused()
        expect(self.box).to_have_attribute("aria-label", name)

    def says(self, text):
        expect(self.message).to_contain_text(text)

    def sent(self):
        expect(self.page.locator("#unsent:not([data-storing]) strong")).to_have_text(
            "All sent", timeout=120_000
        )
