"""The last look at a plan: is every row and column accounted for, and did every answer have an effect?"""

import difflib
from collections.abc import Iterable

from apps.imports.matching.plan import Plan
from apps.imports.reading.account import WAITING, write_ranges
from apps.imports.reading.table import IGNORE, OWN, Table
from fishproj.tables import decoding, numbers

_CHOICES = {"decimal-mark": (numbers.POINT, numbers.COMMA), "code-page": tuple(decoding.CODE_PAGES)}
_WHY_IDLE = {
    "cell": "No table has that row and column. Write it as cell:ROW:COLUMN.",
    "value": "No table has that value in that column. Write it as value:COLUMN:TEXT.",
    "leave-out": "No table has those rows.",
    "keep-rows": "No table has those rows.",
    "pass-columns": "No table of fish has all those columns. List them with commas between.",
    "species": "No table names that species.",
}


def reconcile(plan: Plan) -> None:
    inquiry = plan.inquiry
    for _, table in plan.sheets:
        account = table.account
        account.rows_aside |= dict.fromkeys(inquiry.faulty_rows[table.source], "Has an error")
        _account_for_columns(table)
        if not inquiry.is_settled:
            account.set_aside_the_rest(WAITING)
            account.fish = account.fish if account.reconciles() else None
        elif lost := account.unaccounted():
            message = (
                f"The account does not add up: nothing is stored from {len(lost):,} of the rows, and no "
                f"reason is known ({write_ranges(lost[:20])}). Check what each column holds."
            )
            inquiry.warn("unaccounted", message, table.at())
        elif account.fish and not account.reconciles():
            message = (
                f"The account does not add up: the rows count {account.fish.in_file:,} fish, but "
                f"{account.fish.stored:,} are stored and {account.fish.set_aside:,} set aside. "
                "Check what each column holds."
            )
            inquiry.warn("unaccounted", message, table.at())


def _account_for_columns(table: Table) -> None:
    account = table.account
    for name, cells in table.sheet.columns.items():
        if name in account.columns_kept or name in account.columns_aside or name in table.derived:
            continue
        if not table.fields:
            account.columns_aside[name] = "The table is not imported"
        elif name in table.meanings or name in table.superseded:
            continue
        elif not any(cells):
            account.columns_aside[name] = "Empty"
        elif name in table.fixed and name not in table.own:
            account.columns_aside[name] = "Known, but not stored as a value of its own"
        else:
            account.columns_aside[name] = "Its meaning is not known, and these records take no own fields"


def warn_of_idle_answers(plan: Plan, keys: Iterable[str]) -> None:
    """A warning and no error, so that a script still runs when a question is no longer asked."""
    inquiry = plan.inquiry
    # One on a column counts only if a table took it, whoever else has looked at it.
    inquiry.used = {key for key in inquiry.used if not key.startswith("column:")}
    inquiry.used.update(key for _, table in plan.sheets for key in table.account.answers_taken)
    for key in keys if any(table.fields for _, table in plan.sheets) else ():
        if key != "approve" and key.casefold() not in inquiry.used and (answer := inquiry.peek(key)):
            plan.idle_answers.append(key)
            inquiry.warn(
                "idle-answer", f"The answer “{key}={answer}” has no effect. {_why(plan, key, answer)}"
            )


def _why(plan: Plan, key: str, answer: str) -> str:
    topic, _, subject = key.casefold().partition(":")
    topic, tables = topic.partition("@")[0], [table for _, table in plan.sheets]
    if topic in ("column", "unit"):
        names = {name.casefold(): table for table in tables for name in table.sheet.columns}
        if not (table := names.get(subject) or names.get(subject.rpartition("@")[0])):
            return f"No table has that column.{_nearest(subject, names)}"
        meanings = [*table.fields, IGNORE, OWN]
        if topic == "column" and answer.casefold().replace("-", "_") not in meanings:
            return f"A column of this table cannot hold that.{_nearest(answer, meanings)}"
    if topic in _CHOICES and answer.casefold() not in _CHOICES[topic]:
        return f"Give one of: {', '.join(_CHOICES[topic])}."
    return _WHY_IDLE.get(topic) or f"These files do not need it.{_nearest(key, plan.inquiry.questions)}"


def _nearest(text: str, known: Iterable[str]) -> str:
    near = difflib.get_close_matches(text.casefold()[:200], list(known), n=1, cutoff=0.75)
    return f" Did you mean “{near[0]}”?" if near else ""
