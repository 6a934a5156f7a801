"""From redds and their gravel to viable redds, early survival and hatch dates."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_columns, as_rows
from apps.studies.early_life.compute.dewatering import add_dewatering
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Layer
from fishproj.estimators.core.days import mean_date

ALL_REDDS = "all redds"
PREDICTIONS = {"hatching_redds": ALL_REDDS, "hatching_viable_redds": "surviving redds"}
LETHAL_LIMITS_C = ("14", "16", "18", "20")


def _mean_day(days: list[str]) -> str:
    return mean_date(map(date.fromisoformat, days)).isoformat()


def compute_early_life(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables, plan = Findings(), inputs.tables, inputs.options
    if not tables:
        return found.result("incubation-mortality")
    bands = calculation.run(
        "redd-hypsometry",
        {"redds": tables["elevations"], "stages": tables["stages"]},
        bands_m3s=plan["bands_m3s"],
    )
    if tables["flows"]:
        add_dewatering(found, calculation, tables, plan["given_bands_m3s"])
    given = {name: tables[name] for name in ("temperatures", "new-redds")}
    given["band-proportions"] = _shares_when_dug(bands, tables["elevations"])
    incubation = calculation.run("incubation-mortality", given, season_start=plan["season_start"])
    found.include(bands)
    found.include(incubation)
    _add_other_limits(found, calculation)
    found.charts = [
        *incubation.charts[:1],
        *incubation.charts[-1:],
        *found.charts[: -len(incubation.charts) or None],
    ]
    hatching = (
        _add_hatch_dates(found, calculation, tables, plan, incubation) if tables.get("lengths") else None
    )
    found.charts[2:2] = [hatching] if hatching else incubation.charts[1:-1]
    if tables.get("catches"):
        _add_survival(found, calculation, tables, plan, incubation)
    return found.result("incubation-mortality")


def _add_other_limits(found: Findings, calculation: Calculation) -> None:
    """The losses have no interval, so show how much they rest on the lethal temperature."""
    step = calculation.steps[-1]
    for limit in LETHAL_LIMITS_C:
        varied = calculation.vary(step, {"egg-lethal-c": limit, "alevin-lethal-c": limit})
        found.add("mortality", {"lethal_limit": f"{limit} °C"}, varied.get("mortality").value)


def _shares_when_dug(bands: Result, elevations: Columns) -> Columns:
    """A survey's new redds tell of the days when they were dug, which came before it."""
    dug = defaultdict(list)
    for row in as_rows(elevations):
        dug[row["date"]].append(row["dug_about"])
    redds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for estimate in bands.estimates:
        if estimate.quantity == "redds":
            redds[_mean_day(dug[estimate.group["date"]])][estimate.group["band"]] += estimate.value or 0
    used = {band for counts in redds.values() for band, number in counts.items() if number}
    return as_columns(
        {"date": day, "band": band, "proportion": number / sum(counts.values())}
        for day, counts in redds.items()
        for band, number in counts.items()
        if band in used
    )


def _weekly(result: Result, quantity: str) -> dict[int, float]:
    known = (e for e in result.estimates if e.quantity == quantity and e.value is not None)
    return {int(estimate.group["week"]): estimate.value or 0 for estimate in known}


