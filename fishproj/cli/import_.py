"""`fishproj import`"""

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fishproj.cli import BAD_INPUT, command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError
from fishproj.text import aligned, printable

MOST_PRINTED_OF_A_KIND = 8


def main(arguments: list[str]) -> int:
    given = _parser().parse_args(arguments)
    answers = dict(map(_answer, given.answer))
    answers |= {
        key: value for key in ("design", "survey", "river", "section") if (value := getattr(given, key))
    }
    answers["approve"] = "yes" if given.approve else "no"
    for path in given.files:
        if not path.is_file():
            raise InputError("there is no such file.", source=str(path))
    if given.set_aside:
        _check_destination(given.set_aside, given.files)
    open_store()
    from apps.imports.command import import_files, rows_set_aside

    outcome = import_files(
        given.files, given.project, answers, dry_run=given.dry_run, accept=given.accept_suggestions
    )
    if given.set_aside:
        with given.set_aside.open("w", encoding="utf-8", newline="") as file:
            file.writelines(rows_set_aside(given.files, outcome))
    errors = [problem for problem in outcome["problems"] if problem["level"] == "error"]
    print(json.dumps(outcome) if given.json else _readable(outcome))
    if outcome["imported"] or (given.dry_run and not errors):
        return 0
    lines = _problem_lines(errors)
    if count := outcome["faulty_rows"]:
        rows = "that row" if count == 1 else f"those {count:,} rows"
        lines.append(
            f"Correct a cell with --answer 'cell:ROW:COLUMN=TEXT', or leave out {rows} with "
            "--answer leave-out=errors --set-aside rows.csv."
        )
    if outcome["questions"] and (given.json or not errors):
        lines += _question_lines(outcome["questions"], _briefly)
    for line in [*lines, "Nothing was imported."]:
        print(printable(f"fishproj: {line}"), file=sys.stderr)
    return BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = command_parser("import")
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="one file, or several related ones"
    )
    parser.add_argument("--project", required=True, metavar="NAME", help="made, if it is new")
    parser.add_argument(
        "--design", help="removal, mark-recapture, snorkel, catch-rate, trap, tagging, redd or carcass"
    )
    parser.add_argument("--survey", metavar="S", help="by default the file's own, or one a year or season")
    parser.add_argument("--river", metavar="R", help="for rows that name none")
    parser.add_argument("--section", metavar="S", help="for rows that name none")
    parser.add_argument(
        "--answer",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="answer a question; repeat it for more",
    )
    parser.add_argument(
        "--accept-suggestions", action="store_true", help="take each suggested answer, but for the design"
    )
    parser.add_argument(
        "--approve", action="store_true", help="approve the new visits; by default they are submitted"
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="show totals, questions and problems, and store nothing"
    )
    parser.add_argument(
        "--set-aside",
        type=Path,
        metavar="CSV",
        help="write the rows that are not stored here, with the reasons",
    )
    parser.add_argument("--json", action="store_true", help="print them as JSON")
    return parser


def _check_destination(path: Path, files: list[Path]) -> None:
    if path.exists() and any(map(path.samefile, files)):
        raise InputError("this is being imported. Name another file for --set-aside.", source=str(path))
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError("the file cannot be written.", source=str(path))


def _answer(text: str) -> tuple[str, str]:
    key, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f'Write an answer as KEY=VALUE, not "{text}".')
    return key.strip(), value


def _readable(outcome: dict[str, Any]) -> str:
    lines = [line for table in outcome["tables"] for line in _account(table)]
    for tally in outcome["tallies"][:2]:
        rows = [["-" if cell is None else str(cell) for cell in row] for row in tally["rows"][:40]]
        more = len(tally["rows"]) - len(rows) + tally["more_rows"]
        names = len(tally["header"]) - tally["numbers"]
        rows += [["All", *[""] * (names - 1), *map(str, tally["sums"])]] * bool(tally["sums"])
        lines += ["", *aligned(tally["header"], rows, numbers=tally["numbers"]).splitlines()]
        lines += [f"and {more:,} more rows"] * bool(more)
    sections = {
        "Warnings": _problem_lines([one for one in outcome["problems"] if one["level"] == "warning"]),
        "Notes": _problem_lines([one for one in outcome["problems"] if one["level"] == "note"]),
        "Assumed": _question_lines([one for one in outcome["settled"] if not one["answer"]], _question),
        "Questions": _question_lines(outcome["questions"], _question),
    }
    for title, items in sections.items():
        lines += (
            ["", title, *(item if item.startswith(" ") else f"- {item}" for item in items)] if items else []
        )
    if outcome["totals"]:
        lines += [
            "",
            "Totals: " + ", ".join(f"{name} {count:,}" for name, count in outcome["totals"].items()),
        ]
    adds = ", ".join(f"{added['count']:,} {added['record']}" for added in outcome["adds"])
    if outcome["imported"]:
        lines.append(f"Added to {outcome['project']}: {adds or 'nothing, as it had all of this already'}.")
    elif outcome["ready"]:
        lines.append(f"A dry run: nothing was stored. It would add {adds or 'nothing'}.")
    if outcome["needs_owner"]:
        lines.append("To open the project, run `fishproj serve` and follow the owner's link that it prints.")
    return "\n".join(map(printable, lines))


