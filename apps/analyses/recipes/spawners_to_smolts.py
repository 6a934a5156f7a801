"""A stock-recruit curve from the stored run sizes and smolt counts."""

from statistics import fmean

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis, Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.recipes.adult_returns import SMOLTS_HELP, complete_rates, dataset_field, no_tables
from apps.analyses.tables import as_columns
from apps.analyses.tables.yearly_figures import ADULTS, MIGRATION_YEAR, RETURN_YEAR, SMOLTS, read_yearly
from apps.pages.figures import Figure, percent
from fishproj.estimators import Result
from fishproj.estimators.core.wording import counted, listed

METHOD = "stock-recruit"
_FEMALES = ("females", "redds")


class BroodForm(InputsForm):
    run_sizes = dataset_field(
        "Spawners", "A table under Other data, with the columns year and females, redds or adults."
    )
    smolts = dataset_field("Smolt counts", SMOLTS_HELP)
    lag_years = forms.IntegerField(
        label="Years from spawning to leaving",
        initial=2,
        min_value=0,
        max_value=10,
        help_text="Smolts of 2024 from spawners of 2022: 2.",
    )
    returns = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="adult-returns"),
        label="Return rate from",
        required=False,
        empty_label="None",
        help_text="Its mean rate gives the stock that would replace itself.",
    )


def gather(ask: Ask) -> Inputs:
    settings, given = ask.settings, ask.analysis.options.get(METHOD, {})
    spawners = read_yearly(ask, settings["run_sizes"], ("brood_year", *RETURN_YEAR), (*_FEMALES, *ADULTS))
    smolts = read_yearly(ask, settings["smolts"], MIGRATION_YEAR, SMOLTS)
    share, lag, options = 1.0, settings["lag_years"], {}
    if not any(name in settings["run_sizes"].table() for name in _FEMALES):
        share = float(given.get("female-fraction", 0.5))
        ask.note(
            "females-assumed",
            f"The table has no column of females, so they were taken as {percent(share)} of the adults.",
        )
    if waiting := [year for year in spawners if year + lag not in smolts]:
        ask.note(
            "no-smolt-count",
            f"Left out, as their smolts have not been counted: the spawners of {listed(waiting)}.",
        )
    if orphans := [year for year in smolts if year - lag not in spawners]:
        ask.note(
            "no-run-size", f"Left out, as their parents were not counted: the smolts of {listed(orphans)}."
        )
    if settings["returns"] and "sar-percent" not in given:
        if rates := [estimate.value or 0 for estimate in complete_rates(ask.run_of(settings["returns"]))]:
            options["sar_percent"] = [float(f"{fmean(rates):.3g}")]
            ask.note(
                "return-rate",
                f"The return rate is the mean of {counted(len(rates), 'complete cohort')}, taken as exact.",
            )
        else:
            ask.note("return-rate", "No cohort is complete, so there is no return rate and no equilibrium.")
    years = (
        {"year": year, "stock": share * stock.value, "recruits": smolts[year + lag].value}
        for year, stock in spawners.items()
        if year not in waiting
    )
    return ask.inputs({"years": as_columns(years)}, options=options)


def compute(inputs: Inputs, bench: Bench) -> Result:
    return bench.run(METHOD, inputs.tables, **inputs.options) if inputs.tables["years"] else Result()


def sentence(run: Run) -> str:
    young, room = (
        Figure.of(run.outcome.result.get(name), may_be_wide=True) for name in ("productivity", "capacity")
    )
    if not young:
        return "These years give no curve. The warnings say why."
    start = (
        f"When spawners are few, each female gives about {young.text} smolts ({percent(run.confidence)} "
        f"interval {young.interval})."
    )
    return f"{start} " + (
        f"The river can produce about {room.text} ({room.interval})." if room else "No ceiling is in sight."
    )


RECIPE = Recipe(
    title="How many smolts does each spawner give?",
    topic="productivity",
    about="Each year's spawners are paired with the smolts that they produced, and a curve is fitted.",
    obstacle=no_tables,
    methods={
        METHOD: Route(
            "From run sizes and smolt counts",
            (METHOD,),
            "All smolts are taken to leave at one age, and a redd to be one female.",
        )
    },
    form=BroodForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
)
