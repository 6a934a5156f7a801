import uuid
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.records import write
from apps.records.models import Change, Conflict
from apps.rivers.models import River, Section, Site
from apps.surveys.models import Catch, Pass, Visit


def test_a_change_keeps_who_before_and_after(cast):
    visit = cast.visit(crew="first")
    visit.crew = "second"

    write.save(visit, by=cast.biologist, reason="From the paper sheet")

    edit, creation = Change.objects.filter(record_id=visit.id)
    assert (creation.made_by, creation.before, creation.version) == (cast.technician, None, 1)
    assert (edit.made_by, edit.before["crew"], edit.after["crew"]) == (cast.biologist, "first", "second")
    assert (edit.reason, edit.version) == ("From the paper sheet", 2)


def test_sending_a_record_twice_adds_nothing_even_after_it_was_edited_or_deleted(cast):
    site, visit_id = cast.site("A"), uuid.uuid4()

    def send():
        visit = Visit(id=visit_id, survey=cast.survey, site=site, date=date(2024, 8, 1), length_m=80)
        return write.save(visit, by=cast.technician)

    first = send()
    assert send().version == 1
    cast.save(first, length_m=90)
    assert send().length_m == 90
    write.delete(first, by=cast.technician)
    assert send().deleted_at is not None
    assert Visit.with_deleted.count() == 1


def test_a_stale_edit_is_refused_and_can_be_kept(cast):
    visit = cast.visit()
    other_device = Visit.objects.get(id=visit.id)
    cast.save(visit, crew="one")
    other_device.crew = "two"

    with pytest.raises(write.StaleEdit) as stale:
        write.save(other_device, by=cast.technician)
    stale.value.keep(by=cast.technician)
    stale.value.keep(by=cast.technician)

    assert Visit.objects.get().crew == "one"
    assert Conflict.objects.get().proposed["crew"] == "two"


def test_saving_without_a_change_makes_no_version(cast):
    assert write.save(cast.visit(), by=cast.technician).version == 1


def test_deleting_takes_the_parts_along_and_can_be_undone(cast):
    visit = cast.visit(catches=(9, 4, 1))
    write.delete(Catch.objects.get(count=1), by=cast.technician)

    write.delete(visit, by=cast.technician)
    assert not Pass.objects.exists()
    assert not Catch.objects.exists()

    write.restore(visit, by=cast.technician)
    assert Pass.objects.count() == 3
    assert sorted(Catch.objects.values_list("count", flat=True)) == [4, 9]


def test_a_part_cannot_be_restored_into_a_deleted_whole(cast):
    visit = cast.visit(catches=(9,))
    write.delete(visit, by=cast.technician)

    with pytest.raises(ValidationError, match="Restore it first"):
        write.restore(Catch.with_deleted.get(), by=cast.technician)


def test_a_site_with_visits_cannot_be_deleted(cast):
    site = cast.visit().site

    with pytest.raises(ValidationError, match="still has visits"):
        write.delete(site, by=cast.biologist)
    assert Site.objects.exists()


def test_a_link_cannot_lead_into_another_project(cast, other_cast):
    fishing_pass = cast.visit(catches=(1,)).passes.get()

    with pytest.raises(ValidationError, match="no such species"):
        cast.catch(fishing_pass, species=other_cast.trout)
    with pytest.raises(ValidationError, match="no such species"):
        write.create_many([Catch(fishing_pass=fishing_pass, species=other_cast.trout)], by=None)


def test_another_projects_record_cannot_be_overwritten_by_its_id(cast, other_cast):
    with pytest.raises(ValidationError, match="identifier is taken"):
        write.save(River(id=other_cast.river.id, project=cast.project, name="X", version=1), by=cast.manager)


def test_roles_bound_what_can_be_written(cast, outsider):
    site = write.save(Site(section=cast.section, name="Found today"), by=cast.technician)
    site.name = "Renamed"
    visit = Visit(survey=cast.survey, site=site, date=date(2024, 8, 1))

    for record, user in [
        (site, cast.technician),
        (Section(river=cast.river, name="Lower"), cast.technician),
        (visit, cast.agency),
        (visit, outsider),
    ]:
        with pytest.raises(PermissionDenied):
            write.save(record, by=user)


def test_names_are_unique_among_live_records_in_any_case(cast):
    first = cast.site("Ford")
    with pytest.raises(ValidationError, match="has a site of this name"):
        cast.save(Site(section=cast.section, name="FORD"))

    write.delete(first, by=None)
    cast.site("FORD")
    with pytest.raises(ValidationError, match="has a site of this name"):
        write.restore(first, by=None)


@pytest.mark.parametrize("length", [float("nan"), float("inf"), 1e300])
def test_a_number_that_is_none_is_refused(cast, length):
    with pytest.raises(ValidationError, match="ordinary number"):
        cast.visit(length_m=length)
