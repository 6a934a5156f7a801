"""`fishproj serve`"""

from contextlib import nullcontext

from django.conf import settings
from django.db import connection

from fishproj import server
from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.cli.text import aligned
from fishproj.supervisor import Supervisor, until_stopped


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
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default %(default)s")
    parser.add_argument("--no-workers", action="store_true", help="leave all jobs to `fishproj worker`")
    given = parser.parse_args(arguments)
    with until_stopped(), server.listen(given.host, given.port) as listener:
        open_store()
        address = server.address(listener)
        notices = [
            _demo() if given.demo else "",
            _owner_link(address),
            _reach(given.host),
            "No estimates are made unless `fishproj worker` is running." if given.no_workers else "",
            f"Data: {_store()}\nFishproj is running at {address}/\nPress Ctrl-C to stop.",
        ]
        connection.close()
        with nullcontext() if given.no_workers else Supervisor():
            web = server.web_server(listener)
            print(*filter(None, notices), sep="\n\n", flush=True)
            web.run()
    return 0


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
