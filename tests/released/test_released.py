"""What each release stored still opens, whole. tests/released/make.py makes a release's folder.

Never change those files to suit a later release: users hold others like them. If a migration renames a
table or a column, or rewrites values, say so in `as_migrated`.
"""

import gzip
import hashlib
import json
import shlex
import zipfile
from pathlib import Path

import pytest

from apps.accounts.models import User
from apps.analyses.models import Answer, Correction, Run
from apps.imports.models import ImportFile
from apps.imports.storing import originals
from apps.jobs.queue import run_pending
from apps.reports.exports.archive import read_archive
from apps.reports.models import Edition
from apps.surveys.models import Catch, Pass
from fishproj import __version__
from fishproj.cli import main
from tests import browser
from tests.everything import AWKWARD_TEXT, PASSES, every_row
from tests.field.queue import outcomes
from tests.running.installation import Installation
from tests.running.store import call, store_of

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/rows.json.gz"))
# An archive leaves these with the installation.
NOT_IN_ARCHIVES = ("auth_", "django_", "jobs_", "accounts_")
WRITE_DEVICE = """({ name, version, stores, localStorage: remembered }) => new Promise((resolve) => {
    Object.assign(localStorage, remembered);
    const opening = indexedDB.open(name, version);
    opening.onupgradeneeded = () => {
        for (const { name, keyPath, indexes, rows } of stores) {
            const store = opening.result.createObjectStore(name, { keyPath });
            for (const index of indexes) store.createIndex(...index);
            for (const row of rows) store.put(row);
        }
    };
    opening.onsuccess = () => resolve(opening.result.close());
})"""


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def laptop(release, tmp_path, django_db_blocker):
    """That release's data folder, under this one."""
    (tmp_path / "data").mkdir()
    stored = gzip.decompress((release / "fishproj.sqlite3.gz").read_bytes())
    (tmp_path / "data/fishproj.sqlite3").write_bytes(stored)
    with django_db_blocker.unblock():
        yield Installation(tmp_path)


def read(path):
    return json.loads(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())


def as_migrated(release):
    """The release's rows, as the migrations since should have left them."""
    tables = read(release / "rows.json.gz")
    # An upgrade marks the answers as stale, to have them calculated by the new rules.
    for row in tables["analyses_answer"].values():
        del row["asked"], row["wanted"]
    return tables


def assert_whole(release):
    """Later releases may add tables, columns and rows, and must keep all that there was."""
    now = every_row()
    for table, rows in as_migrated(release).items():
        for key, row in rows.items():
            assert {column: now[table][key][column] for column in row} == row, table
    assert_packed_content_opens(release)


def assert_packed_content_opens(release):
    run = read(release / "run.json")
    assert Run.objects.get(id=run["id"]).outcome.result.to_dict()["estimates"] == run["estimates"]
    assert any([step.tables for step in one.steps] for one in Run.objects.all())
    assert b"".join(originals.content(ImportFile.objects.get(name="passes.csv"))) == PASSES
    assert bytes(Edition.objects.get(report__title="Trout of the Alder").pdf).startswith(b"%PDF")
    assert Catch.objects.get(notes=AWKWARD_TEXT).length_mm == 71.3


def assert_queue_went_in():
    fish = Catch.with_deleted.filter(fishing_pass__visit__site__name="Ford")
    kept = sorted((one.length_mm, one.deleted_at is None) for one in fish)
    assert kept == [(82, False), (83, True), (84, True), (91, True)]
    assert Pass.objects.get(visit__site__name="Ford").status == "completed"


def test_this_release_has_its_folder():
    assert __version__ in [folder.name for folder in RELEASES], "Run: python -m tests.released.make"


@pytest.mark.sqlite
def test_its_database_opens_and_takes_a_devices_request_and_file(release, laptop):
    with store_of(laptop), laptop.serving("--no-workers") as server:
        assert_whole(release)
        edition = Edition.objects.get(report__title="Trout of the Alder")
        pdf = call(server, f"editions/{edition.id}/pdf/").content
        assert (
            hashlib.sha256(pdf).hexdigest() == as_migrated(release)["reports_edition"][str(edition.id)]["pdf"]
        )

        first = call(server, "field/sync/", read(release / "sync-request.json")).json["results"]
        entries = read(release / "unsent-records.json")["entries"]
        again = call(server, "field/sync/", {"entries": entries}).json["results"]

        assert outcomes(first) == ["stored"] * 5
        assert [result["repeat"] for result in again] == [True] * 5
        assert_queue_went_in()


