"""Installs the package as a user would, which is slow and needs the network. Run by name, as CI does."""

import csv
import shutil
import subprocess
import sys
import venv

import pytest

from fishproj import ROOT
from tests.running import own_apps
from tests.running.installation import Installation
from tests.workers import wait_until

# Invented: the catch halves at each pass, so about 80 fish were there.
CATCH = """site,date,pass,species,count,area
Ford,2024-08-01,1,Brown trout,40,200
Ford,2024-08-01,2,Brown trout,20,200
Ford,2024-08-01,3,Brown trout,10,200
"""


def pip(python, *arguments):
    subprocess.run([python, "-m", "pip", "--quiet", *arguments], check=True)


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    venv.create(tmp_path / "venv", with_pip=True)
    programs = tmp_path / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        pip(programs / "python", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (source,) = tmp_path.glob("*.whl")
    pip(programs / "python", "install", "--no-compile", "-c", ROOT / "constraints.txt", source)
    return Installation(tmp_path, [programs / "fishproj"])


def test_an_installed_copy_does_the_main_job(installed):
    (installed.folder / "catch.csv").write_text(CATCH)

    for command in (
        "import catch.csv --project Alder --design removal",
        "export --project Alder --format csv --output estimates.csv",
    ):
        result = installed.run(*command.split())
        assert result.returncode == 0, result.stdout + result.stderr

    rows = csv.DictReader((installed.folder / "estimates.csv").read_text("utf-8-sig").splitlines())
    (ford,) = (row for row in rows if (row["site"], row["quantity"]) == ("Ford", "abundance"))
    assert float(ford["value"]) == pytest.approx(80, abs=4)
    with installed.serving() as server:
        assert "Sign in" in server.get("/sign-in/").text
        assert server.get("/static/css/site.css").status == 200
        assert server.get("/api/v1/schema/").status == 200
        wait_until((installed.folder / "data/broker/control/quick.exchange").exists, "a worker")
        assert "Traceback" not in server.output


def test_an_installed_copy_leaves_a_users_own_apps_alone_until_django_is_set_up(installed):
    python = Installation(installed.folder, [installed.command[0].with_name("python")])
    own_apps.write(installed.folder)
    shutil.copy(ROOT / "manage.py", installed.folder)

    assert own_apps.output(python, "-c", own_apps.NOTEBOOK) == "mine"
    for program in own_apps.DJANGO_ENTRIES.values():
        assert own_apps.output(python, "-c", program) == "apps.accounts.models"
    assert "no issues" in own_apps.output(python, "manage.py", "check")
