"""A plan as plain data: what the page, the API and the command all show."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any, cast

from apps.datasets.models import Readings
from apps.imports.matching.plan import Plan
from apps.imports.reading.account import Account, write_ranges
from apps.imports.reading.inquiry import Question
from apps.imports.reading.table import Table
from apps.records.models import Record
from apps.rivers.models import Section
from apps.surveys.models import Catch

TOTALS = ("sites", "visits", "passes", "fish", "tags", "redds", "carcasses", "readings")
# A count of these records is not a count of fish or of readings.
_PLAINER_NAMES: dict[type[Record], tuple[str, str]] = {
    Catch: ("row of catch", "rows of catch"),
    Readings: ("month of readings", "months of readings"),
}


def describe(plan: Plan) -> dict[str, Any]:
    questions = plan.inquiry.questions.values()
    names = [name for name in dict.fromkeys((*TOTALS, *plan.totals)) if name in plan.totals]
    tables = [_table(kind, table) for kind, table in plan.sheets]
    return {
        "ready": plan.inquiry.is_settled,
        "reconciles": all(table["account"]["reconciles"] for table in tables),
        "faulty_rows": sum(len(plan.inquiry.faulty_rows[table.source]) for _, table in plan.sheets),
        "idle_answers": plan.idle_answers,
        "totals": {name: plan.totals[name] for name in names},
        "questions": [_question(question) for question in questions if question.is_open],
        "settled": [_question(question) for question in questions if not question.is_open],
        "problems": [asdict(problem) for problem in plan.inquiry.problems],
        "adds": counted(plan.additions),
        "rivers": sorted({cast(Section, new).river.name for new, _ in plan.new.get(Section, ())}),
        "edits": len(plan.edits),
        "replaces": len(plan.replaced),
        "tables": tables,
        "tallies": [asdict(tally) for tally in plan.tallies],
    }


def counted(counts: Mapping[type[Record], int]) -> list[dict[str, Any]]:
    return [{"record": _name(model, count), "count": count} for model, count in counts.items() if count]


def _name(model: type[Record], count: int) -> str:
    one, many = _PLAINER_NAMES.get(model, (model._meta.verbose_name, model._meta.verbose_name_plural))
    return str(one if count == 1 else many)


def _question(question: Question) -> dict[str, Any]:
    choices = [{"value": value, "label": label} for value, label in question.choices.items()]
    return asdict(question) | {"choices": choices}


def _table(kind: str, table: Table) -> dict[str, Any]:
    account = table.account
    columns = [
        {
            "name": name,
            "field": (table.superseded | table.meanings).get(name, ""),
            "pass": table.pass_columns.get(name),
            "unit": table.units[name].name if name in table.units else "",
            "examples": [text[:40] for text in dict.fromkeys(cells[:2000]) if text][:3],
            "own_field": account.columns_kept.get(name, ""),
            "set_aside": account.columns_aside.get(name, ""),
        }
        for name, cells in table.sheet.columns.items()
        if name not in table.derived
    ]
    return {
        "file": table.source,
        "kind": kind,
        "format": table.sheet.format,
        "rows": len(table),
        "columns": columns,
        "account": _account(account),
    }


def _account(account: Account) -> dict[str, Any]:
    def listed(rows: Collection[int]) -> dict[str, Any]:
        return {"count": len(rows), "rows": write_ranges(rows)}

    return {
        "rows": len(account.rows),
        "stored": account.stored_count(),
        "set_aside": [
            {"reason": reason, **listed(rows), "can_keep": reason in account.reversible}
            for reason, rows in account.by_reason().items()
        ],
        "unaccounted": listed(account.unaccounted()),
        "fish": account.fish and account.fish._asdict(),
        "reconciles": account.reconciles(),
        "left_out": write_ranges(account.rows_left_out),
        "kept": write_ranges(account.rows_kept),
        "corrections": [correction._asdict() for correction in account.corrections],
    }
