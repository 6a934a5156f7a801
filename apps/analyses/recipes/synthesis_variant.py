"""One variant of a stock synthesis, on exactly the tables and options of that analysis's run."""

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.variants import METHOD
from fishproj.errors import InputError
from fishproj.estimators import Result


class VariantForm(InputsForm):
    base = forms.ModelChoiceField(Analysis.objects.filter(recipe=METHOD), label="A variant of")


def gather(ask: Ask) -> Inputs:
    steps = ask.run_of(ask.settings["base"]).steps
    if not steps:
        return ask.inputs({})
    tables, chosen = steps[-1].tables, ask.analysis.options.get(METHOD, {})
    if chosen.get("recruitment") == "forced" and "incubation_mortality" not in tables["incubations"]:
        raise InputError("The loggers' losses take an analysis of incubation.")
    return ask.inputs(tables, options=steps[-1].options)


def compute(inputs: Inputs, bench: Bench) -> Result:
    return bench.run(METHOD, inputs.tables, **inputs.options) if inputs.tables else Result(method=METHOD)


RECIPE = Recipe(
    title="A variant of a stock synthesis",
    methods={METHOD: Route("Stock synthesis", (METHOD,))},
    form=VariantForm,
    gather=gather,
    compute=compute,
    is_part=True,
)