@pytest.mark.sqlite
def test_its_devices_queue_opens_in_a_browser_and_is_sent(release, laptop, new_phone):
    with laptop.serving("--no-workers") as server:
        phone = new_phone(server.address)
        # A page with no script, as the others open the device's database themselves.
        phone.page.goto("/healthz")
        phone.page.evaluate(WRITE_DEVICE, read(release / "device.json.gz"))
        browser.sign_in(phone.page, User(username="technician-test-river"))

        phone.page.goto("/field/")
        phone.unsent(0)
        with store_of(laptop):
            assert_queue_went_in()

        phone.page.goto("/field/#/unsent")
        phone.page.get_by_label("Send a file").set_input_files(release / "unsent-records.json")
        phone.sees("0 records sent, 5 there already")


@pytest.mark.sqlite
def test_its_backup_restores(release, tmp_path, django_db_blocker):
    installation = Installation(tmp_path)

    result = installation.run("restore", str(release / "backup.zip"))

    assert result.returncode == 0, result.stderr
    with django_db_blocker.unblock(), store_of(installation):
        assert_whole(release)
        assert_calculated_again(release)


def test_its_project_archive_unpacks(release, db):
    def content(tables, table, columns):
        """Users and numbered rows get new numbers."""
        names = {int(key): user["username"] for key, user in tables["accounts_user"].items()}

        def cell(row, column):
            is_user = column.endswith("_id") and isinstance(row[column], int)
            return names[row[column]] if is_user else row[column]

        rows = tables[table].values()
        kept = ({c: cell(row, c) for c in columns if c != "id" or isinstance(row[c], str)} for row in rows)
        return sorted(json.dumps(row, sort_keys=True) for row in kept)

    with (release / "archive.zip").open("rb") as file:
        read_archive(file, by=None)

    then, now = as_migrated(release), every_row()
    for table in (table for table, rows in then.items() if rows and not table.startswith(NOT_IN_ARCHIVES)):
        columns = list(next(iter(then[table].values())))
        assert content(now, table, columns) == content(then, table, columns), table
    assert_packed_content_opens(release)


def assert_calculated_again(release):
    """Its runs stay, and what differs from them is listed."""
    then = as_migrated(release)["analyses_answer"]
    run_pending()
    for answer in Answer.objects.filter(analysis__deleted_at=None):
        was = then.get(str(answer.id))
        if was and was["run_id"]:
            assert (answer.stale, answer.failure) == (False, was["failure"]), answer
            assert str(answer.run_id) != was["run_id"]
            assert Run.objects.filter(id=was["run_id"]).exists()
    for correction in Correction.objects.all():
        assert str(correction.before_id) == then[str(correction.answer_id)]["run_id"]
        assert correction.figures.exists()


def test_its_archives_figures_are_calculated_again(release, db):
    with (release / "archive.zip").open("rb") as file:
        read_archive(file, by=None)

    assert_calculated_again(release)


@pytest.mark.sqlite
def test_a_command_with_no_server_exports_figures_by_the_present_rules(release, laptop, tmp_path):
    output = tmp_path / "estimates.csv"

    result = laptop.run("export", "--project", "Test river", "--format", "csv", "--output", str(output))

    assert result.returncode == 0, result.stderr
    assert "abundance" in output.read_text()
    assert not [run for run in as_migrated(release)["analyses_run"] if run in output.read_text()]


@pytest.mark.sqlite
def test_its_run_repeats_from_its_zip(release, tmp_path, monkeypatch, capsys):
    with zipfile.ZipFile(release / "run.zip") as run:
        run.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    repeated = []

    for line in Path("commands.txt").read_text().splitlines():
        assert main([*shlex.split(line)[1:], "--json"]) == 0
        repeated += json.loads(capsys.readouterr().out)["estimates"]

    def abundances(estimates):
        return sorted(one["value"] for one in estimates if one["quantity"] == "abundance")

    stored = abundances(read(Path("result.json"))["estimates"])
    assert abundances(repeated)
    for figure in abundances(repeated):
        assert pytest.approx(figure, rel=1e-4) in stored
