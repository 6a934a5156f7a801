import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.surveys.models import Catch, Visit
from tests.imports.helpers import LONG


@pytest.fixture
def upload(client, cast):
    def upload(user, text=LONG):
        client.force_login(user)
        file = SimpleUploadedFile("<b>passes.csv", text.encode())
        client.post(reverse("imports", args=[cast.project.id]), {"chosen": [file]})
        return Import.objects.first()

    return upload


def test_upload_answer_preview_and_import(client, cast, upload):
    address = upload(cast.biologist).get_absolute_url()
    page = client.get(address).text
    assert "How was this survey designed?" in page
    assert "<b>passes" not in page

    assert "Importing will add" in client.post(address, {"design": "removal"}, follow=True).text
    assert not Visit.objects.exists()

    assert (
        "Waiting for a worker" in client.post(address, {"store": "", "design": "removal"}, follow=True).text
    )
    run_pending()
    assert "Removal passes 2021" in client.get(address).text
    assert sum(Catch.objects.values_list("count", flat=True)) == 82
    assert {visit.created_by for visit in Visit.objects.all()} == {cast.biologist}


def test_a_technician_imports_into_what_a_biologist_set_up(client, cast, upload):
    address = upload(cast.technician).get_absolute_url()
    assert "takes a biologist" in client.post(address, {"design": "removal"}, follow=True).text

    client.post(address, {"survey": "Summer 2024", "section": "Upper"})
    assert client.post(address, {"store": "", "approve": "on"}).status_code == 403
    client.post(address, {"store": ""})
    run_pending()
    assert cast.survey.visits.count() == 2


def test_outsiders_and_agency_staff_see_no_import(client, cast, outsider, upload):
    made = upload(cast.biologist)
    original = reverse("import-file", args=[made.files.get().id])
    for user in (outsider, cast.agency):
        client.force_login(user)
        assert client.get(made.get_absolute_url()).status_code == 404
        assert client.get(original).status_code == 404
        assert client.post(reverse("imports", args=[cast.project.id])).status_code in (403, 404)
