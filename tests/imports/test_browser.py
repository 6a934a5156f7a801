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
