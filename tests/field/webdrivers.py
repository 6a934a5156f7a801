"""Debian's Firefox and WebKit, which Playwright cannot drive, and a signal that can be cut.

Debian has no geckodriver, so Firefox is given its WebDriver commands directly, through Marionette.
"""

import json
import os
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from select import select
from urllib.parse import urlsplit

import psutil

HOST = "127.0.0.1"
PATIENCE_S = 90
ENTER = "\ue007"
# The innermost thing that can be tapped and holds the text, in the sheet if one is open.
FIND = """const within = document.querySelector("dialog") ?? document;
    const found = [...within.querySelectorAll("a, button")]
        .find((one) => one.textContent.includes(arguments[0]));
    found?.scrollIntoView({block: "center"});
    return found;"""


def eventually(attempt, what):
    deadline, fault = time.monotonic() + PATIENCE_S, None
    while time.monotonic() < deadline:
        try:
            if result := attempt():
                return result
        except (ConnectionError, DriverError) as error:
            fault = error
        time.sleep(0.1)
    raise AssertionError(f"Waited in vain for {what() if callable(what) else what}") from fault


def free_port():
    with socket.create_server((HOST, 0)) as listening:
        return listening.getsockname()[1]


class DriverError(Exception):
    pass


@contextmanager
def running(command, home):
    environment = {**os.environ, "HOME": str(home)}
    process = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        for one in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                one.terminate()
        process.wait()


class Browser:
    """`command(name, **parameters)` sends one WebDriver command."""

    def __init__(self, command):
        self.command = command

    def run(self, script, *args):
        return self.command("run", script=script, args=args)

    def goto(self, url):
        self.command("goto", url=url)

    def text(self):
        return self.run("return document.body.innerText")

    def sees(self, text):
        eventually(lambda: text in self.text(), lambda: f"{text!r} in {self.text()!r}")

    def tap(self, text):
        def click():
            element = self.run(FIND, text)
            return element and [self.command("click", id=next(iter(element.values())))]

        eventually(click, lambda: f"{text!r} to tap in {self.text()!r}")

    def type(self, text):
        keys = [
            {"type": kind, "value": key} for key in text.replace("\n", ENTER) for kind in ("keyDown", "keyUp")
        ]
        self.command("act", actions=[{"type": "key", "id": "keyboard", "actions": keys}])

    def fill(self, name, value):
        script = """const box = document.querySelector(`[name="${arguments[0]}"]`);
            if (!box) return false;
            box.value = arguments[1];
            return box.dispatchEvent(new Event("input", {bubbles: true}));"""
        eventually(lambda: self.run(script, name, value), name)


@contextmanager
def firefox(home):
    port = free_port()
    # With no names looked up, Firefox cannot call home.
    preferences = {"marionette.port": port, "network.dns.disabled": True, "network.proxy.type": 0}
    (home / "user.js").write_text(
        "".join(
            f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items()
        )
    )
    names = {"goto": "Navigate", "run": "ExecuteScript", "click": "ElementClick", "act": "PerformActions"}

    def receive():
        length = b"".join(iter(lambda: stream.read(1) or b":", b":"))
        return json.loads(stream.read(int(length)))

    def command(name, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{names.get(name, name)}", parameters]).encode()
        connection.sendall(b"%d:%s" % (len(message), message))
        _, _, error, result = receive()
        if error:
            raise DriverError(error["message"])
        return result.get("value")

    with running(["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", home], home):
        connection = eventually(lambda: socket.create_connection((HOST, port), PATIENCE_S), "Firefox")
        with connection, connection.makefile("rb") as stream:
            receive()
            command("NewSession")
            command("SetWindowRect", width=600, height=900)
            yield Browser(command)


@contextmanager
def webkit(home):
    port = free_port()
    paths = {"goto": "url", "run": "execute/sync", "click": "element/{id}/click", "act": "actions"}

    def post(path, parameters):
        connection = HTTPConnection(HOST, port, timeout=PATIENCE_S)
        try:
            connection.request("POST", path, json.dumps(parameters), {"Content-Type": "application/json"})
            reply = connection.getresponse()
            value = json.load(reply)["value"]
        finally:
            connection.close()
        if reply.status != 200:
            raise DriverError(value)
        return value

    with running(["xvfb-run", "--auto-servernum", "WebKitWebDriver", f"--port={port}"], home):
        session = eventually(lambda: post("/session", {"capabilities": {}}), "WebKit")["sessionId"]
        yield Browser(lambda name, **given: post(f"/session/{session}/{paths[name].format(**given)}", given))


class Signal(socketserver.ThreadingTCPServer):
    """Relays to the test server while it is `on`, and otherwise drops every connection."""

    daemon_threads = True

    def __init__(self, server_url):
        super().__init__((HOST, 0), None)
        self.target, self.on = urlsplit(server_url), True
        self.url = f"http://{HOST}:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, request, client_address):
        with suppress(OSError), socket.create_connection((self.target.hostname, self.target.port)) as server:
            other = {request: server, server: request}
            while self.on:
                for ready in select(list(other), [], [], 0.1)[0]:
                    if not self.on or not (data := ready.recv(65536)):
                        return
                    other[ready].sendall(data)

    def server_close(self):
        self.on = False
        self.shutdown()
        super().server_close()
