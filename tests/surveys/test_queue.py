"""The review queue, and settling conflicts."""

import pytest
from django.urls import reverse

from apps.marks.models import Mark
from apps.records import write
from apps.records.models import Conflict
from apps.spawning.models import Carcass, Redd
from apps.surveys import review
from apps.surveys.models import Visit


@pytest.fixture
def queue(cast, client):
    client.force_login(cast.biologist)
    return reverse("review", args=[cast.project.id])


def statuses():
    return dict(Visit.objects.values_list("site__name", "status"))


def test_many_are_approved_at_once_and_an_impossible_one_is_named(cast, client, queue):
    visits = [review.submit(cast.visit(name, (9, 3)), by=None) for name in "ABC"]
    cast.save(visits[1].passes.last(), status="open")

    page = client.post(
        queue, {"visit": [visit.id for visit in visits[:2]], "comment": "Checked"}, follow=True
    )

    assert statuses() == {"A": "approved", "B": "submitted", "C": "submitted"}
    assert "B, 1 Aug 2024 cannot be approved yet. Pass 2 is still open" in page.text
    assert Visit.objects.get(site__name="A").review_comment == "Checked"


def test_sending_back_needs_a_comment(cast, client, queue):
    choice = {"visit": review.submit(cast.visit(), by=None).id, "send-back": ""}

    client.post(queue, choice)
    assert statuses() == {"A": "submitted"}
    client.post(queue, {**choice, "comment": "Where are the passes?"})
    assert statuses() == {"A": "draft"}


def test_an_outlier_on_the_length_weight_plot_opens_its_fish(cast, client, queue):
    visit = cast.visit(catches=(0,))
    fish = [cast.catch(visit.passes.get(), length_mm=100, weight_g=weight) for weight in (10, 11, 110)]
    review.submit(visit, by=None)

    [chart] = client.get(queue).context["charts"]

    [link] = chart.layers[1].links
    assert client.get(link).context["record"] == fish[2]


def test_a_mark_is_listed_with_its_fish_and_can_be_corrected(cast, client, queue):
    visit = cast.visit(catches=(1,))
    mark = cast.save(
        Mark(catch=visit.passes.get().catches.get(), kind="anchor", event="given", entered="y101")
    )
    assert "Anchor tag Y101" in client.get(visit.get_absolute_url()).text

    client.post(
        reverse("part-edit", args=["marks.mark", mark.id]),
        {"kind": "anchor", "event": "seen", "entered": "y110"},
    )

    assert Mark.objects.get().code == "Y110"


def test_a_person_chooses_between_two_edits_value_by_value(cast, client, queue):
    visit = cast.visit(crew="first")
    other = Visit.objects.get()
    cast.save(visit, crew="one", length_m=90)
    other.crew = "two"
    with pytest.raises(write.StaleEdit) as stale:
        write.save(other, by=cast.technician)
    url = reverse("conflict", args=[stale.value.keep(by=cast.technician).id])
    offered = {field.name: field.value() for field in client.get(url).context["form"] if field.value()}
    assert offered == {"take-crew": "kept", "take-length_m": "stored", "version": 2}

    assert "changed again" in client.post(url, {**offered, "version": 1}).text
    assert Conflict.objects.get().settled_at is None
    client.post(url, offered)

    assert Visit.objects.values_list("crew", "length_m").get() == ("two", 90)
    assert Conflict.objects.get().settled_by == cast.biologist


def test_a_spawning_visit_is_listed_by_what_it_found(cast, client, queue):
    cast.save(cast.survey, design="redd")
    busy, _ = (review.submit(cast.visit(name), by=None) for name in "AB")
    *_, slip = (cast.save(Redd(visit=busy, name=name, species=cast.salmon)) for name in "123")
    write.delete(slip, by=None)
    cast.save(Carcass(visit=busy, species=cast.salmon, count=4))

    for page in (queue, reverse("survey-visits", args=[cast.survey.id])):
        text = client.get(page).text.lower()
        assert "2 new redds, 4 new carcasses" in text
        assert "nothing new" in text


@pytest.mark.parametrize(("gear", "fish"), [("snorkel", 16), ("visual", 16), ("backpack", 4)])
def test_fish_that_were_seen_are_listed_where_seeing_is_the_count(cast, client, queue, gear, fish):
    visit = cast.visit("A", (4,))
    cast.catch(cast.save(visit.passes.get(), gear=gear), count=12, fate="seen")
    review.submit(visit, by=None)

    assert f"Fish by pass: {fish}<" in client.get(queue).text
    [(_, [listed], _)] = client.get(reverse("survey-visits", args=[cast.survey.id])).context["visits"]
    assert listed.caught == client.get(visit.get_absolute_url()).context["totals"][0] == fish
