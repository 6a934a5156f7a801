"""A column that Fishproj has no place for becomes one of the project's own fields."""

from django.core.files.base import ContentFile

from apps.custom_fields.models import CustomField
from apps.imports import flow
from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.spawning.models import Redd
from apps.surveys.models import Catch, Pass, Visit
from tests.imports.helpers import undo

FISH = """site,date,pass,species,length mm,Landowner,Anode,Lice
A,2024-08-01,1,Brown trout,90,Mill farm,ring,3
A,2024-08-01,1,Brown trout,95,Mill farm,ring,
A,2024-08-01,2,Brown trout,80,Mill farm,plate,0
A,2024-08-01,2,Brown trout,85,Mill farm,plate,12
"""


def values(model, name):
    key = CustomField.objects.get(name=name, record_type=model._meta.label_lower).key
    return [record.custom_values.get(key) for record in model.objects.order_by("source_row")]


def test_each_goes_to_the_record_that_it_describes_and_is_hidden(run):
    run(FISH, design="removal")

    assert values(Visit, "Landowner") == ["Mill farm"]
    assert values(Pass, "Anode") == ["ring", "plate"]
    assert values(Catch, "Lice") == [3, None, 0, 12]
    assert not CustomField.objects.filter(shown_to_agency=True).exists()


def test_values_stay_with_their_rows_when_one_is_left_out(run):
    run(
        "site,date,redd id,Cover\nA,2024-11-09,r1,log\nA,bad,r2,bank\nA,2024-11-01,r3,none\n",
        leave_out="errors",
    )

    assert values(Redd, "Cover") == ["log", "none"]


def test_the_same_file_adds_nothing_even_if_its_columns_were_left_out(run):
    run(FISH, design="removal", unknown_columns="ignore")

    assert run(FISH, design="removal", unknown_columns="own")["adds"] == []
    assert (CustomField.objects.count(), Import.objects.count()) == (0, 1)


def test_a_field_goes_with_the_import_that_made_it_unless_others_use_it(run):
    run(FISH, design="removal")
    assert run(FISH, design="removal")["adds"] == []
    run(
        FISH.replace("A,", "B,"),
        design="removal",
        answers={"column:Lice": "ignore", "column:Anode": "ignore"},
    )

    undo(Import.objects.last())
    assert [field.name for field in CustomField.objects.all()] == ["Landowner"]


def test_a_technician_makes_and_takes_back_fields(cast):
    answers = {"survey": cast.survey.name, "section": "Upper"}
    upload = flow.receive(cast.project, [ContentFile(FISH.encode(), "a.csv")], answers, by=cast.technician)
    flow.ask_for_preview(upload, {}, by=cast.technician)
    flow.ask_to_store(upload, by=cast.technician)
    run_pending()
    assert CustomField.objects.count() == 3

    undo(upload, cast.technician)
    assert not CustomField.objects.exists()
