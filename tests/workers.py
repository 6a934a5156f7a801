"""Real Celery workers, in child processes, on the test database."""

import json
import os
import time

import pytest
from django.conf import settings
from django.db import connection

from apps.jobs.models import Job
from fishproj import ROOT
from fishproj.supervisor import start_worker, stop_worker

PATIENCE = 60


def wait_until(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"Waited {PATIENCE} s for {what}.")
        time.sleep(0.05)
    return result


class Workers:
    def __init__(self):
        self.processes = []

    def start(self, lane="quick", **overrides):
        """Start one more worker. Keyword arguments replace its settings."""
        chosen = {
            "DATABASES": {"default": connection.settings_dict},
            "BROKER_URL": settings.BROKER_URL,
            "BROKER_KEY_PREFIX": settings.BROKER_KEY_PREFIX,
            **overrides,
        }
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "tests.worker_settings",
            "FISHPROJ_DATA_DIR": str(settings.DATA_DIR),
            "PYTHONPATH": str(ROOT),
            "TEST_WORKER_SETTINGS": json.dumps(chosen, default=str),
        }
        self.processes.append(start_worker(lane, environment))
        return self.processes[-1]

    def wait(self):
        """Until no job is queued or running."""
        unfinished = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
        wait_until(lambda: not unfinished.exists(), "the jobs to finish")

    def stop(self):
        while self.processes:
            stop_worker(self.processes.pop())
