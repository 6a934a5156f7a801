"""The visit's page: the tally grid and single fish."""

import pytest

from apps.surveys import review
from apps.surveys.models import Catch, Pass, SizeClass


class Sheet:
    """The form as a browser holds it."""

    def __init__(self, client, visit):
        self.client, self.url = client, visit.get_absolute_url()
        self.read(client.get(self.url))

    def read(self, response):
        form = response.context["form"]
        self.rows = [tuple(row[1:]) for row in form.layout.rows]
        self.data = {field.name: field.value() for field in form if field.value() is not None}
        self.data["layout"] = form.signed_layout

    def send(self, typed):
        self.data |= typed
        response = self.client.post(self.url, self.data)
        if response.status_code == 200:
            self.read(response)
        return response


def stored():
    return sorted(Catch.objects.values_list("fishing_pass__number", "size_class", "count"))


@pytest.fixture
def visit(cast, client):
    cast.save(cast.survey, species_sought=[str(cast.trout.id)])
    cast.save(SizeClass(species=cast.trout, name="fry", from_length_mm=0))
    cast.save(SizeClass(species=cast.trout, name="parr", from_length_mm=90))
    client.force_login(cast.technician)
    return cast.visit()


def test_typed_columns_become_passes_and_empty_ones_do_not(client, visit):
    sheet = Sheet(client, visit)
    assert sheet.rows == [("Brown trout", "fry"), ("Brown trout", "parr")]

    for _ in range(2):
        assert (
            sheet.send({"count-0-0": 34, "count-1-0": 29, "count-0-1": 0, "gear": "backpack"}).status_code
            == 302
        )

    assert stored() == [(1, "fry", 34), (1, "parr", 29), (2, "fry", 0)]
    assert list(visit.passes.values_list("status", "gear")) == [("completed", "backpack")] * 2


@pytest.mark.parametrize(
    ("typed", "problem"), [("-3", "A catch cannot be negative"), ("3.5", "Enter a whole number")]
)
def test_a_bad_cell_is_named_and_nothing_typed_is_lost(client, visit, typed, problem):
    sheet = Sheet(client, visit)

    response = sheet.send({"count-0-0": 34, "count-1-1": typed})

    assert f"Brown trout parr, pass 2: {problem}" in response.text
    assert stored() == []
    sheet.send({"count-1-1": 3})
    assert stored() == [(1, "fry", 34), (2, "parr", 3)]


def test_two_people_on_one_visit_keep_each_others_cells(client, visit):
    one, other = Sheet(client, visit), Sheet(client, visit)
    one.send({"count-0-0": 34})

    other.send({"count-1-0": 29})

    assert stored() == [(1, "fry", 34), (1, "parr", 29)]


def test_a_cell_that_both_changed_is_replaced_only_after_a_warning(client, visit):
    one, other = Sheet(client, visit), Sheet(client, visit)
    one.send({"count-0-0": 34})

    assert "Someone else has saved 34 for Brown trout fry, pass 1" in other.send({"count-0-0": 43}).text
    assert stored() == [(1, "fry", 34)]
    other.send({})
    assert stored() == [(1, "fry", 43)]


def test_a_cell_stands_for_all_bare_counts_and_never_touches_measured_fish(cast, client, visit):
    first = cast.save(Pass(visit=visit, number=1))
    for count in (10, 5, 2):
        cast.catch(first, size_class="Fry", count=count)
    cast.catch(first, size_class="fry", length_mm=55)
    sheet = Sheet(client, visit)
    assert sheet.data["count-0-0"] == 17

    sheet.send({"count-0-0": 12})
    assert stored() == [(1, "Fry", 2), (1, "Fry", 10), (1, "fry", 1)]

    Sheet(client, visit).send({"count-0-0": ""})
    assert stored() == [(1, "fry", 1)]


def test_a_spare_row_takes_another_species_but_not_one_that_has_a_row(cast, client, visit):
    sheet = Sheet(client, visit)
    assert "Choose the species that" in sheet.send({"count-2-0": 7}).text
    assert "has a row already" in sheet.send({"species-2": cast.trout.id, "class-2": "FRY"}).text

    sheet.send({"species-2": cast.salmon.id})

    assert Catch.objects.get().species == cast.salmon


def test_a_single_fish_opens_its_pass_and_is_stored_once(cast, client, visit):
    fish = {"fish_pass": 1, "fish_species": cast.trout.id, "fish_length": 104, "fish_weight": 12.5}
    sheet = Sheet(client, visit)
    sheet.send(fish)
    sheet.send(fish)
    assert list(Catch.objects.values_list("length_mm", "weight_g")) == [(104, 12.5)]

    Sheet(client, visit).send({**fish, "fish_pass": 2})

    assert list(visit.passes.values_list("status", flat=True)) == ["completed", "open"]


def test_submitting_saves_what_was_typed_first(client, visit):
    Sheet(client, visit).send({"count-0-0": 34, "then": "submit"})

    visit.refresh_from_db()
    assert (visit.status, stored()) == ("submitted", [(1, "fry", 34)])


def test_a_visit_approved_meanwhile_refuses_the_entry_and_keeps_it_on_the_page(cast, client, visit):
    sheet = Sheet(client, visit)
    review.approve(visit, by=cast.biologist)

    response = sheet.send({"count-0-0": 34})

    assert "This visit is approved" in response.text
    assert (stored(), sheet.data["count-0-0"]) == ([], "34")


def test_a_new_visit_starts_with_the_gear_last_used_in_its_survey(cast, client, visit):
    cast.save(cast.visit("B", (4,)).passes.get(), gear="boat")

    Sheet(client, visit).send({})
    assert not visit.passes.exists()
    Sheet(client, visit).send({"count-0-0": 5})
    assert visit.passes.get().gear == "boat"
