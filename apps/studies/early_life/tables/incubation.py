"""A brood's redds, gravel and fry, as the tables of incubation, hatch dates and survival."""

from collections import Counter
from typing import Any

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, as_columns
from apps.datasets.models import Rating, Series
from apps.spawning.models import Redd
from apps.studies.early_life.tables.brood import Brood
from apps.studies.early_life.tables.fry import Fry
from apps.studies.early_life.tables.gravel import Gravel
from fishproj.errors import InputError
from fishproj.estimators.core.wording import counted

NO_FIGURE = Reason("no-figure", "are of no use without daily ages, or a capture curve and a frame")


def gather_early_life(selection: Selection) -> Inputs:
    brood, settings = Brood(selection), selection.settings
    if not brood.nests:
        return selection.inputs({})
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
        "given_bands_m3s": gravel.edges[:-1] if settings["bands_m3s"] else [],
        "eggs_per_redd": settings["eggs_per_redd"],
        "survival_date": settings["survival_date"] and settings["survival_date"].isoformat(),
        "share_walked": brood.share_walked(fry.sections),
        "short_trips": fry.short_trips(),
    }
    if fry.hauls:
        curves = fry.curves()
        tables |= _for_hatch_dates(selection, fry, curves) | _for_survival(selection, fry, curves, plan)
        if "lengths" in tables or "catches" in tables:
            fry.count()
        else:
            fry.leave_out(fry.hauls, NO_FIGURE)
    return selection.inputs(tables, options=plan)


def _for_hatch_dates(
    selection: Selection, fry: Fry, curves: dict[str, dict[str, Any]] | None
) -> dict[str, Columns]:
    """`hatch-date` takes trips to be of equal effort, so each habitat's catches are scaled to its mean."""
    ages = [{"age_days": days, "length_mm": length} for days, length in fry.ages("days") if days]
    if not ages:
        selection.note(
            "no-ages", "No fry has a final age in days from hatch, so hatch dates are only predicted."
        )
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
        selection.note(
            "effort-evened",
            f"Scaled to their habitat's mean effort, for hatch dates: {counted(uneven, 'catch', 'catches')}.",
        )
    if curves is None:
        selection.note(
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
    selection: Selection, fry: Fry, curves: dict[str, dict[str, Any]] | None, plan: dict[str, Any]
) -> dict[str, Columns]:
    """Takes the share walked out of the plan if the fry are of only part of their water."""
    if selection.settings["temperatures"] == "by-flow" or selection.settings["years_earlier"]:
        message = "The fry that were caught did not live through these temperatures, so no survival is given."
        selection.note("other-temperatures", message)
        return {}
    shorelines = fry.shorelines()
    if curves is None:
        selection.note("no-curve", "The number of fry, and their survival, take a capture curve. Choose one.")
        return {}
    if shorelines is None:
        message = (
            "Survival takes the number of fry. Give each stratum a length, and sites that may be expanded."
        )
        selection.note("no-frame", message)
        return {}
    fished = {(haul.fished.visit.section_id, haul.habitat) for haul in fry.hauls}
    waters = {(section, name): metres for name, own in shorelines.items() for section, metres in own.items()}
    if unfished := sorted(fry.water(*water) for water in waters.keys() - fished):
        message = (
            f"Never fished, so its fry are in no figure, and there is no survival: {', '.join(unfished)}."
        )
        selection.note("habitat-left-out", message)
        plan["share_walked"] = None
    elif plan["share_walked"] is None:
        message = (
            "The redds were not counted in just the water whose fry were sampled, so there is no survival. "
            "Say what share of its redds lie in the reaches walked."
        )
        selection.note("no-frame", message)
    nothing: list[Any] = [(None, 0)]
    catches = (
        {"survey": haul.trip.isoformat(), "habitat": fry.water(haul.fished.visit.section_id, haul.habitat)}
        | {"length_m": haul.metres}
        | {"site": f"{haul.fished.section}: {haul.fished.site}", "length_mm": length, "count": count}
        for haul in fry.hauls
        for length, count in sorted(haul.lengths.items()) or nothing
    )
    habitats = (
        curves[name] | {"habitat": fry.water(section, name), "shoreline_m": metres, "calibration": name}
        for (section, name), metres in sorted(waters.items(), key=lambda pair: fry.water(*pair[0]))
        if (section, name) in fished
    )
    return {"catches": as_columns(catches), "habitats": as_columns(habitats)}


def early_life_obstacle(project: Project) -> str:
    needs = {
        "redds with elevations": Redd.objects.exclude(elevation_m=None),
        "a stage rating": Rating.objects.all(),
        "a temperature series": Series.objects.filter(quantity=Series.Quantity.TEMPERATURE),
    }
    lacking = [name for name, records in needs.items() if not records.filter(project=project).exists()]
    return f"It needs {' and '.join(lacking)}." if lacking else ""
