"""`fishproj password`"""

import getpass
import sys

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from fishproj import server
from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError


def main(arguments: list[str]) -> int:
    parser = command_parser("password")
    parser.epilog = "It asks for the password, or reads one line from a pipe."
    parser.add_argument("username", metavar="USERNAME")
    parser.add_argument(
        "--link", action="store_true", help="print a link with which they choose it themselves"
    )
    given = parser.parse_args(arguments)
    username = given.username
    open_store()
    from apps.accounts import passwords
    from apps.accounts.models import User

    user = (
        User.objects.filter(username=username).first()
        or User.objects.filter(username__iexact=username).first()
    )
    if user is None:
        raise InputError(f'No one has the username "{username}".')
    if given.link:
        print(server.address() + passwords.make_link(user, by=None))
        return 0
    password = _ask()
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InputError(" ".join(error.messages)) from None
    passwords.replace(user, password)
    print(f"{user.username} has a new password. Their sessions, API tokens and email address are gone.")
    return 0


def _ask() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass("New password: ")
    if password != getpass.getpass("Again: "):
        raise InputError("The two passwords differ. Nothing was changed.")
    return password
