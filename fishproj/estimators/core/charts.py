"""Charts as plain data. A method says what to draw; pages and reports draw it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Axis:
    """The label carries the unit. A `date` axis takes ISO text, and a `category` axis any text."""

    label: str
    scale: Literal["linear", "log", "date", "category"] = "linear"
    from_zero: bool = False


@dataclass(frozen=True)
class Layer:
    """One series. Bounds are whiskers on points and bars, and a band around a line.

    The areas of bubbles show their `sizes`. A chart's first bubbles are filled, and later ones are rings.
    """

    kind: Literal["points", "line", "bars", "stacked", "bubbles"]
    label: str
    x: Iterable[Any]
    y: Iterable[Any]
    lower: Iterable[Any] = ()
    upper: Iterable[Any] = ()
    links: Iterable[str] = ()
    sizes: Iterable[Any] = ()

    def __post_init__(self) -> None:
        for name in ("x", "y", "lower", "upper", "links", "sizes"):
            object.__setattr__(self, name, tuple(map(_plain, getattr(self, name))))


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    group: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Chart":
        layers = tuple(Layer(**layer) for layer in data["layers"])
        return cls(data["title"], Axis(**data["x"]), Axis(**data["y"]), layers, data["group"])


def _plain(value: Any) -> float | str | None:
    if value is None or isinstance(value, str):
        return value
    if hasattr(value, "isoformat"):
        return str(value.isoformat())
    return float(value) if math.isfinite(value) else None
