"""Values through pages, REST, the field sync and exports."""

import csv
import io
import zipfile
from uuid import uuid4

import pytest
from django.urls import reverse

from apps.custom_fields.models import CustomField
from apps.field.packs import survey_pack
from apps.records import write
from apps.records.models import Change, Conflict
from apps.reports.exports.catalogue import EXPORTS
from apps.rivers.models import Site
from apps.spawning.models import Carcass, Redd
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.models import Catch, Pass, Visit
from tests.api.caller import Caller
from tests.field.queue import Device, outcomes, then


@pytest.fixture
def girth(add_field):
    return add_field(Catch, "Girth", "number")


@pytest.fixture
def colour(add_field):
    return add_field(Catch, "Colour", "pick-list", choices=["Silver", "Dark"])


@pytest.fixture
def fish(cast, girth, colour):
    return cast.catch(cast.visit("A", [0]).passes.get(), custom_values={girth.key: 12, colour.key: "Dark"})


def held(record):
    return type(record).objects.get(id=record.id).custom_values


def page_of(name, record):
    return reverse(name, args=[record._meta.label_lower, record.id])


def edit(client, fish, **inputs):
    usual = {"fishing_pass": fish.fishing_pass_id, "species": fish.species_id, "count": 1, "fate": "released"}
    return client.post(page_of("part-edit", fish), usual | inputs)


def test_a_manager_defines_a_field_and_hears_what_a_change_leaves_unfit(cast, client, fish, colour):
    client.force_login(cast.manager)
    new = {"name": "Bank", "record_type": "rivers.site", "kind": "pick-list", "choices": ""}
    address = reverse("custom-field-new", args=[cast.project.id])
    assert "A pick list needs" in client.post(address, new).text
    client.post(address, new | {"choices": "Left, steep\r\n\r\nRight"})
    assert CustomField.objects.get(name="Bank").choices == ["Left, steep", "Right"]
    changed = {"name": "Hue", "kind": "pick-list", "choices": "Silver"}
    reply = client.post(reverse("custom-field-edit", args=[colour.id]), changed, follow=True)
    assert "1 record has a value that does not fit, such as “Dark”" in reply.text
    assert held(fish)[colour.key] == "Dark"


def test_a_form_changes_only_what_was_typed_over(cast, client, fish, girth, colour):
    client.force_login(cast.technician)
    cast.save(colour, choices=["Silver"])
    assert edit(client, fish, length_mm=80).status_code == 302
    assert held(fish) == {girth.key: 12, colour.key: "Dark"}
    assert "“fat” is not an ordinary number" in edit(client, fish, **{f"custom-{girth.id}": "fat"}).text
    edit(client, fish, **{f"custom-{girth.id}": "", f"custom-{colour.id}": "Dark"})
    assert held(fish) == {colour.key: "Dark"}
    write.delete(girth, by=cast.manager)
    history = client.get(page_of("record-history", fish)).text
    assert "Girth" in history
    assert girth.key not in history


def test_values_outlast_a_change_of_kind_and_a_deletion(cast, fish, girth, colour):
    api, path = Caller(cast.technician), f"catches/{fish.id}/"
    cast.save(girth, kind="text")
    cast.save(colour, kind="number")
    read = api.get(path).json()
    assert read["custom_values"] == {girth.key: "12", colour.key: "Dark"}
    assert api.patch(path, **read).json()["version"] == 1
    write.delete(girth, by=cast.manager)
    assert api.patch(path, version=1, custom_values={colour.key: 3}).json()["custom_values"] == {
        colour.key: 3
    }
    cast.save(write.restore(girth, by=cast.manager), kind="number")
    assert api.get(path).json()["custom_values"] == {girth.key: 12, colour.key: 3}


def test_rest_checks_merges_and_repeats(cast, fish, girth, colour, add_field):
    api, path = Caller(cast.technician), f"catches/{fish.id}/"
    reply = api.patch(path, version=1, custom_values={colour.key: "Pink", add_field(Site, "Bank").key: "x"})
    first, second = reply.json()["fields"]["custom_values"]
    assert first == "Colour: “Pink” is not among the choices: Silver, Dark."
    assert "is not the id" in second
    for _ in range(2):
        assert api.patch(path, version=1, custom_values={colour.key: "silver"}).json()["version"] == 2
    assert api.patch(path, version=2, count=2).json()["custom_values"] == {
        girth.key: 12,
        colour.key: "Silver",
    }
    assert api.patch(path, version=3, custom_values={girth.key: None}).status_code == 200
    assert held(fish) == {colour.key: "Silver"}
    new = {"id": uuid4(), "fishing_pass": fish.fishing_pass_id, "species": cast.trout.id}
    assert [api.post("catches/", **new, custom_values={girth.key: 0}).status_code for _ in "12"] == [201, 200]
    assert Catch.objects.get(id=new["id"]).custom_values == {girth.key: 0}


def test_a_send_from_before_the_column_is_still_a_repeat(cast, girth):
    api, one = Caller(cast.technician), cast.visit("A", [0]).passes.get()
    new = {"id": uuid4(), "fishing_pass": one.id, "species": cast.trout.id}
    path = f"catches/{api.post('catches/', **new).json()['id']}/"
    api.patch(path, version=1, count=2)
    for change in Change.objects.filter(record_id=new["id"]):
        for content in filter(None, (change.before, change.after)):
            del content["custom_values"]
        change.save()
    api.patch(path, version=2, custom_values={girth.key: 5})
    assert api.post("catches/", **new).status_code == api.patch(path, version=1, count=2).status_code == 200
    assert api.get(path).json()["custom_values"] == {girth.key: 5}


