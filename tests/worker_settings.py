"""Settings for a worker that a test starts: the test's database and broker, and the tests' kinds of job."""

import json
import os

from fishproj.settings import *  # noqa: F403
from fishproj.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.jobs.sample"]
globals().update(json.loads(os.environ["TEST_WORKER_SETTINGS"]))
