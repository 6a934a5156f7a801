"""A project's answers are remembered for tables with the same columns."""

import hashlib
import json

from apps.imports.mapped import Mapped
from apps.imports.models import Habit
from apps.imports.plan import Plan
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


def recall(mapped: Mapped, plan: Plan) -> None:
    habit = Habit.objects.filter(project=plan.project.id, columns_digest=_digest(mapped)).first()
    if habit is None:
        return
    fresh = {key: value for key, value in habit.answers.items() if not plan.inquiry.given(key)}
    plan.inquiry.remember(
        {
            key if key.startswith("species:") else f"{key}@{mapped.source}": value
            for key, value in fresh.items()
        }
    )
    plan.inquiry.note(
        "remembered", "Answers from an earlier import with these columns are used.", mapped.at()
    )


def learn(plan: Plan) -> None:
    for _, mapped in plan.sheets:
        own = f"@{mapped.source}".casefold()
        columns = {name.casefold() for name in mapped.sheet.columns}
        species = {text.casefold() for text in mapped.distinct("species")} | columns
        answers = {}
        for key, value in sorted(plan.inquiry.answers.items(), key=lambda pair: pair[0].endswith(own)):
            topic, _, subject = key.removesuffix(own).partition(":")
            lasts = topic in _LASTING or topic.endswith("-column")
            if (lasts and subject in ("", *columns)) or (topic == "species" and subject in species):
                answers[key.removesuffix(own)] = value
        if answers:
            habit, _ = Habit.objects.get_or_create(project=plan.project, columns_digest=_digest(mapped))
            habit.answers |= answers
            habit.save()


def _digest(mapped: Mapped) -> str:
    names = sorted(squash(name) for name in mapped.sheet.columns if name not in mapped.derived)
    return hashlib.sha256(json.dumps(names).encode()).hexdigest()
