from datetime import date

from apps.accounts.models import Project
from apps.imports.models import Import
from apps.imports.storing import originals
from apps.surveys.models import Catch, Stratum, Survey, Visit
from tests.imports.helpers import LONG, asked, by_pass, places


def test_long_form_becomes_yearly_surveys_of_one_section(run):
    outcome = run(LONG, design="removal")

    assert outcome["totals"] == {"sites": 1, "visits": 2, "passes": 5, "fish": 82}
    assert by_pass("Ford", size_class="Fry") == [30, 9, 2, 20, 5]
    assert [survey.name for survey in Survey.objects.all()] == ["Removal passes 2022", "Removal passes 2021"]
    assert list(Visit.objects.values_list("date", "area_m2", "status")) == [
        (date(2021, 8, 4), 120, "submitted"),
        (date(2022, 8, 21), 110, "submitted"),
    ]
    assert {(one.section.name, one.length_m) for one in Stratum.objects.all()} == {("All sites", None)}
    assert outcome["needs_owner"]


def test_each_record_knows_its_row_and_the_file_is_kept(run):
    run(LONG, design="removal")

    zero = Catch.objects.get(count=0)
    assert (zero.source.name, zero.source_row) == ("file1.csv", 7)
    assert b"".join(originals.content(Import.objects.get().files.get())) == LONG.encode()


def test_importing_twice_adds_nothing(run):
    run(LONG, design="removal")

    assert run(LONG.replace(",", ";"), design="removal")["adds"] == []
    assert Catch.objects.count() == 8


def test_a_dry_run_writes_nothing(run):
    assert run(LONG, dry_run=True, design="removal")["totals"]["fish"] == 82
    assert not Project.objects.exists()


def test_the_design_is_asked_and_nothing_is_stored_meanwhile(run):
    assert asked(run(LONG, accept=True)) == ["design"]
    assert not Project.objects.exists()


def test_a_negative_catch_is_named_by_row(run):
    outcome = run(LONG.replace(",9,", ",-9,"), design="removal")

    assert places(outcome, "bad-count") == [(4, "count", "-9")]
    assert not outcome["imported"]


def test_a_missing_pass_is_named_by_row(run):
    outcome = run("".join(line for line in LONG.splitlines(True) if ",3,2," not in line), design="removal")

    assert places(outcome, "missing-pass") == [(4, "pass", "3")]
    assert not outcome["imported"]


def test_a_biologist_may_approve_at_import(run):
    run(LONG, design="removal", approve="yes")

    assert {visit.status for visit in Visit.objects.all()} == {"approved"}


def test_two_fish_of_one_length_stay_two(run):
    fish = "Station,Date,Run,Species,FL (mm)\n" + "A,2024-08-01,1,Brown trout,80\n" * 2
    run(fish, design="removal")
    run(fish, design="removal")
    assert by_pass("A") == [2]

    run(fish + "A,2024-08-01,1,Brown trout,80\n", design="removal")
    assert by_pass("A") == [3]
