"""A preview, arranged for the pages."""

from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from apps.imports.models import Import
from apps.imports.pages.forms import AnswersForm
from apps.jobs.models import Job
from apps.rivers.models import River, Section, Species
from apps.surveys.models import Survey

PROBLEMS_SHOWN_OF_A_KIND = 3
SINGULARS = {"passes": "pass", "carcasses": "carcass", "fish": "fish"}


def preview_context(upload: Import, job: Job | None, form: AnswersForm) -> dict[str, Any]:
    return {
        "project": upload.project,
        "upload": upload,
        "job": job,
        "form": form,
        "preview": upload.preview,
        "totals": totals_of(upload),
        "accounts": [_account(table) for table in upload.preview.get("tables", ()) if "account" in table],
        "problems": _grouped(upload),
        "tallies": [_cells(tally) for tally in upload.preview.get("tallies", ())],
        "surveys": Survey.objects.filter(source__files__upload=upload).distinct(),
        "names": {
            key: model.objects.filter(project=upload.project)
            for key, model in {
                "survey": Survey,
                "river": River,
                "section": Section,
                "species": Species,
            }.items()
        },
    }


def _account(table: dict[str, Any]) -> dict[str, Any]:
    """With its columns grouped by what becomes of them."""
    groups: dict[str, list[str]] = {}
    for column in table["columns"]:
        if column["own_field"]:
            fate = f"Kept as own fields of each {column['own_field']}"
        else:
            fate = f"Set aside: {why[0].lower()}{why[1:]}" if (why := column["set_aside"]) else "Read"
        groups.setdefault(fate, []).append(column["name"])
    order = sorted(groups, key=lambda fate: (fate != "Read", fate))
    return table | {
        "column_groups": [(fate, groups[fate]) for fate in order],
        "rows_aside": sum(group["count"] for group in table["account"]["set_aside"]),
    }


def totals_of(upload: Import) -> list[tuple[str, str]]:
    return [
        (
            f"{count:,}",
            (SINGULARS.get(name, name.removesuffix("s")) if count == 1 else name).replace("_", " "),
        )
        for name, count in upload.preview.get("totals", {}).items()
    ]


def _grouped(upload: Import) -> dict[str, list[dict[str, Any]]]:
    kinds: dict[str, dict[str, list[dict[str, Any]]]] = {}
    tables = {table["file"]: place for place, table in enumerate(upload.preview.get("tables", ()))}
    for problem in upload.preview.get("problems", ()):
        if problem["row"] and problem["file"] in tables:
            chosen = {"row": problem["row"], "column": problem["column"]} if problem["column"] else {}
            query = urlencode(
                {"table": tables[problem["file"]], "from": max(problem["row"] - 3, 1), **chosen}
            )
            problem["address"] = f"{reverse('import-mapping', args=[upload.id])}?{query}"
        # With one file, its name is the page's heading.
        file = problem["file"].removeprefix(upload.name).removeprefix(", ")
        cell = f"{problem['column']} “{problem['value']}”" if problem["value"] else problem["column"]
        parts = (file, problem["row"] and f"row {problem['row']}", cell.strip())
        problem["place"] = ", ".join(filter(None, parts))
        kinds.setdefault(problem["level"], {}).setdefault(problem["code"], []).append(problem)
    shown = PROBLEMS_SHOWN_OF_A_KIND
    return {
        level: [{"first": same[:shown], "rest": same[shown:]} for same in codes.values()]
        for level, codes in kinds.items()
    }


def _cells(tally: dict[str, Any]) -> dict[str, Any]:
    names = len(tally["header"]) - tally["numbers"]

    def figure(cell: Any) -> str:
        return "–" if cell is None else f"{cell:,}" if isinstance(cell, int) else str(cell)

    return tally | {
        "sums": [figure(cell) for cell in tally.get("sums", ())],
        "header": (tally["header"][:names], tally["header"][names:]),
        "rows": [(row[:names], [figure(cell) for cell in row[names:]]) for row in tally["rows"]],
    }
