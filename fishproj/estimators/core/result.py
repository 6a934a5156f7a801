"""Tidy estimates and the warnings that go with them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

from fishproj.estimators.core import display
from fishproj.estimators.core.charts import Chart
from fishproj.estimators.core.decisions import Decision

if TYPE_CHECKING:
    import pandas

Group = Mapping[str, str]
Figure = SupportsFloat | None


@dataclass(frozen=True, slots=True)
class Estimate:
    """One figure. `group` says what it is of; what cannot be estimated is None."""

    quantity: str
    group: Group
    value: float | None
    se: float | None = None
    lower: float | None = None
    upper: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "quantity": self.quantity,
            "group": self.group,
            "value": self.value,
            "se": self.se,
            "lower": self.lower,
            "upper": self.upper,
        }


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """Why a figure is missing, or why to be careful with it, and what to do."""

    code: str
    group: Group
    message: str

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "group": self.group, "message": self.message}


class Obstacle(NamedTuple):
    """Why there is no estimate: a warning that has yet to be given its group."""

    code: str
    message: str


@dataclass(frozen=True, repr=False)
class Result:
    """What a method found: an estimate for each quantity and group, and the warnings that go with them.

    `get("abundance", site="Ford")` gives one estimate, and `to_frame()` all. Read the `warnings`: they say
    why a figure is missing, or is less sure than its interval suggests.
    """

    estimates: tuple[Estimate, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    charts: tuple[Chart, ...] = ()
    method: str = ""
    decisions: tuple[Decision, ...] = ()
    # The level of the intervals, on a result that comes straight from a method.
    confidence: float | None = field(default=None, compare=False)

    def get(self, quantity: str, /, **group: str) -> Estimate:
        """The one estimate of this quantity for exactly this group."""
        for estimate in self.estimates:
            if estimate.quantity == quantity and estimate.group == group:
                return estimate
        raise KeyError(f"There is no estimate of {quantity} for {group}.")

    def codes(self, **group: str) -> set[str]:
        """The codes of the warnings whose group includes these keys."""
        return {warning.code for warning in self.warnings if group.items() <= warning.group.items()}

    def to_dict(self) -> dict[str, Any]:
        decisions = {"decisions": [step.to_dict() for step in self.decisions]} if self.decisions else {}
        return {
            "method": self.method,
            **({"confidence": self.confidence} if self.confidence else {}),
            "estimates": [estimate.to_dict() for estimate in self.estimates],
            "warnings": [warning.to_dict() for warning in self.warnings],
            **decisions,
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The estimates: a column for each key of the groups, then quantity, value, se, lower and upper.

        What cannot be estimated is NaN. Needs pandas.
        """
        rows = [estimate.to_dict() for estimate in self.estimates]
        return display.data_frame(rows, ("quantity", *display.FIGURES))

    def warnings_frame(self) -> "pandas.DataFrame":
        """The warnings: a column for each key of the groups, then code and message. Needs pandas."""
        return display.data_frame([warning.to_dict() for warning in self.warnings], ("code", "message"))

    def __repr__(self) -> str:
        return display.short_text(self.to_dict())

    def _repr_html_(self) -> str:
        return display.short_html(self.to_dict())


class Findings:
    """Collects a method's estimates, warnings and charts. Lets no NaN or infinity through."""

    def __init__(self) -> None:
        self.estimates: list[Estimate] = []
        self.warnings: list[Diagnostic] = []
        self.charts: list[Chart] = []
        self.decisions: list[Decision] = []

    def add(
        self,
        quantity: str,
        group: Group,
        value: Figure,
        se: Figure = None,
        lower: Figure = None,
        upper: Figure = None,
    ) -> None:
        """Add an estimate. For a null with a known reason, pass None and `warn` with that reason."""
        number = _finite(value)
        if number is not None:
            estimate = Estimate(quantity, group, number, _finite(se), _finite(lower), _finite(upper))
        else:
            estimate = Estimate(quantity, group, None)
            if value is not None:
                name = quantity.replace("_", " ")
                self.warn("not-estimable", group, f"These data give no answer for the {name}.")
        self.estimates.append(estimate)

    def add_or_null(self, quantity: str, group: Group, value: float, *errors: Figure) -> None:
        """Add an estimate whose NaN has a reason that the caller gives."""
        self.add(quantity, group, None if math.isnan(value) else value, *errors)

    def of(self, quantity: str, *keys: str) -> list[Estimate]:
        """The estimates of a quantity so far; with `keys`, those grouped by exactly these."""
        rows = [estimate for estimate in self.estimates if estimate.quantity == quantity]
        return [row for row in rows if row.group.keys() == set(keys)] if keys else rows

    def warn(self, code: str, group: Group, message: str) -> None:
        self.warnings.append(Diagnostic(code, group, message))

    def draw(self, chart: Chart) -> None:
        self.charts.append(chart)

    def include(self, result: Result, within: Group | None = None) -> None:
        """Add all of another result, with the keys of `within` added to every group."""
        if not within:
            self.estimates += result.estimates
            self.warnings += result.warnings
            self.charts += result.charts
            self.decisions += result.decisions
            return
        self.estimates += [
            Estimate(e.quantity, {**within, **e.group}, e.value, e.se, e.lower, e.upper)
            for e in result.estimates
        ]
        self.warnings += [Diagnostic(w.code, {**within, **w.group}, w.message) for w in result.warnings]
        self.charts += [replace(chart, group={**within, **chart.group}) for chart in result.charts]
        self.decisions += [replace(step, group={**within, **step.group}) for step in result.decisions]

    def result(self, method: str = "") -> Result:
        """All that was found. A warning that was given twice appears once."""
        warnings = {(w.code, w.message, *w.group.items()): w for w in self.warnings}
        return Result(
            tuple(self.estimates), tuple(warnings.values()), tuple(self.charts), method, tuple(self.decisions)
        )


def _finite(figure: Figure) -> float | None:
    return None if figure is None or not math.isfinite(number := float(figure)) else number
