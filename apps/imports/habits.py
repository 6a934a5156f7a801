"""A project's answers are remembered for tables with the same columns; those on rows, with the same rows."""

import hashlib
import json
from array import array

from apps.imports.matching.plan import Plan
from apps.imports.models import Habit
from apps.imports.reading.account import FAULTY, LEFT_OUT, write_ranges
from apps.imports.reading.amending import EMPTY, KEEP_ROWS, LEAVE_OUT
from apps.imports.reading.table import Table
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import squash

# What holds for a layout. A date, a site, a design or the order of day and month belongs to one file.
_LASTING = (
    "kind",
    "column",
    "unit",
    "blank",
    "counts-fish",
    "weights",
    "repeats",
    "longitudes",
    "counted-fish",
    "sites-apart",
    "pass-columns",
    "own-count",
    "running-total",
    "seen-fish",
    "numbered-passes",
    "unknown-columns",
)
# Begins the key of the answers for one content: then come the number of its rows, and their digest.
_CONTENT = "content:"


def recall(table: Table, plan: Plan) -> None:
    """Call it before anything has changed the table."""
    table.account.digest = _content_key(table, len(table))
    habit = Habit.objects.filter(project=plan.project.id, columns_digest=_digest(table)).first()
    if habit is None:
        return
    answers = {key: value for key, value in habit.answers.items() if not key.startswith(_CONTENT)}
    answers |= _for_content(table, habit)
    fresh = {key: value for key, value in answers.items() if not plan.inquiry.peek(key)}
    fresh.pop("design", None)
    if plan.inquiry.peek("design").casefold() not in ("", answers.get("design")):
        fresh.pop("survey", None)
    plan.inquiry.remember(
        {
            key if key == "survey" or key.startswith("species:") else f"{key}@{table.source}": value
            for key, value in fresh.items()
        }
    )
    if fresh:
        survey = f" The survey is “{fresh['survey']}”, as it was for these rows." if "survey" in fresh else ""
        message = f"Answers from an earlier import with these columns are used.{survey}"
        plan.inquiry.note("remembered", message, table.at())


def _for_content(table: Table, habit: Habit) -> dict[str, str]:
    """Those for the longest earlier table that this one begins with, as a season's spreadsheet grows."""
    lengths = {int(key.split(":")[1]) for key in habit.answers if key.startswith(_CONTENT)}
    for length in sorted((length for length in lengths if length <= len(table)), reverse=True):
        if (found := habit.answers.get(_content_key(table, length))) is not None:
            # Further rows may be of another year.
            return {key: value for key, value in found.items() if key != "survey" or length == len(table)}
    return {}


def learn(plan: Plan) -> None:
    for _, table in plan.sheets:
        answers: dict[str, object] = {**_on_layout(table, plan)}
        habit = Habit.objects.filter(project=plan.project, columns_digest=_digest(table)).first()
        if (on_content := _on_content(table, plan)) or (habit and table.account.digest in habit.answers):
            answers[table.account.digest] = on_content
        if answers:
            habit = habit or Habit(project=plan.project, columns_digest=_digest(table))
            habit.answers |= answers
            habit.save()


def _on_layout(table: Table, plan: Plan) -> dict[str, str]:
    own = f"@{table.source}".casefold()
    columns = {name.casefold() for name in table.sheet.columns}
    species = {text.casefold() for text in table.distinct("species")} | columns
    values = tuple(f"{name}:" for name in columns)
    # That 300 was a slip for 30 in one file says nothing of the next.
    slips = {
        f"{one.column}:{one.was}".casefold()
        for one in table.account.corrections
        if _is_figure(one.was) and _is_figure(one.now)
    }
    answers = {}
    for key, value in sorted(plan.inquiry.answers.items(), key=lambda pair: pair[0].endswith(own)):
        topic, _, subject = key.removesuffix(own).partition(":")
        lasts = (topic in _LASTING or topic.endswith("-column")) and subject in ("", *columns)
        lasts |= topic == "species" and subject in species
        lasts |= topic == "value" and subject.startswith(values) and subject not in slips
        if lasts and key in plan.inquiry.used:
            answers[key.removesuffix(own)] = value
    return answers


def _is_figure(text: str) -> bool:
    return bool(numbers.readings(text) or dates.readings(text))


def _on_content(table: Table, plan: Plan) -> dict[str, str]:
    account, inquiry = table.account, plan.inquiry
    left_out = [row for row, reason in account.rows_aside.items() if reason in (LEFT_OUT, FAULTY)]
    answers = {
        f"cell:{one.row}:{one.column}" if one.row else f"value:{one.column}:{one.was}": one.now or EMPTY
        for one in account.corrections
    }
    answers |= {LEAVE_OUT: write_ranges(left_out), KEEP_ROWS: write_ranges(account.rows_kept)}
    if "survey" in inquiry.used:
        answers |= {"survey": inquiry.peek("survey"), "design": inquiry.peek("design").casefold()}
    return {key.casefold(): value for key, value in answers.items() if value}


def _content_key(table: Table, length: int) -> str:
    digest = hashlib.sha256(array("I", table.sheet.row_numbers[:length]).tobytes())
    for cells in table.sheet.columns.values():
        digest.update("\0".join([*cells[:length], ""]).encode(errors="replace"))
    return f"{_CONTENT}{length}:{digest.hexdigest()}"


def _digest(table: Table) -> str:
    names = sorted(squash(name) for name in table.sheet.columns if name not in table.derived)
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()
