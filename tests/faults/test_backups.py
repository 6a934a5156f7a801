import json
import re
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection

from apps.accounts import projects
from apps.accounts.models import Project, User
from apps.surveys.models import Catch, Visit
from fishproj.backups import restoring, rows
from fishproj.backups.zipped import Backup
from fishproj.cli import main
from tests.everything import every_row
from tests.faults.site import Site, estimated_catch, new_fish, send, settle, stored
from tests.running.store import call, rows_of, store_of
from tests.workers import wait_until


def kept_copy(output):
    return re.search(r"is (?:kept )?in (\S+)", output)[1]


def altered(backup_file, path, member, change):
    with zipfile.ZipFile(backup_file) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))


def with_contents(**changes):
    return lambda text: json.dumps(json.loads(text) | changes)


def test_every_kind_of_column_has_a_spelling():
    kinds = {kind for model in apps.get_models() for kind in rows.kinds(model).values()}

    assert kinds <= rows.SPELLINGS.keys()


@pytest.mark.slow
def test_a_backup_is_of_one_moment_and_its_restore_loses_nothing_under_a_running_server(site, monkeypatch):
    path, dump, later = site.folder / "backup.zip", rows.dump, []
    at_backup, catch, gate = every_row(), estimated_catch(), site.gate("run-computed")
    spare = new_fish(*range(100, 200))

    def dump_after_a_write(model, file):
        later.append(spare.pop())
        send(server, later[-1:])
        return dump(model, file)

    with site.serving() as server:
        monkeypatch.setattr(rows, "dump", dump_after_a_write)
        Backup.write(path)
        # A run is under way on fish that the backup lacks.
        gate.reached()
        at_restore = every_row()

        output = site.succeeds("restore", path)
        gate.open()

        assert every_row() == at_backup
        assert call(server, f"catches/{later[0]['id']}/").status == 404
        send(server, new_fish(81))
        settle()
        assert estimated_catch() == catch + 1
        # Numbered rows go on from the backup's.
        User.objects.create_user("newcomer")

    site.succeeds("restore", kept_copy(output))
    undone = every_row()
    assert stored(later) == len(later) > 50
    assert {job["state"] for job in undone.pop("jobs_job").values()} == {"done", "queued"}
    assert undone == {table: found for table, found in at_restore.items() if table != "jobs_job"}


@pytest.mark.slow
def test_a_restore_gets_its_turn_among_busy_crews_and_keeps_all_that_was_confirmed(site, original):
    waiting, confirmed, done = new_fish(*[80] * 2000), [], threading.Event()

    def crew():
        while not done.is_set() and len(waiting) > 3:
            fish = waiting.pop()
            status = call(server, "field/sync/", {"entries": [fish]}).status
            assert status in (200, 503)
            confirmed.extend([fish] * (status == 200))
            done.wait(0.05)

    with site.serving("--no-workers") as server, ThreadPoolExecutor(3) as pool:
        crews = [pool.submit(crew) for _ in range(3)]
        try:
            wait_until(lambda: confirmed, "the first fish")
            output = site.succeeds("restore", original.folder / "data/fishproj.sqlite3")
        finally:
            done.set()
        for one in crews:
            one.result()

    afterwards = stored(confirmed)
    site.succeeds("restore", kept_copy(output))
    assert afterwards + stored(confirmed) == len(confirmed) > afterwards


@pytest.mark.slow
def test_a_device_sends_again_what_was_confirmed_after_the_backup(site, original, new_phone):
    def lengths():
        with store_of(site):
            fish = Catch.objects.filter(fishing_pass__visit__site__name="Ford")
            return sorted(fish.values_list("length_mm", flat=True))

    with store_of(site):
        survey, technician = (
            Visit.objects.get(site__name="C").survey,
            User.objects.get(username__startswith="tech"),
        )
    with site.serving("--no-workers") as server:
        phone = new_phone(server.address)
        phone.take_offline(survey, technician)
        phone.start_visit()
        phone.start_pass()
        phone.type("81\n82\n")
        phone.unsent(0)
        site.succeeds("backup", "backup.zip")
        phone.correct(82, 92)
        phone.type("83\n")
        phone.unsent(0)
        assert lengths() == [81, 83, 92]
        phone.signal(False)
        phone.correct(83, 93)

        site.succeeds("restore", "backup.zip")
        assert lengths() == [81, 82]
        phone.signal(True)
        phone.unsent(0)
        assert lengths() == [81, 92, 93]

        # This time it has nothing to send, and the backup has none of the visit.
        phone.close()
        site.succeeds("restore", original.folder / "data/fishproj.sqlite3")
        phone.start().page.goto("/field/")
        phone.sign_in_again(technician)
        wait_until(lambda: lengths() == [81, 92, 93], "the records to come back")


