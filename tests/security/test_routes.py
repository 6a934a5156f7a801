"""Every route and method, as every kind of visitor, against the table in routes.py."""

from dataclasses import replace

import pytest

from apps.accounts.models import Role
from fishproj import admission
from tests.security.addressing import exports, patterns, requests_for
from tests.security.routes import (
    ANY_MANAGER,
    ANYONE,
    HOLDER,
    LISTING_SITES,
    NOT_IN_THE_WORLD,
    OWNER,
    ROUTES,
    SIGNED_IN,
)
from tests.security.visiting import Form
from tests.security.world import BLIND, PRIVATE, UNAPPROVED, UNAPPROVED_COUNT, UNAPPROVED_SITE

pytestmark = pytest.mark.django_db

OUTSIDE_PROJECTS = {
    ANYONE: {"anonymous", "outsider", "owner", *Role.values},
    SIGNED_IN: {"outsider", "owner", *Role.values},
    ANY_MANAGER: {"outsider", "owner", "manager"},
    OWNER: {"owner"},
    HOLDER: {"manager"},
}
# Opening one makes its ready-made analysis, if nobody has before.
WRITING_ON_A_READ = {"ageing-agreement"}
# A permit's take says how many fish await approval. The workbook's other sheets are checked as CSV files.
WITH_PERMIT_TAKE = {"take.csv", "workbook.xlsx"}


@pytest.fixture(scope="module", autouse=True)
def report_files(world):
    world.make_report()


def may(visitor, needed, request):
    if needed in OUTSIDE_PROJECTS:
        return visitor.name in OUTSIDE_PROJECTS[needed]
    if visitor.name not in Role.values:
        return False
    role = Role(visitor.name)
    return role.includes(needed) and (request.approved or role.includes(Role.TECHNICIAN))


def kept_from(visitor, world, name):
    """What must be in no reply to this visitor. `name` is a route's or an export's."""
    if visitor.name not in Role.values:
        return [PRIVATE, *world.ids]
    if visitor.name != "agency":
        return [BLIND] * (name != "archive.zip")
    count = [str(UNAPPROVED_COUNT), f"{UNAPPROVED_COUNT:,}"] * (name not in WITH_PERMIT_TAKE)
    return [BLIND, UNAPPROVED, *count, *world.unapproved, *[UNAPPROVED_SITE] * (name not in LISTING_SITES)]


def leaks(reply, request, markers):
    """A reply may repeat what it was sent."""
    return reply.holds(one for one in markers if one not in f"{request.path} {request.body}")


def test_the_table_knows_every_route_and_every_method_of_the_api():
    views = {name: view for name, view, _ in patterns()}

    assert len(views) == len(list(patterns())), "Each route needs a name of its own."
    assert views.keys() == ROUTES.keys(), "Say in tests/security/routes.py who may use it."
    for name, view in views.items():
        if hasattr(view, "actions"):
            assert set(map(str.upper, view.actions)) - {"HEAD"} == ROUTES[name].keys(), name
    assert views.keys() >= admission.HEAVY_READS | admission.HEAVY_WRITES


@pytest.mark.parametrize("route", ROUTES)
def test_each_visitor_gets_what_the_table_says_and_sees_nothing_more(world, visitors, route):
    for method, needed in ROUTES[route].items():
        for request in requests_for(route, method, world):
            if method == "POST" and not request.in_api and "GET" in ROUTES[route]:
                request.body = Form(visitors.manager.send("GET", request).text).values
            for visitor in vars(visitors).values():
                reply = visitor.send(method, request)
                who = (visitor.name, method, request.path, reply.status, reply.text[-400:])

                if may(visitor, needed, request):
                    assert_served(reply, request, who)
                else:
                    assert_refused(reply, visitor, needed, who)
                assert not (method == "GET" and reply.writes) or route in WRITING_ON_A_READ, who
                if route not in ("join", "password-reset"):
                    assert not leaks(reply, request, kept_from(visitor, world, route)), who
                if "html" in reply.response.get("Content-Type", ""):
                    assert "<script>=" not in reply.text, who
                    assert "default-src 'self'" in reply.response["Content-Security-Policy"]


