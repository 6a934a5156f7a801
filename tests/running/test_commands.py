import io
import subprocess
import sys

import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

from fishproj import environment
from fishproj.cli import main


def test_invite_prints_a_link_that_opens(cast, client, capsys):
    assert main(["invite", "--project", "test RIVER", "--role", "biologist"]) == 0

    assert client.get(capsys.readouterr().out.strip()).status_code == 200
    assert cast.project.invitations.get().role == "biologist"


def test_an_unknown_project_gets_the_list_of_known_ones(cast, capsys):
    assert main(["invite", "--project", "Tay", "--role", "agency"]) == 2

    assert 'no project called "Tay". The projects are: Test river' in capsys.readouterr().err


@pytest.mark.parametrize(("password", "code"), [("three wet waders", 0), ("1234", 2), ("", 2)])
def test_password_sets_only_a_sound_password(cast, monkeypatch, password, code):
    monkeypatch.setattr(sys, "stdin", io.StringIO(f"{password}\n"))

    assert main(["password", cast.technician.username]) == code

    cast.technician.refresh_from_db()
    assert cast.technician.check_password(password) == (code == 0)


def test_a_store_from_a_newer_release_is_left_alone(db, capsys):
    MigrationRecorder(connection).record_applied("surveys", "9999_from_the_future")

    assert main(["password", "anyone"]) == 2
    assert "newer release" in capsys.readouterr().err


def test_a_file_that_is_no_database_is_named(installation):
    (installation.folder / "data").mkdir()
    (installation.folder / "data/fishproj.sqlite3").write_text("not a database " * 100)

    result = installation.run("password", "anyone")

    assert result.returncode == 2
    assert 'fishproj.sqlite3" cannot be opened' in result.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://me:hunter2@127.0.0.1/fish"),
        ("DATABASE_URL", "postgres://me:hunter2#@127.0.0.1/fish"),
        ("DATABASE_URL", "hunter2"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("FISHPROJ_URL", "fish.example.org"),
        ("FISHPROJ_URL", "https://example.org/fish"),
        ("FISHPROJ_ALLOWED_HOSTS", "*"),
        ("FISHPROJ_TRUSTED_PROXY", "proxy"),
        ("FISHPROJ_SECRET_KEY", "hunter2"),
        ("FISHPROJ_LONG_TIME_LIMIT", "2h"),
        ("FISHPROJ_LOG_LEVEL", "loud"),
        ("FISHPROJ_DATA_DIR", __file__),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_setting_is_named_and_no_secret_is_shown(installation, name, value):
    installation.environment[name] = value

    result = installation.run("worker")

    assert result.returncode == 2
    assert result.stderr.startswith(f"fishproj: {name}")
    assert "hunter2" not in result.stderr


def test_redis_over_tls_checks_the_certificate(monkeypatch):
    monkeypatch.setenv("REDIS_URL", "rediss://:secret@127.0.0.1:6380/1")

    assert environment.broker_url().endswith("/1?ssl_cert_reqs=required")


def test_health_tells_when_the_database_is_away(db, client):
    def refuse(*_):
        raise OperationalError

    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(refuse):
        assert client.get("/healthz").status_code == 503


def test_the_estimate_command_loads_no_django():
    script = "import sys, fishproj.cli.estimate, fishproj.cli.methods; sys.exit('django' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
