"""Servers of a test's own, on free loopback ports, which it may stop and break."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
import redis

from tests.running.installation import free_port
from tests.workers import PATIENCE, wait_until


def find_program(name):
    # Debian keeps PostgreSQL's own programs off the PATH.
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if not found:
        pytest.skip(f"Needs {name}, to start a server of its own.")
    return Path(found).absolute()


class Service:
    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="fishproj-service-"))
        self.port = free_port()
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        if self.process:
            return
        with (self.folder / "log").open("a") as log:
            self.process = self.launch(cwd=self.folder, stdout=log, stderr=log)
        wait_until(lambda: self.process.poll() is not None or self.answers(), type(self).__name__)
        assert self.process.poll() is None, (self.folder / "log").read_text()

    def crash(self):
        if self.process:
            self.process.send_signal(getattr(signal, self.ABRUPT_END))
            self.process.wait(PATIENCE)
        self.process = None


class Redis(Service):
    ABRUPT_END = "SIGKILL"

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def launch(self, **options):
        command = [
            find_program("redis-server"),
            "--bind",
            "127.0.0.1",
            "--port",
            str(self.port),
            "--save",
            "",
        ]
        return subprocess.Popen(command, **options)

    def call(self, *command):
        with redis.Redis.from_url(self.url) as client:
            return client.execute_command(*command)

    def answers(self):
        try:
            return self.call("PING")
        except redis.ConnectionError:
            return False


class PostgreSQL(Service):
    # With no checkpoint, so that the next start recovers from its log, as after a power cut.
    ABRUPT_END = "SIGQUIT"

    def __init__(self):
        initdb = find_program("initdb")
        super().__init__()
        # It refuses to run as root.
        self.account = {"user": "postgres"} if os.geteuid() == 0 else {}
        if self.account:
            shutil.chown(self.folder, **self.account)
        self.programs = initdb.resolve().parent
        command = [initdb, "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True, **self.account)

    def url(self, database="postgres"):
        return f"postgres://postgres@127.0.0.1:{self.port}/{database}"

    def launch(self, **options):
        place = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        return subprocess.Popen([self.programs / "postgres", *place], **options, **self.account)

    def call(self, sql):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            return connection.execute(sql)

    def answers(self):
        try:
            return bool(self.call("SELECT 1"))
        except psycopg.OperationalError:
            return False