@pytest.mark.slow
def test_a_file_that_cannot_be_restored_changes_nothing(site, backup_file, tmp_path, capsys):
    whole, before = backup_file.read_bytes(), every_row()
    with zipfile.ZipFile(backup_file) as archive:
        inside = archive.getinfo("surveys_catch.jsonl").header_offset + 200
    file = tmp_path / "file"

    def refused(said):
        assert main(["restore", str(file)]) == 2
        assert re.fullmatch(rf"fishproj: {file}: .*{said}.* Nothing was changed.\n", capsys.readouterr().err)

    refused("cannot be read")
    for content, said in [
        (b"", "not a Fishproj backup"),
        (b"site,pass,catch\n", "not a Fishproj backup"),
        (whole[: len(whole) // 2], "damaged or cut short"),
        (whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :], "damaged"),
        (b"SQLite format 3\0" + b"x" * 5000, "damaged"),
    ]:
        file.write_bytes(content)
        refused(said)
    for member, change, said in [
        ("backup.json", with_contents(kind="other"), "not a Fishproj backup"),
        ("backup.json", with_contents(format=2, fishproj="9.0"), r"newer release of Fishproj \(9.0\)"),
        ("backup.json", with_contents(migrations=[["rivers", "9999_later"]]), "newer release"),
        ("surveys_catch.jsonl", lambda text: text.split(b"\n", 1)[1], "surveys_catch has lost"),
    ]:
        altered(backup_file, file, member, change)
        refused(said)
    file.unlink()
    with closing(sqlite3.connect(file)) as other:
        other.execute("CREATE TABLE fish (length)")
    refused("not a Fishproj backup")
    assert main(["export", "--project", "Test river", "--format", "archive", "--output", str(file)]) == 0
    refused("fishproj unpack")

    assert every_row() == before


@pytest.mark.slow
def test_a_restore_does_not_take_the_place_of_other_projects_unasked(site, original, capsys):
    file = str(original.folder / "data/fishproj.sqlite3")
    call_command("flush", interactive=False, verbosity=0)
    projects.create_project(Project(name="Tay"), by=None)
    before = every_row()

    assert main(["restore", file]) == 2
    assert "none of the projects that are here (Tay)" in capsys.readouterr().err
    assert every_row() == before

    assert main(["restore", file, "--replace"]) == 0
    assert "no longer here: Tay" in capsys.readouterr().out
    assert every_row() == rows_of(original)


@pytest.mark.slow
def test_a_restore_gives_way_to_a_long_write(site, original, monkeypatch, capsys):
    monkeypatch.setattr(restoring, "PATIENCE", 0.1)
    with closing(connection.copy()) as other, other.cursor() as cursor:
        cursor.execute("BEGIN")
        cursor.execute("UPDATE rivers_river SET name = 'Ash' WHERE name = 'Alder'")

        assert main(["restore", str(original.folder / "data/fishproj.sqlite3")]) == 2
        cursor.execute("COMMIT")

    assert "busy with a long change" in capsys.readouterr().err
    assert "Ash" in [river["name"] for river in every_row()["rivers_river"].values()]


def test_a_backup_goes_where_it_is_told_and_overwrites_only_a_backup(site, tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "here").mkdir()
    monkeypatch.chdir(folder)
    (folder / "notes.txt").write_text("Keep me")

    assert [main(["backup", *words]) for words in ([], ["a.zip"], ["--output", "a.zip"])] == [0, 0, 0]
    assert [main(["backup", name]) for name in ("notes.txt", "no/such.zip")] == [2, 2]

    first, dated, notes = sorted(folder.iterdir())
    assert re.fullmatch(r"fishproj-backup-\d{4}-\d\d-\d\d-\d{6}\.zip", dated.name)
    assert (first.name, notes.read_text()) == ("a.zip", "Keep me")
    assert first.stat().st_mode & 0o077 == 0
    assert "cannot be written" in capsys.readouterr().err


@pytest.mark.sqlite
def test_an_empty_folder_is_not_backed_up(tmp_path):
    result = Site(tmp_path).run("backup")

    assert (result.returncode, "nothing to back up" in result.stderr) == (2, True)


@pytest.mark.sqlite
@pytest.mark.slow
def test_a_damaged_sqlite_store_is_set_aside_and_replaced(laptop, original):
    (laptop.folder / "data/fishproj.sqlite3").write_bytes(b"rubbish" * 1000)
    assert "`fishproj restore`" in laptop.run("backup").stderr

    output = laptop.succeeds("restore", original.folder / "data/fishproj.sqlite3")

    assert rows_of(laptop) == rows_of(original)
    assert Path(kept_copy(output)).read_bytes() == b"rubbish" * 1000
