"""What a method declares of itself, apart from its options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fishproj.estimators.core.columns import Rows


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Example:
    """Small tables, as columns, and options that show the method at work."""

    tables: Mapping[str, Mapping[str, Sequence[Any]]]
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class About:
    """What a person needs to know of a method. The first quantity is its headline."""

    question: str
    use_when: str
    quantities: tuple[Quantity, ...]
    assumptions: tuple[str, ...]
    formulas: tuple[str, ...]
    citations: tuple[str, ...]
    checked_against: str
    example: Example
    slow: bool = False


@dataclass(frozen=True)
class TableSpec:
    parameter: str
    rows: Rows
    required: bool

    @property
    def name(self) -> str:
        return self.parameter.replace("_", "-")
