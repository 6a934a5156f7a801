"""Real installations. With DATABASE_URL set they run on a PostgreSQL and a Redis that the tests start."""

import os
import subprocess
import sys
import uuid

import pytest

from fishproj import ROOT
from tests.faults.services import PostgreSQL, Redis
from tests.faults.site import Site
from tests.running.store import store_of

FILL = "from fishproj.cli.store import open_store; open_store(); from tests.everything import fill; fill()"


@pytest.fixture(scope="session")
def original(tmp_path_factory, empty_store):
    """A laptop with a row in every table. Tests work on copies."""
    site = Site(tmp_path_factory.mktemp("original")).holding(empty_store)
    subprocess.run([sys.executable, "-c", FILL], cwd=ROOT, env=site.environment, check=True)
    return site


@pytest.fixture(scope="session")
def backup_file(original):
    original.succeeds("backup", "original.zip")
    return original.folder / "original.zip"


@pytest.fixture(scope="session")
def cluster(backup_file, tmp_path_factory):
    with PostgreSQL() as server:
        server.call("CREATE DATABASE original")
        site = Site(tmp_path_factory.mktemp("cluster"), DATABASE_URL=server.url("original"))
        site.succeeds("restore", backup_file)
        yield server


@pytest.fixture
def broker():
    with Redis() as server:
        yield server


@pytest.fixture
def laptop(original, tmp_path, django_db_blocker):
    site = Site(tmp_path / "laptop").holding(original.folder / "data/fishproj.sqlite3")
    with django_db_blocker.unblock():
        yield site


@pytest.fixture
def agency(cluster, broker, tmp_path, django_db_blocker):
    """A server, to which the original laptop has moved."""
    name = f"copy_{uuid.uuid4().hex}"
    cluster.start()
    cluster.call(f"CREATE DATABASE {name} TEMPLATE original")
    with django_db_blocker.unblock():
        yield Site(tmp_path / "agency", DATABASE_URL=cluster.url(name), REDIS_URL=broker.url)


@pytest.fixture
def site(request):
    """One or the other, with the models turned to its database."""
    chosen = request.getfixturevalue("agency" if os.environ.get("DATABASE_URL") else "laptop")
    with store_of(chosen):
        yield chosen
