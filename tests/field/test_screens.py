"""Every screen, at 360 px: nothing to scroll sideways, large targets, and no serious axe-core finding."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.field.tour import tour

pytestmark = pytest.mark.slow

SMALL_TARGETS = """() => [...document.querySelectorAll("a, button, input, select, textarea, summary")]
    .filter((one) => one.checkVisibility())
    .map((one) => [one.outerHTML.slice(0, 90), (one.closest("label") ?? one).getBoundingClientRect()])
    .filter(([, box]) => Math.min(box.width, box.height) < 44)
    .map(([html]) => html)"""
TOO_WIDE = """() => [...document.querySelectorAll("html, dialog, .notes, .scroll, .pad")]
    .filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.className || one.tagName)"""


def test_every_screen_suits_a_small_phone(cast, survey, new_phone):
    phone, axe, faults = new_phone(), Axe(), {}

    for name in tour(phone, cast):
        found = axe.run(phone.page).response["violations"]
        serious = [
            (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
        ]
        if wrong := serious + phone.page.evaluate(SMALL_TARGETS) + phone.page.evaluate(TOO_WIDE):
            faults[name] = wrong

    assert faults == {}
