import io
import json
import zipfile
from datetime import date

import pytest
from django.urls import reverse
from dwca.darwincore.terms import TERMS
from dwca.read import DwCAReader
from python_calamine import CalamineWorkbook

from apps.accounts.models import Project, User
from apps.analyses.models import Estimate
from apps.jobs.queue import run_pending
from apps.marks.models import Mark
from apps.records import write
from apps.reports.exports import archive, workbook
from apps.reports.exports.catalogue import EXPORTS
from apps.reports.exports.darwin_core import DWC
from apps.spawning.models import Carcass, Redd
from apps.surveys import review
from apps.surveys.models import Survey
from fishproj.cli import export, main
from fishproj.errors import InputError
from tests.reports.test_csv import read
from tests.snapshots import built_once

NAME = '=1+1 <script> "Łososiowa"'
TAG = "003E214807"
# The reader's copy of the standard's list lacks these, which are in TDWG's lists of terms.
STANDARD_TERMS = {*TERMS} | {
    f"{DWC}{term}"
    for term in (
        "organismQuantity",
        "organismQuantityType",
        "measurementType",
        "measurementValue",
        "measurementUnit",
    )
}


@pytest.fixture
@built_once
def world(cast):
    cast.site(NAME, latitude=56.54321, longitude=-3.98765, width_m=4)
    visit = cast.visit(NAME, (34, 10, 5), size_class="parr", notes="<r>plain</r>", permit="P-1")
    first, second, third = (cast.save(one, gear="backpack") for one in visit.passes.all())
    tagged = cast.catch(first, size_class="parr", length_mm=101, length_kind="fork", weight_g=11)
    cast.save(Mark(catch=tagged, kind="pit", event="given", entered=TAG))
    cast.catch(second, size_class="parr", count=2, fate="died")
    cast.catch(second, size_class="parr", count=4, fate="seen")
    write.delete(cast.catch(third, size_class="parr", count=99), by=cast.technician)
    review.approve(visit, by=cast.biologist)
    later = cast.visit("Unapproved", (0,), date=date(2024, 9, 1), permit="P-1")
    again = cast.catch(
        cast.save(later.passes.get(), gear="backpack"), size_class="parr", length_mm=120, length_kind="total"
    )
    cast.save(Mark(catch=again, kind="pit", event="seen", entered=TAG))
    cast.save(
        Redd(visit=later, name="Unapproved", species=cast.salmon, latitude=56.51234, longitude=-3.91234)
    )
    cast.save(Carcass(visit=later, species=cast.salmon, count=3))
    run_pending()
    return cast


@pytest.fixture
def get(world, client):
    def file(name, user=world.biologist, **query):
        client.force_login(user)
        response = client.get(reverse("api:export", args=[world.project.id, name]), query)
        return b"".join(response.streaming_content) if response.streaming else response.status_code

    return file


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {
        name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in tables.items()
    }


def test_a_years_files_have_that_years_visits_and_the_surveys_begun_in_it(get, world, client):
    world.visit("After New Year", (7,), date=date(2025, 1, 2))

    def rows(name, year):
        return read(get(name, year=year).decode())

    assert [(row["year"], row["handled"]) for row in rows("take.csv", 2025)] == [("2025", "7")]
    assert {row["year"] for row in rows("take.csv", 2024)} == {"2024"}
    assert rows("estimates.csv", 2024)
    assert not rows("estimates.csv", 2025)
    assert get("take.csv", year=24) == 400
    page = reverse("project-export", args=[world.project.id])
    assert client.get(page, {"file": "take.csv", "year": "last"}).status_code == 400
    named = client.get(page, {"file": "take.csv", "year": "2025"})["Content-Disposition"]
    assert "test-river-2025-take.csv" in named