def _account(table: dict[str, Any]) -> list[str]:
    account, columns = table["account"], table["columns"]
    read = [
        f"{one['name']} → {f'pass-{number}' if (number := one['pass']) else one['field']}"
        for one in columns
        if one["field"] and not (one["own_field"] or one["set_aside"])
    ]
    lines = [
        f"{table['file']}: {account['rows']:,} rows, " + (f"read as {table['kind']}" if read else "not read")
    ]
    if not read:
        return lines
    lines.append(f"  {', '.join(read)}")
    for part, title in (
        ("own_field", "Kept as own fields of each {}"),
        ("set_aside", "Columns set aside ({})"),
    ):
        for why in dict.fromkeys(one[part] for one in columns if one[part]):
            names = ", ".join(one["name"] for one in columns if one[part] == why)
            lines.append(f"  {title.format(why[0].lower() + why[1:])}: {names}")
    aside = sum(group["count"] for group in account["set_aside"])
    lines.append(
        f"  Rows: {account['stored']:,} to store + {aside:,} set aside = {account['stored'] + aside:,}"
    )
    for group in (*account["set_aside"], account["unaccounted"] | {"reason": "NOT ACCOUNTED FOR"}):
        if group["count"]:
            rows = textwrap.shorten(group["rows"], 60, placeholder=" …")
            lines.append(
                f"    {group['reason']}: {group['count']:,} (row{'s' * (group['count'] > 1)} {rows})"
            )
    if fish := account["fish"]:
        lines.append(
            f"  Fish in the rows read: {fish['in_file']:,}; {fish['stored']:,} to store, "
            f"{fish['set_aside']:,} set aside"
        )
    return lines + ["  THE ACCOUNT DOES NOT ADD UP."] * (not account["reconciles"])


def _question_lines(questions: list[dict[str, Any]], spell: Callable[[dict[str, Any]], str]) -> list[str]:
    """Like questions, such as those on species codes, make one table."""
    groups: dict[str, list[dict[str, Any]]] = {}
    for question in questions:
        groups.setdefault(question["group"] or question["key"], []).append(question)
    lines = []
    for title, alike in groups.items():
        if len(alike) == 1:
            lines.append(spell(alike[0]))
            continue
        options = "|".join(choice["value"] for choice in alike[0]["choices"])
        lines.append(f"{title} One of: {options}" if options else title)
        lines += [f"    --answer '{one['key']}={one['assumed'] or '...'}'{_suggestion(one)}" for one in alike]
    return lines


def _suggestion(question: dict[str, Any]) -> str:
    is_news = question["suggested"] not in ("", question["subject"])
    return f"  Suggested: {question['suggested']}" if is_news else ""


def _briefly(question: dict[str, Any]) -> str:
    return f"{question['text']} (--answer '{question['key']}=...')"


def _question(question: dict[str, Any]) -> str:
    options = "|".join(choice["value"] for choice in question["choices"]) or "..."
    taken = question["assumed"] or question["suggested"]
    remark = f" {'Assumed' if question['assumed'] else 'Suggested'}: {taken}." if taken else ""
    return f"{question['text']}{remark}  --answer '{question['key']}={options}'"


def _problem_lines(problems: list[dict[str, Any]]) -> list[str]:
    lines = []
    for code in dict.fromkeys(problem["code"] for problem in problems):
        same = [problem for problem in problems if problem["code"] == code]
        for one in same[:MOST_PRINTED_OF_A_KIND]:
            lines.append(
                str(
                    InputError(
                        one["message"],
                        source=one["file"],
                        row=one["row"],
                        column=one["column"],
                        value=one["value"],
                    )
                )
            )
        lines += ["There are more like these; --json lists them."] * (len(same) > MOST_PRINTED_OF_A_KIND)
    return lines
