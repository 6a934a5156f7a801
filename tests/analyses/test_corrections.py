"""After an upgrade, figures are calculated again, and those that moved are marked until they are seen."""

import csv
import io
from unittest.mock import patch

import pytest
from django.urls import reverse

from apps.analyses import corrections, rules
from apps.analyses.models import Analysis, Answer, Correction, MovedFigure, Run
from apps.jobs.queue import run_pending
from apps.surveys import review
from apps.surveys.models import Catch
from tests.api.caller import Caller
from tests.studies.counting import new_survey


@pytest.fixture
def upgraded(cast):
    """Trout give another figure than they did, as if by new rules. Salmon give the same."""
    for name in "AB":
        visit = cast.visit(name, [60, 20, 7])
        for one, count in zip(visit.passes.all(), (30, 10, 3), strict=True):
            cast.catch(one, species=cast.salmon, count=count)
        review.approve(visit, by=None)
    run_pending()
    Catch.objects.filter(count=60).update(count=120)
    Answer.objects.update(rules=rules.FIRST)
    Run.objects.update(fingerprint="of earlier rules")
    corrections.begin()
    return cast.survey.analyses.get()


def statuses(client, cast):
    reply = client.get(reverse("project-estimates-csv", args=[cast.project.id]))
    rows = csv.DictReader(io.StringIO(b"".join(reply.streaming_content).decode("utf-8-sig")))
    return {(row["species"], row["status"]) for row in rows if row["quantity"] == "abundance"}


def test_only_what_moved_is_marked_until_a_biologist_has_looked(cast, client, upgraded):
    earlier = Run.objects.get()
    run_pending()
    pages = [
        reverse("survey", args=[cast.survey.id]),
        f"{reverse('section', args=[cast.section.id])}?species={cast.trout.id}",
        f"{reverse('river', args=[cast.river.id])}?species={cast.trout.id}",
        "/",
    ]

    def marks():
        client.force_login(cast.agency)
        figures = client.get("/api/v1/estimates/?quantity=abundance").json()["results"]
        on_pages = [">Corrected</span>" in client.get(page).text for page in pages]
        return {one["group"]["species"] for one in figures if one["corrected"]}, on_pages

    assert marks() == ({"Brown trout"}, [True] * 4)
    assert statuses(client, cast) == {("Brown trout", "approved, corrected"), ("Atlantic salmon", "approved")}
    salmon = client.get(reverse("section", args=[cast.section.id]), {"species": cast.salmon.id})
    assert "Corrected" not in salmon.text
    assert client.post(reverse("corrections-seen", args=[cast.project.id])).status_code == 403

    client.force_login(cast.biologist)
    assert "Corrected figures in 1 analysis" in client.get("/").text
    page = client.get(reverse("corrections", args=[cast.project.id]))
    [block] = page.context["blocks"]
    first = block["lines"][0]
    assert "Upper" in first.of
    assert first.before.value == pytest.approx(1800, rel=0.02)
    assert first.change == f"+{100 * (first.after.value / first.before.value - 1):.1f}%"
    client.post(
        reverse("corrections-seen", args=[cast.project.id]), {"until": page.context["until"].isoformat()}
    )

    assert marks() == (set(), [False] * 4)
    assert {status for _, status in statuses(client, cast)} == {"approved"}
    assert Run.objects.get(id=earlier.id).packed_outcome == earlier.packed_outcome


def test_a_script_lists_what_moved_and_marks_it_as_seen(cast, upgraded):
    officer, biologist = Caller(cast.agency), Caller(cast.biologist)
    assert officer.rows("corrections/") == []
    run_pending()

    [listed] = officer.rows("corrections/", survey=cast.survey.id)
    headline, *_ = officer.get(f"corrections/{listed['id']}/figures/").json()
    assert headline["after"]["value"] > headline["before"]["value"] == pytest.approx(1800, rel=0.02)
    assert officer.get(f"estimates/{headline['figure']}/").json()["corrected"]
    assert officer.post(f"corrections/{listed['id']}/seen/").status_code == 403

    assert biologist.post(f"corrections/{listed['id']}/seen/").json()["seen_by"] == cast.biologist.username
    marked = {one["scope"]: one["corrected"] for one in biologist.rows("answers/")}
    assert marked == {"approved": False, "provisional": True}


def test_a_look_does_not_cover_what_was_calculated_after_the_page_was_shown(cast, upgraded):
    shown_at = Run.objects.get().created_at
    run_pending()

    corrections.mark_seen(cast.project.id, shown_at, by=cast.biologist)

    assert MovedFigure.unseen().count() == MovedFigure.objects.count() > 0


def test_new_and_vanished_figures_are_listed(cast, client, upgraded):
    Catch.objects.filter(species=cast.salmon).update(species=cast.species("Rainbow trout"))
    run_pending()
    client.force_login(cast.agency)

    page = client.get(
        reverse("corrections", args=[cast.project.id]), {"analysis": upgraded.id, "scope": "approved"}
    )

    changes = {(line.of.split(",")[0], line.change) for line in page.context["blocks"][0]["lines"]}
    assert {("Atlantic salmon", "no longer given"), ("Rainbow trout", "new")} <= changes


def test_a_change_of_records_meanwhile_is_owned_to(cast, upgraded):
    cast.visit("C", [5, 1])
    run_pending()

    assert {one.mixed for one in Correction.objects.all()} == {True}


def test_a_later_change_can_name_single_recipes(cast, monkeypatch):
    cast.visit("A", [60, 20, 7])
    cast.visit("A", [9], survey=new_survey(cast, "catch-rate"))
    run_pending()
    corrections.begin()
    assert not Correction.objects.exists()

    monkeypatch.setitem(rules.CHANGED, rules.current() + 1, ("removal-survey",))
    with patch.object(Analysis, "is_slow", True):
        corrections.begin()
        assert {one.analysis.recipe for one in Answer.objects.all() if one.stale} == {"removal-survey"}
        run_pending()

    assert not [one for one in Answer.objects.all() if one.stale]
    assert not Correction.objects.exists(), "Nothing moved."
