import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.jobs.queue import run_pending
from apps.surveys.models import Catch, Visit
from tests.api.caller import ROOT, Caller, refusal
from tests.imports.helpers import LONG


def send(caller, project, **more):
    form = {"project": project.id, "files": [SimpleUploadedFile("a.csv", LONG.encode("utf-16"))], **more}
    return caller.client.post(f"{ROOT}imports/", form)


def test_upload_answer_commit_and_undo(cast):
    caller = Caller(cast.biologist)
    made = send(caller, cast.project, answers=json.dumps({"section": "Upper"})).json()
    path = f"imports/{made['id']}/"
    assert [question["key"] for question in made["preview"]["questions"]] == ["design"]
    assert refusal(caller.post(f"{path}commit/")) == (400, "not-ready")

    assert caller.patch(path, answers={"design": "removal"}).json()["preview"]["totals"]["fish"] == 82
    assert caller.post(f"{path}commit/", approve=True).json()["status"] == "storing"
    assert refusal(caller.delete(path)) == (409, "wrong-step")
    run_pending()
    assert caller.get(path).json()["status"] == "done"
    assert set(Visit.objects.values_list("status", "section")) == {("approved", cast.section.id)}

    caller.post(f"{path}undo/")
    run_pending()
    assert not Catch.objects.exists()


@pytest.mark.parametrize("answers", ["{", "[1]", '{"a": {"b": 1}}', '{"a\\u0000": "b"}', '{"a": "\\ud800"}'])
def test_odd_answers_are_refused_and_nothing_is_kept(cast, answers):
    caller = Caller(cast.biologist)

    assert send(caller, cast.project, answers=answers).status_code == 400
    assert caller.ids("imports/") == []
