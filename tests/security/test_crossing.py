"""No way into the project next door: not by a link, a filter, an id inside JSON, a device or a file."""

import json
import re
from dataclasses import replace
from uuid import uuid4

import pytest
from django.apps import apps
from django.urls import reverse

from apps.accounts.models import Role, User
from apps.analyses import recipes, sources
from apps.api.serializers import Id, Link
from apps.field.kinds import MODELS as SYNCED
from apps.jobs.queue import run_pending
from apps.records.models import Change
from apps.surveys.models import Catch
from fishproj import estimators
from tests.api.caller import Caller
from tests.api.world import ENDPOINTS, RECORDS, examples
from tests.cast import Cast
from tests.field.queue import Device, outcomes
from tests.security.addressing import requests_for
from tests.security.routes import PAGES
from tests.security.visiting import Form, Request, Visitor
from tests.security.world import MODELS, PRIVATE

pytestmark = pytest.mark.django_db
UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@pytest.fixture(scope="module")
def near(module_db):
    """Ours. The world is theirs."""
    cast = Cast("Next door")
    cast.examples = examples(cast)
    return cast


@pytest.fixture(scope="module")
def in_both(near, world):
    user = User.objects.create_user("in-both")
    for project in (near.project, world.project):
        project.memberships.create(user=user, role=Role.MANAGER)
    return user


def by_type(rows):
    return {type(row): str(row.id) for row, _ in rows.values()}


def touches(reply, ids):
    """The writes that name one of these ids."""
    return [
        write for write in reply.writes if any(one.replace("-", "") in write.replace("-", "") for one in ids)
    ]


@pytest.mark.slow
def test_no_link_of_the_api_reaches_it(near, world, in_both):
    """Not even for someone who manages both. To anyone else, a real id looks just like a made-up one."""
    theirs, both = by_type(world.examples), Visitor("both", in_both)
    for prefix in RECORDS:
        row, new = near.examples[prefix]
        one = Visitor("one", near.manager if prefix == "custom-fields" else near.biologist)
        fields = ENDPOINTS[prefix].serializer_class().fields.items()
        links = {n: theirs[f.queryset.model] for n, f in fields if isinstance(f, Link) and not f.read_only}
        assert row.PARENT in links
        lists = {name: [theirs[model]] for name, model in row.ID_LISTS.items()}
        adding, changing = (Request("api:", f"/api/v1/{prefix}/{end}") for end in ("", f"{row.id}/"))

        for name, target in (links | lists).items():
            absent = [uuid4()] if name in lists else uuid4()
            real, made_up = (
                one.send("POST", replace(adding, body=new | {name: to})) for to in (target, absent)
            )
            assert real.status in (400, 404)
            assert real.response.json() == made_up.response.json()
            if name != row.PARENT:
                assert both.send("POST", replace(adding, body=new | {name: target})).status == 400, name
            edit = both.send("PATCH", replace(changing, body={"version": row.version, name: target}))
            assert not touches(edit, theirs.values()), (prefix, name)

        taken = one.send("POST", replace(adding, body=new | {"id": theirs[type(row)]}))
        assert (taken.status, taken.writes, taken.holds([PRIVATE])) == (409, [], []), prefix


def test_no_filter_of_the_api_reaches_it(near, world):
    ours = Caller(near.manager)
    for prefix, endpoint in ENDPOINTS.items():
        row = world.examples[prefix][0]
        for name, field in endpoint.query_fields("list").items():
            if isinstance(field, Id):
                value = type(row).objects.values_list(endpoint.all_filters()[name], flat=True).get(id=row.id)
                assert ours.rows(f"{prefix}/", **{name: value or world.project.id}) == [], (prefix, name)


