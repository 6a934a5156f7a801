"""Catch rates by gear and section."""

from collections import defaultdict
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer

_KINDS = ("species", "size_class", "gear", "per")


def compute_catch_rates(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    if inputs.tables["units"]:
        result = calculation.run("cpue", inputs.tables, _KINDS)
        # With exactly two sections `cpue` also tests them, which nobody has asked for here.
        rates = (e for e in result.estimates if e.quantity in ("cpue", "catch", "effort"))
        found.estimates += [replace(e, group=_place(e.group)) for e in rates]
        of_rates = (w for w in result.warnings if w.code in ("no-standard-error", "zero-variance"))
        found.warnings += [replace(w, group=_place(w.group)) for w in of_rates]
        found.charts += _charts([e for e in found.estimates if e.quantity == "cpue" and "section" in e.group])
    return found.result("cpue")


def _place(group: Group) -> dict[str, str]:
    return {"section" if key == "stratum" else key: value for key, value in group.items()}


def _charts(rates: list[Estimate]) -> list[Chart]:
    kinds: dict[tuple[str, ...], dict[str, list[Estimate]]] = defaultdict(lambda: defaultdict(list))
    for rate in rates:
        species, size_class, gear, per = (rate.group[key] for key in _KINDS)
        kinds[species, gear, per][size_class].append(rate)
    return [
        Chart(
            "Catch rate",
            Axis(f"Fish per {per}", from_zero=True),
            Axis("Section", "category"),
            tuple(
                _layer(name, own) for name, own in classes.items() if name != ALL_SIZES or len(classes) == 1
            ),
            {"species": species, "gear": gear},
        )
        for (species, gear, per), classes in kinds.items()
        if any(rate.value for own in classes.values() for rate in own)
    ]


def _layer(name: str, rates: list[Estimate]) -> Layer:
    return Layer(
        "points", name, *zip(*((e.value, e.group["section"], e.lower, e.upper) for e in rates), strict=True)
    )
