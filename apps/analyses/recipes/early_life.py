"""Redds lost to falling flows, the survival of the rest to fry, and when they hatched."""

from collections import Counter
from typing import Any

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.broods import across_years
from apps.analyses.chains.early_life import ALL_REDDS, compute
from apps.analyses.contents import Columns, Inputs
from apps.analyses.inputs import several
from apps.analyses.models import Run
from apps.analyses.recipes import Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.brood import Brood, BroodForm
from apps.analyses.tables.fry import Fry
from apps.analyses.tables.gravel import Gravel
from apps.datasets.models import Rating, Series
from apps.pages.figures import Figure
from apps.pages.forms import NumberListField
from apps.pages.labels import value_label
from apps.spawning.models import Redd
from fishproj.errors import InputError
from fishproj.estimators.core.wording import counted


class FlowsField(NumberListField):
    def clean(self, value: Any) -> list[float | None]:
        flows = super().clean(self.prepare_value(value))
        if not all(flow and flow > 0 for flow in flows):
            raise forms.ValidationError("Each edge must be above 0.")
        return flows


class EarlyLifeForm(BroodForm):
    loggers = several(
        Series, "Temperature loggers", "Each one's elevation and its site's rating give its band."
    )
    flow = forms.ModelChoiceField(
        Series.objects.filter(quantity=Series.Quantity.DISCHARGE),
        label="Discharge",
        required=False,
        empty_label="None",
    )
    temperatures = forms.ChoiceField(
        label="The gravel's temperature",
        choices={"measured": "As measured", "by-flow": "Modelled from flow"},
        initial="measured",
        help_text="Only modelled ones change with the discharge chosen: a band then takes the lowest "
        "logger's temperature while it is covered, and the highest logger's while it is dry.",
    )
    years_earlier = forms.IntegerField(
        label="Use the readings of so many years earlier",
        initial=0,
        min_value=-100,
        max_value=100,
        help_text="To put these redds through another year's flows and temperatures. Negative for later.",
    )
    bands_m3s = FlowsField(
        label="Upper edges of the bands (m³/s)",
        required=False,
        help_text="With spaces between them. By default each logger has a band.",
    )
    without_air = forms.BooleanField(
        label="Leave out readings that are flagged as out of the water", required=False
    )
    eggs_per_redd = forms.FloatField(
        required=False, min_value=1, max_value=1e7, help_text="For survival from the egg."
    )
    survival_date = forms.DateField(
        label="Survival to the trip nearest",
        required=False,
        help_text="By default the one with most fry, of those whose fish were all big enough to catch well.",
    )

    def prepare(self) -> None:
        super().prepare()
        self.fields["loggers"].queryset = Series.objects.filter(quantity=Series.Quantity.TEMPERATURE)  # type: ignore[attr-defined]
        self.fields["loggers"].required = True
        gravel = ["loggers", "flow", "temperatures", "years_earlier", "bands_m3s", "without_air"]
        fry = [name for name in self.fields if name not in gravel and not name.startswith("left_out")]
        self.order_fields([*fry[:3], *gravel, *fry[3:]])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("temperatures") == "by-flow" and not (
            data.get("flow") and len(data.get("loggers", ())) > 1
        ):
            self.add_error("temperatures", "Modelling takes a discharge, a low logger and a high one.")
        return data

    def rests_on(self) -> set[Any]:
        return super().rests_on() | {Rating.every_one_in(self.analysis.project_id)}


def gather(ask: Ask) -> Inputs:
    brood, settings = Brood(ask), ask.settings
    if not brood.nests:
        return ask.inputs({})
    gravel, fry = Gravel(brood), Fry(brood)
    tables = {
        "elevations": as_columns(gravel.elevations),
        "stages": as_columns(gravel.stages),
        "new-redds": as_columns(brood.new_redds()),
        "temperatures": as_columns(gravel.temperatures()),
        "flows": gravel.flows(),
    }
    if not tables["temperatures"]:
        raise InputError(
            "No band has a logger with a whole day of readings. Check the loggers and the bands."
        )
    plan = {
        "season_start": brood.season_start.isoformat(),
        "bands_m3s": gravel.edges,
        "eggs_per_redd": settings["eggs_per_redd"],
        "survival_date": settings["survival_date"] and settings["survival_date"].isoformat(),
        "share_walked": brood.share_walked(fry.sections),
    }
    if fry.hauls:
        curves = fry.curves()
        tables |= _for_hatch_dates(ask, fry, curves) | _for_survival(ask, fry, curves, plan["share_walked"])
    return ask.inputs(tables, options=plan)


def _for_hatch_dates(ask: Ask, fry: Fry, curves: dict[str, dict[str, Any]] | None) -> dict[str, Columns]:
    """`hatch-date` takes trips to be of equal effort, so each habitat's catches are scaled to its mean."""
    ages = [{"age_days": days, "length_mm": length} for days, length in fry.ages("days") if days]
    if not ages:
        ask.note("no-ages", "No fry has a final age in days from hatch, so hatch dates are only predicted.")
        return {}
    metres: dict[str, Counter[Any]] = {name: Counter() for name in fry.habitats}
    for haul in fry.hauls:
        metres[haul.habitat].update({haul.trip: haul.metres})
    scales = {
        (name, trip): fished.total() / len(fished) / own
        for name, fished in metres.items()
        for trip, own in fished.items()
    }
    if uneven := sum(abs(scale - 1) > 0.01 for scale in scales.values()):
        ask.note(
            "effort-evened",
            f"Scaled to their habitat's mean effort, for hatch dates: {counted(uneven, 'catch', 'catches')}.",
        )
    if curves is None:
        ask.note(
            "no-curve",
            "With no capture curve, hatch dates take all sizes to be caught alike, and so run early.",
        )
    lengths = (
        {"date": haul.fished.visit.date.isoformat(), "habitat": haul.habitat or "all", "length_mm": length}
        | {"count": count * scales[haul.habitat, haul.trip]}
        for haul in fry.hauls
        for length, count in sorted(haul.lengths.items())
    )
    habitats = curves.values() if curves else ({"habitat": name or "all"} for name in fry.habitats)
    return {"lengths": as_columns(lengths), "ages": as_columns(ages), "curves": as_columns(habitats)}


