"""Values that no person would type, in every page's query and form. None may be a server error."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.signals import request_started
from django.db import models
from django.test import RequestFactory
from django.urls import reverse

from apps.accounts.models import Role
from apps.analyses import recipes
from apps.analyses.models import Answer
from apps.analyses.refresh import refresh_stale
from apps.analyses.registry import recipes_of_parts
from apps.records.models import Record
from apps.rivers.models import Species
from apps.surveys.models import Catch, Visit
from fishproj import wsgi
from tests.security.addressing import exports, requests_for
from tests.security.routes import PAGES
from tests.security.visiting import Form, Request
from tests.security.world import MODELS

pytestmark = pytest.mark.django_db

# Each field is cleaned by itself, so these can go into all fields at once.
UNREADABLE = ["a\0b", "9" * 5000, "²"]
# These may pass the form and reach the store, so each goes into one field of a form that is otherwise sound.
EXTREME = {"number": ["-1", "1e308", "9" * 20], "date": ["0001-01-01", "9999-12-31"]}
# Every name that a page reads from its query.
QUERY_NAMES = "after code decimals file fish_class fish_pass fish_species label page q run scope section seen"
QUERY_NAMES += " show size_class species survey task version week year"


def odd_forms(form):
    tried = set()
    typed = [name for name in form.offers if form.types.get(name) != "hidden"]
    for value in UNREADABLE:
        yield dict.fromkeys(form.offers, value)
        yield dict.fromkeys(typed, value)
    for name, kind in form.types.items():
        # One cell of a grid stands for all.
        if kind in EXTREME and (key := re.sub(r"\d+", "", name)) not in tried:
            tried.add(key)
            yield from ({name: value} for value in EXTREME[kind])


def server_errors(visitor, request, takes_posts):
    form = Form(visitor.send("GET", request).text)
    queries = [dict.fromkeys(QUERY_NAMES.split(), value) | request.query for value in UNREADABLE]
    queries += [request.query | {name: value} for name in request.query for value in UNREADABLE]
    changes = [("GET", "query", query) for query in queries]
    for odd in odd_forms(form) if form.offers else ():
        changes.append(
            ("POST", "body", form.values | odd) if takes_posts else ("GET", "query", request.query | odd)
        )
    for method, part, values in changes:
        reply = visitor.send(method, replace(request, **{part: values}))
        if reply.status >= 500:
            yield repr(reply.response.exc_info[1])[:200], str(values.items() - form.values.items())[:200]


@pytest.mark.parametrize("route", [route for route, methods in PAGES.items() if "GET" in methods])
def test_a_page_survives_odd_input(world, visitors, route):
    visitor = visitors.owner if route == "project-import" else visitors.manager
    request = requests_for(route, "GET", world)[-1]

    assert not list(server_errors(visitor, request, "POST" in PAGES[route]))


def test_an_address_may_be_anything(world, visitors):
    project = world.project.id
    paths = ["join/{}/", "password/{}/", f"records/{{}}/{project}/history/", f"projects/{project}/tags/{{}}/"]
    paths += [
        "api/v1/methods/{}/",
        f"api/v1/exports/{project}/{{}}",
        f"analyses/runs/{world.run.id}/{{}}/a.csv",
    ]
    client = visitors.manager.client
    for path in paths:
        for value in ("%00", "%ED%A0%80", "%FF", "9" * 5000):
            assert client.get(f"/{path.format(value)}").status_code == 404, (path, value)


@pytest.mark.parametrize("charset", ["utf-7", "hex", "unicode_escape"])
def test_a_character_set_may_be_anything(charset, monkeypatch):
    # The signal would close the connection that holds the world.
    monkeypatch.setattr(request_started, "send", lambda **_: None)
    environ = RequestFactory().get("/field/?q=%2B2AA-%5Cud800").environ
    environ["CONTENT_TYPE"] = f"text/plain; Charset={charset}"

    assert wsgi.application(environ, lambda *_: None).status_code == 200


@pytest.mark.slow
def test_every_recipes_form_survives_a_preview_of_extremes(world, visitors):
    errors = []
    for recipe in recipes.catalogue().keys() - {"one-method", *recipes_of_parts()}:
        request = replace(requests_for("analysis-new", "GET", world)[0], query={"recipe": recipe})
        form = Form(visitors.manager.send("GET", request).text)
        for kind, values in EXTREME.items():
            for value in values if kind in form.types.values() else ():
                odd = {name: value for name in form.types if form.types[name] == kind}
                reply = visitors.manager.send(
                    "POST", replace(request, body=form.values | odd | {"preview": ""})
                )
                errors += [(recipe, value, reply.response.exc_info[1])] if reply.status >= 500 else []
    assert not errors


@pytest.mark.parametrize(("number", "day"), [(1e12, date.max), (-1e12, date.min), (0, date(2024, 2, 29))])
@pytest.mark.slow
def test_extremes_that_were_stored_break_no_page_or_export(world, visitors, number, day):
    """Field records take any value, and every page must then show it."""
    for model in (model for model in MODELS if issubclass(model, Record) and model is not Species):
        extremes = {models.FloatField: number, models.DateField: day}
        for row in world.rows(model).order_by("-created_at")[:4]:
            values = {}
            for field in (
                field for field in model.content_fields() if type(field) in extremes and field.editable
            ):
                with suppress(ValidationError):
                    values[field.name] = field.clean(extremes[type(field)], row)
            with suppress(ValidationError):
                world.cast.save(row, **values)
    assert world.rows(Catch).filter(length_mm=number).exists()
    assert world.rows(Visit).filter(date=day).exists()
    refresh_stale(world.project.id)

    requests = [
        one
        for route, methods in PAGES.items()
        if methods.get("GET") in Role.values
        and ("POST" not in methods or route in ("visit", "review", "sample"))
        for one in requests_for(route, "GET", world)[-1:]
    ]
    requests += [
        Request("", reverse(route, args=[world.redd_survey.id])) for route in ("survey", "api:field-survey")
    ]
    replies = {one.path: visitors.manager.send("GET", one) for one in (*requests, *exports(world).values())}
    assert not {path: reply.response.exc_info[1] for path, reply in replies.items() if reply.status >= 500}
    assert not [one.failure for one in world.rows(Answer) if "fault in Fishproj" in one.failure]
