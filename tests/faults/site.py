"""An installation with a project in it, and what the tests do to it."""

import psutil
from django.db.models import F

from apps.analyses.models import Answer
from apps.jobs.models import Job
from apps.surveys.models import Catch, Pass
from fishproj import ROOT
from tests.everything import fish_entry
from tests.running.installation import Installation
from tests.running.store import call
from tests.workers import wait_until


class Site(Installation):
    def __init__(self, folder, **environment):
        (folder / "data").mkdir(parents=True)
        super().__init__(folder)
        self.environment |= {"DJANGO_SETTINGS_MODULE": "tests.faults.settings", "PYTHONPATH": str(ROOT)}
        self.environment |= environment

    def succeeds(self, *arguments):
        result = self.run(*map(str, arguments))
        assert result.returncode == 0, result.stderr
        return result.stdout

    def gate(self, name):
        return Gate(self.folder / "data", name)


class Gate:
    """Closed from the start. See tests/faults/gates for their names."""

    def __init__(self, folder, name):
        self.held = folder / f"{name}.held"
        (folder / f"{name}.closed").touch()

    def reached(self):
        """The process that waits there."""
        return psutil.Process(int(wait_until(lambda: self.held.exists() and self.held.read_text(), "a gate")))

    def open(self):
        self.held.unlink()


def new_fish(*lengths):
    first = Pass.objects.get(visit__site__name="C", number=1)
    species = first.catches.first().species
    return [fish_entry(first, species, length) for length in lengths]


def send(server, entries):
    reply = call(server, "field/sync/", {"entries": entries})
    assert reply.status == 200, reply.json
    assert {result["outcome"] for result in reply.json["results"]} == {"stored"}


def stored(entries):
    return Catch.objects.filter(id__in=[entry["id"] for entry in entries]).count()


def answer():
    """The provisional answer of the survey that `new_fish` adds to."""
    automatic = {"analysis__automatic": True, "analysis__survey__name": "Summer 2024"}
    return Answer.objects.get(scope="provisional", **automatic)


def estimated_catch():
    """The trout that the answer's run has counted."""
    counted = answer().run.outcome.result.estimates
    return max(one.value for one in counted if one.quantity == "catch")


def settle():
    wait_until(lambda: not Job.objects.filter(finished_at=None).exists(), "the jobs to finish")
    assert not list(Job.objects.exclude(state="done").values_list("message"))
    assert not Answer.objects.filter(analysis__automatic=True, answered__lt=F("asked")).exists()
    assert answer().failure == ""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
