"""What a device may take offline."""

from datetime import date

from apps.marks.models import Mark
from apps.records import write
from apps.surveys import review
from tests.api.caller import Caller, refusal


def test_a_pack_holds_drafts_whole_and_each_tags_last_capture(cast):
    visits = [cast.visit("A", [0], date=date(2024, month, 1)) for month in (9, 8)]
    for visit, length in zip(visits, (120, 100), strict=True):
        fish = cast.catch(visit.passes.get(), length_mm=length)
        cast.save(Mark(catch=fish, kind="pit", event="seen", entered="985.121030333183"))
    review.submit(visits[0], by=cast.technician)
    write.delete(fish, by=None)

    pack = Caller(cast.technician).get(f"field/surveys/{cast.survey.id}/").json()

    assert pack["whole_visits"] == [str(visits[1].id)]
    catches = [row for row in pack["records"] if row["type"] == "surveys.catch"]
    assert [(row["id"], bool(row["deleted_at"])) for row in catches] == [(str(fish.id), True)]
    assert [(tag[1], tag[3], tag[6]) for tag in pack["tags"]] == [("3D9.1C2DF852FF", "2024-09-01", 120)]


def test_a_pack_holds_each_sites_last_catches_and_the_marked_fish_of_other_visits(cast):
    cast.save(cast.survey, design="mark-recapture")
    visits = [cast.visit("A", [month, 0, 1], date=date(2024, month, 1)) for month in (7, 8, 9)]
    cast.visit("A", [5], date=date(2024, 10, 1), cancelled_because="Spate")
    cast.catch(visits[2].passes.first(), fate="seen")
    for visit in visits[:2]:
        fish = cast.catch(visit.passes.first(), length_mm=visit.date.month)
        cast.save(Mark(catch=fish, kind="pit", event="given", entered="985.121030333183"))
    review.submit(visits[0], by=cast.technician)

    pack = Caller(cast.technician).get(f"field/surveys/{cast.survey.id}/").json()

    trout, survey = str(cast.trout.id), pack["survey"]
    assert [(one["date"], one["catches"]) for one in survey["last_visits"][str(visits[0].site_id)]] == [
        ("2024-09-01", {trout: [9, 0, 1]}),
        ("2024-08-01", {trout: [9, 0, 1]}),
    ]
    mark = {"kind": "pit", "event": "given", "code": "3D9.1C2DF852FF", "colour": ""}
    first = str(Mark.objects.first().catch_id)
    fish = {"id": first, "pass": 1, "species": trout, "count": 1, "fate": "released", "marks": [mark]}
    assert survey["marked_fish"] == {str(visits[0].id): [fish]}
    assert [(tag[6], tag[10][6]) for tag in pack["tags"]] == [(8, 7)]


def test_only_those_who_may_enter_records_take_them_offline(cast, outsider):
    visit = review.approve(cast.visit("A", [5, 2]), by=cast.biologist)

    for path in (f"field/surveys/{cast.survey.id}/", f"field/visits/{visit.id}/"):
        statuses = [refusal(Caller(user).get(path))[0] for user in (None, cast.agency, outsider)]
        assert statuses == [401, 403, 404]
    assert Caller(cast.agency).get("field/session/").json()["surveys"] == []
    assert len(Caller(cast.technician).get("field/session/").json()["surveys"]) == 1


def test_the_page_that_devices_keep_is_the_same_for_everyone(cast, client):
    stranger = client.get("/field/").text
    client.force_login(cast.technician)

    assert client.get("/field/").text == stranger
