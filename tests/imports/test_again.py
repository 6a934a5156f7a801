"""Importing over what is stored, remembering answers, and undoing."""

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.datasets.models import Dataset
from apps.imports import flow
from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import Site
from apps.surveys import review
from apps.surveys.models import Catch, Pass, Survey, Visit
from tests.imports.helpers import LONG, asked, by_pass, places, undo

CORRECTED = LONG.replace(",30,", ",31,")


@pytest.mark.parametrize(("answer", "first_pass"), [("keep", 42), ("replace", 43), ("add", 73)])
def test_a_corrected_count_is_never_added_unasked(run, answer, first_pass):
    run(LONG, design="removal")
    assert asked(run(CORRECTED, design="removal")) == ["differing-fish"]

    run(CORRECTED, design="removal", differing_fish=answer)
    assert by_pass("Ford")[0] == first_pass


def test_a_file_for_each_species_adds_up(run):
    run(LONG, design="removal")
    run(
        CORRECTED.replace("Salmon", "Brown trout")
        .replace(",9,", ",8,")
        .replace(",2,120", ",1,120")
        .replace(",20,", ",2,")
        .replace(",5,", ",1,"),
        design="removal",
    )

    assert by_pass("Ford") == [85, 25, 3, 22, 6]


def test_a_visit_typed_in_is_not_doubled_by_its_file(run, cast):
    cast.visit("A", [20, 8])

    assert run("site,date,species,p1,p2\nA,2024-08-01,BNT,20,8\n", design="removal")["adds"] == []


def test_a_fish_that_someone_deleted_does_not_come_back(run):
    run(LONG, design="removal")
    write.delete(Catch.objects.get(count=30), by=None)

    assert run(LONG, design="removal")["adds"] == []


def test_the_same_file_under_another_design_is_asked_about(run):
    run(LONG, design="removal")

    assert asked(run(LONG, design="catch-rate")) == ["again"]


def test_an_approved_visit_is_not_added_to(run):
    run(LONG, design="removal", approve="yes")

    assert places(run(LONG + "Ford,21/08/2022,2,2,Salmon,Parr,1,110\n", design="removal"), "visit-approved")


def test_a_mapping_is_remembered(run):
    odd = LONG.replace("count", "Stück").replace("Salmon", "LX")
    run(odd, design="removal", answers={"column:Stück": "count", "species:LX": "Atlantic salmon"})

    outcome = run(odd.replace("Ford", "Mill"), design="removal")
    assert outcome["imported"]
    assert by_pass("Mill", species__name="Atlantic salmon") == [42, 13, 2, 20, 5]


def test_undo_deletes_all_and_the_file_can_be_imported_again(run, cast):
    run(LONG, design="removal", approve="yes")

    assert undo(Import.objects.get(), cast.biologist).status == "undone"
    assert [model.objects.count() for model in (Catch, Pass, Visit, Site, Survey)] == [0, 0, 0, 0, 1]
    assert run(LONG, design="removal")["imported"]
    assert by_pass("Ford") == [42, 13, 2, 20, 5]


def test_undo_keeps_a_site_that_others_use(run, cast):
    run(LONG, design="removal", section="Upper")
    cast.visit("Ford", [3])

    undo(Import.objects.get())
    assert by_pass("Ford") == [3]


def test_undo_leaves_no_part_of_a_catch_behind(run, cast):
    run(LONG, design="removal")
    cast.catch(Pass.objects.first())

    upload = undo(Import.objects.get())
    assert (upload.status, Catch.objects.count()) == ("done", 9)
    assert "have been added to" in upload.failure


def test_undo_brings_back_what_was_replaced_or_revised(run):
    run(LONG, "year,spawners\n2001,5\n", design="removal")
    run(CORRECTED, "year,spawners\n2001,6\n", design="removal", differing_fish="replace")

    undo(Import.objects.first())
    assert by_pass("Ford")[0] == 42
    assert Dataset.objects.get().rows == [[2001, 5]]


def previewed(cast, by):
    upload = flow.receive(cast.project, [ContentFile(LONG.encode(), "a.csv")], {}, by=by)
    flow.ask_for_preview(upload, {"survey": cast.survey.name, "section": "Upper"}, by=by)
    return upload


def test_a_technician_undoes_only_their_own_and_nothing_approved(cast):
    own, other = previewed(cast, cast.technician), previewed(cast, cast.biologist)
    flow.ask_to_store(own, by=cast.technician)
    run_pending()
    review.approve(Visit.objects.last(), by=cast.biologist)

    with pytest.raises(PermissionDenied):
        flow.discard(other, by=cast.technician)
    assert undo(own, cast.technician).status == "done"
    assert Catch.objects.count() == 8


def test_two_previews_of_one_file_store_it_once(cast):
    for upload in [previewed(cast, cast.biologist) for _ in range(2)]:
        flow.ask_to_store(upload, by=cast.biologist)
    run_pending()

    assert Catch.objects.count() == 8


def test_a_fault_midway_stores_nothing(cast, monkeypatch):
    def fail_at_the_fish(records, *, by):
        if isinstance(records[0], Catch):
            raise OSError("The disk is full.")
        create_many(records, by=by)

    create_many, upload = write.create_many, previewed(cast, cast.biologist)
    monkeypatch.setattr(write, "create_many", fail_at_the_fish)
    flow.ask_to_store(upload, by=cast.biologist)
    run_pending()

    assert flow.latest_job(upload) is None
    assert (upload.status, Visit.objects.count()) == ("preview", 0)
    assert "Nothing was changed" in upload.failure


def test_stored_fish_are_looked_up_by_their_pass_and_not_among_all_the_projects(run):
    """Or a file imported again takes a time that grows with the square of its rows."""
    run(LONG, design="removal")
    with CaptureQueriesContext(connection) as queries:
        run(LONG, design="removal")

    lookups = [one["sql"] for one in queries if '"surveys_catch"."fishing_pass_id" IN' in one["sql"]]
    assert len(lookups) == 2
    assert not any("project_id" in sql for sql in lookups)
