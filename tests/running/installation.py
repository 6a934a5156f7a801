"""The real command, on a data folder of its own."""

import http.client
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager

from tests.workers import PATIENCE, wait_until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Installation:
    def __init__(self, folder, command=(sys.executable, "-m", "fishproj")):
        self.folder = folder
        self.command = command
        ours = ("FISHPROJ_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment["FISHPROJ_DATA_DIR"] = str(folder / "data")

    def holding(self, store):
        """Put a copy of this SQLite file in place as its database."""
        (self.folder / "data").mkdir(exist_ok=True)
        shutil.copy(store, self.folder / "data/fishproj.sqlite3")
        return self

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [*self.command, *arguments], cwd=self.folder, env=self.environment, text=True, **options
        )

    def run(self, *arguments, stdin=""):
        return subprocess.run(
            [*self.command, *arguments],
            cwd=self.folder,
            env=self.environment,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=3 * PATIENCE,
        )

    @contextmanager
    def serving(self, *arguments):
        log = self.folder / "serve.log"
        with log.open("w") as file:
            process = self.start("serve", "--port", "0", *arguments, stdout=file, stderr=file)
        try:
            wait_until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None, "the server")
            assert process.poll() is None, log.read_text()
            yield Server(process, log)
        finally:
            process.terminate()
            process.wait(PATIENCE)


class Server:
    def __init__(self, process, log):
        self.process = process
        self.log = log

    @property
    def output(self):
        return self.log.read_text()

    @property
    def address(self):
        return re.search(r"running at (http://127.0.0.1:\d+)", self.output)[1]

    def get(self, path, port=None, **headers):
        """The response, with its `text`. Redirects are not followed."""
        port = port or int(self.address.rpartition(":")[2])
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
            connection.request(
                "GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()}
            )
            response = connection.getresponse()
            response.text = response.read().decode()
        return response
