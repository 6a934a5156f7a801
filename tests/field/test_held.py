"""Records that the server holds for a biologist."""

import pytest
from django.urls import reverse

from apps.field.models import HeldEntry
from apps.records.models import Change
from apps.surveys import review
from apps.surveys.models import Catch, Visit
from tests.field.queue import Device, outcomes


@pytest.fixture
def late(cast, device, fishing_pass):
    """Two fish that arrived after their visit was approved."""
    review.approve(fishing_pass.visit, by=cast.biologist)
    entries = [device.fish(fishing_pass, cast.trout, length_mm=mm, notes="<b>=1") for mm in (81, 82)]
    assert outcomes(device.send(*entries)) == ["approved"] * 2
    return entries


def decide(client, cast, user, decision, **form):
    client.force_login(user)
    first = HeldEntry.objects.first()
    form = {"first": first.id, "shown": 2, "decision": decision, "reason": "Second bucket", **form}
    return client.post(reverse("field-held", args=[cast.project.id]), form, follow=True)


def test_late_fish_change_no_approved_figure_and_are_announced(cast, client, late):
    client.force_login(cast.biologist)

    assert not Catch.objects.exists()
    assert "2 records from the field" in client.get(cast.survey.get_absolute_url()).text
    page = client.get(reverse("field-held", args=[cast.project.id])).text
    assert "species: Brown trout; length (mm): 82; notes: &lt;b&gt;=1" in page


def test_a_biologists_own_late_fish_need_a_reason_too(cast, fishing_pass, late):
    own = Device(cast, cast.biologist)

    assert outcomes(own.send(own.fish(fishing_pass, cast.trout))) == ["approved"]


def test_accepted_fish_are_stored_once_with_the_reason(cast, client, device, late):
    assert "Nothing is waiting" in decide(client, cast, cast.biologist, "accept").text

    assert outcomes(device.send(*late)) == ["stored"] * 2
    assert sorted(Catch.objects.values_list("length_mm", flat=True)) == [81, 82]
    reason = Change.objects.get(record_id=late[0]["id"]).reason
    assert reason == f"Entered in the field by {cast.technician}, and accepted: Second bucket"


def test_fish_that_are_set_aside_stay_readable_and_leave_the_device(cast, client, device, late):
    assert "length (mm): 82" in decide(client, cast, cast.biologist, "set-aside").text

    results = device.send(*late)

    assert (outcomes(results), Catch.objects.count()) == (["set-aside"] * 2, 0)
    assert "Second bucket" in results[0]["message"]


def test_they_go_in_by_themselves_once_the_visit_is_sent_back(cast, device, fishing_pass, late):
    review.send_back(fishing_pass.visit, by=cast.biologist, comment="More to come")

    assert (outcomes(device.send(*late)), HeldEntry.objects.count()) == (["stored"] * 2, 0)


@pytest.mark.parametrize("form", [{"reason": " "}, {"shown": 1}])
def test_a_decision_needs_a_reason_and_covers_only_what_was_shown(cast, client, late, form):
    assert "Nothing was done" in decide(client, cast, cast.biologist, "accept", **form).text
    assert not Catch.objects.exists()


def test_only_the_projects_biologists_decide(cast, client, late, outsider):
    users = (cast.technician, cast.agency, outsider)

    assert [decide(client, cast, user, "accept").status_code for user in users] == [403, 403, 404]


def test_accepting_a_namesake_site_brings_in_what_waited_for_it(cast, client, device):
    theirs = cast.site("Ford")
    mine = device.new("rivers.site", section=cast.section, name="Ford")
    device.send(mine, device.new("surveys.visit", survey=cast.survey, site=mine["id"], date="2024-08-01"))

    decide(client, cast, cast.biologist, "accept", shown=1)

    assert Visit.objects.values_list("site", "created_by").get() == (theirs.id, cast.technician.id)
    assert outcomes(device.send(mine)) == ["merged"]