def test_the_workbook_holds_the_stored_figures_with_text_as_text(get):
    content = get("workbook.xlsx")
    book = sheets(content)

    stored = Estimate.objects.filter(answer__scope="provisional", level="section", quantity="abundance")
    rows = [row for row in book["Estimates"] if (row["level"], row["quantity"]) == ("section", "abundance")]
    assert [row["size_class"] for row in rows] == ["parr", "all sizes"]
    for row in rows:
        own = stored.get(size_class=row["size_class"])
        assert (row["value"], row["lower"]) == pytest.approx((own.value, own.lower))
    assert sum(fish["count"] for fish in book["Fish"]) == 57
    assert [book["Visits"][0][key] for key in ("site", "notes", "date")] == [
        NAME,
        "<r>plain</r>",
        date(2024, 8, 1),
    ]
    assert {mark["code"] for mark in book["Marks"]} == {TAG}
    explained = {(row["sheet"], row["column"]) for row in book.pop("Columns") if row["meaning"]}
    assert {(name, column) for name, rows in book.items() for column in rows[0]} <= explained
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_rows_past_a_sheets_limit_go_on_in_another(get, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_IN_A_SHEET", 4)

    book = sheets(get("workbook.xlsx"))

    assert (len(book["Fish"]), len(book["Fish 2"]), "Passes 2" in book) == (4, 3, False)


def test_take_counts_handlings_individuals_and_deaths(get):
    carcasses, trout = read(get("take.csv").decode())

    counts = ("handled", "individuals", "recaptures", "tagged", "died", "observed", "not_yet_approved")
    assert [int(trout[name]) for name in counts] == [53, 52, 1, 1, 2, 4, 1]
    assert [trout[name] for name in ("year", "permit", "stage", "gear")] == [
        "2024",
        "P-1",
        "parr",
        "backpack",
    ]
    assert (carcasses["stage"], carcasses["handled"], carcasses["died"]) == ("carcass", "3", "0")


def test_tag_events_give_only_fork_lengths(get):
    names = (
        "Tag Code",
        "Event Type Name",
        "Event Date MMDDYYYY",
        "Event Length mm",
        "Event Conditional Comments Code",
    )

    assert [[row[name] for name in names] for row in read(get("ptagis.csv").decode())] == [
        [TAG, "Mark", "08/01/2024", "101", ""],
        [TAG, "Recapture", "09/01/2024", "", "RE"],
    ]


def test_geojson_puts_longitude_first_and_can_round(get):
    sites = {
        site["properties"]["name"]: site["geometry"] for site in json.loads(get("sites.geojson"))["features"]
    }
    [redd] = json.loads(get("redds.geojson", decimals=1))["features"]

    assert sites == {NAME: {"type": "Point", "coordinates": [-3.98765, 56.54321]}, "Unapproved": None}
    assert redd["geometry"]["coordinates"] == [-3.9, 56.5]
    assert "51234" not in json.dumps(redd["properties"])


def test_an_independent_reader_opens_the_darwin_core_archive(world, get, tmp_path):
    world.project.description = NAME
    world.project.save()
    (path := tmp_path / "dwca.zip").write_bytes(get("darwin-core.zip", decimals=2))

    with DwCAReader(str(path)) as opened:
        events = list(opened)
        parts = [row.data for event in events for row in event.extensions]
        assert not any(opened.orphaned_extension_rows().values())
        assert NAME in opened.metadata.find("dataset/abstract/para").text

    assert len(events) == 2 + 4
    assert {term for row in (*parts, *(event.data for event in events)) for term in row} <= STANDARD_TERMS
    assert sum(int(row.get(f"{DWC}individualCount") or 0) for row in parts) == 57 + 3
    assert {event.data[f"{DWC}decimalLatitude"] for event in events} == {"56.54", ""}
    assert {event.data[f"{DWC}locality"] for event in events} == {""}
    lengths = [
        row[f"{DWC}measurementValue"] for row in parts if row.get(f"{DWC}measurementType") == "fork length"
    ]
    assert lengths == ["101.0"]


def test_a_survey_whose_figures_are_no_section_totals_exports_them(cast, client):
    survey = cast.save(
        Survey(project=cast.project, name="Rates", design="catch-rate", start_date=date(2024, 1, 1))
    )
    for site, count in (("A", 6), ("B", 10)):
        cast.save(cast.visit(site, (count,), survey=survey).passes.get(), gear="angling", effort_hours=2)
    run_pending()
    client.force_login(cast.biologist)

    rows = read(
        b"".join(client.get(reverse("survey-estimates-csv", args=[survey.id])).streaming_content).decode()
    )

    assert "4" in [row["value"] for row in rows if "angling" in row["detail"].lower()]


@pytest.mark.slow
def test_each_export_keeps_to_what_the_person_may_see(world, get, outsider):
    for name in EXPORTS:
        assert get(name, outsider) == 404
        content = get(name, world.agency, scope="provisional")
        if name == "archive.zip":
            assert (content, get(name, world.biologist)) == (403, 403)
        elif zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as parts:
                assert not any(b"Unapproved" in parts.read(part) for part in parts.namelist())
        elif not name.startswith("sites."):
            assert b"Unapproved" not in content, name
    assert (get("no-such.csv"), get("sites.geojson", decimals=9)) == (404, 400)


@pytest.mark.parametrize("kind", ["xlsx", "dwca", "archive"])
def test_the_command_writes_each_format(world, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(export, "open_store", lambda: None)

    assert (
        main(["export", "--project", "Test river", "--format", kind, "--output", str(tmp_path / "out")]) == 0
    )
    assert zipfile.ZipFile(tmp_path / "out").testzip() is None


def everything():
    """Every row of every table, with people by name, since their numbers differ between installations."""
    names = dict(User.objects.values_list("id", "username"))
    return {
        label: sorted(
            json.dumps(
                [
                    names.get(row[key]) if field.related_model is User else row[key]
                    for key, field in fields.items()
                ],
                default=archive._plain,
                sort_keys=True,
            )
            for row in model._base_manager.values(*fields)
        )
        for label, (model, _) in archive._tables().items()
        for fields in [archive._fields(model)]
    }


def empty_the_store():
    for model, _ in archive._tables().values():
        model._base_manager.all()._raw_delete("default")
    archive.Job.objects.all()._raw_delete("default")
    User.objects.all()._raw_delete("default")


def test_a_project_arrives_whole_in_another_installation(world, get):
    content, before = get("archive.zip", world.manager), everything()
    with pytest.raises(InputError, match="here already"):
        archive.read_archive(io.BytesIO(content), by=None)
    empty_the_store()

    archive.read_archive(io.BytesIO(content), by=None)

    assert everything() == before
    assert all(before[label] for label in ("records.change", "analyses.run", "marks.mark"))
    assert not any(user.has_usable_password() for user in User.objects.all())


def test_only_the_owner_imports_and_a_namesake_gains_nothing(world, get, client):
    content = get("archive.zip", world.manager)
    empty_the_store()
    namesake = User.objects.create_user(world.manager.username)

    def upload(user):
        client.force_login(user)
        return client.post(reverse("api:archives"), {"archive": io.BytesIO(content), "name": "Moved"})

    assert upload(namesake).status_code == 403
    assert upload(owner := User.objects.create_superuser("owner")).json()["name"] == "Moved"
    assert [Project.objects.visible_to(user).count() for user in (owner, namesake)] == [1, 0]


@pytest.mark.parametrize(
    ("member", "change", "said"),
    [
        ("surveys.catch.jsonl", lambda text: text.split(b"\n", 1)[1], "not a whole"),
        ("marks.mark.jsonl", lambda text: text[:-9], "not a whole"),
        ("marks.mark.jsonl", lambda text: text.replace(b'"colour"', b'"novelty"'), "Upgrade"),
    ],
)
def test_a_damaged_or_newer_archive_stores_nothing(world, get, member, change, said):
    altered = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(get("archive.zip", world.manager))) as old,
        zipfile.ZipFile(altered, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    empty_the_store()

    with pytest.raises(InputError, match=said):
        archive.read_archive(altered, by=None)

    assert (Project.objects.count(), User.objects.count()) == (0, 0)


def test_the_estimates_of_an_analysis_that_is_no_longer_shared_are_kept_from_agency_staff(cast, client):
    review.approve(cast.visit("A", (34, 10, 5)), by=None)
    run_pending()

    def has_figures(user):
        client.force_login(user)
        response = client.get(reverse("project-export", args=[cast.project.id]), {"file": "estimates.csv"})
        return b"abundance" in b"".join(response.streaming_content)

    assert has_figures(cast.agency)
    cast.save(cast.survey.analyses.get(recipe="removal-survey"), shared=False)
    run_pending()

    assert has_figures(cast.biologist)
    assert not has_figures(cast.agency)
