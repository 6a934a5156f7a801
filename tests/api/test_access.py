"""Every endpoint, as everyone. The router supplies the list, so that none can be forgotten."""

from uuid import uuid4

import pytest
from django.db import transaction

from apps.accounts.models import Role
from apps.ages.models import Age
from apps.api import urls
from apps.api.serializers import Link
from apps.records import write
from apps.records.models import Record
from apps.rivers.models import River
from apps.surveys import review
from apps.surveys.models import FieldRecord
from tests.api.caller import ROOT, Caller, refusal
from tests.api.world import ENDPOINTS, RECORDS, RULES, examples


def routes(prefix):
    for pattern in urls.router.urls:
        if pattern.callback.cls is ENDPOINTS[prefix]:
            for method, action in list(pattern.callback.actions.items()):
                if method != "head":
                    yield action, method, str(pattern.pattern)


def attempt(caller, action, method, path, row, new):
    """Make a well-formed request, and undo what it did."""
    version = {"version": row.version} if isinstance(row, Record) else {}
    values = {"create": new, "partial_update": version, "destroy": version, "send_back": {"comment": "Why?"}}
    values["settle"] = {"take": [], "version": 1}
    if isinstance(row, Age):
        values["destroy"] = version | {"reason": "Wrong envelope"}
    with transaction.atomic():
        reply = getattr(caller, method)(path.replace("<uuid:id>", str(row.id)), **values.get(action, {}))
        transaction.set_rollback(True)
    return reply


def test_every_address_is_known_to_these_tests():
    outside_the_router = {pattern.name for pattern in urls.urlpatterns if pattern not in urls.router.urls}

    assert RULES.keys() == ENDPOINTS.keys()
    # Those of the field screen are tried in tests/field, and exports in tests/reports.
    of_field = {f"field-{action}" for action in ("session", "survey", "visit", "sync")}
    assert outside_the_router == {"index", "schema", "docs", "me", "unknown", "export", "archives", *of_field}


@pytest.mark.django_db
@pytest.mark.parametrize("prefix", ENDPOINTS)
def test_without_a_sign_in_everything_is_401(prefix):
    for route in routes(prefix):
        assert refusal(attempt(Caller(), *route, River(), {})) == (401, "not-signed-in")


def test_an_outsider_finds_nothing(cast, outsider, apart):
    rows = examples(cast)
    for prefix in ENDPOINTS:
        with apart(prefix):
            row, new = rows[prefix]
            caller = Caller(outsider)

            for action, method, path in routes(prefix):
                if action == "list":
                    assert str(row.id) not in caller.ids(path, page_size=1000)
                elif (prefix, action) != ("projects", "create"):
                    assert refusal(attempt(caller, action, method, path, row, new)) == (404, "not-found"), (
                        action
                    )


def test_each_role_does_what_it_may_and_no_more(cast, apart):
    rows = examples(cast)
    for prefix in ENDPOINTS:
        with apart(prefix):
            (row, new), rule = rows[prefix], RULES[prefix]

            for role in Role:
                caller, reads = Caller(getattr(cast, role)), role.includes(rule.read)
                for action, method, path in routes(prefix):
                    if action == "list":
                        assert (str(row.id) in caller.ids(path, page_size=1000)) == reads, role
                        continue
                    reply = attempt(caller, action, method, path, row, new)
                    if role.includes(rule.read if action == "retrieve" else rule.actions[action]):
                        in_use = action == "destroy" and "still has" in reply.text
                        assert reply.status_code < 300 or in_use or "wrong-step" in reply.text, (
                            role,
                            reply.text,
                        )
                    elif action == "create":
                        # The parent of a pass or a catch is a draft, which agency staff cannot see.
                        in_unapproved_visit = prefix != "visits" and issubclass(
                            ENDPOINTS[prefix].model(), FieldRecord | Age
                        )
                        assert reply.status_code == (
                            404 if in_unapproved_visit and role == Role.AGENCY else 403
                        ), role
                    else:
                        assert reply.status_code == (403 if reads else 404), (role, action)


def test_no_link_reaches_another_project(cast, other_cast, apart):
    """Not even for someone who manages both. To anyone else, a real id looks just like a made-up one."""
    rows = examples(cast)
    theirs = {type(other): other.id for other, _ in examples(other_cast).values()}
    for prefix in RECORDS:
        with apart(prefix):
            row, new = rows[prefix]
            other_cast.project.memberships.create(user=cast.manager, role=Role.MANAGER)
            in_both, in_one = Caller(cast.manager), Caller(cast.biologist)
            fields = ENDPOINTS[prefix].serializer_class().fields
            links = {
                name: theirs[field.queryset.model]
                for name, field in fields.items()
                if isinstance(field, Link) and not field.read_only
            }
            assert row.PARENT in links

            for name, target in links.items():
                real, made_up = (in_one.post(f"{prefix}/", **new | {name: one}) for one in (target, uuid4()))
                assert real.status_code in (400, 404)
                assert real.json() == made_up.json()
                if name != row.PARENT:
                    assert in_both.post(f"{prefix}/", **new | {name: target}).status_code == 400, name
                in_both.patch(f"{prefix}/{row.id}/", version=row.version, **{name: target})
                assert in_both.get(f"{prefix}/{row.id}/").json()[name] != str(target)


def test_a_list_of_ids_reaches_no_other_project(cast, other_cast, biologist):
    reply = biologist.patch(f"surveys/{cast.survey.id}/", version=1, species_sought=[other_cast.trout.id])

    assert list(reply.json()["fields"]) == ["species_sought"]


def test_agency_staff_see_approved_visits_only_and_nothing_deleted(cast, agency):
    approved, submitted, deleted = (cast.visit(site, [5, 2]) for site in "ABC")
    review.approve(approved, by=None)
    review.submit(submitted, by=None)
    write.delete(review.approve(deleted, by=None), by=None)

    for query in ({}, {"deleted": "include"}):
        assert agency.ids("visits/", **query) == [str(approved.id)]
        assert {row["visit"] for row in agency.rows("passes/", **query)} == {str(approved.id)}
        assert sorted(row["count"] for row in agency.rows("catches/", **query)) == [2, 5]
    assert agency.get(f"visits/{deleted.id}/", deleted="only").status_code == 404
    assert agency.get(f"visits/{approved.id}/problems/").status_code == 403
    assert agency.patch(f"visits/{approved.id}/", version=1, crew="x").status_code == 403


@pytest.mark.parametrize("path", ["", "me/", "methods/", "methods/removal/"])
def test_the_other_endpoints_need_a_sign_in_and_no_role(agency, client, path):
    assert refusal(client.get(ROOT + path)) == (401, "not-signed-in")
    assert agency.get(path).status_code == 200
