import pytest
from django.urls import reverse

from apps.surveys.models import Catch
from tests.imports.helpers import LONG

pytestmark = pytest.mark.slow


def test_paste_answer_import_and_undo_with_a_worker(page, sign_in, cast, workers):
    from playwright.sync_api import expect

    workers.start("long")
    sign_in(page, cast.biologist)
    page.goto(reverse("imports", args=[cast.project.id]))
    page.get_by_label("Or paste cells").fill(LONG.replace(",", "\t").replace("21/08", "02/08"))
    page.get_by_role("button", name="Preview").click()

    page.get_by_label("How was this survey designed?").select_option("removal")
    page.get_by_label("4 August 2021").check()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("link", name="Removal passes 2021")).to_be_visible()
    assert {catch.owning_visit.date.month for catch in Catch.objects.all()} == {8}

    page.get_by_role("link", name="Undo this import").click()
    page.get_by_role("button", name="Undo the import").click()
    expect(page.get_by_text("Its records are deleted.")).to_be_visible()
    assert not Catch.objects.exists()


def test_the_totals_follow_each_choice_on_the_mapping_page(page, sign_in, cast):
    from playwright.sync_api import expect

    sign_in(page, cast.biologist)
    page.goto(reverse("imports", args=[cast.project.id]))
    page.get_by_label("Or paste cells").fill(
        "site,date,species,x,y\nA,2024-08-01,BNT,30,9\nB,2024-08-01,BNT,2O,5\n"
    )
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("link", name="Change how it is read").click()
    totals = page.locator(".mapping-totals")

    page.get_by_label("What x holds").select_option("pass-1")
    expect(totals).to_contain_text("fish30")
    page.get_by_label("What y holds").select_option("pass-2")
    expect(totals).to_contain_text("fish44")
    page.get_by_role("link", name="2O", exact=True).click()
    page.get_by_label("Read “2O” as").fill("20")
    page.keyboard.press("Enter")
    expect(totals).to_contain_text("fish64")
    page.get_by_label("Import row 2").click()
    expect(totals).to_contain_text("fish25")
