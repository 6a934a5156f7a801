import os
import time
from pathlib import Path

from django.conf import settings
from django.db import OperationalError, transaction

from apps.accounts.models import Project
from apps.jobs.queue import job
from fishproj.errors import InputError


def signal_file(subject, name):
    """How a test and a handler in another process talk, without the database."""
    return Path(settings.DATA_DIR, f"{subject}.{name}")


def hold(running):
    signal_file(running.subject, "pid").write_text(str(os.getpid()))
    deadline = time.monotonic() + 120
    while not signal_file(running.subject, "go").exists() and time.monotonic() < deadline:
        time.sleep(0.02)


def leave_mark(running):
    project = Project.objects.get(id=running.project_id)
    project.description += "x"
    project.save()


@job("sample-mark")
def mark(running):
    leave_mark(running)


@job("sample-hold")
def hold_in_a_write_transaction(running):
    with transaction.atomic():
        leave_mark(running)
        running.report(0.5, "Half way")
        hold(running)


@job("sample-idle")
def hold_without_writing(running):
    hold(running)


@job("sample-refuse")
def refuse(running):
    raise InputError("A catch cannot be negative.\0", row=3)


@job("sample-bug")
def bug(running):
    raise KeyError("secret detail")


@job("sample-busy")
def busy_at_first(running):
    if running.attempts == 1:
        raise OperationalError("database is locked")


@job("sample-crash")
def crash(running):
    os._exit(1)
