"""`fishproj import`"""

import argparse
import json
import sys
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
    open_store()
    from apps.imports.command import import_files

    outcome = import_files(
        given.files, given.project, answers, dry_run=given.dry_run, accept=given.accept_suggestions
    )
    errors = [problem for problem in outcome["problems"] if problem["level"] == "error"]
    print(json.dumps(outcome) if given.json else _readable(outcome))
    if outcome["imported"] or (given.dry_run and not errors):
        return 0
    lines = _problem_lines(errors)
    if outcome["questions"] and (given.json or not errors):
        lines += [
            f"{question['text']} (--answer '{question['key']}=...')" for question in outcome["questions"]
        ]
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
    parser.add_argument("--json", action="store_true", help="print them as JSON")
    return parser


def _answer(text: str) -> tuple[str, str]:
    key, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f'Write an answer as KEY=VALUE, not "{text}".')
    return key.strip(), value


def _readable(outcome: dict[str, Any]) -> str:
    lines = []
    for table in outcome["tables"]:
        read = [f"{one['name']} → {one['field']}" for one in table["columns"] if one["field"]]
        unread = [one["name"] for one in table["columns"] if not one["field"] and one["examples"]]
        lines.append(
            f"{table['file']}: {table['rows']:,} rows, "
            + (f"read as {table['kind']}" if read else "not read")
        )
        lines += [f"  {', '.join(read)}"] * bool(read) + [f"  Not read: {', '.join(unread)}"] * bool(
            read and unread
        )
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
        "Assumed": [_question(one) for one in outcome["settled"] if not one["answer"]],
        "Questions": [_question(one) for one in outcome["questions"]],
    }
    for title, items in sections.items():
        lines += ["", title, *(f"- {item}" for item in items)] if items else []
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
