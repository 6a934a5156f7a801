"""The parameters of the stock synthesis: which ones a variant has, their bounds, and which are held."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import Findings, Floats, Group, Table

Recruitment = Literal["constant", "early-loss", "forced"]
Mortality = Literal["constant", "habitat", "time", "habitat-time"]
Movement = Literal["none", "constant", "length"]

HABITATS = ("low", "high")
DEVIATION = "mortality_deviation"
MOVEMENT_SHAPE = ("movement_scale_mm", "movement_length_50_mm")


@dataclass(frozen=True)
class Variant:
    recruitment: Recruitment
    mortality: Mortality
    movement: Movement


@dataclass(frozen=True)
class Parameter:
    """`possible` is what the model can compute with; `bounds` is where the search looks."""

    name: str
    label: str
    unit: str
    start: float
    bounds: tuple[float, float]
    possible: tuple[float, float]
    logged: bool = True
    habitats: tuple[str, ...] = ()
    week: int | None = None
    held: float | None = None

    @property
    def groups(self) -> list[Group]:
        week = {} if self.week is None else {"week": str(self.week)}
        return [{**week, "habitat": habitat} for habitat in self.habitats] or [{}]

    @property
    def title(self) -> str:
        habitat = f" in {self.habitats[0]} habitat" if len(self.habitats) == 1 else ""
        return self.label.lower() + habitat + ("" if self.week is None else f" up to week {self.week}")


# Starts and bounds are Table 6.2 of Korman (2009).
KINDS = {
    kind.name: kind
    for kind in (
        Parameter("total_redds", "Redds dug", "redds", 200, (10, 5000), (0, 1e9)),
        Parameter("peak_week", "Peak of spawning", "week", 15, (1, 40), (0.1, 52)),
        Parameter("spawn_alpha", "Sharpness of the spawning peak", "", 10, (1, 500), (1, 1e4)),
        Parameter(
            "early_incubation_mortality", "Extra mortality of early redds", "", 0, (0, 5), (0, 50), False
        ),
        Parameter("fry_per_redd", "Fry per redd", "fry", 1000, (100, 1e6), (0, 1e9)),
        Parameter(
            "low_habitat_fraction", "Share of fry that start in low habitat", "", 0.56, (0.001, 1), (0, 1)
        ),
        Parameter(
            "weekly_growth_coefficient", "Growth coefficient", "per week", 0.005, (0.001, 5), (1e-6, 10)
        ),
        Parameter("emergence_length_mm", "Length at emergence", "mm", 20, (1, 50), (1, 500)),
        Parameter("one_year_length_mm", "Length at one year", "mm", 150, (100, 200), (1, 1000)),
        Parameter("length_cv", "Variation in length at age (CV)", "", 0.1, (0.01, 0.3), (0.001, 2)),
        Parameter(
            "base_mortality", "Mortality at the reference length", "per week", 0.1, (0.001, 2), (0, 20)
        ),
        Parameter(
            "max_movement", "Greatest share moving to high habitat", "per week", 0.27, (0, 1), (0, 1), False
        ),
        Parameter("movement_length_50_mm", "Length at half of that movement", "mm", 50, (1, 150), (0, 1000)),
        Parameter("movement_scale_mm", "Spread of the lengths at moving", "mm", 5, (0.1, 1e6), (0.001, 1e9)),
        Parameter(DEVIATION, "Log departure from base mortality", "", 0, (-1.5, 1.5), (-5, 5), False),
    )
}


class Parameters:
    """A variant's parameters. A point holds the free ones, as logarithms where they are `logged`."""

    def __init__(self, listed: Sequence[Parameter]) -> None:
        self.listed = list(listed)
        self.free = [parameter for parameter in listed if parameter.held is None]
        self.logged = np.array([parameter.logged for parameter in self.free], bool)
        self.low, self.high = (self.point([p.bounds[end] for p in self.free]) for end in (0, 1))
        self._is_free = np.array([parameter.held is None for parameter in listed])
        self._held = np.array([parameter.held or 0 for parameter in listed], float)

    def point(self, values: Sequence[float] | Floats) -> Floats:
        point = np.array(values, float)
        point[self.logged] = np.log(point[self.logged])
        return point

    def values(self, points: NDArray[Any]) -> NDArray[Any]:
        """A row for every parameter, held or free, and a column for each row of `points`."""
        values = np.repeat(self._held[:, None], len(points), axis=1).astype(points.dtype)
        values[self._is_free] = np.where(self.logged, np.exp(points * self.logged), points).T
        return values

    def place(self, name: str) -> int | None:
        """Where in a point this parameter is, if it is free."""
        return next((index for index, parameter in enumerate(self.free) if parameter.name == name), None)


