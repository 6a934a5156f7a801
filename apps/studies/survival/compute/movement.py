"""Where tagged fish went, and how they grew."""

from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart


def compute_tagged_movement(inputs: Inputs, calculation: Calculation) -> Result:
    if not inputs.tables["fish"]:
        return Result(method="recapture-summary")
    result = calculation.run("recapture-summary", inputs.tables, ("species",))
    return (
        replace(result, charts=tuple(map(_in_recorded_km, result.charts)))
        if inputs.options["reversed_km"]
        else result
    )


def _in_recorded_km(chart: Chart) -> Chart:
    if chart.x != Axis("River km at tagging"):
        return chart
    return replace(chart, layers=tuple(replace(layer, x=[-km for km in layer.x]) for layer in chart.layers))
