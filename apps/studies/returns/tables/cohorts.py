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
from fishproj.errors import InputError
from fishproj.estimators import Estimate
from fishproj.estimators.core.wording import counted, listed

# What the stock may be counted as, and the names that its column may have.
_STOCKS = {"females": ("females",), "redds": ("redds",), "adults": ADULTS}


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


def _stock(selection: Selection) -> str:
    """Redds may be those of index reaches, and adults may be of both sexes: only a biologist knows."""
    if chosen := selection.settings["stock"]:
        return str(chosen)
    dataset = selection.settings["run_sizes"]
    table = dataset.table()
    given = [stock for stock, names in _STOCKS.items() if any(name in table for name in names)]
    if given == ["redds", "adults"]:
        raise InputError(
            f'"{dataset}" has both adults and redds. Which is the stock? Under "The stock is", choose the '
            "adults, or the redds if they are all of the river's and not those of index reaches."
        )
    return given[0] if given else ""


def gather_spawners_to_smolts(selection: Selection) -> Inputs:
    settings, given = selection.settings, selection.analysis.options.get(STOCK_RECRUIT, {})
    counted_as = _stock(selection)
    columns = _STOCKS.get(counted_as) or [name for names in _STOCKS.values() for name in names]
    spawners = read_yearly(selection, settings["run_sizes"], ("brood_year", *RETURN_YEAR), columns)
    by_brood = "brood_year" in settings["smolts"].table()
    smolts = read_yearly(selection, settings["smolts"], ("brood_year", *MIGRATION_YEAR), SMOLTS)
    share, lag, options = 1.0, 0 if by_brood else settings["lag_years"], {}
    if by_brood:
        selection.note("brood-years", "The smolts are given by brood year, so no lag is applied.")
    if counted_as == "adults":
        share = float(given.get("female-fraction", 0.5))
        selection.note(
            "females-assumed", f"The stock is the females, taken as {percent(share)} of the adults."
        )
    elif counted_as == "redds":
        message = (
            "The stock is the redds, each taken as one female. If only some reaches were counted, these are "
            "smolts for each redd counted, and far more than a female gives."
        )
        selection.note("redds-as-stock", message)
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
