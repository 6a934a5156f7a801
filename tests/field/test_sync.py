"""The server's side of sync: nothing is lost, and nothing is done twice."""

from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

import pytest
from django.db import connections

from apps.field.models import HeldEntry
from apps.marks.models import Mark
from apps.records import write
from apps.records.models import Change, Conflict
from apps.rivers.models import Site
from apps.surveys import review
from apps.surveys.models import Catch, Pass, Visit
from tests.api.caller import Caller, refusal
from tests.field.queue import Device, outcomes, then


def whole_visit(cast, device, site):
    visit = device.new("surveys.visit", survey=cast.survey, site=site, date="2024-08-01", widths_m=[3, 4.5])
    visit["visit"] = visit["id"]
    one = device.new("surveys.pass", visit["id"], visit=visit["id"], number=1, start_time="09:30")
    fish = device.new("surveys.catch", visit["id"], fishing_pass=one["id"], species=cast.trout, length_mm=91)
    tag = {"kind": "pit", "event": "given", "entered": "985.121030333183"}
    mark = device.new("marks.mark", visit["id"], catch=fish["id"], **tag)
    return [visit, one, fish, mark, device.new("submission", visit["id"], visit=visit["id"])]


def test_a_visit_arrives_whole_in_any_order_and_again_adds_nothing(cast, device):
    entries = whole_visit(cast, device, cast.site("A"))

    first = device.send(*reversed(entries))
    history = Change.objects.count()
    again = device.send(*entries)

    assert outcomes(first) == outcomes(again) == ["stored"] * 5
    assert [result["repeat"] for result in (*first, *again)] == [False] * 5 + [True] * 5
    assert Change.objects.count() == history
    mark = Mark.objects.get()
    assert (mark.code, mark.catch.length_mm, mark.created_by) == ("3D9.1C2DF852FF", 91, cast.technician)
    assert (mark.owning_visit.status, mark.owning_visit.widths_m) == ("submitted", [3, 4.5])


@pytest.mark.parametrize("reply_was_lost", [True, False])
def test_an_edit_made_while_the_fish_was_in_flight_follows_it(cast, device, fishing_pass, reply_was_lost):
    fish = device.fish(fishing_pass, cast.trout, length_mm=19)
    (first,) = device.send(fish)
    corrected = then(fish, length_mm=91)
    if not reply_was_lost:
        corrected |= {"version": first["version"], "steps": corrected["steps"][1:]}

    assert outcomes(device.send(corrected)) == ["stored"]
    assert outcomes(device.send(fish)) == ["stored"]

    assert (Catch.objects.get().length_mm, Conflict.objects.count()) == (91, 0)


def test_an_old_file_does_not_delete_again_what_was_put_back(cast, device, fishing_pass):
    deletion = device.change(cast.catch(fishing_pass), "delete")
    device.send(deletion)
    device.send(then(deletion, "restore"))

    device.send(deletion)

    assert Catch.objects.count() == 1


def test_a_fish_that_is_undone_before_it_is_sent_can_still_be_put_back(cast, device, fishing_pass):
    fish = device.fish(fishing_pass, cast.trout, length_mm=80)
    undone = then(fish, "delete")

    assert device.send(undone)[0]["record"] is None
    device.send(then(undone, "restore", **fish["steps"][0]["values"]))

    assert Catch.objects.get().length_mm == 80


def test_two_devices_that_edit_one_fish_both_keep_their_version(cast, device, fishing_pass):
    fish = cast.catch(fishing_pass, length_mm=90)
    other = Device(cast, cast.biologist)
    late = device.change(fish, length_mm=92)
    other.send(other.change(fish, length_mm=95))

    results = device.send(late) + device.send(late)

    assert outcomes(results) == ["conflict", "conflict"]
    conflict = Conflict.objects.get()
    assert (conflict.proposed["length_mm"], conflict.made_by) == (92, cast.technician)
    assert results[0]["record"]["values"]["length_mm"] == Catch.objects.get().length_mm == 95
    assert outcomes(device.send(then(late, weight_g=8))) == ["conflict"]


