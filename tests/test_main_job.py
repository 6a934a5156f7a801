"""The main job in Chromium, with a real worker: passes in, section estimate out."""

import csv

import pytest
from playwright.sync_api import expect

from apps.surveys.models import SizeClass


def test_from_typing_three_passes_to_the_agencys_download(cast, page, sign_in, worker):
    cast.save(cast.survey, species_sought=[str(cast.trout.id)])
    cast.save(cast.section, length_m=100)
    for name in ("fry", "parr"):
        cast.save(SizeClass(species=cast.trout, name=name))
    cast.site("Ford", length_m=100)

    sign_in(page, cast.technician)
    page.get_by_role("link", name="Test river").click()
    dashboard = page.context.new_page()
    dashboard.goto(cast.survey.get_absolute_url())
    expect(dashboard.get_by_text("No completed passes yet")).to_be_visible()
    dashboard.evaluate("window.neverReloaded = true")

    page.get_by_role("link", name="New visit").click()
    page.get_by_label("Site", exact=True).select_option(label="Ford")
    page.get_by_label("Date").fill("2024-08-04")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_label("Brown trout fry, pass 1")).to_be_focused()
    page.keyboard.type("34\n29\n10\n10\n5\n3\n")
    expect(page.locator("[data-total]")).to_have_text(["63", "20", "8", ""])
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("Saved. The estimates")).to_be_visible()

    expect(dashboard.locator(".answer")).to_contain_text("About 97 brown trout in Upper, 95% interval")
    expect(dashboard.get_by_role("row", name="Fry")).to_contain_text("49 to 61")
    expect(dashboard.get_by_role("status")).to_contain_text("Provisional")

    page.get_by_label("Stage").fill("parr")
    page.get_by_label("Species", exact=True).select_option(label="Brown trout")
    page.get_by_label("Length (mm)").fill("104")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Length (mm)")).to_be_empty()
    expect(page.get_by_label("Length (mm)")).to_be_focused()
    expect(dashboard.locator(".answer")).to_contain_text("About 98 brown trout")
    assert dashboard.evaluate("window.neverReloaded")
    dashboard.close()
    page.get_by_role("button", name="Submit for approval").click()
    expect(page.get_by_text("Waiting for a biologist")).to_be_visible()
    visit_url = page.url

    sign_in(page, cast.agency)
    page.goto(cast.survey.get_absolute_url())
    expect(page.get_by_text("No visit has been approved yet")).to_be_visible()

    sign_in(page, cast.biologist)
    page.goto(visit_url)
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Agency staff can see this visit now")).to_be_visible()

    sign_in(page, cast.agency)
    page.goto(cast.survey.get_absolute_url())
    expect(page.get_by_role("status")).to_contain_text("From approved visits only")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download estimates").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        rows = {(row["level"], row["size_class"], row["quantity"]): row for row in csv.DictReader(file)}
    fry = rows["section", "fry", "abundance"]
    assert (float(fry["value"]), fry["status"]) == (pytest.approx(52.3, abs=0.05), "approved")
    assert rows["section", "all sizes", "catch"]["value"] == "92"
