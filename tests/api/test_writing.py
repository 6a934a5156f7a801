from uuid import uuid4

import pytest

from apps.records.models import Change, Conflict
from apps.surveys import review
from apps.surveys.models import Catch
from tests.api.caller import Caller, refusal
from tests.api.world import RECORDS, examples
from tests.snapshots import built_once


@pytest.fixture
@built_once
def visit(cast):
    return cast.visit("A", [10, 4])


@pytest.fixture
def fish(cast, visit):
    return {
        "id": str(uuid4()),
        "fishing_pass": visit.passes.first().id,
        "species": cast.trout.id,
        "length_mm": 91,
    }


@pytest.fixture
def path(technician, fish):
    assert technician.post("catches/", **fish).status_code == 201
    return f"catches/{fish['id']}/"


def writer_of(prefix, cast):
    return cast.manager if prefix == "custom-fields" else cast.biologist


@pytest.mark.slow
def test_sending_any_record_twice_adds_nothing(cast):
    rows = examples(cast)

    for prefix in RECORDS:
        new = {**rows[prefix][1], "id": str(uuid4())}
        writer = writer_of(prefix, cast)
        first, again = (Caller(writer).post(f"{prefix}/", **new) for _ in range(2))

        assert (first.status_code, again.status_code) == (201, 200), prefix
        assert first.json() == again.json()
        assert (first.json()["version"], first.json()["created_by"]) == (1, writer.username)
        assert Change.objects.filter(record_id=new["id"]).count() == 1


@pytest.mark.slow
def test_any_record_can_be_sent_back_as_it_was_read(cast):
    rows = examples(cast)

    for prefix in RECORDS:
        path = f"{prefix}/{rows[prefix][0].id}/"
        writer = Caller(writer_of(prefix, cast))
        read = writer.get(path).json()

        assert writer.patch(path, **read).json() == read


def test_other_content_under_an_id_is_refused_and_kept(technician, fish, path):
    reply = technician.post("catches/", **fish | {"length_mm": 200})

    assert refusal(reply) == (409, "id-taken")
    assert reply.json()["current"]["length_mm"] == 91
    assert Conflict.objects.get(id=reply.json()["conflict"]).proposed["length_mm"] == 200


def test_an_id_of_another_project_shows_nothing_of_it(cast, other_cast, biologist):
    reply = biologist.post("rivers/", id=other_cast.river.id, project=cast.project.id, name="Mine")

    assert refusal(reply) == (409, "id-taken")
    assert "current" not in reply.json()


def test_late_repeats_undo_nothing(technician, fish, path):
    technician.patch(path, version=1, length_mm=92)
    technician.patch(path, version=2, length_mm=93)

    repeats = [technician.post("catches/", **fish), technician.patch(path, version=1, length_mm=92)]

    assert [(reply.status_code, reply.json()["length_mm"]) for reply in repeats] == [(200, 93)] * 2
    assert not Conflict.objects.exists()


def test_a_repeated_move_of_a_visit_is_no_conflict(cast, biologist, visit):
    lower = biologist.post("sections/", river=cast.river.id, name="Lower").json()["id"]
    site = biologist.post("sites/", section=lower, name="L1").json()["id"]

    first, again = (biologist.patch(f"visits/{visit.id}/", version=1, site=site) for _ in range(2))

    assert first.json()["section"] == lower
    assert again.json() == first.json()


def test_a_stale_edit_is_kept_once_as_its_sender_meant_it(technician, biologist, path):
    biologist.patch(path, version=1, length_mm=19)

    replies = [technician.patch(path, version=1, weight_g=8.5) for _ in range(2)]

    assert [refusal(reply) for reply in replies] == [(409, "stale")] * 2
    current = replies[0].json()["current"]
    assert (current["version"], current["length_mm"], current["weight_g"]) == (2, 19, None)
    (kept,) = technician.rows("conflicts/", open="true")
    assert kept["id"] == replies[1].json()["conflict"]
    assert (kept["replaces"], kept["proposed"]["length_mm"], kept["proposed"]["weight_g"]) == (1, 91, 8.5)


def test_an_edit_or_deletion_must_name_its_version(technician, path):
    for reply in (technician.patch(path, length_mm=92), technician.delete(path)):
        assert refusal(reply) == (400, "invalid")
        assert list(reply.json()["fields"]) == ["version"]


def test_a_stale_deletion_is_refused(technician, path):
    technician.patch(path, version=1, length_mm=92)

    assert refusal(technician.delete(path, version=1)) == (409, "stale")
    assert technician.get(path).status_code == 200


def test_an_edit_of_a_deleted_record_is_kept(technician, path):
    technician.delete(path, version=1)

    reply = technician.patch(path, version=1, length_mm=92)

    assert refusal(reply) == (409, "stale")
    assert reply.json()["current"]["deleted_at"]
    assert Conflict.objects.get().proposed["length_mm"] == 92


