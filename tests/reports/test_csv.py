import csv
import io

import pytest
from django.urls import reverse

from apps.jobs.queue import run_pending
from apps.records import write
from apps.surveys import review
from apps.surveys.models import Catch
from fishproj.cli import export, main


def read(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.fixture
def download(cast, client):
    def get(table, user):
        run_pending()
        client.force_login(user)
        response = client.get(reverse(f"survey-{table}-csv", args=[cast.survey.id]))
        return read(b"".join(response.streaming_content).decode())

    return get


def abundance(rows, level):
    return [row for row in rows if (row["quantity"], row["level"]) == ("abundance", level)]


def test_estimates_say_what_they_cover_and_whether_they_are_approved(cast, download):
    cast.save(cast.survey, site_selection="hand-picked")
    review.approve(cast.visit("A", (34, 10, 5)), by=cast.biologist)
    cast.visit("B", (100, 75, 240))

    [approved] = abundance(download("estimates", cast.agency), "section")
    [provisional] = abundance(download("estimates", cast.biologist), "section")

    assert (float(approved["value"]), approved["lower"], approved["upper"]) == (
        pytest.approx(52.3, abs=0.05),
        "49",
        "61",
    )
    assert (approved["status"], approved["covers"]) == ("approved", "the sites fished only")
    assert (provisional["status"], provisional["value"]) == ("provisional", "")
    assert "B: " in provisional["warnings"]


def test_the_catch_keeps_empty_passes_and_leaves_out_deleted_fish(cast, download):
    visit = cast.visit(catches=(34, 7, 0, 0))
    write.delete(Catch.objects.get(count=7), by=None)
    cast.save(visit.passes.get(number=4), status="not-fished")

    rows = download("catch", cast.technician)

    assert [(row["pass"], row["count"]) for row in rows] == [("1", "34"), ("2", "0"), ("3", "0"), ("4", "")]
    assert download("catch", cast.agency) == []


def test_names_cannot_become_formulas(cast, download):
    cast.visit("=1+1", (9, 3), size_class="@Łososiowa")

    for table in ("estimates", "catch"):
        row = next(row for row in download(table, cast.biologist) if row["site"])
        assert (row["site"], row["size_class"]) == ("'=1+1", "'@Łososiowa")


def test_the_command_brings_stale_estimates_up_to_date(cast, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(export, "open_store", lambda: None)
    cast.visit("A", (34, 10, 5))
    arguments = ["export", "--format", "csv", "--output", str(tmp_path / "out.csv"), "--project"]

    assert main([*arguments, "test RIVER"]) == 0
    [site] = abundance(read((tmp_path / "out.csv").read_text("utf-8")), "site")
    assert (site["site"], site["date"], site["upper"], site["status"]) == (
        "A",
        "2024-08-01",
        "61",
        "provisional",
    )

    assert main([*arguments, "Tay"]) == 2
    assert "The projects are: Test river" in capsys.readouterr().err
