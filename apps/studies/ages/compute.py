"""Size structure and condition, the length that parts two ages, and mortality from ages."""

from collections import Counter, defaultdict
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_columns, as_rows
from apps.studies.ages.tables.columns import BY_KIND
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_BY_SURVEY = (*BY_KIND, "survey")


def compute_age_classes(inputs: Inputs, calculation: Calculation) -> Result:
    return calculation.run("age-split", inputs.tables, BY_KIND) if inputs.tables["fish"] else Result()


def compute_mortality_from_ages(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    if not inputs.tables["aged"]:
        return Result()
    key = calculation.run("age-length-key", inputs.tables, _BY_SURVEY, **inputs.options)
    read = Counter(tuple(row[name] for name in _BY_SURVEY) for row in as_rows(inputs.tables["aged"]))
    shares = [e for e in key.estimates if e.quantity == "proportion" and "key_period" not in e.group]
    catches: dict[tuple[str, ...], dict[float, float]] = defaultdict(dict)
    for estimate in shares:
        if estimate.value is not None:
            sample = tuple(estimate.group[name] for name in _BY_SURVEY)
            # The ages of the unread fish are inferred, so only the fish that were read count as evidence.
            catches[sample][float(estimate.group["age"])] = estimate.value * read[sample]
    for sample in read:
        group, by_age = dict(zip(_BY_SURVEY, sample, strict=True)), catches[sample]
        if not by_age:
            found.add("annual_survival", group, None)
            continue
        table = as_columns(group | {"age": age, "catch": catch} for age, catch in by_age.items())
        peak = max(by_age, key=by_age.__getitem__)
        found.include(
            calculation.run("catch-curve", {"catches": table}, _BY_SURVEY, min_age=peak, catch_is="fish")
        )
    found.include(replace(key, estimates=tuple(shares)))
    return found.result("catch-curve")


def compute_sizes(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables = Findings(), inputs.tables
    if not tables["lengths"]:
        return Result()
    found.include(calculation.run("length-frequency", {"fish": tables["lengths"]}, BY_KIND))
    rows = as_rows(tables["lengths"]) + as_rows(tables["classed"])
    for species, cutoffs in inputs.options.items():
        own = as_columns(row for row in rows if row["species"] == species)
        shares = calculation.run("size-structure", {"fish": own}, BY_KIND, cutoffs_mm=cutoffs)
        # Its histogram would show the fish that were only counted, as if they had been measured.
        found.include(
            replace(shares, charts=tuple(one for one in shares.charts if one.y.scale == "category"))
        )
    if tables["weights"]:
        _check_standard(calculation, tables["weights"])
        for method in ("weight-length", "condition"):
            found.include(calculation.run(method, {"fish": tables["weights"]}, BY_KIND))
    order = list(inputs.options)
    found.charts.sort(key=lambda chart: order.index(chart.group["species"]))
    return found.result("length-frequency")


def _check_standard(calculation: Calculation, weights: Columns) -> None:
    if "standard-slope" in calculation.options.get("condition", {}) and len(set(weights["species"])) > 1:
        raise InputError("A standard weight equation is for one species. Choose that species.")
