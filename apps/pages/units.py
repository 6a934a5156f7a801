"""Records are always metric. Figures are converted to a project's units as they are shown and typed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from apps.accounts.models import Project
from apps.accounts.units import Unit, conversions
from apps.pages.figures import Figure
from apps.pages.labels import unit_of
from fishproj.estimators.core import Chart, Layer


@dataclass(frozen=True)
class Units:
    """`chosen` has the unit of each quantity that does not follow the system, metric or US."""

    us: bool = False
    chosen: Mapping[str, str] = field(default_factory=dict, hash=False)

    @cached_property
    def converted(self) -> dict[str, Unit]:
        return conversions(self.us, self.chosen)

    def __getitem__(self, metric: str) -> Unit:
        return self.converted.get(metric) or Unit(metric)

    def of_field(self, name: str) -> str:
        """A field's metric unit, if this project shows it in another."""
        return unit_of(name) if unit_of(name) in self.converted else ""

    def number(self, value: float | None, metric: str) -> str:
        if value is None:
            return ""
        shown = self[metric].shown(value)
        if metric in self.converted:
            # A converted figure has more digits than were measured.
            shown = round(shown) if abs(shown) >= 1000 else float(f"{shown:.4g}")
        return f"{shown:,.8g}"

    def text(self, value: float | None, metric: str) -> str:
        return "" if value is None else f"{self.number(value, metric)} {self[metric].symbol}"

    def figure(self, figure: Figure) -> Figure:
        """An estimate in these units. Temperatures are never estimates, so there is no zero to mind."""
        unit = self[figure.unit]
        return figure.times(1 / unit.size, unit.symbol)

    def chart(self, chart: Chart) -> Chart:
        """Converts each axis of numbers whose label gives a unit in brackets."""
        bounded = "x" if chart.y.scale == "category" else "y"
        for name, axis in (("x", chart.x), ("y", chart.y)):
            metric = next((unit for unit in self.converted if f"({unit})" in axis.label), "")
            if metric and axis.scale in ("linear", "log"):
                parts = (name, "lower", "upper") if name == bounded else (name,)
                layers = tuple(self._layer(layer, parts, metric) for layer in chart.layers)
                relabelled: dict[str, Any] = {name: replace(axis, label=self.label(axis.label, metric))}
                chart = replace(chart, layers=layers, **relabelled)
        return chart

    def _layer(self, layer: Layer, parts: Sequence[str], metric: str) -> Layer:
        shown: dict[str, Any] = {
            part: [each(self[metric].shown, value) for value in getattr(layer, part)] for part in parts
        }
        return replace(layer, **shown)

    def label(self, label: str, metric: str) -> str:
        relabelled = label.replace(f"({metric})", f"({self[metric].symbol})")
        return relabelled.replace("iver km", f"iver {self['km'].symbol}")


METRIC = Units()


def units_of(project: Project) -> Units:
    return Units(project.units == Project.Units.US, project.units_by_quantity)


def each(convert: Callable[[float], float], value: Any) -> Any:
    """Convert a field's value: a number, a list of numbers, or None."""
    return (
        [convert(item) for item in value]
        if isinstance(value, list)
        else None
        if value is None
        else convert(value)
    )
