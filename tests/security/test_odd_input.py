"""Values that no person would type, in every page's form, query and address. None may be a server error."""

from dataclasses import replace

import pytest

from tests.security.addressing import requests_for
from tests.security.routes import PAGES
from tests.security.visiting import Form

pytestmark = pytest.mark.django_db

ODD = ["a\0b", "9" * 5000, "99999999999999999999", "1e308", "-1", "nan", "²", "0001-01-01", "9999-12-31", "\ufffd\n'%_\\"]
# Every name that a page reads from its query.
QUERY_NAMES = [
    *("after", "code", "decimals", "file", "first", "last", "label", "page", "q", "run", "scope", "section", "seen"),
    *("show", "size_class", "species", "survey", "task", "version", "week", "year", "fish_pass", "fish_species"),
]


def faults(visitor, method, requests):
    for request in requests:
        reply = visitor.send(method, request)
        if reply.status >= 500:
            yield repr(reply.response.exc_info[1])[:200], str(request.query or request.body or request.path)[:300]


@pytest.mark.parametrize("route", [route for route, methods in PAGES.items() if "GET" in methods])
def test_a_page_survives_odd_input(world, visitors, route):
    visitor = visitors.owner if route == "project-import" else visitors.manager
    request = requests_for(route, "GET", world)[-1]
    form = Form(visitor.send("GET", request).text)

    queries = [dict.fromkeys([*QUERY_NAMES], value) | request.query for value in ODD]
    queries += [request.query | {name: value} for name in form.offers for value in ODD if "POST" not in PAGES[route]]
    queries += [request.query | {name: value} for name in request.query for value in ODD]
    assert not list(faults(visitor, "GET", (replace(request, query=query) for query in queries)))
    if "POST" in PAGES[route]:
        bodies = [form.values | {name: value} for name in form.offers for value in ODD]
        assert not list(faults(visitor, "POST", (replace(request, body=body) for body in bodies)))
