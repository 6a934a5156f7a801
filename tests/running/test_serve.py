import re
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from tests.running.installation import free_port
from tests.workers import wait_until

pytestmark = pytest.mark.sqlite
posix = pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX signals.")


def workers_of(server):
    def command(process):
        try:
            return process.cmdline()
        except psutil.NoSuchProcess:
            return []

    return [child for child in psutil.Process(server.process.pid).children() if "worker" in command(child)]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_first_start_serves_pages_and_offers_one_owner_link(installation):
    with installation.serving("--no-workers") as server:
        first_link = re.search(r"/join/\S+", server.output)[0]
        assert server.get("/healthz").text == '{"status": "ok"}'
        assert server.get("/static/css/site.css").status == 200
        assert server.get("/sign-in/", Host="elsewhere.example").status == 400
        page = server.get(first_link)
        assert page.status == 200
        assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")
        assert workers_of(server) == []

    with installation.serving("--no-workers") as server:
        assert server.get(first_link).status in (404, 410)
        assert server.get(re.search(r"/join/\S+", server.output)[0]).status == 200


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_workers_end_with_the_server(migrated, name):
    with migrated.serving() as server:
        wait_until(lambda: any(worker.children() for worker in workers_of(server)), "the workers")
        family = psutil.Process(server.process.pid).children(recursive=True)

        server.process.send_signal(getattr(signal, name))

        wait_until(lambda: all(map(gone, family)), "the workers to end")
        assert server.process.wait() == (-9 if name == "SIGKILL" else 0)
        assert server.output.endswith("Press Ctrl-C to stop.\n")


@posix
@pytest.mark.slow
def test_a_dead_worker_is_replaced(migrated):
    with migrated.serving() as server:
        victim = wait_until(lambda: workers_of(server))[0]

        victim.kill()

        wait_until(lambda: len(set(workers_of(server)) - {victim}) == 2, "a new worker")
        assert "starting another" in server.output


def test_a_port_in_use_is_named(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = installation.run("serve", "--port", str(port))

    assert result.returncode == 2
    assert f"Port {port} is in use" in result.stderr


@pytest.mark.parametrize(("proxy", "status"), [("", 200), ("127.0.0.2", 301)])
def test_only_the_trusted_proxy_can_vouch_for_tls(migrated, proxy, status):
    migrated.environment |= {"FISHPROJ_URL": "https://fish.example.org", "FISHPROJ_TRUSTED_PROXY": proxy}
    port = free_port()

    with migrated.serving("--no-workers", "--port", str(port)) as server:
        page = server.get("/sign-in/", port, Host="fish.example.org", X_Forwarded_Proto="https")
        assert server.get("/healthz", port, Host="some-container").status == 200
        assert "https://fish.example.org/join/" in server.output

    assert page.status == status
    if status == 200:
        assert "Secure" in page.headers["Set-Cookie"]
        assert "max-age" in page.headers["Strict-Transport-Security"]


@pytest.mark.slow
def test_commands_that_start_together_share_one_new_store(installation):
    started = [installation.start("password", "nobody", stderr=subprocess.PIPE) for _ in range(3)]

    assert [process.communicate()[1] for process in started] == [
        'fishproj: No one has the username "nobody".\n'
    ] * 3
