from datetime import date
from uuid import uuid4

import pytest
from django.utils import timezone

from apps.api import paging
from apps.api.serializers import Id
from apps.records import write
from tests.api.caller import ROOT, refusal
from tests.api.world import ENDPOINTS, examples


def test_no_list_costs_a_query_per_row(cast, manager, django_assert_num_queries):
    examples(cast)
    manager.get("me/")

    for prefix in ENDPOINTS:
        # The token, the memberships and the page. Two need no memberships; estimates need their runs.
        usual = {"projects": 2, "invitations": 2, "estimates": 4}.get(prefix, 3)
        with django_assert_num_queries(usual, info=prefix):
            assert manager.rows(f"{prefix}/")


@pytest.mark.slow
def test_every_filter_and_ordering_runs(cast, manager):
    examples(cast)

    for prefix, endpoint in ENDPOINTS.items():
        for name, field in endpoint.query_fields("list").items():
            if isinstance(field, Id):
                assert manager.rows(f"{prefix}/", **{name: uuid4()}) == []
                continue
            for value in getattr(field, "choices", []):
                manager.rows(f"{prefix}/", page_size=1, **{name: value})
            for value in ["\x00", "9" * 30, "true", "2024-08-01", "0001-01-01T00:00+23:00"]:
                assert manager.get(f"{prefix}/", **{name: value}).status_code < 500, (prefix, name, value)


def test_filters_combine(cast, technician):
    early = cast.visit("A", [7, 3], date=date(2024, 7, 5))
    late = cast.visit("B", [9], date=date(2024, 8, 5), species=cast.salmon)

    assert technician.ids("visits/", date_from="2024-08-05") == [str(late.id)]
    assert technician.ids("visits/", date_to="2024-08-04", survey=cast.survey.id) == [str(early.id)]
    assert [row["count"] for row in technician.rows("catches/", visit=early.id, ordering="count")] == [3, 7]
    assert technician.rows("catches/", visit=early.id, species=cast.salmon.id) == []
    assert technician.ids("species/", name="brown TROUT") == [str(cast.trout.id)]


@pytest.mark.parametrize(
    "query",
    [
        "sight=1",
        "site=A",
        "site=",
        "status=aproved",
        "status=draft&status=approved",
        "date_from=1/8/2024",
        "ordering=crew",
        "deleted=yes",
        "page=0",
        "after=WyIxIl0=",
        "after=next",
        "page_size=1001",
    ],
)
def test_a_wrong_parameter_is_refused_by_name(technician, query):
    reply = technician.client.get(f"{ROOT}visits/?{query}")

    assert refusal(reply) == (400, "invalid")
    assert list(reply.json()["fields"]) == [query.partition("=")[0]]


def test_a_filter_does_not_tell_whether_another_project_has_an_id(other_cast, technician):
    other_cast.visit("A", [3])

    real, made_up = (technician.get("visits/", survey=one) for one in (other_cast.survey.id, uuid4()))

    assert (real.status_code, real.json()) == (made_up.status_code, made_up.json())


def test_pages_hold_every_row_once_even_among_ties(technician):
    seen, url = [], f"{ROOT}species/?page_size=7&ordering=updated_at"
    while url:
        page = technician.client.get(url).json()
        seen, url = seen + [row["id"] for row in page["results"]], page["next"]

    assert len(seen) == len(set(seen)) == page["count"] > 7
    assert refusal(technician.get("species/", page=99)) == (404, "not-found")


def walk(caller, url, between_pages=lambda page: None):
    seen = []
    while url:
        page = caller.client.get(url).json()
        seen, url = seen + [row["id"] for row in page["results"]], page["next"]
        between_pages(page)
    return seen


@pytest.mark.parametrize("ordering", ["count", "-count", "length_mm", "-created_at"])
def test_following_next_gives_the_same_rows_as_one_page(cast, technician, ordering):
    cast.visit("A", [7, 3, 3])
    cast.visit("B", [3, 7, 1])

    seen = walk(technician, f"{ROOT}catches/?page_size=2&ordering={ordering}")

    assert len(seen) == 6
    assert seen == technician.ids("catches/", ordering=ordering)


def test_deleting_rows_that_were_read_makes_no_later_one_be_missed(cast, technician):
    sites = {str(site.id): site for site in map(cast.site, "ABCDE")}

    def delete_the_first(page):
        write.delete(sites[page["results"][0]["id"]], by=None)

    assert walk(technician, f"{ROOT}sites/?page_size=2", delete_the_first) == list(sites)


def test_a_long_list_is_counted_only_on_request(cast, technician, monkeypatch):
    monkeypatch.setattr(paging, "COUNTED_UP_TO", 2)
    cast.visit("A", [7, 3])

    assert technician.get("catches/", page_size=1).json()["count"] == 2
    cast.visit("B", [5])
    assert technician.get("catches/", page_size=1).json()["count"] is None
    assert technician.get("catches/", page_size=1, exact_count="true").json()["count"] == 3


def test_a_device_can_ask_for_what_changed_deletions_included(cast, technician):
    _, edited, deleted = (cast.site(name) for name in "ABC")
    since = timezone.now().isoformat()
    cast.save(edited, notes="Gate is locked")
    write.delete(deleted, by=None)

    rows = technician.rows("sites/", updated_since=since, deleted="include")

    assert [(row["name"], bool(row["deleted_at"])) for row in rows] == [("B", False), ("C", True)]
