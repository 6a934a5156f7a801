"""Where tagged fish went and how they grew, drawn along the river."""

from dataclasses import replace

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables.moves import moves_table
from apps.analyses.tables.tagged_fish import no_tags, read_tagged_fish
from apps.analyses.tagging_forms import MovesForm
from apps.analyses.workbench import tagged_movement as page
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart


def gather(ask: Ask) -> Inputs:
    reversed_km = ask.settings["river_km_rises"] != "upstream"
    return ask.inputs({"fish": moves_table(ask, read_tagged_fish(ask))}, options={"reversed_km": reversed_km})


def compute(inputs: Inputs, bench: Bench) -> Result:
    if not inputs.tables["fish"]:
        return Result(method="recapture-summary")
    result = bench.run("recapture-summary", inputs.tables, ("species",))
    return (
        replace(result, charts=tuple(map(_in_recorded_km, result.charts)))
        if inputs.options["reversed_km"]
        else result
    )


def _in_recorded_km(chart: Chart) -> Chart:
    if chart.x != Axis("River km at tagging"):
        return chart
    return replace(chart, layers=tuple(replace(layer, x=[-km for km in layer.x]) for layer in chart.layers))


RECIPE = Recipe(
    title="Movement and growth of tagged fish",
    topic="movement",
    about=(
        "Where each fish was caught again, drawn along the river, with how far it went and how much it grew."
    ),
    obstacle=no_tags,
    methods={
        "recapture-summary": Route(
            "From tagging to the last recapture",
            ("recapture-summary",),
            "These are the fish that were caught again, not all that moved. A section that was fished harder "
            "shows more arrivals, and fish that left the water fished do not show at all.",
        )
    },
    form=MovesForm,
    gather=gather,
    compute=compute,
    sentence=page.sentence,
    template="analyses/tagging/movement.html",
    context=page.context,
)