def test_a_device_never_loses_a_fish_or_a_value(cast, fish, girth, colour):
    device, one = Device(cast), fish.fishing_pass
    sent = [{girth.key: "fat"}, {girth.key: [1]}, {girth.key: 1e300}, {"gone": 1}, "what", None]
    entries = [device.fish(one, cast.trout, custom_values=values) for values in sent]
    assert outcomes(device.send(*entries)) == ["stored"] * 6
    stored = [Catch.objects.get(id=entry["id"]).custom_values for entry in entries]
    assert stored == [sent[0], {girth.key: "[1]"}, {girth.key: "1e+300"}, sent[3], {"": "what"}, {}]
    problems = [problem.message for problem in problems_of(VisitSheet.of(one.visit))]
    assert "Girth (fish): “fat” is not an ordinary number. Others that do not fit: 2." in problems

    device.send(device.change(fish, length_mm=90))
    fish.refresh_from_db()
    assert fish.custom_values == {girth.key: 12, colour.key: "Dark"}
    steps = then(device.change(fish, custom_values={girth.key: 14}), custom_values={colour.key: None})
    assert [device.send(steps)[0]["version"] for _ in "12"] == [3, 3]
    assert held(fish) == {girth.key: 14}
    described = survey_pack(cast.survey, cast.technician)["survey"]["custom_fields"]
    assert [(field["name"], field["choices"]) for field in described] == [
        ("Girth", []),
        ("Colour", colour.choices),
    ]


def test_a_conflict_is_settled_value_by_value(cast, client, fish, girth, colour):
    device = Device(cast)
    mine, theirs = (device.change(fish, custom_values=one) for one in ({girth.key: 20}, {colour.key: None}))
    assert outcomes([*device.send(mine), *device.send(theirs)]) == ["stored", "conflict"]
    client.force_login(cast.biologist)
    address = reverse("conflict", args=[Conflict.objects.get().id])
    choices = {one.label: one for one in client.get(address).context["form"] if one.name.startswith("take")}
    assert {label: one.initial for label, one in choices.items()} == {"Girth": "stored", "Colour": "kept"}
    client.post(address, {"version": 2, **{one.name: one.initial for one in choices.values()}})
    assert held(fish) == {girth.key: 20}


def exported(cast, user, name):
    reply = Caller(user).get(f"exports/{cast.project.id}/{name}")
    data = b"".join(reply.streaming_content)
    if name.endswith((".zip", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b"".join(map(archive.read, archive.namelist()))
    return data.decode("utf-8-sig")


def test_exports_add_columns_that_stay_text(cast, fish, girth, add_field):
    count, day = add_field(Catch, "count"), add_field(Visit, "=Set", "date")
    cast.save(fish, custom_values={girth.key: 12.5, count.key: "=1+1"})
    visit = cast.save(fish.fishing_pass.visit, custom_values={day.key: "2024-07-31"})
    cast.save(Pass(visit=visit, number=2))
    review.approve(visit, by=cast.biologist, comment="Fine")
    header, first, second = csv.reader(io.StringIO(exported(cast, cast.biologist, "catch.csv")))
    assert header[-5:] == ["own_class", "visit:=Set", "fish:Girth", "fish:Colour", "fish:count"]
    assert (first[-4:], second[-4:]) == (["2024-07-31", "12.5", "", "'=1+1"], ["2024-07-31", "", "", ""])
    header, row = csv.reader(io.StringIO(exported(cast, cast.biologist, "fish.csv")))
    assert (header[-4:-2], row[-3]) == (["notes", "fish:Girth"], "12.5")


@pytest.mark.slow
def test_agency_staff_see_a_field_by_no_road_until_it_is_shown(cast, client, add_field):
    visit = cast.visit("A", [9])
    one = visit.passes.get()
    redd, carcass = cast.save(Redd(visit=visit)), cast.save(Carcass(visit=visit))
    records = {"sites": visit.site, "visits": visit, "passes": one, "catches": one.catches.get()}
    records |= {"redds": redd, "carcasses": carcass}
    fields = [add_field(type(record), "zqname") for record in records.values()]
    for record, field in zip(records.values(), fields, strict=True):
        cast.save(record, custom_values={field.key: "zqvalue"})
    review.approve(visit, by=cast.biologist, comment="Fine")
    client.force_login(cast.agency)
    api = Caller(cast.agency)

    def roads_with(marker):
        read = {name: exported(cast, cast.agency, name) for name in EXPORTS if name != "archive.zip"}
        read |= {prefix: api.get(f"{prefix}/").text for prefix in (*records, "custom-fields", "changes")}
        read["visit page"] = client.get(visit.get_absolute_url()).text
        read["site page"] = client.get(reverse("site", args=[visit.site_id])).text
        return {name for name, text in read.items() if marker in text}

    assert roads_with("zq") == set()
    for field in fields:
        cast.save(field, shown_to_agency=True)
    tables = {f"{name}.csv" for name in ("sites", "visits", "passes", "fish", "catch", "redds", "carcasses")}
    others = {"workbook.xlsx", "sites.geojson", "redds.geojson", "visit page", "site page"}
    assert roads_with("zqvalue") == {*records, *tables, *others}
