"""Aged carcasses and run sizes give adults by age; with smolt counts, each cohort's return."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django import forms

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.ages import offer_carcass_species
from apps.analyses.tables.returns import age_tables
from apps.analyses.tables.yearly_figures import ADULTS, MIGRATION_YEAR, RETURN_YEAR, SMOLTS, read_yearly
from apps.datasets.models import Dataset
from apps.pages.figures import Figure
from apps.surveys.models import Catch
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings
from fishproj.estimators.core.wording import counted, listed

METHOD = "smolt-to-adult-return"
_CLASS_MM = 50
# Until older fish have been read, a cohort is not called complete before this age.
_LEAST_OLDEST_AGE = 3

# By return year and ocean age: the adults, and their standard error.
Adults = dict[int, dict[int, tuple[float, float | None]]]


def dataset_field(label: str, help_text: str, **more: Any) -> "forms.ModelChoiceField[Dataset]":
    return forms.ModelChoiceField(
        Dataset.objects.all(), label=label, help_text=help_text, **{"empty_label": "Choose a table", **more}
    )


SMOLTS_HELP = "A table under Other data, with the columns year and smolts, and se if known."


class ReturnsForm(SpeciesForm):
    run_sizes = dataset_field(
        "Run sizes", "A table under Other data, with the columns year and adults, and se if known."
    )
    smolts = dataset_field("Smolt counts", SMOLTS_HELP)
    run_lengths = dataset_field(
        "Lengths of the run",
        "As from a dam's video: year, length in mm, and count. They correct for carcasses favouring large "
        "fish.",
        required=False,
        empty_label="None: the carcasses are a fair sample",
    )
    length_kind = forms.ChoiceField(label="Kind of those lengths", choices=Catch.LengthKind, initial="fork")
    with_clipped = forms.BooleanField(label="The counts include clipped hatchery fish", required=False)

    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)
        self.fields["species"].required = True
        self.fields["species"].empty_label = "Choose a species"  # type: ignore[attr-defined]
        self.order_fields(["species", "run_sizes", "smolts", "run_lengths", "length_kind", "with_clipped"])


def gather(ask: Ask) -> Inputs:
    runs = read_yearly(ask, ask.settings["run_sizes"], RETURN_YEAR, ADULTS)
    smolts = read_yearly(ask, ask.settings["smolts"], MIGRATION_YEAR, SMOLTS)
    if exact := [year for year, run in runs.items() if run.se is None]:
        ask.note(
            "exact-runs", f"The run sizes of {listed(exact)} have no standard error, and were taken as exact."
        )
    tables = age_tables(ask, runs) | {
        "runs": as_columns(
            {"stratum": year, "abundance": run.value, "se": run.se or 0} for year, run in runs.items()
        ),
        "smolts": as_columns(
            {"year": year, "smolts": one.value, "se": one.se} for year, one in smolts.items()
        ),
    }
    return ask.inputs(tables)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    adults = _adults_by_age(found, inputs, bench)
    if not adults:
        return found.result(METHOD)
    oldest = max(_LEAST_OLDEST_AGE, *(age for by_age in adults.values() for age in by_age))
    oldest = int(bench.analysis.options.get(METHOD, {}).get("max-ocean-age", min(oldest, 20)))
    adults |= {row["stratum"]: {} for row in as_rows(inputs.tables["runs"]) if not row["abundance"]}
    smolts = {row["year"]: row for row in as_rows(inputs.tables["smolts"])}
    returns, uncounted = [], set()
    for year, by_age in sorted(adults.items()):
        # In a year whose run was shared out, an age that was not found is a zero.
        for age, (number, se) in sorted((dict.fromkeys(range(1, oldest + 1), (0.0, 0.0)) | by_age).items()):
            if cohort := smolts.get(year - age):
                returns.append(
                    {"migration_year": year - age, "ocean_age": age, "adults": number, "adults_se": se}
                    | {"smolts": cohort["smolts"], "smolts_se": cohort["se"]}
                )
            elif number:
                uncounted.add(year - age)
    if uncounted:
        found.warn(
            "no-smolt-count",
            {},
            f"There is no smolt count for {listed(sorted(uncounted))}, so those cohorts have no rate.",
        )
    if returns:
        rates = bench.run(METHOD, {"returns": as_columns(returns)}, max_ocean_age=oldest)
        found.estimates[:0], found.charts[:0] = rates.estimates, rates.charts
        found.warnings += rates.warnings
    return found.result(METHOD)


def _adults_by_age(found: Findings, inputs: Inputs, bench: Bench) -> Adults:
    tables, shared = inputs.tables, []
    runs = {row["stratum"]: row for row in as_rows(tables["runs"])}
    for year in sorted(set(tables["aged"].get("return_year", ()))):
        own = {
            name: as_columns(row for row in as_rows(tables[name]) if row["return_year"] == year)
            for name in ("aged", "lengths")
        }
        total = {"total": runs[year]["abundance"], "total_se": runs[year]["se"]}
        key = bench.run("age-length-key", own, ["return_year"], class_mm=_CLASS_MM, **total)
        found.warnings += key.warnings
        found.charts += key.charts[-1:]
        shared += [(year, e.group["age"], e) for e in key.estimates if e.quantity == "abundance"]
    if tables["classes"]:
        sizes = as_columns(runs[year] for year in dict.fromkeys(tables["classes"]["stratum"]))
        shares = bench.run("composition", {"classes": tables["classes"], "abundances": sizes})
        single = (warning for warning in shares.warnings if warning.code == "no-standard-error")
        found.warnings += [replace(one, group={"return_year": one.group["stratum"]}) for one in single]
        within = (e for e in shares.estimates if e.quantity == "abundance" and len(e.group) == 2)
        shared += [(int(e.group["stratum"]), e.group["category"], e) for e in within]
    adults: Adults = defaultdict(dict)
    for year, age, estimate in sorted(shared, key=lambda one: (one[0], int(one[1]))):
        lower = estimate.lower and max(estimate.lower, 0)
        found.estimates.append(
            replace(
                estimate, quantity="adults", group={"return_year": str(year), "ocean_age": age}, lower=lower
            )
        )
        if estimate.value is not None:
            adults[year][int(age)] = (estimate.value, estimate.se)
    return dict(adults)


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


def sentence(run: Run) -> str:
    rates = sorted(complete_rates(run), key=lambda estimate: estimate.value or 0)
    if not rates:
        return "No cohort has all its ages counted yet. What has come back so far is below."
    least, most = (
        f"{Figure.of(e, may_be_wide=True).text}% ({e.group['migration_year']})" for e in (rates[0], rates[-1])
    )
    share = f"from {least} to {most}" if len(rates) > 1 else least
    return f"In {counted(len(rates), 'complete cohort')}, {share} of the smolts came back as adults."


def context(run: Run) -> dict[str, Any]:
    """The cohort triangle: a row for each migration year, and a column for each ocean age."""
    cells = {
        (e.group["migration_year"], e.group.get("ocean_age", e.quantity)): e
        for e in run.outcome.result.estimates
        if "migration_year" in e.group
    }
    ages = sorted({key for _, key in cells if key.isdigit()}, key=int)
    complete = {estimate.group["migration_year"] for estimate in complete_rates(run)}

    def fish(year: str, key: str) -> str:
        return f"{cells[year, key].value:,.0f}" if (year, key) in cells else ""

    cohorts = [
        (
            year,
            [fish(year, key) for key in ("smolts", *ages)],
            Figure.of(cells[year, "sar_percent"], may_be_wide=True),
            year in complete,
        )
        for year in dict.fromkeys(year for year, _ in cells)
    ]
    return {"ages": ages, "cohorts": cohorts, "tables_folded": bool(cohorts)}


def obstacle(project: Project) -> str:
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


RECIPE = Recipe(
    title="What share of smolts came back?",
    topic="productivity",
    about="Aged carcasses share each year's run among ocean ages. "
    "Each cohort's adults are then set against its smolts.",
    obstacle=obstacle,
    methods={
        METHOD: Route(
            "From aged carcasses, run sizes and smolt counts",
            ("age-length-key", METHOD),
            "A cohort is named by the year in which its smolts left: the return year less the ocean age. A "
            "survey that runs over New Year belongs to its first year. Unless an oldest ocean age is given, "
            f"it is the oldest that was read, and at least {_LEAST_OLDEST_AGE}.",
            ("age-length-key:total", "age-length-key:total-se"),
        )
    },
    form=ReturnsForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
    template="ages/cohorts.html",
    context=context,
)
