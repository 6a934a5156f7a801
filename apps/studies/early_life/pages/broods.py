"""One brood's losses in a sentence, and its fry per redd beside those of other years."""

from typing import Any

from apps.analyses.models import Answer, Run, Scope
from apps.analyses.workbench.results import FigureTable, Quantities
from apps.pages.figures import Figure
from apps.pages.labels import value_label
from apps.studies.early_life.compute.incubation import ALL_REDDS
from apps.studies.early_life.tables.columns import FLOW_DAYS
from fishproj.estimators import Estimate
from fishproj.estimators.core import Axis, Chart, Layer


def across_years(run: Run) -> dict[str, Any]:
    """The others are shared and approved, so whoever may see this run may see them."""
    others = Answer.objects.filter(
        project=run.project_id,
        scope=Scope.APPROVED,
        run__recipe=run.recipe,
        analysis__shared=True,
        analysis__deleted_at=None,
    ).exclude(analysis=run.analysis_id)
    runs = [run, *(answer.run for answer in others.select_related("run__analysis") if answer.run)]
    broods = sorted(
        ((one, fry) for one in runs if (fry := _fry_per_redd(one))), key=lambda pair: pair[1].group["trip"]
    )
    if len(broods) < 2:
        return {}
    words, layers = Quantities.of(run), []
    rows: list[tuple[list[str], list[Figure | None]]] = []
    for one, fry in broods:
        result, trip = one.outcome.result, fry.group["trip"]
        redds = result.get("total_redds")
        figures = (redds, result.get("viable_redds"), result.get("abundance", trip=trip), fry)
        rows.append(
            ([one.analysis.name, value_label("trip", trip)], [words.figure(estimate) for estimate in figures])
        )
        layers.append(
            Layer("points", one.analysis.name, [redds.value], [fry.value], [fry.lower], [fry.upper])
        )
    axes = Axis("Redds in the reaches walked", from_zero=True), Axis("Fry per redd", from_zero=True)
    headings = ["Redds", "Viable redds", "Fry", "Fry per redd"]
    return {
        "broods_chart": Chart("Fry per redd against redds", *axes, tuple(layers)),
        "broods_table": FigureTable("Beside the other shared broods", ["Analysis", "Trip"], headings, rows),
    }


def _fry_per_redd(run: Run) -> Estimate | None:
    found = (e for e in run.outcome.result.estimates if e.quantity == "fry_per_redd" and e.value is not None)
    return next((estimate for estimate in found if estimate.group["redds"] == ALL_REDDS), None)


def _dry_redds(run: Run) -> str:
    whole = {e.quantity: e.value for e in run.outcome.result.estimates if not e.group}
    if not (dry := whole.get("dewatered_redds")):
        return ""
    hours = whole["dewatered_hours_per_day"]
    how_long = "" if hours is None else f", for about {hours:.2g} hours a day"
    return (
        f" Of the {whole['redds_with_flows']:,.0f} redds whose level and flows are known, {dry:,.0f} "
        f"{'was' if dry == 1 else 'were'} out of the water in the {FLOW_DAYS // 7} weeks after spawning"
        f"{how_long}. Drying is not counted as a loss."
    )


def early_life_sentence(run: Run) -> str:
    result = run.outcome.result
    died, viable = result.get("mortality").value, result.get("viable_redds").value
    if died is None or viable is None:
        text = "The temperatures are not enough to say how many redds died. The warnings say what is missing."
        return text + _dry_redds(run)
    text = (
        f"Warm gravel killed about {died:.0%} of the {result.get('total_redds').value or 0:,.0f} redds, "
        f"leaving {viable:,.0f}.{_dry_redds(run)}"
    )
    for estimate in result.estimates:
        if estimate.quantity == "egg_to_fry_survival" and estimate.group["redds"] != ALL_REDDS:
            percent = Figure.of(estimate, "").times(100, "%")
            interval = f" (interval {percent.interval}%)" if percent.interval else ""
            trip = value_label("trip", estimate.group["trip"])
            text += f" Of the surviving redds' eggs, {percent.text}%{interval} were fry on {trip}."
    fits = [e for e in result.estimates if e.quantity == "r_squared" and e.value is not None]
    if fits:
        listed = " and ".join(f"{e.value:.2f} for {e.group['prediction']}" for e in fits)
        text += f" Predicted hatch dates match those from otoliths with an R² of {listed}."
    return text
