"""An archive that someone has altered."""

import io
import json
import zipfile
from uuid import uuid4

import pytest
from django.urls import reverse

from apps.accounts import projects
from apps.accounts.models import Project
from apps.analyses.models import Dependency
from apps.reports.exports import archive
from fishproj.errors import InputError
from tests.api.caller import Caller, refusal

PROJECT, RIVER = str(uuid4()), str(uuid4())


def packed(tables, counts=None):
    tables = {
        "accounts.project": [{"id": PROJECT, "name": "Brought in", "created_at": "2024-01-01T00:00Z"}],
        "rivers.river": [{"id": RIVER, "project_id": PROJECT, "name": "Birch"}],
        **tables,
    }
    counts = {label: len(rows) for label, rows in tables.items()} | (counts or {})
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr(
            "archive.json", json.dumps({"format": 1, "fishproj": "1", "rows": counts, "users": []})
        )
        for label, rows in tables.items():
            zipped.writestr(f"{label}.jsonl", "".join(f"{json.dumps(row, default=str)}\n" for row in rows))
    file.seek(0)
    return file


@pytest.mark.parametrize("declared", [0, 1])
def test_no_row_is_added_to_another_project_or_links_to_one(cast, declared):
    rows = {
        "analyses.dependency": {"analysis_id": cast.survey.analyses.get().id, "on": RIVER},
        "accounts.membership": {"project_id": cast.project.id, "user_id": cast.agency.id, "role": "manager"},
        "rivers.species": {"project_id": cast.project.id, "name": "Stowaway"},
        "rivers.section": {"project_id": PROJECT, "river_id": cast.river.id, "name": "Stowaway"},
    }
    for label, row in rows.items():
        with pytest.raises(InputError, match="Nothing was imported"):
            archive.read_archive(packed({label: [row]}, {label: declared}), by=cast.manager)

    assert Project.objects.count() == 1
    assert not Dependency.objects.filter(on=RIVER).exists()


def test_an_id_in_its_history_shows_no_name_from_another_project(client, cast, outsider):
    section = {"id": uuid4(), "project_id": PROJECT, "river_id": RIVER, "name": "Lower"}
    change = {
        "project_id": PROJECT,
        "record_type": "rivers.section",
        "record_id": section["id"],
        "version": 1,
    }
    change |= {"action": "edited", "before": {"river": cast.river.id}, "after": {"river": RIVER}}
    archive.read_archive(packed({"rivers.section": [section], "records.change": [change]}), by=outsider)
    client.force_login(outsider)

    page = client.get(reverse("record-history", args=["rivers.section", section["id"]])).text

    assert "Birch" in page
    assert cast.river.name not in page


def test_one_that_would_unpack_to_far_more_than_its_size_is_refused(cast, monkeypatch):
    monkeypatch.setattr(archive, "_HARMLESS_BYTES", 100_000)
    projects.make_owner(cast.manager)
    bomb = packed({"rivers.species": [{"name": " " * 1_000_000}]})
    bomb.name = "archive.zip"

    reply = Caller(cast.manager).client.post("/api/v1/exports/archives/", {"archive": bomb})

    assert refusal(reply) == (400, "invalid")
    assert "would unpack to 1,000," in reply.json()["message"]