@pytest.mark.slow
def test_no_id_in_a_pages_address_form_or_query_reaches_it(near, world, in_both):
    """Here the visitor works in the world, and each id is swapped in turn for one from next door."""
    visitor, swap = Visitor("both", in_both), by_type(near.examples)
    foreign = {str(row.id): swap[model] for model in MODELS if model in swap for row in world.rows(model)}
    foreign[str(world.project.id)] = str(near.project.id)
    tried = 0
    for route, methods in PAGES.items():
        request = requests_for(route, "GET", world)[-1]
        for inner in UUID.findall(request.path)[1:]:
            crossed = (
                replace(request, path=request.path.replace(inner, foreign[inner]))
                if inner in foreign
                else None
            )
            assert not crossed or {visitor.send(method, crossed).status for method in methods} == {404}, route
        if methods.keys() != {"GET", "POST"}:
            continue
        form = Form(visitor.send("GET", request).text)
        for name, offered in form.offers.items():
            ids = [one for one in UUID.findall(" ".join(offered)) if one in foreign]
            if name == "record_id" and not ids:
                ids = [one for one in world.ids if one in foreign and _is_of(one, route, world)][:1]
            for value in ids[:1]:
                sent = form.values | {
                    name: next((o for o in offered if value in o), value).replace(value, foreign[value])
                }
                reply = visitor.send("POST", replace(request, body=sent))
                assert reply.status < 500, (route, name)
                assert not touches(reply, swap.values()), (route, name)
                tried += 1
    assert tried > 30


def _is_of(row_id, route, world):
    """Whether this is the example of the type of record that a route like river-new adds."""
    return any(
        str(row.id) == row_id and route == f"{row._meta.model_name}-new" for row, _ in world.examples.values()
    )


@pytest.mark.slow
def test_no_page_shows_it_for_an_id_in_the_query(near, world):
    ours, theirs = Visitor("one", near.manager), by_type(world.examples)
    query = {model._meta.model_name: pk for model, pk in theirs.items()}
    query |= {"after": world.sample.id, "fish_species": world.cast.trout.id}
    mine = {
        pk: by_type(near.examples).get(model)
        for model in MODELS
        for pk in map(str, world.rows(model).values_list("id", flat=True))
    }
    mine[str(world.project.id)] = str(near.project.id)
    shown = 0
    for route in (
        route
        for route, methods in PAGES.items()
        if "GET" in methods and "password" not in route and route != "join"
    ):
        request = requests_for(route, "GET", world)[-1]
        path = UUID.sub(lambda found: mine.get(found[0]) or str(uuid4()), request.path)
        reply = ours.send("GET", replace(request, path=path, query=request.query | query))
        assert reply.status < 500, route
        assert not reply.holds([PRIVATE]), route
        shown += reply.status == 200
    assert shown > 70


def test_no_input_of_an_analysis_reaches_it(near, world, in_both):
    """One form offers the inputs and checks them, so each choice of a record is tried through the API."""
    theirs, caller, tried = by_type(world.examples), Caller(in_both), 0
    asks = [(name, "", {}) for name in recipes.catalogue() if name != "one-method"]
    feeds = {source: method for method in estimators.catalogue() for source in sources.feeding(method)}
    asks += [("one-method", method, {"source": source}) for source, method in feeds.items()]
    for recipe, method, inputs in [*asks, ("one-method", "removal", {})]:
        body = {"recipe": recipe, "method": method, "name": "New"}
        analysis = apps.get_model("analyses.analysis")(project=near.project, inputs=inputs, **body)
        analysis.method = method or next(iter(recipes.load(recipe).choices))
        for name, field in recipes.load(recipe).gathering.form(analysis).fields.items():
            if hasattr(field, "queryset"):
                assert not field.queryset.exclude(project=near.project).exists(), (recipe, inputs, name)
                tried += 1
    assert tried > 100
    for inputs in (
        {"table-passes": theirs[apps.get_model("datasets.dataset")]},
        {"source": "removal-passes", "surveys": [world.cast.survey.id]},
    ):
        reply = caller.post(
            "analyses/",
            project=near.project.id,
            name="New",
            recipe="one-method",
            method="removal",
            inputs=inputs,
        )
        assert "valid choice" in reply.json()["message"]


