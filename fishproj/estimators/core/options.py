"""How a method declares its options, and how typed or pasted values become theirs."""

import math
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

from fishproj.errors import InputError
from fishproj.estimators.core import cells

_YES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class Option:
    """Annotates a keyword argument. Its type gives the choices; these limits hold for each number."""

    help: str
    label: str = ""
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    below: float | None = None
    # Where the default serves only a comparison with other programs: what pages and reports always use.
    in_analyses: str | None = None


@dataclass(frozen=True)
class OptionSpec:
    """An option as the command, the API and the forms see it.

    Its type is a `Literal`, `bool`, `int`, `float`, `str` or `date`; a tuple of one of those, typed
    as `a,b`; or a `Mapping` from text to any of them, typed as `name=a,other=b` or `name=a,b`.
    """

    parameter: str
    type: Any
    option: Option
    default: Any
    required: bool

    @property
    def name(self) -> str:
        return self.parameter.rstrip("_").replace("_", "-")

    @property
    def label(self) -> str:
        return self.option.label or self.name.replace("-", " ").capitalize()

    @property
    def choices(self) -> tuple[str, ...]:
        return typing.get_args(self.type) if typing.get_origin(self.type) is Literal else ()

    def clean(self, value: Any) -> Any:
        """The value, given as text, as JSON or in its own type, in its own type."""
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.required:
                raise InputError(f"The option {self.name} is needed. {self.option.help}")
            return self.default
        try:
            return self._convert(value, self.type)
        except ValueError as error:
            raise InputError(f'Option {self.name}, value "{option_text(value)[:80]}": {error}') from None

    def _convert(self, value: Any, kind: Any) -> Any:
        origin, arguments = typing.get_origin(kind), typing.get_args(kind)
        if origin is tuple:
            items = _items(value)
            if arguments[-1] is not ... and len(items) != len(arguments):
                raise ValueError(f"give {len(arguments)} values, with commas between them.")
            return tuple(self._convert(item, arguments[0]) for item in items)
        if origin is Mapping:
            pairs = value if isinstance(value, Mapping) else _pairs(value)
            return {cells.as_text(key): self._convert(item, arguments[1]) for key, item in pairs.items()}
        if kind in (int, float):
            return self._number(value, kind)
        if kind is date:
            return cells.as_date(value)
        text = cells.as_text(value)
        if origin is Literal:
            return _choose(text, {str(choice).casefold(): choice for choice in arguments})
        return _choose(text, _YES) if kind is bool else text

    def _number(self, value: Any, kind: Any) -> float:
        number, limits = cells.as_number(value), self.option
        if math.isnan(number):
            raise ValueError("this is not a number.")
        if kind is int and not number.is_integer():
            raise ValueError("this must be a whole number.")
        if limits.minimum is not None and number < limits.minimum:
            raise ValueError(f"this must be {limits.minimum:g} or more.")
        if limits.above is not None and number <= limits.above:
            raise ValueError(f"this must be above {limits.above:g}.")
        if limits.maximum is not None and number > limits.maximum:
            raise ValueError(f"this must be {limits.maximum:g} or less.")
        if limits.below is not None and number >= limits.below:
            raise ValueError(f"this must be below {limits.below:g}.")
        return int(number) if kind is int else number


def option_text(value: Any) -> str:
    """An option's value as it would be typed; `OptionSpec.clean` reads it back."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={option_text(item)}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return ",".join(map(option_text, value))
    return cells.as_text(value)


def without_none(kind: Any) -> Any:
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        return next(member for member in typing.get_args(kind) if member is not types.NoneType)
    return kind


def _choose(text: str, choices: Mapping[str, Any]) -> Any:
    if text.casefold() not in choices:
        raise ValueError(f"choose one of: {', '.join(choices)}.")
    return choices[text.casefold()]


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if isinstance(value, Iterable) else [value]


def _pairs(value: Any) -> dict[str, str]:
    pairs: dict[str, str] = {}
    key = ""
    for item in _items(option_text(value)):
        if "=" in item:
            key, item = (part.strip() for part in item.split("=", 1))
        if not key:
            raise ValueError("write it as name=value.")
        pairs[key] = f"{pairs[key]},{item}" if key in pairs else item
    return pairs


Confidence = Annotated[float, Option("The level of every interval, such as 0.95.", above=0, below=1)]
Alpha = Annotated[float, Option("The level of each test, such as 0.05.", "Test level", above=0, below=1)]
Seed = Annotated[int, Option("Fixes the random numbers, so that a run can be repeated.", minimum=0)]
At = Annotated[
    Mapping[str, tuple[str, ...]] | None,
    Option("Also predict at these values of a column, such as length_mm=90,150.", "Predict at"),
]
