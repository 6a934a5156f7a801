import pytest
from django.urls import reverse

from apps.analyses import packing
from apps.analyses.models import Answer
from apps.jobs.queue import run_pending
from apps.marks import views as tag_views
from apps.marks.models import Mark
from apps.records import statistics, write
from apps.rivers.models import Section
from apps.studies.shared.pages import views as dashboard
from apps.surveys.models import Catch
from tests.snapshots import built_once


@pytest.fixture
@built_once
def fished_sections(cast):
    """Three sections, with three sites in the first and two in the others."""
    others = [cast.save(Section(river=cast.river, name=n, order=2, length_m=900)) for n in ("Weir", "Wood")]
    for section, sites in zip([cast.section, *others], ("ABC", "DE", "FG"), strict=True):
        for site in sites:
            cast.visit(f"Site {site}", (30 + ord(site) % 7, 11, 4), section=section)
    run_pending()
    return [cast.section, *others]


@pytest.fixture
def sections(fished_sections, cast, client):
    client.force_login(cast.biologist)
    return fished_sections


def test_pages_of_sections_each_give_the_total_of_all(cast, client, sections, monkeypatch):
    whole = client.get(cast.survey.get_absolute_url()).context["blocks"][0]["panels"][0]
    monkeypatch.setattr(dashboard, "SECTIONS_AT_ONCE", 2)
    monkeypatch.setattr(dashboard, "FEWEST_SECTIONS", 1)

    pages = [client.get(cast.survey.get_absolute_url(), {"page": page}) for page in (1, 2)]

    first, second = (page.context["blocks"][0]["panels"][0] for page in pages)
    assert first.sentence == second.sentence == whole.sentence
    assert first.rows[:-1] + second.rows == whole.rows
    assert first.rows[-1] == whole.rows[-1]
    assert "Sections 3 to 3 of 3" in pages[1].text


def test_a_page_of_sites_says_that_its_chart_is_of_some(cast, client, sections, monkeypatch):
    monkeypatch.setattr(dashboard, "SITES_AT_ONCE", 2)

    page = client.get(reverse("survey-section", args=[cast.survey.id, cast.section.id]), {"page": 2})

    assert [one.site.name for one in page.context["blocks"][0]["sites"]] == ["Site C"]
    assert "1 of the 3 sites" in page.text


def test_a_sections_page_unpacks_no_other_sections_sites(cast, client, sections, monkeypatch):
    read, unpacked = packing._read, set()
    monkeypatch.setattr(packing, "_read", lambda file, name: unpacked.add(name) or read(file, name))

    client.get(cast.survey.get_absolute_url())
    assert unpacked == {"head", "outline"}
    client.get(reverse("survey-section", args=[cast.survey.id, sections[1].id]))
    assert unpacked == {"head", "outline", "section-2"}


def test_the_parts_of_a_run_hold_each_estimate_once(sections):
    outcome = Answer.objects.get(scope="provisional").run.outcome

    parts = [outcome.outline, *(outcome.within(section.name) for section in sections)]

    assert sorted(repr(e) for part in parts for e in part.estimates) == sorted(
        map(repr, outcome.result.estimates)
    )


def test_among_many_tags_the_latest_are_listed_and_any_is_found(cast, client, monkeypatch):
    monkeypatch.setattr(tag_views, "_MOST_READINGS", 1)
    fishing_pass = cast.visit("A", [0]).passes.get()
    for code in ("OLD1", "MID2", "NEW3"):
        cast.save(Mark(catch=cast.catch(fishing_pass), kind="anchor", event="given", entered=code))
    client.force_login(cast.biologist)
    address = reverse("tags", args=[cast.project.id])

    listed = client.get(address).text

    assert ("NEW3" in listed, "OLD1" in listed, "Find any other" in listed) == (True, False, True)
    assert "The latest 1 tag," in listed
    assert client.get(address, {"code": "old"}).url == reverse("tag", args=[cast.project.id, "OLD1"])


def test_a_bulk_write_tells_the_database_how_the_table_has_grown(cast, monkeypatch):
    monkeypatch.setattr(statistics, "ROWS_WORTH_NOTING", 10)
    monkeypatch.setattr(statistics, "_added", statistics.Counter())
    fishing_pass, table = cast.visit("A", [0]).passes.get(), Catch._meta.db_table
    # PostgreSQL keeps the size that an earlier test's table had.
    rows = max(30, int(statistics._size(table)) + 1)

    write.create_many([Catch(fishing_pass=fishing_pass, species=cast.trout) for _ in range(rows)], by=None)

    assert statistics._size(table) == rows