@pytest.mark.parametrize("role", ["outsider", "agency"])
def test_a_device_stores_nothing_without_the_role(near, world, role):
    device = Device(world.cast, near.manager if role == "outsider" else world.cast.agency)
    entry = device.change(world.examples["catches"][0], count=1)
    reply = Visitor(role, near.manager if role == "outsider" else world.cast.agency).send(
        "POST", Request("api:", reverse("api:field-sync"), body={"entries": [entry]})
    )

    assert outcomes(reply.response.json()["results"]) == ["forbidden"]
    assert (reply.writes, reply.holds([PRIVATE])) == ([], [])


@pytest.mark.slow
def test_a_device_reaches_it_by_no_id_or_link(near, world, in_both):
    device, theirs = Device(near, in_both), by_type(world.examples)
    before = [list(world.rows(model).order_by("id").values()) for model in MODELS]
    entries = []
    for prefix in RECORDS:
        (mine, new), other = near.examples[prefix], world.examples[prefix][0]
        if mine._meta.label_lower not in SYNCED:
            continue
        values = json.loads(json.dumps(new, default=str))
        visit = near.examples["visits"][0].id
        entries += [device.change(other, action) for action in ("save", "delete", "restore")]
        entries.append(device.new(mine._meta.label_lower, visit, **values) | {"id": str(other.id)})
        entries.append(device.change(mine, "merge", into=other))
        for field in mine.content_fields():
            if field.related_model in theirs and field.editable:
                link = {field.name: theirs[field.related_model]}
                entries += [
                    device.new(mine._meta.label_lower, visit, **values | link),
                    device.change(mine, **link),
                ]
    entries.append(device.change(world.draft) | {"type": "submission"})

    results = [device.send(entry)[0] for entry in entries]

    assert len(results) > 80
    assert PRIVATE not in json.dumps(results)
    assert "server-error" not in outcomes(results)
    assert before == [list(world.rows(model).order_by("id").values()) for model in MODELS]
    stored = str(
        [
            list(model._base_manager.filter(project=near.project).values())
            for model in (*SYNCED.values(), Change)
        ]
    )
    assert not [one for one in theirs.values() if one in stored]
    held = Visitor("one", near.biologist).send(
        "GET", Request("", reverse("field-held", args=[near.project.id]))
    )
    assert (held.status, held.holds([PRIVATE])) == (200, [])


@pytest.mark.slow
def test_a_file_with_its_names_and_ids_stays_in_the_project_that_it_is_given_to(near, world, in_both):
    caller = Caller(in_both)
    before = [list(world.rows(model).order_by("id").values()) for model in MODELS]
    cells = (
        caller.get(f"exports/{world.project.id}/fish.csv", scope="approved").getvalue().decode("utf-8-sig")
    )
    answers = {"survey": str(world.cast.survey.id), "river": str(world.cast.river.id), "design": "removal"}
    fish = Catch.objects.filter(project=near.project).count()

    upload = caller.post("imports/", project=near.project.id, cells=cells, answers=answers).json()
    for _ in range(3):
        asked = {
            one["key"]: one.get("suggested") or one["choices"][0]["value"]
            for one in upload["preview"]["questions"]
        }
        upload = caller.patch(f"imports/{upload['id']}/", answers=asked).json()
    assert caller.post(f"imports/{upload['id']}/commit/").status_code == 202, upload["preview"]
    run_pending()

    assert Catch.objects.filter(project=near.project).count() > fish
    records = [model for model in MODELS if hasattr(model, "with_deleted")]
    assert [rows for model, rows in zip(MODELS, before, strict=True) if model in records] == [
        list(world.rows(model).order_by("id").values()) for model in records
    ]
