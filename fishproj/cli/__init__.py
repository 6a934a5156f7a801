"""The `fishproj` command. Each subcommand is a module with `main(arguments)`, loaded only when used."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from fishproj import __version__
from fishproj.errors import InputError

BAD_INPUT = 2

# name: (module, summary)
COMMANDS = {
    "serve": ("serve", "Run the web application and its background workers."),
    "worker": ("worker", "Run background workers alone, on this host or another."),
    "backup": ("backup", "Write everything that is stored to one file. Works while serving."),
    "restore": ("restore", "Replace everything that is stored with a backup. Works while serving."),
    "invite": ("invite", "Print a link that lets one person join a project."),
    "password": ("password", "Set a new password for someone who has lost theirs."),
    "methods": ("methods", "List the estimation methods."),
    "estimate": ("estimate", "Run one method on tables in files. Needs no database."),
    "import": ("import_", "Read field files into a project."),
    "export": ("export", "Write a project's tables, report or archive to a file."),
    "recompute": ("recompute", "Have the workers calculate every estimate again, as after an upgrade."),
    "unpack": ("unpack", "Import a whole project from another installation's archive."),
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # A console with a narrow code page must not stop a result over one letter.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    parser = argparse.ArgumentParser(prog="fishproj", description="River fish studies.")
    parser.add_argument("--version", action="version", version=f"fishproj {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (_, summary) in COMMANDS.items():
        commands.add_parser(name, help=summary)
    module, _ = COMMANDS[parser.parse_args(arguments[:1]).command]
    try:
        return int(importlib.import_module(f"{__name__}.{module}").main(arguments[1:]))
    except InputError as error:
        print(f"fishproj: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Keep the final flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def command_parser(name: str) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(prog=f"fishproj {name}", description=COMMANDS[name][1], allow_abbrev=False)