def test_an_edit_of_a_fish_that_was_deleted_meanwhile_is_kept(cast, device, fishing_pass):
    fish = cast.catch(fishing_pass)
    write.delete(fish, by=cast.biologist)

    assert outcomes(device.send(device.change(fish, length_mm=92))) == ["conflict"]


def test_submitting_a_visit_puts_no_edit_of_it_in_conflict(cast, device):
    visit = cast.visit("A")
    edit = device.change(visit, crew="Two of us")
    review.submit(visit, by=cast.technician)

    assert outcomes(device.send(edit)) == ["stored"]
    assert Visit.objects.values_list("crew", "status").get() == ("Two of us", "submitted")


def test_a_deletion_never_takes_what_the_device_has_not_seen(cast, device, fishing_pass):
    fish = cast.catch(fishing_pass, length_mm=90)
    deletions = [device.change(fishing_pass, "delete"), device.change(fish, "delete")]
    cast.save(fish, length_mm=95)

    assert outcomes(device.send(*deletions)) == ["declined", "declined"]
    assert (Pass.objects.count(), Catch.objects.count()) == (1, 1)


def test_a_pass_is_deleted_and_put_back_with_its_fish(cast, device, fishing_pass):
    deletions = [device.change(record, "delete") for record in (fishing_pass, cast.catch(fishing_pass))]

    device.send(*deletions)
    assert (Pass.objects.count(), Catch.objects.count()) == (0, 0)
    device.send(*(then(entry, "restore") for entry in reversed(deletions)))
    assert (Pass.objects.count(), Catch.objects.count()) == (1, 1)


@pytest.mark.parametrize(
    "values",
    [
        *({"length_mm": bad} for bad in ("long", "", True, [1], 1e13, 10**400)),
        *({"count": bad} for bad in (-1, 1.5, None, 10**30)),
        *({"species": bad} for bad in (None, 7, "trout", ["x"], str(UUID(int=1)))),
        *({"time": bad} for bad in ("25:61", "", 5)),
        {"fate": "eaten"},
        {"notes": None},
        {"size_class": "x" * 61},
        {"version": 9},
    ],
    ids=lambda values: str(values)[:20].split("-")[0],
)
def test_a_bad_fish_is_held_blocks_no_other_and_can_be_corrected(cast, device, fishing_pass, values, client):
    bad = device.fish(fishing_pass, **{"species": cast.trout, **values})

    results = device.send(bad, device.fish(fishing_pass, cast.trout))

    assert [result["outcome"] for result in results] == ["refused", "stored"]
    assert results[0]["code"] != "server-error"
    assert HeldEntry.objects.get().entry == bad
    client.force_login(cast.biologist)
    assert "New catch" in client.get(f"/projects/{cast.project.id}/held/").text
    corrected = then(then(bad, "withdraw"), fishing_pass=fishing_pass, species=cast.trout)
    assert outcomes(device.send(corrected)) == ["stored"]
    assert (Catch.objects.count(), HeldEntry.objects.count()) == (2, 0)


def test_a_fault_with_one_record_blocks_no_other(cast, device, fishing_pass, monkeypatch):
    monkeypatch.setattr(Catch, "clean", lambda fish: 1 / fish.length_mm)

    results = device.send(*(device.fish(fishing_pass, cast.trout, length_mm=mm) for mm in (80, 0, 90)))

    assert outcomes(results) == ["stored", "server-error", "stored"]


def test_entries_that_cannot_be_read_are_refused_one_by_one(cast, device, fishing_pass):
    good = device.fish(fishing_pass, cast.trout)
    faults = [
        {"format": 2},
        {"type": "accounts.user"},
        {"id": 3},
        {"steps": []},
        {"steps": "x"},
        {"version": -1},
    ]

    results = device.send(None, [], "x", *({**good, **fault} for fault in faults), good)

    assert outcomes(results) == ["unreadable"] * 9 + ["stored"]


