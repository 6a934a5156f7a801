"""What an undone import deleted comes back whole."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F, Sum
from django.urls import reverse

from apps.analyses.models import Estimate
from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.records import upgrades, write
from apps.rivers.models import Site
from apps.surveys import review
from apps.surveys.models import Catch, Pass, Survey, Visit

ROWS = [f"Birch,Top,{site},2024-08-01,{n},Brown trout,{c}" for site in "XY" for n, c in ((1, 40), (2, 10))]


@pytest.fixture
def visit(cast, client):
    """Approved, and gone with its import, as are its site, its river and its survey."""
    client.force_login(cast.biologist)
    text = "\n".join(["river,section,site,date,pass,species,count", *ROWS])
    client.post(
        "/api/v1/imports/", {"project": cast.project.id, "files": SimpleUploadedFile("a.csv", text.encode())}
    )
    run_pending()
    address = f"/api/v1/imports/{Import.objects.get().id}"
    client.patch(f"{address}/", {"answers": {"design": "removal"}}, content_type="application/json")
    run_pending()
    client.post(f"{address}/commit/", {}, content_type="application/json")
    run_pending()
    visit = review.approve(Visit.objects.get(site__name="X"), by=None)
    client.post(f"{address}/undo/", {}, content_type="application/json")
    run_pending()
    assert not Site.objects.exists()
    return visit


def caught():
    return Catch.objects.aggregate(fish=Sum("count"))["fish"]


def as_left_by_the_first_release(cast):
    for seconds, model in enumerate((Visit, Pass, Catch), 1):
        model.with_deleted.update(deleted_at=F("deleted_at") - timedelta(seconds=seconds))


@pytest.mark.parametrize("by_first_release", [False, True])
def test_a_visit_comes_back_with_its_fish_and_all_that_it_needs(cast, client, visit, by_first_release):
    if by_first_release:
        as_left_by_the_first_release(cast)
        upgrades.from_first_release.send(None, project_id=cast.project.id)

    client.post(reverse("record-restore", args=["surveys.visit", visit.id]), {"reason": "It was right"})
    run_pending()

    assert (Visit.objects.get().status, Pass.objects.count(), caught()) == ("approved", 2, 50)
    assert [site.name for site in Site.objects.all()] == ["X"]
    assert Estimate.objects.get(answer__scope="approved", level="section", quantity="catch").value == 50


def test_a_survey_comes_back_with_its_visits(cast, visit):
    write.restore(Survey.with_deleted.get(id=visit.survey_id), by=cast.biologist, reason="It was right")

    assert (Visit.objects.count(), caught()) == (2, 100)


def test_the_passes_of_a_visit_that_once_came_back_empty_are_listed(cast, client, visit):
    as_left_by_the_first_release(cast)
    Visit.with_deleted.filter(id=visit.id).update(deleted_at=None)

    upgrades.from_first_release.send(None, project_id=cast.project.id)

    rows = client.get(reverse("deleted-records", args=[cast.project.id])).context["rows"]
    assert sorted(str(record) for _, record, kind in rows if kind == "pass") == ["Pass 1", "Pass 2"]
