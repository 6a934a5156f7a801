"""The text that `help(removal)` shows, written from the method's declaration."""

import inspect
import textwrap
import typing
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from fishproj.estimators.core.about import About, Example, TableSpec
from fishproj.estimators.core.columns import Column
from fishproj.estimators.core.options import OptionSpec

_WIDTH = 88
# Past this many cells, the example fetches its tables instead of spelling them out.
_MOST_CELLS_SPELLED_OUT = 150
_COLUMN_KINDS = {"integer": "whole number", "moment": "date and time"}
_OPTION_KINDS = {bool: "True or False", int: "whole number", float: "number", str: "text", date: "date"}


def help_text(
    name: str,
    summary: str,
    about: About,
    tables: Mapping[str, TableSpec],
    options: Mapping[str, OptionSpec],
) -> str:
    """`name` is the method's name in Python, and `summary` its function's own docstring."""
    summary = " ".join(inspect.cleandoc(summary).split())
    sections = {
        "Usage": [_call(name, _usage(tables, options), "")],
        "Tables": _tables(tables.values()),
        "Options": [_option(spec) for spec in options.values()],
        "Returns": _returns(about),
        "Assumptions": [_wrapped(f"- {text}", 0, 2) for text in about.assumptions],
        "Sources": [_wrapped("; ".join(about.citations))] if about.citations else [],
        "Example": _example(name, about.example, tables, options),
    }
    parts = [about.question, _wrapped(about.use_when), _wrapped(summary)]
    for heading, lines in sections.items():
        if body := "\n".join(lines):
            parts.append(f"{heading}\n{'-' * len(heading)}\n{body}")
    return "\n\n".join(parts)


def _usage(tables: Mapping[str, TableSpec], options: Mapping[str, OptionSpec]) -> list[str]:
    arguments = [spec.parameter + ("" if spec.required else "=None") for spec in tables.values()]
    if options:
        arguments.append("*")
    for spec in options.values():
        arguments.append(spec.parameter + ("" if spec.required else f"={spec.default!r}"))
    return arguments


def _tables(specs: Iterable[TableSpec]) -> Iterator[str]:
    yield "Each is a data frame, a mapping of columns, a list of rows or a Table."
    for spec in specs:
        yield f"\n{spec.parameter}{'' if spec.required else ' (optional)'}"
        yield _wrapped(spec.rows.help, 4)
        yield from map(_column, spec.rows.columns)


def _column(column: Column) -> str:
    kind = " or ".join(map(repr, column.choices)) or _COLUMN_KINDS.get(column.kind, column.kind)
    if column.optional:
        kind += ", optional"
    return _wrapped(f"- {column.name} ({kind}): {column.help}", 4, 6)


def _option(spec: OptionSpec) -> str:
    if spec.required:
        default = "required"
    else:
        default = "optional" if spec.default is None else f"default {spec.default!r}"
    kind = " or ".join(map(repr, spec.choices)) or _kind(spec.type)
    return _wrapped(f"{spec.parameter}: {kind}; {default}", 0, 8) + "\n" + _wrapped(spec.option.help, 4)


def _kind(kind: Any) -> str:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is tuple:
        items = ", ".join("..." if item is ... else _kind(item) for item in arguments)
        return f"[{items}]"
    if origin is not None and issubclass(origin, Mapping):
        return f"{{name: {_kind(arguments[1])}}}"
    return _OPTION_KINDS[kind]


def _returns(about: About) -> Iterator[str]:
    yield "A Result, with warnings and with estimates of these quantities. See help(Result)."
    for quantity in about.quantities:
        unit = f" ({quantity.unit})" if quantity.unit else ""
        yield _wrapped(f"- {quantity.name}: {quantity.label}{unit}", 0, 2)


def _example(
    name: str, example: Example, tables: Mapping[str, TableSpec], options: Mapping[str, OptionSpec]
) -> Iterator[str]:
    """Code that can be pasted as it is."""
    yield f"from fishproj.estimators import {name}\n"
    cells = sum(len(column) for table in example.tables.values() for column in table.values())
    spelled_out = cells <= _MOST_CELLS_SPELLED_OUT
    if not spelled_out:
        yield f'tables = {name}.to_dict()["example"]["tables"]'
    arguments = []
    for table, columns in example.tables.items():
        parameter = tables[table].parameter
        if spelled_out:
            yield f"{parameter}_table = {{"
            for column, values in columns.items():
                yield _filled(f"    {column!r}: [", [repr(value) for value in values], "],")
            yield "}"
        arguments.append(
            f"{parameter}={parameter}_table" if spelled_out else f"{parameter}=tables[{table!r}]"
        )
    for option, value in example.options.items():
        arguments.append(f"{options[option].parameter}={value!r}")
    yield _call(name, arguments, "result = ")
    yield "print(result)"


def _call(name: str, arguments: list[str], lead: str) -> str:
    return _filled(f"{lead}{name}(", arguments, ")")


def _filled(opening: str, items: list[str], closing: str) -> str:
    """Items of code with commas between them. Lines break between items, and never inside a string."""
    lines = [opening]
    for place, item in enumerate(items):
        if place and len(lines[-1]) + len(item) + 3 > _WIDTH:
            lines.append(" " * 8)
        elif place:
            lines[-1] += " "
        lines[-1] += item + ("," if place < len(items) - 1 else "")
    return "\n".join(lines) + closing


def _wrapped(text: str, indent: int = 0, hanging: int | None = None) -> str:
    later = " " * (indent if hanging is None else hanging)
    return textwrap.fill(
        text, _WIDTH, initial_indent=" " * indent, subsequent_indent=later, break_on_hyphens=False
    )
