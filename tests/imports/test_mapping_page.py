import pytest
from django.core.files.base import ContentFile
from django.urls import reverse

from apps.imports import flow
from apps.imports.models import Import
from apps.records import write
from apps.surveys.models import Visit
from tests.imports.helpers import LONG


@pytest.fixture
def mapping(client, cast):
    """Uploads a text, and gives the address of its mapping page."""

    def mapping(text):
        upload = flow.receive(cast.project, [ContentFile(text.encode(), "a.csv")], {}, by=cast.biologist)
        flow.ask_for_preview(upload, {"design": "removal"}, by=cast.biologist)
        client.force_login(cast.biologist)
        return reverse("import-mapping", args=[upload.id])

    return mapping


def fish():
    return Import.objects.get().preview["totals"]["fish"]


def test_each_change_shows_in_the_totals_and_can_be_taken_back(client, mapping):
    address = mapping(LONG.replace(",9,", ",<b>,"))
    page = client.get(address, {"row": 4, "column": "count"}).text
    assert "Read “&lt;b&gt;” as" in page
    assert "<b>" not in page

    client.post(address, {"row": 4, "column": "count", "was": "<b>", "correction": "9"})
    assert fish() == 82
    client.post(address, {"was-kept": [2, 3], "kept": [3]})
    assert fish() == 52
    client.post(address, {"was-aside": [2], "kept": [2]})
    assert fish() == 82
    client.post(address, {"take-back": 0})
    client.post(address, {"leave-out-errors": ""})
    assert (fish(), Import.objects.get().preview["ready"], Import.objects.get().preview["idle_answers"]) == (
        73,
        True,
        [],
    )
    download = client.get(reverse("import-set-aside", args=[Import.objects.get().id]))
    assert b'<b>,120,"a.csv, row 4"' in download.getvalue()


def test_many_codes_are_one_table(client, mapping):
    address = mapping(
        "site,date,pass,species,count\n" + "".join(f"A,2024-08-01,1,Q{n},1\n" for n in range(60))
    )
    assert client.get(address).text.count("Which species") == 1

    client.post(address, {f"species:Q{n}": "Brown trout" for n in range(60)})
    assert Import.objects.get().preview["ready"]


def test_undoing_warns_of_an_edited_visit_but_not_of_an_approved_one(client, cast, run):
    run(LONG, project=cast.project.name, design="removal", approve="yes")
    address = reverse("import-undo", args=[Import.objects.get().id])
    client.force_login(cast.biologist)
    assert "edited since" not in client.get(address).text

    visit = Visit.objects.first()
    visit.area_m2 = 130
    write.save(visit, by=cast.manager, reason="Measured again.")
    assert f"1 of them has been edited since, by {cast.manager}." in client.get(address).text
