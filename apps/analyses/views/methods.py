"""Each method's help page, made from its declaration."""

import shlex
from functools import cache
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.analyses.contents import Step
from apps.analyses.workbench import questions
from apps.analyses.workbench.archive import command, table_csv
from apps.analyses.workbench.results import Quantities, described
from apps.pages.labels import choice_label
from fishproj import estimators
from fishproj.estimators import Method
from fishproj.estimators.core.options import option_text

_EXAMPLE_ROWS = 12


def methods(request: HttpRequest) -> HttpResponse:
    topics = [
        (
            topic.question,
            [
                (name, _load(name).about)
                for name in estimators.catalogue()
                if questions.topic_of(name) == topic.name
            ],
        )
        for topic in questions.topics().values()
    ]
    return render(request, "analyses/methods.html", {"topics": topics})


def method(request: HttpRequest, name: str) -> HttpResponse:
    method = _load(name)
    example = method.about.example
    options = {option: option_text(value) for option, value in example.options.items()}
    context = {
        "about": method.about,
        "name": name,
        "label": choice_label(name),
        "tables": method.tables,
        "options": [(spec, option_text(spec.default)) for spec in method.options.values()],
        "command": shlex.join(command(Step(name, {table: {} for table in example.tables}, options, []))),
        "example_tables": [
            {
                "name": choice_label(table),
                "key": table,
                "columns": list(columns),
                "rows": list(zip(*columns.values(), strict=True))[:_EXAMPLE_ROWS],
                "size": len(next(iter(columns.values()))),
            }
            for table, columns in example.tables.items()
        ],
        "result": _example_result(name),
    }
    return render(request, "analyses/method.html", context)


def example_table(request: HttpRequest, name: str, table: str) -> HttpResponse:
    columns = _load(name).about.example.tables.get(table)
    if columns is None:
        raise Http404
    lines = table_csv({column: list(cells) for column, cells in columns.items()})
    headers = {"Content-Disposition": f'attachment; filename="{table}.csv"'}
    return HttpResponse(lines, content_type="text/csv; charset=utf-8", headers=headers)


def _load(name: str) -> Method[...]:
    if name not in estimators.catalogue():
        raise Http404
    return estimators.load(name)


@cache
def _example_result(name: str) -> dict[str, Any]:
    method = estimators.load(name)
    example = method.about.example
    confidence = float(example.options.get("confidence", 0.95))
    return described(method.run(example.tables, example.options), Quantities([name]), confidence)
