"""Store what this release writes, for every later release to open. All of it is simulated.

    python -m tests.released.make

Run it last thing before a release, and commit the folder that it makes. It needs Chromium.
Once a release is out, its folder is never made again or edited.
"""

import gzip
import json
import os
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from fishproj import __version__

FOLDER = Path(__file__).parent / __version__
READ_DEVICE = """async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("fishproj-field"));
    const stores = [];
    for (const name of database.objectStoreNames) {
        const store = database.transaction(name).objectStore(name);
        const indexes = [...store.indexNames].map((index) => [index, store.index(index).keyPath]);
        stores.push({ name, keyPath: store.keyPath, indexes, rows: await done(store.getAll()) });
    }
    return { name: database.name, version: database.version, stores, localStorage: { ...localStorage } };
}"""


def write_json(name, content):
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    (FOLDER / name).write_bytes(
        gzip.compress(text.encode(), mtime=0) if name.endswith(".gz") else text.encode()
    )


def work_in_the_field(installation, survey, technician):
    """Two fish are sent. Then, with no signal, one is corrected, one removed, and two more are entered."""
    from tests.field.phone import SYNC, Phone

    with installation.serving("--no-workers") as server, sync_playwright() as playwright:
        phone = Phone(playwright, installation.folder / "phone", server.address, errors := []).start()
        phone.take_offline(survey, technician)
        phone.start_visit()
        phone.start_pass()
        phone.type("81\n82\n")
        phone.unsent(0)
        phone.signal(False)
        phone.correct(81, 91)
        phone.tap("82 mm")
        phone.tap("Remove")
        phone.tap("Done")
        expect(phone.page.locator(".readout input").first).to_be_focused()
        phone.type("83\n84\n")
        phone.end_pass(540)
        phone.unsent(5)
        write_json("device.json.gz", phone.page.evaluate(READ_DEVICE))

        phone.tap("5 unsent")
        with phone.page.expect_download() as download:
            phone.tap("Save to a file")
        download.value.save_as(FOLDER / "unsent-records.json")
        phone.context.route(SYNC, lambda route: route.abort())
        with phone.page.expect_request(SYNC) as sent:
            phone.signal(True)
        write_json("sync-request.json", sent.value.post_data_json)
        phone.signal(False)
        phone.close()
    assert not errors, errors


def make(installation):
    from django.contrib.sessions.models import Session
    from django.db import connection

    from apps.analyses.models import Answer
    from apps.analyses.workbench.archive import run_zip
    from apps.jobs.queue import run_pending
    from apps.reports.exports.archive import write_archive
    from fishproj.backups.zipped import Backup
    from tests.everything import every_row, fill

    cast = fill()
    work_in_the_field(installation, cast.survey, cast.technician)
    run_pending()
    Session.objects.all().delete()

    write_json("rows.json.gz", every_row())
    Backup.write(FOLDER / "backup.zip").path.chmod(0o644)
    with (FOLDER / "archive.zip").open("wb") as file:
        write_archive(cast.project, file)
    run = Answer.objects.get(analysis__survey=cast.survey, analysis__automatic=True, scope="provisional").run
    (FOLDER / "run.zip").write_bytes(run_zip(run))
    write_json("run.json", {"id": str(run.id), "estimates": run.outcome.result.to_dict()["estimates"]})
    compact = installation.folder / "compact.sqlite3"
    connection.cursor().execute("VACUUM INTO %s", [str(compact)])
    (FOLDER / "fishproj.sqlite3.gz").write_bytes(gzip.compress(compact.read_bytes(), mtime=0))
    connection.close()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith(("FISHPROJ_", "DJANGO_"))]:
            del os.environ[name]
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ["FISHPROJ_DATA_DIR"] = str(Path(scratch, "data"))
        from fishproj.cli.store import open_store

        open_store()
        from tests.running.installation import Installation

        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir()
        make(Installation(Path(scratch)))
    for path in sorted(FOLDER.iterdir()):
        print(f"{path.stat().st_size:>9,}  {path.relative_to(FOLDER.parent)}")


if __name__ == "__main__":
    main()
