"""Programs of a user who has a package called `apps`, as Fishproj has."""

NOTEBOOK = """
import sys
before = list(sys.path)
import fishproj.tables
from fishproj.estimators import removal
removal({"site": ["A", "A"], "pass": [1, 2], "catch": [30, 10]})
assert sys.path == before
import apps
print(apps.OWNER)
"""
SET_UP = """
import os, django
os.environ["DJANGO_SETTINGS_MODULE"] = "fishproj.settings"
django.setup()
"""
_USE_A_MODEL = """
from apps.accounts.models import Project
print(Project.__module__)
"""
DJANGO_ENTRIES = {"script": SET_UP + _USE_A_MODEL, "wsgi": "import fishproj.wsgi" + _USE_A_MODEL}


def write(folder):
    (folder / "apps").mkdir()
    (folder / "apps/__init__.py").write_text('OWNER = "mine"\n')


def output(python, *arguments):
    result = python.run(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()
