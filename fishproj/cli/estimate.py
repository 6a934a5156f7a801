"""`fishproj estimate`: its arguments come from the method's declaration."""

import argparse
import gc
import json
import re
import sys
import tempfile
from pathlib import Path

from fishproj import estimators
from fishproj.cli import command_parser
from fishproj.estimators import Method, Result, Table
from fishproj.estimators.core.about import TableSpec
from fishproj.estimators.core.display import full_text
from fishproj.estimators.core.method import COMMON_OPTIONS
from fishproj.estimators.core.options import option_text
from fishproj.tables import read_table
from fishproj.tables.limits import MOST_BYTES
from fishproj.text import printable


def main(arguments: list[str]) -> int:
    # A large table makes many objects and no cycles, and looking for cycles only slows it.
    gc.disable()
    try:
        return _estimate(arguments)
    finally:
        gc.enable()


def _estimate(arguments: list[str]) -> int:
    chooser = command_parser("estimate")
    chooser.add_argument("method", help="see `fishproj methods`; `fishproj estimate METHOD --help` has more")
    method = estimators.load(chooser.parse_args(arguments[:1]).method)
    given = vars(_parser(method).parse_args(_attach_negative_values(arguments[1:])))
    options = {name: option_text(given[name]) for name in COMMON_OPTIONS | method.options}
    by = [column.strip() for column in option_text(given["by"]).split(",") if column.strip()]
    # An option may name a column, alone, in a list or in a formula.
    named = [*by, *(part for text in options.values() for part in (text, *re.split(r"[,;+*:~=()]", text)))]
    tables = {name: _read(given[name], spec, named) for name, spec in method.tables.items() if given[name]}
    result = method.run(tables, options, by=by)
    if given["json"]:
        print(json.dumps(result.to_dict(), allow_nan=False, check_circular=False))
    else:
        print(_readable(method, result))
    return 0


def _read(path: Path, spec: TableSpec, named: list[str]) -> Table:
    if path != Path("-"):
        return read_table(path, spec.rows, notify=_notify, keep=named)
    with tempfile.TemporaryDirectory(prefix="fishproj-input-") as folder:
        (copy := Path(folder, "table")).write_bytes(sys.stdin.buffer.read(MOST_BYTES + 1))
        return read_table(copy, spec.rows, source="standard input", notify=_notify, keep=named)


def _notify(text: str) -> None:
    """Tell what the reader assumed of a file, apart from the result."""
    print(printable(f"fishproj: {text}"), file=sys.stderr)


def _parser(method: Method[...]) -> argparse.ArgumentParser:
    about = method.about
    parser = argparse.ArgumentParser(
        prog=f"fishproj estimate {method.name}",
        description=f"{about.question} {about.use_when}",
        epilog=" ".join(("Assumptions:", *about.assumptions, "Sources:", "; ".join(about.citations))),
        allow_abbrev=False,
    )
    for name, table in method.tables.items():
        if table is method.main_table:
            parser.add_argument(name, type=Path, metavar="TABLE", help=_table_help(table))
        else:
            parser.add_argument(f"--{name}", dest=name, type=Path, metavar="FILE", help=_table_help(table))
    for name, spec in (COMMON_OPTIONS | method.options).items():
        default = option_text(spec.default)
        text = f"{spec.option.help} Default: {default}." if default else spec.option.help
        parser.add_argument(
            f"--{name}",
            dest=name,
            action="append",
            metavar="|".join(map(str, spec.choices)) or "VALUE",
            help=text.replace("%", "%%"),
            **({"nargs": "?", "const": "yes"} if spec.type is bool else {}),  # type: ignore[arg-type]
        )
    parser.add_argument("--by", action="append", metavar="COLUMNS", help="Run apart for each group of rows.")
    parser.add_argument("--json", action="store_true", help="Print estimates and warnings as JSON.")
    return parser


def _table_help(table: TableSpec) -> str:
    columns = [f"[{column.name}]" if column.optional else column.name for column in table.rows.columns]
    listed = f" Columns: {', '.join(columns)}." if columns else ""
    return (table.rows.help + listed).replace("%", "%%")


def _attach_negative_values(arguments: list[str]) -> list[str]:
    """argparse takes `-4.9,2` or `-1e-3` for an option, unless it is joined to its own."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _readable(method: Method[...], result: Result) -> str:
    labels = {q.name: f"{q.label} ({q.unit})" if q.unit else q.label for q in method.about.quantities}
    return full_text(result.to_dict(), method.about.question, labels)
