"""A project's answers are remembered for tables with the same columns."""

import hashlib
import json

from apps.imports.matching.plan import Plan
from apps.imports.models import Habit
from apps.imports.reading.table import Table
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
)


def recall(table: Table, plan: Plan) -> None:
    habit = Habit.objects.filter(project=plan.project.id, columns_digest=_digest(table)).first()
    if habit is None:
        return
    fresh = {key: value for key, value in habit.answers.items() if not plan.inquiry.given(key)}
    plan.inquiry.remember(
        {
            key if key.startswith("species:") else f"{key}@{table.source}": value
            for key, value in fresh.items()
        }
    )
    plan.inquiry.note("remembered", "Answers from an earlier import with these columns are used.", table.at())


def learn(plan: Plan) -> None:
    for _, table in plan.sheets:
        own = f"@{table.source}".casefold()
        columns = {name.casefold() for name in table.sheet.columns}
        species = {text.casefold() for text in table.distinct("species")} | columns
        answers = {}
        for key, value in sorted(plan.inquiry.answers.items(), key=lambda pair: pair[0].endswith(own)):
            topic, _, subject = key.removesuffix(own).partition(":")
            lasts = topic in _LASTING or topic.endswith("-column")
            if (lasts and subject in ("", *columns)) or (topic == "species" and subject in species):
                answers[key.removesuffix(own)] = value
        if answers:
            habit, _ = Habit.objects.get_or_create(project=plan.project, columns_digest=_digest(table))
            habit.answers |= answers
            habit.save()


def _digest(table: Table) -> str:
    names = sorted(squash(name) for name in table.sheet.columns if name not in table.derived)
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()
