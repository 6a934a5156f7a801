"""Later releases, and moving from a laptop to a server."""

import json
import re

import pytest
from django.core.management import call_command

from apps.accounts.models import User
from apps.reports.exports import archive
from tests.cast import Cast
from tests.everything import every_row, plain
from tests.faults.site import Site
from tests.running.store import rows_of, store_of

pytestmark = pytest.mark.slow


def as_upgraded(rows):
    """What the migration in tests/faults/later makes of them."""
    rivers = {key: river | {"name": river["name"].upper()} for key, river in rows["rivers_river"].items()}
    return rows | {"rivers_river": rivers}


@pytest.mark.sqlite
def test_an_upgrade_first_copies_an_sqlite_store_and_the_copy_leads_back(laptop):
    before, copies = rows_of(laptop), laptop.folder / "data/backups"
    laptop.environment["TEST_LATER_RELEASE"] = "yes"
    laptop.succeeds("backup", "not-upgraded.zip")
    assert rows_of(laptop) == before

    said = [laptop.run("password", "nobody").stderr for _ in range(2)]

    [copy] = copies.iterdir()
    assert re.fullmatch(r"before-upgrade-[\d-]+\.sqlite3", copy.name)
    assert [str(copy) in text for text in said] == [True, False]
    assert rows_of(laptop) == as_upgraded(before) != before

    del laptop.environment["TEST_LATER_RELEASE"]
    assert "newer release" in laptop.run("password", "nobody").stderr
    laptop.succeeds("restore", copy)
    assert rows_of(laptop) == before


def test_a_later_release_migrates_what_it_restores(site, original, backup_file):
    site.environment["TEST_LATER_RELEASE"] = "yes"

    site.succeeds("restore", backup_file)

    assert every_row() == as_upgraded(rows_of(original))


@pytest.mark.postgresql
def test_a_laptop_moves_to_postgresql_and_back(agency, original, tmp_path):
    assert rows_of(agency) == rows_of(original)
    agency.succeeds("backup", tmp_path / "agency.zip")

    (new_laptop := Site(tmp_path / "new")).succeeds("restore", tmp_path / "agency.zip")

    assert rows_of(new_laptop) == rows_of(original)


@pytest.mark.postgresql
def test_one_project_moves_from_a_laptop_to_a_server_that_has_others(agency, laptop, tmp_path):
    def content(site, project):
        """Users get new numbers, and a digit after a name that is taken."""
        with store_of(site):
            names = {user.id: user.username.removesuffix("-2") for user in User.objects.all()}
            return {
                label: sorted(
                    repr(
                        [
                            names.get(row[key]) if field.related_model is User else row[key]
                            for key, field in fields
                        ]
                    )
                    for row in map(_comparable, model._base_manager.filter(**{lookup: project}).values())
                )
                for label, (model, lookup) in archive._tables().items()
                for fields in [archive._fields(model).items()]
            }

    [moved] = rows_of(laptop)["accounts_project"]
    with store_of(agency):
        call_command("flush", interactive=False, verbosity=0)
        resident = Cast("Tay")
        resident.visit("A", [9, 3])
        User.objects.create_user("manager-test-river")
    untouched = content(agency, resident.project.id)

    laptop.succeeds(
        "export", "--project", "Test river", "--format", "archive", "--output", tmp_path / "a.zip"
    )
    agency.succeeds("unpack", tmp_path / "a.zip")

    assert content(agency, moved) == content(laptop, moved)
    assert content(agency, resident.project.id) == untouched


def _comparable(row):
    """PostgreSQL keeps a JSON object's keys in an order of its own."""
    return json.loads(json.dumps(row, default=plain, sort_keys=True))