def _for_survival(
    ask: Ask, fry: Fry, curves: dict[str, dict[str, Any]] | None, share_walked: float | None
) -> dict[str, Columns]:
    if ask.settings["temperatures"] == "by-flow" or ask.settings["years_earlier"]:
        message = "The fry that were caught did not live through these temperatures, so no survival is given."
        ask.note("other-temperatures", message)
        return {}
    shorelines = fry.shorelines()
    if curves is None:
        ask.note("no-curve", "The number of fry, and their survival, take a capture curve. Choose one.")
        return {}
    if shorelines is None:
        message = (
            "Survival takes the number of fry. Give each stratum a length, and sites that may be expanded."
        )
        ask.note("no-frame", message)
        return {}
    if unfished := sorted(shorelines.keys() - curves.keys()):
        ask.note("habitat-left-out", f"Never fished, so its fry are in no figure: {', '.join(unfished)}.")
    if share_walked is None:
        message = (
            "The redds were not counted in just the water whose fry were sampled, so there is no survival. "
            "Say what share of its redds lie in the reaches walked."
        )
        ask.note("no-frame", message)
    nothing: list[Any] = [(None, 0)]
    catches = (
        {"survey": haul.trip.isoformat(), "habitat": haul.habitat, "length_m": haul.metres}
        | {"site": f"{haul.fished.section}: {haul.fished.site}", "length_mm": length, "count": count}
        for haul in fry.hauls
        for length, count in sorted(haul.lengths.items()) or nothing
    )
    habitats = (curve | {"shoreline_m": shorelines[name]} for name, curve in curves.items())
    return {"catches": as_columns(catches), "habitats": as_columns(habitats)}


def sentence(run: Run) -> str:
    result = run.outcome.result
    died, viable = result.get("mortality").value, result.get("viable_redds").value
    if died is None or viable is None:
        return "The temperatures are not enough to say how many redds died. The warnings say what is missing."
    text = (
        f"Warm gravel killed about {died:.0%} of the {result.get('total_redds').value or 0:,.0f} redds, "
        f"leaving {viable:,.0f}."
    )
    for estimate in result.estimates:
        if estimate.quantity == "egg_to_fry_survival" and estimate.group["redds"] != ALL_REDDS:
            percent = Figure.of(estimate, "").times(100, "%")
            interval = f" (interval {percent.interval}%)" if percent.interval else ""
            trip = value_label("trip", estimate.group["trip"])
            text += f" Of their eggs, {percent.text}%{interval} were fry on {trip}."
    fits = [e for e in result.estimates if e.quantity == "r_squared" and e.value is not None]
    if fits:
        listed = " and ".join(f"{e.value:.2f} for {e.group['prediction']}" for e in fits)
        text += f" Predicted hatch dates match those from otoliths with an R² of {listed}."
    return text


def obstacle(project: Project) -> str:
    needs = {
        "redds with elevations": Redd.objects.exclude(elevation_m=None),
        "a stage rating": Rating.objects.all(),
        "a temperature series": Series.objects.filter(quantity=Series.Quantity.TEMPERATURE),
    }
    lacking = [name for name, records in needs.items() if not records.filter(project=project).exists()]
    return f"It needs {' and '.join(lacking)}." if lacking else ""


RECIPE = Recipe(
    title="Redds lost to low flows, and the fry from the rest",
    topic="spawning",
    about="Follows each day's redds through the temperatures of their gravel. With surveys of the fry, it "
    "adds early survival and the hatch dates from otoliths. Change the flow or the loggers, and compare the "
    "two runs.",
    obstacle=obstacle,
    methods={
        "incubation-mortality": Route(
            "From redd elevations, ratings and loggers",
            ("incubation-mortality", "dewatering", "redd-hypsometry", "hatch-date", "catch-expansion"),
            "Only warmth kills here: drying and freezing do not. Every redd in the reaches is taken to be "
            "found. The interval of survival is that of the fry alone, and fry that had yet to emerge, or "
            "had left, count as dead.",
            (
                "redd-hypsometry:bands-m3s",
                *(f"{step}:season-start" for step in ("incubation-mortality", "hatch-date")),
                *(
                    f"catch-expansion:{name}"
                    for name in (
                        "below-length-mm",
                        "class-mm",
                        "weight-coefficient",
                        "weight-exponent",
                        "totals",
                    )
                ),
            ),
        )
    },
    form=EarlyLifeForm,
    gather=gather,
    compute=compute,
    slow=lambda _: False,
    sentence=sentence,
    template="analyses/broods.html",
    context=lambda run: {"template_last": True, **across_years(run)},
)
