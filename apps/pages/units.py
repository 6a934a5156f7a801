"""Records are always metric. A US project's figures are converted as they are shown and typed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.accounts.models import Project
from apps.pages.figures import Figure
from apps.pages.labels import unit_of
from fishproj.estimators.core import Chart, Layer

_FOOT = 0.3048


@dataclass(frozen=True)
class Unit:
    """`size` is in the metric unit, and `zero` is what it reads at that unit's zero."""

    symbol: str
    size: float = 1
    zero: float = 0

    def shown(self, metric: float) -> float:
        return metric if self.size == 1 else float(f"{metric / self.size + self.zero:.6g}")

    def stored(self, shown: float) -> float:
        return shown if self.size == 1 else round((shown - self.zero) * self.size, 8)


_US = {
    "mm": Unit("in", 25.4),
    "m": Unit("ft", _FOOT),
    "km": Unit("mile", 1.609344),
    "m²": Unit("ft²", _FOOT**2),
    "g": Unit("oz", 28.349523125),
    "kg": Unit("lb", 0.45359237),
    "°C": Unit("°F", 5 / 9, 32),
    "m/s": Unit("ft/s", _FOOT),
    "m³/s": Unit("ft³/s", _FOOT**3),
    "per 100 m": Unit("per mile", 100 / 1609.344),
    "per 100 m²": Unit("per 1,000 ft²", 100 / (1000 * _FOOT**2)),
    "fish per m": Unit("fish per ft", 1 / _FOOT),
    "fish per 100 m": Unit("fish per mile", 100 / 1609.344),
    "fish per m²": Unit("fish per 1,000 ft²", 1 / (1000 * _FOOT**2)),
    "kg per 100 m": Unit("lb per mile", 0.45359237 * 100 / 1609.344),
    "g per m²": Unit("lb per acre", 453.59237 / 4046.8564224),
    "mm per day": Unit("in per day", 25.4),
}


@dataclass(frozen=True)
class Units:
    us: bool = False

    def __getitem__(self, metric: str) -> Unit:
        return (_US.get(metric) if self.us else None) or Unit(metric)

    def of_field(self, name: str) -> str:
        """A field's metric unit, if this project shows it in another."""
        return unit_of(name) if self.us and unit_of(name) in _US else ""

    def number(self, value: float | None, metric: str) -> str:
        if value is None:
            return ""
        shown = self[metric].shown(value)
        if self.us:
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
            metric = next((unit for unit in _US if f"({unit})" in axis.label), "")
            if self.us and metric and axis.scale in ("linear", "log"):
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
    return Units(project.units == Project.Units.US)


def each(convert: Callable[[float], float], value: Any) -> Any:
    """Convert a field's value: a number, a list of numbers, or None."""
    return (
        [convert(item) for item in value]
        if isinstance(value, list)
        else None
        if value is None
        else convert(value)
    )
