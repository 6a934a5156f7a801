"""The quantities whose unit a project chooses, and those units. Records are always metric."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError

_FOOT, _INCH, _MILE, _POUND = 0.3048, 25.4, 1609.344, 0.45359237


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


@dataclass(frozen=True)
class Quantity:
    """Each of its `choices` is a name, and the units that replace stored ones. The first replaces none.

    `us` is the choice of a project in US customary units.
    """

    label: str
    us: str
    choices: Mapping[str, tuple[str, Mapping[str, Unit]]]


def _fish_length(symbol: str, size: float) -> dict[str, Unit]:
    return {"mm": Unit(symbol, size), "mm per day": Unit(f"{symbol} per day", size)}


_US_RESULTS = {
    "kg": Unit("lb", _POUND),
    "per 100 m": Unit("per mile", 100 / _MILE),
    "per 100 m²": Unit("per 1,000 ft²", 100 / (1000 * _FOOT**2)),
    "fish per m": Unit("fish per ft", 1 / _FOOT),
    "fish per 100 m": Unit("fish per mile", 100 / _MILE),
    "fish per m²": Unit("fish per 1,000 ft²", 1 / (1000 * _FOOT**2)),
    "kg per 100 m": Unit("lb per mile", _POUND * 100 / _MILE),
    "g per m²": Unit("lb per acre", 453.59237 / 4046.8564224),
}
# Projects store these keys, so none is ever renamed.
QUANTITIES = {
    "fish_length": Quantity(
        "Fish length",
        "in",
        {
            "mm": ("Millimetres", {}),
            "cm": ("Centimetres", _fish_length("cm", 10)),
            "in": ("Inches", _fish_length("in", _INCH)),
        },
    ),
    "fish_weight": Quantity(
        "Fish weight",
        "oz",
        {
            "g": ("Grams", {}),
            "kg": ("Kilograms", {"g": Unit("kg", 1000)}),
            "oz": ("Ounces", {"g": Unit("oz", 28.349523125)}),
            "lb": ("Pounds", {"g": Unit("lb", 453.59237)}),
        },
    ),
    "site_size": Quantity(
        "Length, width, depth and area of water",
        "ft",
        {"m": ("Metres", {}), "ft": ("Feet", {"m": Unit("ft", _FOOT), "m²": Unit("ft²", _FOOT**2)})},
    ),
    "river_distance": Quantity(
        "Distance along the river",
        "mile",
        {"km": ("Kilometres", {}), "mile": ("Miles", {"km": Unit("mile", 1.609344)})},
    ),
    "temperature": Quantity(
        "Temperature",
        "fahrenheit",
        {"celsius": ("°C", {}), "fahrenheit": ("°F", {"°C": Unit("°F", 5 / 9, 32)})},
    ),
    "flow": Quantity(
        "Flow",
        "ft3/s",
        {
            "m3/s": ("Cubic metres a second", {}),
            "l/s": ("Litres a second", {"m³/s": Unit("L/s", 0.001)}),
            "ft3/s": ("Cubic feet a second", {"m³/s": Unit("ft³/s", _FOOT**3)}),
        },
    ),
    "velocity": Quantity(
        "Velocity",
        "ft/s",
        {"m/s": ("Metres a second", {}), "ft/s": ("Feet a second", {"m/s": Unit("ft/s", _FOOT)})},
    ),
    "results": Quantity(
        "Density and biomass",
        "us",
        {"metric": ("Per 100 m or 100 m², and kg", {}), "us": ("Per mile or 1,000 ft², and lb", _US_RESULTS)},
    ),
}


def conversions(us: bool, chosen: Mapping[str, str]) -> dict[str, Unit]:
    """By stored unit, the one that is shown in its place."""
    found: dict[str, Unit] = {}
    for key, quantity in QUANTITIES.items():
        if choice := quantity.choices.get(chosen.get(key, quantity.us if us else "")):
            found |= choice[1]
    return found


def validate_choices(chosen: Any) -> None:
    if not isinstance(chosen, dict):
        raise ValidationError('Give a unit by quantity, like {"site_size": "ft"}.')
    for key, choice in chosen.items():
        if key not in QUANTITIES:
            raise ValidationError(f"“{key[:40]}” is no quantity. They are: {', '.join(QUANTITIES)}.")
        if choice not in list(QUANTITIES[key].choices):
            raise ValidationError(f"The unit of {key} is one of: {', '.join(QUANTITIES[key].choices)}.")