def test_a_site_that_another_crew_added_too_waits_for_a_person_with_its_fish(cast, device):
    theirs = cast.site("Ford")
    mine = device.new("rivers.site", section=cast.section, name="ford")
    entries = whole_visit(cast, device, mine["id"])

    results = device.send(mine, *entries)

    assert outcomes(results) == ["name-taken"] + ["waiting"] * 5
    assert HeldEntry.objects.count() == 6
    assert outcomes(device.send(then(mine, "merge", into=results[0]["existing"]))) == ["merged"]
    assert outcomes(device.send(*entries)) == ["stored"] * 5
    assert (Site.objects.get(), Visit.objects.get().site, HeldEntry.objects.count()) == (theirs, theirs, 0)


def test_a_merged_species_is_understood_wherever_it_is_named(cast, device, fishing_pass):
    mine = device.new("rivers.species", name="BROWN TROUT")
    sought = device.change(fishing_pass.visit, species_sought=[mine["id"]])

    device.send(then(mine, "merge", into=cast.trout), sought, device.fish(fishing_pass, mine["id"]))

    assert (Catch.objects.get().species, Visit.objects.get().species_sought) == (
        cast.trout,
        [str(cast.trout.id)],
    )


def test_a_visit_is_not_submitted_while_one_of_its_fish_is_refused(cast, device, fishing_pass):
    submission = device.new("submission", fishing_pass.visit_id, visit=fishing_pass.visit)

    results = device.send(submission, device.fish(fishing_pass, cast.trout, count=-1))

    assert (outcomes(results), Visit.objects.get().status) == (["waiting", "invalid"], "draft")


def test_nothing_is_written_or_shown_across_projects(cast, other_cast, fishing_pass):
    stranger, fish = Device(other_cast), cast.catch(fishing_pass, notes="secret")
    attempts = [
        stranger.fish(fishing_pass, other_cast.trout),
        stranger.change(fish, count=5),
        stranger.change(fish, "delete"),
        {**stranger.change(fish, count=5), "project": str(cast.project.id)},
        stranger.new("submission", visit=fishing_pass.visit),
    ]

    results = stranger.send(*attempts) + Device(cast, cast.agency).send(Device(cast).change(fish, count=5))

    assert not any(result.get("record") for result in results)
    assert Catch.objects.values_list("version", "count").get() == (1, 1)
    assert not HeldEntry.objects.filter(project=cast.project).exists()


def test_a_batch_is_taken_only_from_the_user_that_it_names(cast, fishing_pass):
    caller, body = Caller(cast.biologist), {"entries": [Device(cast).fish(fishing_pass, cast.trout)]}

    reply = caller.client.post(
        "/api/v1/field/sync/", body, format="json", headers={"Fishproj-User": cast.technician.username}
    )

    assert refusal(reply) == (403, "wrong-user")
    assert refusal(Caller().post("field/sync/", **body)) == (401, "not-signed-in")
    assert not Catch.objects.exists()


def test_one_batch_sent_from_four_tabs_at_once_is_stored_once(transactional_db, cast, fishing_pass):
    tabs = [Device(cast) for _ in range(4)]
    entries = [tabs[0].fish(fishing_pass, cast.trout, length_mm=mm) for mm in range(60, 70)]

    def send(tab):
        try:
            return tab.send(*entries)
        finally:
            connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        results = [result for batch in pool.map(send, tabs) for result in batch]

    assert set(outcomes(results)) == {"stored"}
    assert Catch.objects.count() == sum(not result["repeat"] for result in results) == 10


def test_a_batch_of_fish_is_stored_in_bulk_each_with_its_history(
    cast, device, fishing_pass, django_assert_max_num_queries
):
    entries = [device.fish(fishing_pass, cast.trout, length_mm=mm) for mm in range(60, 110)]

    with django_assert_max_num_queries(80):
        device.send(*entries)

    history = Change.objects.filter(record_type="surveys.catch", action="created", made_by=cast.technician)
    assert sorted(change.after["length_mm"] for change in history) == list(range(60, 110))


def test_a_fish_that_is_twice_in_one_batch_is_stored_once(cast, device, fishing_pass):
    fish = device.fish(fishing_pass, cast.trout, length_mm=19)

    assert outcomes(device.send(fish, fish, then(fish, length_mm=91))) == ["stored"] * 3
    assert Catch.objects.get().length_mm == 91