def assert_served(reply, request, who):
    not_now = any(text in reply.text for text in ("still has", "wrong-step", "No file was submitted"))
    absent = reply.status == 404 and request.route in NOT_IN_THE_WORLD
    assert (reply.status < 400 and not reply.asks_to_sign_in) or absent or (not_now and request.in_api), who


def assert_refused(reply, visitor, needed, who):
    assert not reply.writes, who
    if visitor.user is None:
        assert reply.asks_to_sign_in, who
    elif needed in OUTSIDE_PROJECTS:
        assert reply.status == (404 if needed == HOLDER else 403), who
    else:
        # An outsider does not even learn that it exists.
        assert reply.status in ((403, 404) if visitor.name in Role.values else (404,)), who


@pytest.mark.slow
def test_a_method_that_the_table_leaves_out_does_no_more_than_a_read(world, visitors):
    for route, methods in ROUTES.items():
        request = requests_for(route, next(iter(methods)), world)[0]
        for method in {"GET", "POST", "PUT", "DELETE"} - methods.keys():
            if request.in_api or "GET" not in methods:
                assert visitors.manager.send(method, request).status in (405, 404), (route, method)
            elif route not in WRITING_ON_A_READ:
                reply = visitors.manager.send(method, request)
                assert reply.status < 500, (route, method)
                assert not reply.writes, (route, method)


@pytest.mark.slow
def test_no_write_is_taken_without_the_csrf_token_or_from_another_site(world, visitors):
    for route, methods in ROUTES.items():
        for method in methods.keys() - {"GET"}:
            request = requests_for(route, method, world)[0]
            for headers in ({"X-CSRFToken": ""}, {"Origin": "https://elsewhere.invalid"}):
                reply = visitors.manager.send(method, request, **headers)

                assert (reply.status, reply.writes) == (403, []), (route, method)
                assert "csrf-failed" in reply.text or "out of date" in reply.text, (route, method)


@pytest.mark.slow
def test_agency_staff_get_nothing_unapproved_by_asking_for_it(world, visitors):
    ids = {name: world.examples[prefix][0].id for name, prefix in {"run": "runs", "visit": "visits"}.items()}
    for route in (
        route for route, methods in ROUTES.items() if methods.get("GET") in (Role.AGENCY, SIGNED_IN)
    ):
        request = requests_for(route, "GET", world)[0]
        asked = [{"scope": "provisional"}, {"deleted": "include"}, *({name: id} for name, id in ids.items())]
        for query in (
            asked if request.in_api else [asked[0] | ids | {"code": "zq", "species": world.cast.salmon.id}]
        ):
            for headers in [{}] if request.in_api else [{}, {"HX-Request": "true"}]:
                reply = visitors.agency.send("GET", replace(request, query=request.query | query), **headers)

                markers = set(kept_from(visitors.agency, world, route)) - set(map(str, query.values()))
                assert reply.status < 500, (route, query)
                assert not leaks(reply, request, markers), (route, query)


@pytest.mark.slow
def test_every_export_holds_only_what_its_reader_may_see(world, visitors):
    for name, request in exports(world).items():
        request.query = {"scope": "provisional"}
        assert visitors.outsider.send("GET", request).status == 404
        for visitor in (visitors.agency, visitors.technician, visitors.manager):
            reply = visitor.send("GET", request)

            assert reply.status == (403 if name == "archive.zip" and visitor is not visitors.manager else 200)
            assert not leaks(reply, request, kept_from(visitor, world, name)), (name, visitor.name)


@pytest.mark.parametrize(
    ("route", "markers"),
    [
        ("api:catches-list", [PRIVATE, UNAPPROVED, str(UNAPPROVED_COUNT)]),
        ("visit", [PRIVATE, UNAPPROVED, UNAPPROVED_SITE]),
        ("run-zip", [PRIVATE, UNAPPROVED_SITE]),
        ("edition-pdf", [PRIVATE]),
        ("edition-docx", [PRIVATE]),
    ],
)
def test_the_markers_are_seen_by_those_who_may_see_them(world, visitors, route, markers):
    replies = [visitors.biologist.send("GET", one) for one in requests_for(route, "GET", world)]

    assert all(any(reply.holds([marker]) for reply in replies) for marker in markers)


def test_a_managers_archive_is_whole_and_so_holds_blind_readings(world, visitors):
    assert visitors.manager.send("GET", exports(world)["archive.zip"]).holds([BLIND])