def parameters_of(
    variant: Variant,
    trips: Sequence[int],
    bounds: Mapping[str, tuple[float, float]],
    fixed: Table | None,
    found: Findings,
) -> Parameters:
    kinds = KINDS | {name: _bounded(name, *pair) for name, pair in bounds.items()}
    absent = {"base_mortality", DEVIATION}
    if variant.recruitment != "early-loss":
        absent.add("early_incubation_mortality")
    if variant.movement != "length":
        absent.update(MOVEMENT_SHAPE)
    if variant.movement == "none":
        absent.add("max_movement")
    listed = [kind for name, kind in kinds.items() if name not in absent]
    sets = [(habitat,) for habitat in HABITATS] if "habitat" in variant.mortality else [HABITATS]
    listed += [replace(kinds["base_mortality"], habitats=habitats) for habitats in sets]
    if "time" in variant.mortality:
        listed += [replace(kinds[DEVIATION], habitats=h, week=week) for h in sets for week in trips[:-1]]
    return Parameters(listed if fixed is None else _hold(listed, fixed, found))


def _bounded(name: str, low: float, high: float) -> Parameter:
    if name not in KINDS:
        raise InputError(f'Option bounds: there is no parameter "{name[:80]}". They are: {", ".join(KINDS)}.')
    kind = KINDS[name]
    least, most = max(kind.possible[0], 1e-9 if kind.logged else -math.inf), kind.possible[1]
    if not least <= low < high <= most:
        raise InputError(
            f"Option bounds: give {name} a lower and then a higher bound, between {least:g} and {most:g}."
        )
    return replace(kind, bounds=(low, high))


def _hold(listed: list[Parameter], fixed: Table, found: Findings) -> list[Parameter]:
    rows = zip(fixed.text("quantity"), fixed.text("habitat"), fixed.numbers("week"), strict=True)
    for row, ((name, habitat, week), value) in enumerate(zip(rows, fixed.numbers("value"), strict=True)):
        kind = KINDS[name.casefold()]
        if not kind.possible[0] <= value <= kind.possible[1]:
            fixed.refuse(row, "value", "this must be between {:g} and {:g}.".format(*kind.possible))
        places = [
            place
            for place, parameter in enumerate(listed)
            if parameter.name == kind.name
            and (not habitat or habitat.casefold() in (parameter.habitats or HABITATS))
            and (math.isnan(week) or parameter.week in (None, week))
        ]
        if not places:
            message = (
                f"Row {fixed.row_numbers[row]} of the held parameters was not used, as this variant has no "
                f"such parameter: {kind.label.lower()}."
            )
            last = " The last trip's follows from the others, which with it add up to zero."
            found.warn("unused-parameter", {}, message + last * (kind.name == DEVIATION))
        for place in places:
            if listed[place].held not in (None, value):
                shared = " In this variant both habitats share it." * (len(listed[place].habitats) > 1)
                fixed.refuse(row, "value", f"an earlier row holds this parameter at another value.{shared}")
            listed[place] = replace(listed[place], held=float(value))
    return listed
