"""Settings for an installation that a test breaks: it notices sooner, and has gates to stop at."""

import os

from fishproj.settings import *  # noqa: F403
from fishproj.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "tests.faults.gates"]
if os.environ.get("TEST_LATER_RELEASE"):
    INSTALLED_APPS.append("tests.faults.later")
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
JOB_SILENCE_LIMIT = 4
JOB_POLL_INTERVAL = 0.5
