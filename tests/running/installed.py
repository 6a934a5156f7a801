"""Installs the package as a user would, which is slow and needs the network. Run by name, as CI does."""

import subprocess
import sys
import venv

import pytest

from fishproj import ROOT
from tests.running.installation import Installation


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
    with installed.serving() as server:
        assert "Sign in" in server.get("/sign-in/").text
        assert server.get("/static/css/site.css").status == 200
