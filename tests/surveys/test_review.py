from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.records import write
from apps.records.models import Change
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.models import Catch, Pass, Visit


def test_a_technician_submits_and_only_a_biologist_approves(cast):
    visit = review.submit(cast.visit(catches=(9, 3)), by=cast.technician)
    assert visit.status == "submitted"
    assert not Catch.objects.visible_to(cast.agency).exists()

    with pytest.raises(PermissionDenied):
        review.approve(visit, by=cast.technician)
    visit = review.approve(visit, by=cast.biologist)

    assert (visit.status, visit.approved_by) == ("approved", cast.biologist)
    assert Catch.objects.visible_to(cast.agency).count() == 2


@pytest.mark.parametrize(
    ("model", "change", "reason"),
    [
        (Visit, {"date": date(2999, 1, 1)}, "in the future"),
        (Visit, {"length_m": -5}, "0 or less"),
        (Pass, {"status": "open"}, "still open"),
        (Pass, {"status": "not-fished"}, "but has fish"),
        (Pass, {"number": 3}, "Pass 1 is missing"),
        (Catch, {"length_mm": 0}, "0 or less"),
    ],
)
def test_an_impossible_value_is_saved_but_stops_approval(cast, model, change, reason):
    visit = cast.visit(catches=(9,))
    cast.save(model.objects.get(), **change)

    with pytest.raises(ValidationError, match=reason):
        review.approve(visit, by=cast.biologist)


def test_odd_values_are_pointed_out_and_can_be_approved(cast):
    visit = cast.visit(catches=(3, 9))
    first, second = visit.passes.all()
    cast.save(first, seconds=600)
    cast.save(second, seconds=300)
    cast.catch(first, length_mm=42, weight_g=19)

    found = " ".join(problem.message for problem in problems_of(VisitSheet.of(visit)))

    assert "more fish than the one before (9 after 4)" in found
    assert "300 to 600 s" in found
    assert "19 g does not fit this length" in found
    assert review.approve(visit, by=cast.biologist).status == "approved"


def test_changing_approved_data_needs_a_biologist_and_a_reason(cast):
    review.approve(cast.visit(catches=(9,)), by=cast.biologist)
    catch = Catch.objects.get()
    catch.count = 19

    with pytest.raises(PermissionDenied):
        write.save(catch, by=cast.technician, reason="Typo")
    with pytest.raises(PermissionDenied):
        write.delete(catch, by=cast.technician)
    with pytest.raises(ValidationError, match="Give a reason"):
        write.save(catch, by=cast.biologist)
    write.save(catch, by=cast.biologist, reason="Typo")

    assert Change.objects.filter(record_id=catch.id).first().reason == "Typo"
    assert Visit.objects.get().status == "approved"


def test_a_fish_cannot_be_moved_out_of_an_approved_visit(cast):
    review.approve(cast.visit("A", (9,)), by=cast.biologist)
    catch = Catch.objects.get()
    catch.fishing_pass = cast.visit("B", (0,)).passes.get()

    with pytest.raises(PermissionDenied):
        write.save(catch, by=cast.technician)


def test_a_change_that_brings_in_an_impossible_value_ends_the_approval(cast):
    review.approve(cast.visit(catches=(9, 3)), by=cast.biologist)

    write.delete(Pass.objects.get(number=1), by=cast.biologist, reason="Wrong site")

    assert Visit.objects.get().status == "submitted"
    assert "Pass 1 is missing" in Visit.objects.get().review_comment


def test_sending_back_needs_a_comment_and_hides_the_visit_again(cast):
    visit = review.approve(cast.visit(catches=(9, 3)), by=cast.biologist)
    with pytest.raises(ValidationError):
        review.send_back(visit, by=cast.biologist, comment=" ")

    assert review.send_back(visit, by=cast.biologist, comment="Check pass 2").status == "draft"
    assert not Visit.objects.visible_to(cast.agency).exists()


@pytest.mark.parametrize(
    ("visit", "site", "area"),
    [
        ({"area_m2": 122, "widths_m": [9]}, {}, 122),
        ({"widths_m": [4, 6]}, {"width_m": 9}, 500),
        ({}, {"width_m": 3}, 300),
        ({"length_m": None}, {"area_m2": 250}, 250),
        ({}, {"area_m2": 250, "length_m": 50}, None),
        ({"widths_m": [4, 0]}, {}, None),
    ],
)
def test_the_area_fished_is_the_visits_own_before_the_sites(cast, visit, site, area):
    cast.site("A", **site)

    assert cast.visit("A", **visit).fished_area_m2 == area
