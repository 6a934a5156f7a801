"""`fishproj serve`"""

import socket
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import Any

from django.conf import settings
from django.db import connection

from fishproj import server
from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError
from fishproj.supervisor import Supervisor, until_stopped
from fishproj.text import aligned


def main(arguments: list[str]) -> int:
    parser = command_parser("serve")
    parser.add_argument("--demo", action="store_true", help="add a simulated project, and print its sign-ins")
    parser.add_argument(
        "--port",
        type=int,
        default=server.DEFAULT_PORT,
        metavar="N",
        help="default %(default)s; 0 picks a free one",
    )
    parser.add_argument("--host", help="the address to listen on; default 127.0.0.1, or with --lan all")
    parser.add_argument("--lan", action="store_true", help="also serve HTTPS, for phones on this network")
    parser.add_argument(
        "--lan-port", type=int, default=8443, metavar="N", help="for HTTPS; default %(default)s"
    )
    parser.add_argument("--no-workers", action="store_true", help="leave all jobs to `fishproj worker`")
    given = parser.parse_args(arguments)
    host = given.host or ("0.0.0.0" if given.lan else "127.0.0.1")
    with until_stopped(), server.listen(host, given.port) as listener, ExitStack() as more:
        open_store()
        phones = more.enter_context(_for_phones(listener, given.lan_port)) if given.lan else None
        address = server.address(listener)
        notices = [
            _demo() if given.demo else "",
            _owner_link(address),
            phones.notice() if phones else _reach(host),
            "No estimates are made unless `fishproj worker` is running." if given.no_workers else "",
            f"Data: {_store()}\nFishproj is running at {address}/\nPress Ctrl-C to stop.",
        ]
        connection.close()
        with nullcontext() if given.no_workers else Supervisor():
            web = server.web_server(listener, phones and phones.guard)
            print(*filter(None, notices), sep="\n\n", flush=True)
            web.run()
    return 0


def _for_phones(listener: socket.socket, port: int) -> AbstractContextManager[Any]:
    from fishproj import lan

    if settings.PUBLIC_URL:
        raise InputError("--lan is for a laptop. With FISHPROJ_URL set, phones use that address.")
    return lan.serving(listener, port)


def _demo() -> str:
    from apps.demo.build import ensure_demo

    print("Preparing the demo project...\n", flush=True)
    sign_ins = ensure_demo()
    return "The demo's data are simulated. Sign in as:\n\n" + aligned(
        ("role", "username", "password"), sign_ins
    )


def _owner_link(address: str) -> str:
    from apps.accounts import projects
    from apps.accounts.models import Invitation, Role, User

    # Links from earlier starts may still be in a log.
    Invitation.objects.open().filter(project=None).delete()
    if User.objects.filter(is_superuser=True).exists():
        return ""
    path = projects.invite(None, Role.MANAGER, by=None)
    return f"To make your own account, as the owner, open this link. It works once.\n{address}{path}"


def _reach(host: str) -> str:
    if host in ("127.0.0.1", "localhost", "::1") or settings.PUBLIC_URL.startswith("https:"):
        return ""
    warning = "Other machines reach this server without TLS, so passwords cross the network in the clear."
    return (
        warning if settings.PUBLIC_URL else f"{warning}\nSet FISHPROJ_URL to the address that they will use."
    )


def _store() -> str:
    if connection.vendor == "sqlite":
        return str(connection.settings_dict["NAME"])
    return f"PostgreSQL database {connection.settings_dict['NAME']}"
