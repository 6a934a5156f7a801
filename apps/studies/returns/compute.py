"""Adults by age, each cohort's return rate, and the curve of recruits on stock."""

from collections import Counter, defaultdict
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import as_columns, as_rows
from apps.studies.returns.tables.columns import RETURN_RATE, STOCK_RECRUIT
from fishproj.estimators import Result
from fishproj.estimators.core import Findings
from fishproj.estimators.core.wording import listed

_CLASS_MM = 50
_FEW_CARCASSES = 10
# Until older fish have been read, a cohort is not called complete before this age.
LEAST_OLDEST_AGE = 3
# By return year and ocean age: the adults, and their standard error.
Adults = dict[int, dict[int, tuple[float, float | None]]]


def compute_adult_returns(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    adults = _adults_by_age(found, inputs, calculation)
    if not adults:
        return found.result(RETURN_RATE)
    oldest = max(LEAST_OLDEST_AGE, *(age for by_age in adults.values() for age in by_age))
    oldest = int(calculation.options.get(RETURN_RATE, {}).get("max-ocean-age", min(oldest, 20)))
    adults |= {row["stratum"]: {} for row in as_rows(inputs.tables["runs"]) if not row["abundance"]}
    _warn_of_few(found, inputs)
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
        rates = calculation.run(RETURN_RATE, {"returns": as_columns(returns)}, max_ocean_age=oldest)
        found.estimates[:0], found.charts[:0] = rates.estimates, rates.charts
        found.warnings += rates.warnings
    return found.result(RETURN_RATE)


def _warn_of_few(found: Findings, inputs: Inputs) -> None:
    read = Counter(inputs.tables["aged"].get("return_year", ()))
    for row in as_rows(inputs.tables["classes"]):
        read[row["stratum"]] += row["count"]
    if few := sorted(year for year, number in read.items() if number < _FEW_CARCASSES):
        message = (
            f"Under {_FEW_CARCASSES} carcasses were aged in {listed(few)}. An age that was not among them "
            "counts as none, so those years' cohorts are less sure than their intervals say."
        )
        found.warn("small-sample", {}, message)


def _adults_by_age(found: Findings, inputs: Inputs, calculation: Calculation) -> Adults:
    tables, shared = inputs.tables, []
    runs = {row["stratum"]: row for row in as_rows(tables["runs"])}
    for year in sorted(set(tables["aged"].get("return_year", ()))):
        own = {
            name: as_columns(row for row in as_rows(tables[name]) if row["return_year"] == year)
            for name in ("aged", "lengths")
        }
        total = {"total": runs[year]["abundance"], "total_se": runs[year]["se"]}
        key = calculation.run("age-length-key", own, ["return_year"], class_mm=_CLASS_MM, **total)
        found.warnings += key.warnings
        found.charts += key.charts[-1:]
        shared += [(year, e.group["age"], e) for e in key.estimates if e.quantity == "abundance"]
    if tables["classes"]:
        sizes = as_columns(runs[year] for year in dict.fromkeys(tables["classes"]["stratum"]))
        shares = calculation.run("composition", {"classes": tables["classes"], "abundances": sizes})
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


def compute_spawners_to_smolts(inputs: Inputs, calculation: Calculation) -> Result:
    return (
        calculation.run(STOCK_RECRUIT, inputs.tables, **inputs.options)
        if inputs.tables["years"]
        else Result()
    )
