"""Stored run sizes and smolt counts, as the tables of return rates and of stock and recruits."""

from statistics import fmean

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.contents import Inputs
from apps.analyses.models import Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.datasets.models import Dataset
from apps.pages.figures import percent
from apps.studies.returns.tables.aged_carcasses import age_tables
from apps.studies.returns.tables.columns import STOCK_RECRUIT
from apps.studies.returns.tables.yearly_figures import (
    ADULTS,
    MIGRATION_YEAR,
    RETURN_YEAR,
    SMOLTS,
    read_yearly,
)
from fishproj.estimators import Estimate
from fishproj.estimators.core.wording import counted, listed

_FEMALES = ("females", "redds")


def gather_adult_returns(selection: Selection) -> Inputs:
    runs = read_yearly(selection, selection.settings["run_sizes"], RETURN_YEAR, ADULTS)
    smolts = read_yearly(selection, selection.settings["smolts"], MIGRATION_YEAR, SMOLTS)
    if exact := [year for year, run in runs.items() if run.se is None]:
        selection.note(
            "exact-runs", f"The run sizes of {listed(exact)} have no standard error, and were taken as exact."
        )
    tables = age_tables(selection, runs) | {
        "runs": as_columns(
            {"stratum": year, "abundance": run.value, "se": run.se or 0} for year, run in runs.items()
        ),
        "smolts": as_columns(
            {"year": year, "smolts": one.value, "se": one.se} for year, one in smolts.items()
        ),
    }
    return selection.inputs(tables)


def complete_rates(run: Run) -> list[Estimate]:
    """The return rates of the cohorts whose every age has come back."""
    result = run.outcome.result
    return [
        estimate
        for estimate in result.estimates
        if estimate.quantity == "sar_percent"
        and estimate.value is not None
        and "incomplete-cohort" not in result.codes(**estimate.group)
    ]


def adult_returns_obstacle(project: Project) -> str:
    if not FinalAge.objects.filter(
        project=project, sample__carcass__isnull=False, ocean_years__isnull=False
    ).exists():
        return "No carcass has a final ocean age yet. Samples are read under Ages."
    return no_tables(project)


def no_tables(project: Project) -> str:
    return (
        ""
        if Dataset.objects.filter(project=project).exists()
        else "Add the run sizes and smolt counts under Other data first."
    )


def gather_spawners_to_smolts(selection: Selection) -> Inputs:
    settings, given = selection.settings, selection.analysis.options.get(STOCK_RECRUIT, {})
    spawners = read_yearly(
        selection, settings["run_sizes"], ("brood_year", *RETURN_YEAR), (*_FEMALES, *ADULTS)
    )
    smolts = read_yearly(selection, settings["smolts"], MIGRATION_YEAR, SMOLTS)
    share, lag, options = 1.0, settings["lag_years"], {}
    if not any(name in settings["run_sizes"].table() for name in _FEMALES):
        share = float(given.get("female-fraction", 0.5))
        selection.note(
            "females-assumed",
            f"The table has no column of females, so they were taken as {percent(share)} of the adults.",
        )
    if waiting := [year for year in spawners if year + lag not in smolts]:
        selection.note(
            "no-smolt-count",
            f"Left out, as their smolts have not been counted: the spawners of {listed(waiting)}.",
        )
    if orphans := [year for year in smolts if year - lag not in spawners]:
        selection.note(
            "no-run-size", f"Left out, as their parents were not counted: the smolts of {listed(orphans)}."
        )
    if settings["returns"] and "sar-percent" not in given:
        if rates := [
            estimate.value or 0 for estimate in complete_rates(selection.run_of(settings["returns"]))
        ]:
            options["sar_percent"] = [float(f"{fmean(rates):.3g}")]
            selection.note(
                "return-rate",
                f"The return rate is the mean of {counted(len(rates), 'complete cohort')}, taken as exact.",
            )
        else:
            selection.note(
                "return-rate", "No cohort is complete, so there is no return rate and no equilibrium."
            )
    years = (
        {"year": year, "stock": share * stock.value, "recruits": smolts[year + lag].value}
        for year, stock in spawners.items()
        if year not in waiting
    )
    return selection.inputs({"years": as_columns(years)}, options=options)