def _add_hatch_dates(
    found: Findings,
    calculation: Calculation,
    tables: dict[str, Columns],
    plan: dict[str, Any],
    incubation: Result,
) -> Chart | None:
    """Set the hatch dates of the fish caught against each prediction. Returns the chart of all three."""
    given = {"catches": tables["lengths"], "ages": tables["ages"], "habitats": tables["curves"]}
    predicted = {name: _weekly(incubation, quantity) for quantity, name in PREDICTIONS.items()}
    predicted = {name: weekly for name, weekly in predicted.items() if sum(weekly.values())}
    # Both are judged on the same weeks, and on all of the year, so that fish hatched out of season count.
    weeks = sorted(set(range(1, 53)).union(*predicted.values()))
    results = {
        name: calculation.run(
            "hatch-date",
            given | {"predictions": {"week": weeks, "value": [weekly.get(week, 0) for week in weeks]}},
            season_start=plan["season_start"],
        )
        for name, weekly in predicted.items()
    }
    result = next(iter(results.values()), None) or calculation.run(
        "hatch-date", given, season_start=plan["season_start"]
    )
    found.estimates += [estimate for estimate in result.estimates if estimate.quantity != "r_squared"]
    found.warnings += [replace(w, message=f"Hatch dates: {w.message}") for w in result.warnings]
    found.charts += result.charts[1:]
    for name, own in results.items():
        found.add("r_squared", {"prediction": name}, own.get("r_squared").value)
    if not (caught := _weekly(result, "hatch_proportion")):
        return None
    shown = [week for week, share in caught.items() if share > 1e-3]
    layers = [Layer("bars", "From otoliths and lengths", shown, [100 * caught[week] for week in shown])]
    layers += [
        Layer(
            "line", f"From {name}", weekly, [100 * value / sum(weekly.values()) for value in weekly.values()]
        )
        for name, weekly in predicted.items()
    ]
    x = Axis(f"Week, from {plan['season_start']}")
    return Chart(
        "Hatch dates, predicted and back-calculated", x, Axis("Share (%)", from_zero=True), tuple(layers)
    )


def _add_survival(
    found: Findings,
    calculation: Calculation,
    tables: dict[str, Columns],
    plan: dict[str, Any],
    incubation: Result,
) -> None:
    expansion = calculation.run(
        "catch-expansion", {"catches": tables["catches"], "habitats": tables["habitats"]}, interval="log-t"
    )
    found.warnings += [
        replace(w, group={"trip" if key == "survey" else key: name for key, name in w.group.items()})
        for w in expansion.warnings
        if w.code != "default-weights"
    ]
    trips = [e for e in expansion.estimates if e.quantity == "abundance" and e.group.keys() == {"survey"}]
    trips = sorted(
        (replace(e, group={"trip": e.group["survey"]}) for e in trips), key=lambda e: e.group["trip"]
    )
    for place, trip in enumerate(trips):
        if unclassed := plan["short_trips"].get(trip.group["trip"]):
            least = (
                f" The rest stand for about {trip.value:,.0f} fry, so there were more." if trip.value else ""
            )
            message = f"There is no total, as {unclassed:,} of the fish caught have no length.{least}"
            found.warn("insufficient-data", trip.group, message)
            trips[place] = Estimate(trip.quantity, trip.group, None)
    found.estimates += trips
    points = Layer(
        "points", "Fry", *zip(*((e.group["trip"], e.value, e.lower, e.upper) for e in trips), strict=True)
    )
    found.draw(Chart("Fry through the season", Axis("Trip", "date"), Axis("Fish", from_zero=True), (points,)))
    known = [trip for trip in trips if trip.value is not None]
    if not known or not plan["share_walked"]:
        return
    if plan["survival_date"]:
        wanted = date.fromisoformat(plan["survival_date"])
        fry = min(known, key=lambda trip: abs(date.fromisoformat(trip.group["trip"]) - wanted))
    else:
        # A few fish that were too small to catch well can make a trip look the fullest.
        shaky = {w.group.get("survey") for w in expansion.warnings if w.code == "low-capture-probability"}
        fry = max(known, key=lambda trip: (trip.group["trip"] not in shaky, trip.value or 0))
    figures = {"abundance": fry.value, "se": fry.se, "lower": fry.lower, "upper": fry.upper}
    for quantity, name in zip(("total_redds", "viable_redds"), PREDICTIONS.values(), strict=True):
        if not (redds := (incubation.get(quantity).value or 0) / plan["share_walked"]):
            continue
        group = {"redds": name, **fry.group}
        found.add(
            "fry_per_redd", group, *(None if part is None else part / redds for part in figures.values())
        )
        if plan["eggs_per_redd"]:
            eggs = dict.fromkeys(figures, redds * plan["eggs_per_redd"]) | {"se": 0}
            rows = ({"cohort": name, "survey": "Eggs"} | eggs, {"cohort": name, "survey": "Fry"} | figures)
            survival = calculation.run("apparent-survival", {"totals": as_columns(rows)})
            found.estimates.append(
                replace(survival.estimates[0], quantity="egg_to_fry_survival", group=group)
            )
            found.warnings += [replace(warning, group=group) for warning in survival.warnings]
