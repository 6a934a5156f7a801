"""The compose file's own commands and health checks, run without Docker on the test's services."""

import os
import subprocess
import sys
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
import yaml
from django.db import connection

from apps.analyses.models import Estimate
from fishproj import ROOT
from tests.running.installation import free_port
from tests.workers import wait_until

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_every_service_is_checked_and_only_the_proxy_is_exposed():
    assert all("healthcheck" in service for service in SERVICES.values())
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]


@pytest.mark.postgresql
@pytest.mark.redis
def test_the_services_become_healthy_and_make_an_estimate(installation, workers, cast, settings):
    port = str(free_port())
    database = urlsplit(os.environ["DATABASE_URL"])._replace(path=connection.settings_dict["NAME"])
    installation.environment |= {
        "DATABASE_URL": database.geturl(),
        "REDIS_URL": settings.BROKER_URL,
        "FISHPROJ_REDIS_PREFIX": settings.BROKER_KEY_PREFIX,
        "FISHPROJ_URL": "https://fish.example.org",
        "FISHPROJ_TRUSTED_PROXY": SERVICES["web"]["environment"]["FISHPROJ_TRUSTED_PROXY"],
    }

    def here(name, words):
        """A container's command, with this machine's addresses and paths."""
        swaps = {"0.0.0.0": "127.0.0.1", "8000": port, "/tmp/alive": str(installation.folder / name)}
        for old, new in swaps.items():
            words = [word.replace(old, new) for word in words]
        return words

    def healthy(name):
        form, _, *rest = check = here(name, SERVICES[name]["healthcheck"]["test"])
        command = ["sh", "-c", check[1]] if form == "CMD-SHELL" else [sys.executable, *rest]
        return subprocess.run(command, capture_output=True).returncode == 0

    with ExitStack() as running:
        for name in ("web", "worker", "long-worker"):
            assert not healthy(name)
            arguments = here(name, SERVICES[name]["command"][1:]) + ["--port", port] * (name == "web")
            running.callback(running.enter_context(installation.start(*arguments)).terminate)
            wait_until(lambda name=name: healthy(name), f"{name} to be healthy")

        cast.visit("A", (79, 28, 9))
        workers.wait()

    assert Estimate.objects.exists()
