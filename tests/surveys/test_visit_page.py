"""The visit's page, and the addresses that entry had before it moved to the field screen."""

import pytest
from django.core import signing
from django.urls import reverse

from apps.surveys.models import Catch


@pytest.fixture
def visit(cast, client):
    client.force_login(cast.technician)
    return cast.visit("A", (34,), size_class="fry")


def released_form(cast, visit, **typed):
    """As the page of release 0.1.0 sends it."""
    layout = {
        "visit": str(visit.id),
        "gear": "",
        "rows": [[str(cast.trout.id), "Brown trout", "fry"]],
        "columns": [[str(visit.passes.get().id), 1, "completed", 600.0], [None, 2, "", None]],
        "counts": [[34, None]],
        "clashes": {},
    }
    shown = {"count-0-0": "34", "count-0-1": "", "seconds-0": "600", "status-0": "completed", "gear": ""}
    return {"layout": signing.dumps(layout, salt="apps.surveys.entry_form", compress=True), **shown, **typed}


def test_the_lines_of_the_catch_add_up_and_leave_out_fish_only_seen(cast, client, visit):
    first = visit.passes.get()
    cast.catch(first, size_class="Fry", length_mm=55)
    cast.catch(first, size_class="unsized", count=4)
    cast.catch(first, fate="seen", count=9)

    reply = client.get(visit.get_absolute_url())

    assert reply.context["lines"] == [("Brown trout", "fry", [35]), ("Brown trout", "unclassed", [4])]
    assert reply.context["totals"] == [39]
    assert f"/field/#/visit/{visit.id}" in reply.text


def test_a_visit_is_submitted_and_approved_from_its_page(cast, client, visit):
    client.post(visit.get_absolute_url(), released_form(cast, visit, then="submit"))
    visit.refresh_from_db()
    assert visit.status == "submitted"
    assert client.post(visit.get_absolute_url(), {"then": "approve"}).status_code == 403

    client.force_login(cast.biologist)
    client.post(visit.get_absolute_url(), {"then": "approve", "comment": "As on paper"})

    visit.refresh_from_db()
    assert (visit.status, visit.review_comment) == ("approved", "As on paper")


def test_a_form_left_open_over_an_upgrade_gives_back_what_was_typed(cast, client, visit):
    counts = {"count-0-0": "", "count-0-1": "12", "species-1": cast.salmon.id, "count-1-1": "3"}
    fish = {"fish_pass": "2", "fish_species": cast.trout.id, "fish_length": "104"}

    reply = client.post(visit.get_absolute_url(), released_form(cast, visit, **counts, **fish, then="submit"))

    assert reply.status_code == 409
    assert reply.context["values"] == [
        ("Brown trout fry, pass 1", "emptied"),
        ("Brown trout fry, pass 2", "12"),
        ("Atlantic salmon, pass 2", "3"),
        ("A single fish", "Brown trout, pass 2, length 104"),
    ]
    visit.refresh_from_db()
    assert (visit.status, Catch.objects.get().count) == ("draft", 34)


def test_the_address_of_a_new_visit_leads_to_the_field_screen(cast, client, visit):
    assert (
        client.get(reverse("visit-new", args=[cast.survey.id])).url == f"/field/#/new-visit/{cast.survey.id}"
    )