def test_a_deletion_takes_the_parts_and_can_be_undone(technician, visit):
    path = f"visits/{visit.id}/"

    assert [technician.delete(path, version=1).status_code for _ in range(2)] == [204, 204]
    assert technician.get(path).status_code == 404
    assert technician.rows("catches/") == []
    assert len(technician.rows("catches/", deleted="only")) == 2

    assert technician.post(f"{path}restore/").json()["version"] == 3
    assert len(technician.rows("catches/")) == 2
    history = technician.rows("changes/", record_id=visit.id, ordering="version")
    assert [change["action"] for change in history] == ["created", "deleted", "restored"]


def test_changing_approved_data_takes_a_biologist_and_a_reason(technician, biologist, visit, fish, path):
    review.approve(visit, by=None)

    assert refusal(technician.patch(path, version=1, count=2, reason="Recount")) == (403, "forbidden")
    assert refusal(biologist.patch(path, version=1, count=2)) == (400, "reason-needed")
    assert refusal(biologist.delete(path, version=1)) == (400, "reason-needed")
    assert refusal(biologist.post("catches/", **fish | {"id": uuid4()})) == (400, "reason-needed")
    assert biologist.patch(path, version=1, count=2, reason="Recount").status_code == 200
    assert biologist.delete(path, version=2, reason="Twice").status_code == 204
    history = biologist.rows("changes/", record_id=fish["id"], ordering="version")
    assert [change["reason"] for change in history] == ["", "Recount", "Twice"]


def test_an_impossible_value_is_saved_and_stops_approval(technician, biologist, visit, fish):
    assert technician.post("catches/", **fish | {"length_mm": -91}).status_code == 201

    (problem,) = biologist.get(f"visits/{visit.id}/problems/").json()
    reply = biologist.post(f"visits/{visit.id}/approve/")

    assert (problem["impossible"], problem["record_id"]) == (True, fish["id"])
    assert refusal(reply) == (400, "not-ready")
    assert problem["message"] in reply.json()["message"]


def test_a_visit_goes_through_review_by_its_actions_alone(cast, technician, biologist, visit):
    path = f"visits/{visit.id}/"

    assert technician.patch(path, version=1, status="approved").json()["status"] == "draft"
    assert technician.post(f"{path}submit/").json()["status"] == "submitted"
    assert biologist.post(f"{path}approve/").json()["approved_by"] == cast.biologist.username
    assert refusal(biologist.post(f"{path}send-back/")) == (400, "invalid")
    back = biologist.post(f"{path}send-back/", comment="Check pass 2").json()
    assert (back["status"], back["review_comment"]) == ("draft", "Check pass 2")


def test_a_late_submission_does_not_undo_a_sending_back(technician, biologist, visit):
    submit = f"visits/{visit.id}/submit/"

    assert [technician.post(submit, version=1).status_code for _ in range(2)] == [200, 200]
    biologist.post(f"visits/{visit.id}/send-back/", comment="Check pass 2")

    assert refusal(technician.post(submit, version=1)) == (409, "stale")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("lenght_mm", 91),
        ("length_mm", True),
        ("length_mm", "nan"),
        ("count", -1),
        ("count", 1.5),
        ("fate", "x"),
    ],
)
def test_a_wrong_field_is_named(technician, fish, name, value):
    reply = technician.post("catches/", **fish | {name: value})

    assert refusal(reply) == (400, "invalid")
    assert list(reply.json()["fields"]) == [name]
    assert not Catch.objects.filter(id=fish["id"]).exists()


def test_a_taken_name_is_refused(cast, biologist):
    reply = biologist.post("rivers/", project=cast.project.id, name="ALDER")

    assert refusal(reply) == (400, "invalid")
    assert reply.json()["message"] == "There is a river of this name already."


def test_an_invitations_link_is_shown_once_and_works(client, cast, manager):
    made = manager.post("invitations/", project=cast.project.id, role="agency").json()

    assert client.get(made["link"]).status_code == 200
    assert manager.rows("invitations/") == [made | {"link": None}]
    manager.delete(f"invitations/{made['id']}/")
    assert client.get(made["link"]).status_code == 404


def test_roles_change_but_a_project_keeps_a_manager(cast, manager):
    own, other = (f"memberships/{user.memberships.get().id}/" for user in (cast.manager, cast.agency))

    assert refusal(manager.delete(own)) == refusal(manager.patch(own, role="agency")) == (400, "invalid")
    assert manager.patch(other, role="biologist").json()["role"] == "biologist"
    assert [project["role"] for project in Caller(cast.agency).rows("projects/")] == ["biologist"]
