"""The declaration of a method, from which the command, the API, its form and its help page all come."""

import inspect
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, Generic, ParamSpec

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core.about import About, TableSpec
from fishproj.estimators.core.columns import Column, Rows
from fishproj.estimators.core.help_text import help_text
from fishproj.estimators.core.options import Confidence, OptionSpec, Seed, option_text, without_none
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.result import Estimate, Findings, Group, Result
from fishproj.estimators.core.table import Table, column_key

P = ParamSpec("P")


class Method(Generic[P]):
    """A declared method. Call it like its function, or `run` it on tables and options given by name."""

    def __init__(self, function: Callable[P, Result], about: About) -> None:
        self.about = about
        self.name = function.__name__.replace("_", "-")
        self.family = function.__module__.split(".")[-2]
        self._function: Callable[..., Result] = function
        self.tables: dict[str, TableSpec] = {}
        self.options: dict[str, OptionSpec] = {}
        parameters = inspect.signature(function).parameters.values()
        for parameter in parameters:
            self._declare(parameter)

        # What `help` and a notebook's `?` and `??` read. The annotations would bury the signature.
        self.__name__ = function.__name__
        self.__wrapped__ = function
        self.__signature__ = inspect.Signature([one.replace(annotation=one.empty) for one in parameters])
        self.__doc__ = help_text(self.__name__, function.__doc__ or "", about, self.tables, self.options)

    def __repr__(self) -> str:
        return f"<Method {self.name}: {self.about.question}>"

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Result:
        return self.by()(*args, **kwargs)

    def by(self, *columns: str) -> Callable[P, Result]:
        """The method, run apart for each combination of these columns."""

        def call(*args: P.args, **kwargs: P.kwargs) -> Result:
            given = self.__signature__.bind(*args, **kwargs).arguments
            tables = {name: given.get(spec.parameter) for name, spec in self.tables.items()}
            options = {name: given.get(spec.parameter) for name, spec in self.options.items()}
            return self.run(tables, options, by=columns)

        return call

    @property
    def main_table(self) -> TableSpec:
        return next(iter(self.tables.values()))

    def run(
        self, tables: Mapping[str, Any], options: Mapping[str, Any] | None = None, *, by: Sequence[str] = ()
    ) -> Result:
        """Check the input, then estimate. Tables and options go by their names on the command line."""
        arguments = {self.options[name].parameter: v for name, v in self.clean(options or {}).items()}
        by = list(dict.fromkeys(map(column_key, [by] if isinstance(by, str) else by)))
        found = Findings()
        usable = self._conform(tables, by, found)
        keys = {name: [column for column in by if column in table] for name, table in usable.items()}
        parts = {name: table.groups(*keys[name]) for name, table in usable.items()}
        for key in parts[self.main_table.parameter]:
            within = dict(zip(by, key, strict=True))
            for name, table in usable.items():
                rows = parts[name].get(tuple(within[column] for column in keys[name]), [])
                arguments[name] = table.take(rows) if keys[name] else table
            # Methods reach undefined values on purpose, and `Findings` turns them into nulls.
            with np.errstate(all="ignore"):
                found.include(_keyed_once(self._function(**arguments), within), within)
        confidence = COMMON_OPTIONS["confidence"].clean((options or {}).get("confidence"))
        return replace(found.result(self.name), confidence=confidence)

    def clean(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Every option of the method in its own type, with defaults for those not given."""
        for name, value in options.items():
            if name in self.options:
                continue
            if name not in COMMON_OPTIONS:
                known = ", ".join(self.options) or "none"
                raise InputError(f'{self.name} has no option "{name}". Its options are: {known}.')
            COMMON_OPTIONS[name].clean(value)
        return {name: spec.clean(options.get(name)) for name, spec in self.options.items()}

    def to_dict(self) -> dict[str, Any]:
        tables = [
            {
                "name": name,
                "required": spec.required,
                "help": spec.rows.help,
                "columns": [asdict(column) for column in spec.rows.columns],
            }
            for name, spec in self.tables.items()
        ]
        options = [
            {
                "name": name,
                "label": spec.label,
                "required": spec.required,
                "help": spec.option.help,
                "choices": spec.choices,
                "default": option_text(spec.default) or None,
            }
            for name, spec in self.options.items()
        ]
        names = {"name": self.name, "family": self.family}
        return names | asdict(self.about) | {"tables": tables, "options": options}

    def _declare(self, parameter: inspect.Parameter) -> None:
        kind, declared = typing.get_args(parameter.annotation)
        required = parameter.default is parameter.empty
        if isinstance(declared, Rows):
            table = TableSpec(parameter.name, declared, required)
            self.tables[table.name] = table
        else:
            default = None if required else parameter.default
            option = OptionSpec(parameter.name, without_none(kind), declared, default, required)
            self.options[option.name] = option

    def _conform(self, tables: Mapping[str, Any], by: Sequence[str], found: Findings) -> dict[str, Table]:
        if unknown := tables.keys() - self.tables.keys():
            raise InputError(f'{self.name} takes no table called "{min(unknown)}".')
        usable: dict[str, Table] = {}
        for name, spec in self.tables.items():
            if tables.get(name) is None:
                if spec.required:
                    raise InputError(f"{self.name} needs the table {name}. {spec.rows.help}")
                continue
            table = Table.of(tables[name])
            if not table.names and not spec.required:
                continue  # an empty list of rows
            table = spec.rows.conform(table, found)
            if spec is self.main_table:
                table = usable_rows(table, found, *(Column(column, "text", "") for column in by))
                if not len(table):
                    raise InputError("the table has no row with all the values needed.", source=table.source)
            elif spec.rows.follows_main and len(table):
                _refuse_unmatched(table, usable[self.main_table.parameter], by)
            usable[spec.parameter] = table
        return usable


def _refuse_unmatched(table: Table, main: Table, by: Sequence[str]) -> None:
    """Each row must fall in exactly one group of the main table, or its fish count twice or not at all."""
    for column in by:
        if column not in table and len(main.groups(column)) > 1:
            problem = f'the estimate is made by "{column}", so this table needs that column too.'
            raise InputError(problem, source=table.source)
    columns = [column for column in by if column in table]
    known = main.groups(*columns)
    for key, rows in table.groups(*columns).items():
        if key not in known:
            table.refuse(rows[0], columns[-1], f"the main table has no rows of this {' and '.join(columns)}.")


def _keyed_once(result: Result, within: Group) -> Result:
    """Keeps one figure for each group where a column of `by` is also a key of the method's own."""
    if not within or not any(key in estimate.group for estimate in result.estimates for key in within):
        return result
    rows: dict[tuple[str, frozenset[tuple[str, str]]], Estimate] = {}
    for estimate in result.estimates:
        if clashes := [key for key, value in within.items() if estimate.group.get(key, value) != value]:
            raise InputError(
                f'Option by, value "{clashes[0]}": the results use this name. Rename the column.'
            )
        # The total of one site is that site again, and the first has the fuller figures.
        rows.setdefault((estimate.quantity, frozenset({**within, **estimate.group}.items())), estimate)
    return replace(result, estimates=tuple(rows.values()))


def method(about: About) -> Callable[[Callable[P, Result]], Method[P]]:
    """Declare a function as a method.

    Each argument is `Annotated` with `Rows` (a table; the first is the main one) or with `Option`.
    """
    return lambda function: Method(function, about)


# Accepted by every method, so that one script can pass them to all; without effect where not declared.
COMMON_OPTIONS = {
    name: OptionSpec(name, *typing.get_args(kind), default=default, required=False)  # type: ignore[misc]
    for name, kind, default in (("confidence", Confidence, 0.95), ("seed", Seed, 0))
}
