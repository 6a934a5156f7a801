"""Setting up, editing and undoing through the pages."""

import uuid

from django.urls import reverse

from apps.records import write
from apps.rivers.models import River, Section, Site
from apps.surveys.models import Survey, Visit


def test_a_biologist_sets_up_a_river_and_a_survey(cast, client):
    client.force_login(cast.biologist)

    client.post(reverse("river-new", args=[cast.project.id]), {"name": "Birch"})
    river = River.objects.get(name="Birch")
    section = {"name": "Top", "order": 1, "start_km": 2, "end_km": 3.5, "labels": "basin: Tay"}
    client.post(reverse("section-new", args=[river.id]), section)
    section = river.sections.get()
    client.post(
        reverse("site-new", args=[section.id]), {"name": "T1", "section": section.id, "kind": "reach"}
    )
    survey = {"name": "Autumn", "design": "removal", "start_date": "2024-10-01", "site_selection": "random"}
    client.post(reverse("survey-new", args=[cast.project.id]), {**survey, "species_sought": [cast.trout.id]})
    survey = Survey.objects.get(name="Autumn")
    visit = {"site": section.sites.get().id, "date": "2024-10-02", "length_m": 50, "widths_m": "4, 6"}
    client.post(reverse("visit-new", args=[survey.id]), visit)

    assert section.labels == {"basin": "Tay"}
    assert survey.species_sought == [str(cast.trout.id)]
    assert (survey.visits.get().fished_area_m2, survey.strata.get().length_m) == (250, 1500)


def test_a_form_sent_twice_makes_one_record(cast, client):
    client.force_login(cast.technician)
    visit = {"site": cast.site("A").id, "date": "2024-08-02", "record_id": uuid.uuid4()}

    for _ in range(2):
        assert client.post(reverse("visit-new", args=[cast.survey.id]), visit).status_code == 302

    assert Visit.objects.count() == 1


def test_a_refusal_is_shown_with_what_was_typed(cast, client):
    client.force_login(cast.biologist)

    response = client.post(
        reverse("river-new", args=[cast.project.id]), {"name": "ALDER", "notes": "Long text"}
    )

    assert "There is a river of this name already." in response.text
    assert "Long text" in response.text


def test_a_stale_form_shows_the_other_edit_before_it_replaces_it(cast, client):
    client.force_login(cast.biologist)
    cast.save(cast.river, name="Theirs")
    url = reverse("river-edit", args=[cast.river.id])

    response = client.post(url, {"name": "Mine", "replaces": 1})
    assert "It now has Name: Theirs" in response.text
    assert River.objects.get().name == "Theirs"

    client.post(url, response.context["form"].data)
    assert River.objects.get().name == "Mine"


def test_an_imported_section_can_be_split_by_moving_a_site_with_its_visits(cast, client):
    client.force_login(cast.biologist)
    site = cast.visit(catches=(9, 3)).site
    lower = cast.save(Section(river=cast.river, name="Lower", length_m=700))

    moved = {"name": site.name, "section": lower.id, "kind": "reach", "move_visits": "on"}
    client.post(reverse("site-edit", args=[site.id]), moved)

    assert (Visit.objects.get().section, Visit.objects.get().stratum.length_m) == (lower, 700)


def test_a_deletion_is_listed_once_and_can_be_undone(cast, client):
    client.force_login(cast.technician)
    visit = cast.visit(catches=(9, 3))

    client.post(reverse("record-delete", args=["surveys.visit", visit.id]))
    listed = client.get(reverse("deleted-records", args=[cast.project.id])).context["rows"]
    assert [record for _, record, _ in listed] == [visit]

    client.post(reverse("record-restore", args=["surveys.visit", visit.id]))
    assert Visit.objects.get().passes.count() == 2


def test_history_is_in_words(cast, client):
    client.force_login(cast.technician)
    visit = cast.visit()
    visit.site, visit.species_sought = cast.site("Ford"), [str(cast.salmon.id)]
    write.save(visit, by=cast.biologist)

    steps = client.get(reverse("record-history", args=["surveys.visit", visit.id])).context["steps"]

    changes = [(change.label, change.before, change.after) for change in steps[0][1]]
    assert changes == [("Site", "A", "Ford"), ("Species sought", "empty", "Atlantic salmon")]


def test_a_form_cannot_link_to_another_project(cast, other_cast, client):
    client.force_login(cast.biologist)

    site = {"name": "X", "section": other_cast.section.id, "kind": "reach"}
    response = client.post(reverse("site-new", args=[cast.section.id]), site)

    assert "section" in response.context["form"].errors
    assert not Site.objects.exists()
