"""Changes to an approved visit from a device, and visits that were sent back."""

from apps.records.models import Change
from apps.surveys import review
from apps.surveys.models import Catch
from tests.api.caller import Caller
from tests.cast import PASSWORD
from tests.field.queue import Device, outcomes


def because(entry, reason):
    return {**entry, "steps": [{**step, "reason": reason} for step in entry["steps"]]}


def test_only_a_biologist_with_a_reason_changes_an_approved_visit(cast):
    visit = cast.visit("A", (30, 10))
    first, second = Catch.objects.all()
    review.approve(visit, by=cast.biologist)

    def changes(device):
        added = device.fish(first.fishing_pass, cast.trout, length_mm=91)
        return [added, device.change(first, count=31), device.change(second, "delete")]

    crew, biologist = Device(cast), Device(cast, cast.biologist)
    assert outcomes(crew.send(*(because(one, "Trust me") for one in changes(crew)))) == ["approved"] * 3
    assert outcomes(biologist.send(*(because(one, " ") for one in changes(biologist)))) == ["approved"] * 3
    assert (
        outcomes(biologist.send(*(because(one, "Misread") for one in changes(biologist)))) == ["stored"] * 3
    )

    assert list(Catch.objects.values_list("count", "length_mm")) == [(31, None), (1, 91)]
    assert Change.objects.filter(reason="Misread").count() == 3
    assert outcomes(biologist.send(because(changes(biologist)[0], 7))) == ["unreadable"]


def test_the_session_lists_a_users_own_returned_visits(cast):
    cast.visit("A")
    review.send_back(cast.visit("B"), by=cast.biologist, comment="Where is pass 3?")

    def returned(user):
        return [
            (one["site"], one["comment"]) for one in Caller(user).get("field/session/").json()["returned"]
        ]

    assert returned(cast.technician) == [("B", "Where is pass 3?")]
    assert returned(cast.biologist) == []


def test_a_technician_lands_on_the_field_screen_and_can_still_reach_the_projects(cast, client):
    def landing(user, **asked):
        return client.post("/sign-in/", {"username": user.username, "password": PASSWORD, **asked}).url

    assert landing(cast.biologist) == "/"
    assert client.get("/", headers={"Accept": "text/html"}).status_code == 200
    assert landing(cast.technician, next="/account/") == "/account/"
    assert landing(cast.technician, next="/") == "/field/?arriving"
    assert client.get("/", headers={"Accept": "text/html"}).url == "/field/?arriving"
    assert client.get("/", headers={"Accept": "text/html", "Referer": "/field/"}).status_code == 200
