"""The names that programs and stored analyses depend on, as a set of items for each subject."""

import argparse
import ast
import dataclasses
import importlib
import inspect
import re
from contextlib import suppress
from unittest import mock

import fishproj
from apps.analyses import recipes, sources
from apps.api import reference
from fishproj import cli, estimators, tables
from fishproj.cli import estimate
from fishproj.estimators.core.options import option_text

# A subject that ends so lists what a caller must give: it may shrink, but not grow.
NEEDS = " needs"

_MEMBERS = {
    "InputError": ["__init__"],
    "Method": ["by", "run", "to_dict"],
    "Result": ["codes", "get", "to_dict"],
    "Table": ["__init__", "columns", "from_rows"],
}
_CODE = re.compile(r"[a-z]+(-[a-z]+)*")
_CODE_FOLDERS = {"warning codes": ["fishproj/estimators"], "note codes": ["apps/analyses", "apps/studies"]}
_GIVE_CODES = {
    "warn",
    "add_nulls",
    "Obstacle",
    "Diagnostic",
    "Expansion",
    "give_up",
    "note",
    "_note",
    "note_fish",
}


def surface():
    parts = (_python(), _methods(), _codes(), _commands(), _api(), _analyses())
    return {subject: [str(item) for item in items] for part in parts for subject, items in part}


def _python():
    for module in (estimators, tables):
        yield f"python {module.__name__}", module.__all__
        for name in module.__all__:
            thing = getattr(module, name)
            if dataclasses.is_dataclass(thing):
                yield f"python {name} fields", [field.name for field in dataclasses.fields(thing)]
            elif not inspect.isclass(thing):
                yield from _signature(f"python {name}", thing)
            for member in _MEMBERS.get(name, ()):
                yield from _signature(f"python {name}.{member}", getattr(thing, member))
    yield "result JSON", estimators.Result().to_dict()
    yield "estimate JSON", estimators.Estimate("", {}, None).to_dict()
    yield "warning JSON", estimators.Diagnostic("", {}, "").to_dict()
    yield "method JSON", estimators.load("removal").to_dict()


def _signature(subject, function):
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    named = [
        one.name if one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD) else f"{one.name} (place {place})"
        for place, one in enumerate(given, 1)
    ]
    yield f"{subject}()", named
    any_number = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    yield f"{subject}(){NEEDS}", [p.name for p in given if p.default is p.empty and p.kind not in any_number]


def _methods():
    for name in sorted(estimators.catalogue()):
        method = estimators.load(name)
        yield from _signature(f"method {name}", method)
        for table, spec in method.tables.items():
            columns = spec.rows.columns
            yield f"method {name} table {table}", [f"{column.name} ({column.kind})" for column in columns]
            yield f"method {name} table {table}{NEEDS}", [c.name for c in columns if not c.optional]
        for option, spec in method.options.items():
            default = [f"default {text}"] if (text := option_text(spec.default)) else []
            yield f"method {name} --{option}", [*default, *spec.choices]
        yield f"method {name} quantities", [quantity.name for quantity in method.about.quantities]


def _codes():
    for subject, folders in _CODE_FOLDERS.items():
        files = (file for folder in folders for file in (fishproj.ROOT / folder).rglob("*.py"))
        nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        yield subject, sorted({code for node in nodes for code in _codes_given(node)})


def _codes_given(node):
    if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in _GIVE_CODES:
        texts = (argument.value for argument in node.args if isinstance(argument, ast.Constant))
        yield from (text for text in texts if _CODE.fullmatch(str(text)))


def _commands():
    parsers = {name: _parser_of(module) for name, (module, _) in cli.COMMANDS.items()}
    parsers["estimate removal"] = estimate._parser(estimators.load("removal"))
    for name, parser in parsers.items():
        actions = {(a.option_strings or [a.dest.upper()])[-1]: a for a in parser._actions if a.dest != "help"}
        yield f"command {name}", actions
        yield f"command {name}{NEEDS}", [flag for flag, action in actions.items() if action.required]
        yield from ((f"command {name} {flag}", a.choices) for flag, a in actions.items() if a.choices)


def _parser_of(module):
    """The command's parser, caught as it is about to read the arguments."""
    parse = mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit)
    with parse as called, suppress(SystemExit):
        importlib.import_module(f"fishproj.cli.{module}").main([])
    return called.call_args.args[0]


def _api():
    schema = reference.openapi()
    for path, operations in schema["paths"].items():
        for verb, operation in operations.items():
            query = [one for one in operation.get("parameters", ()) if one["in"] != "path"]
            yield f"api {verb.upper()} {path}", [one["name"] for one in query]
            yield f"api {verb.upper()} {path}{NEEDS}", [one["name"] for one in query if one.get("required")]
    for name, component in schema["components"]["schemas"].items():
        yield f"api object {name}", component.get("properties") or map(repr, component.get("enum", ()))
        if name.endswith("Request"):
            yield f"api object {name}{NEEDS}", component.get("required", ())


def _analyses():
    for name, recipe in recipes.catalogue().items():
        yield f"recipe {name} methods", recipe.choices
        yield from _inputs(f"recipe {name}", recipe.gathering.form)
    for name, source in sources.catalogue().items():
        yield f"source {name} methods", source.feeds
        yield from _inputs(f"source {name}", source.form)


def _inputs(subject, form):
    fields = getattr(form, "base_fields", {})
    yield f"{subject} inputs", fields
    for name, field in fields.items():
        if not hasattr(field, "queryset") and hasattr(field, "choices"):
            yield f"{subject} input {name}", [value for value, _ in field.choices if value]
