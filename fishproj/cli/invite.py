"""`fishproj invite`"""

from fishproj import server
from fishproj.cli import command_parser
from fishproj.cli.store import open_store


def main(arguments: list[str]) -> int:
    parser = command_parser("invite")
    parser.add_argument("--project", required=True, metavar="NAME")
    parser.add_argument(
        "--role", required=True, type=str.lower, choices=("agency", "technician", "biologist", "manager")
    )
    given = parser.parse_args(arguments)
    open_store()
    from apps.accounts import projects
    from apps.accounts.models import Role

    print(
        server.address() + projects.invite(projects.project_named(given.project), Role(given.role), by=None)
    )
    return 0
