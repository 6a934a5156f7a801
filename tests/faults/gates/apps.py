import os
import time
from pathlib import Path

from django.apps import AppConfig
from django.conf import settings
from django.db import transaction
from django.db.models.signals import post_save, pre_init


def pass_gate(name):
    """Only the first process to reach a closed gate waits there."""
    closed, held = (Path(settings.DATA_DIR, f"{name}.{state}") for state in ("closed", "held"))
    try:
        closed.rename(held)
    except FileNotFoundError:
        return
    held.write_text(str(os.getpid()))
    deadline = time.monotonic() + 180
    while held.exists() and time.monotonic() < deadline:
        time.sleep(0.02)


def fish_written(**_):
    pass_gate("fish-written")


def upload_answered(update_fields, **_):
    if update_fields == {"answers"}:
        transaction.on_commit(lambda: pass_gate("upload-kept"))


def run_made(kwargs, **_):
    if "fingerprint" in kwargs:
        pass_gate("run-computed")


def run_written(**_):
    pass_gate("run-written")


class GatesConfig(AppConfig):
    name = "tests.faults.gates"

    def ready(self):
        from apps.records.write import records_changed

        records_changed.connect(fish_written, self.apps.get_model("surveys.Catch"))
        post_save.connect(upload_answered, "imports.Import")
        pre_init.connect(run_made, "analyses.Run")
        post_save.connect(run_written, "analyses.Run")
