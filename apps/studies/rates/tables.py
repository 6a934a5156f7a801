"""Catch and effort by site and gear, for catch rates."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Species
from apps.studies.shared.tables.catches import as_counted, class_labels, enter_tally, tally
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.sampling import visited
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import NOT_SAMPLES, FishedVisit, design_of, read_visits
from apps.surveys.models import Design, Pass, Survey, Visit
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Diagnostic

EFFORTS = {"usual": "Time where it is recorded", "length": "Length fished", "passes": "Passes, sets or hauls"}
_SHOCKERS = (Pass.Gear.BACKPACK, Pass.Gear.BANKSIDE, Pass.Gear.BOAT)
_BY_LENGTH = (*_SHOCKERS, Pass.Gear.SNORKEL, Pass.Gear.VISUAL, "")
_PIECES: dict[str, str] = {
    Pass.Gear.ANGLING: "rod",
    Pass.Gear.GILL_NET: "net",
    Pass.Gear.FYKE_NET: "net",
    Pass.Gear.MINNOW_TRAP: "trap",
    Pass.Gear.SCREW_TRAP: "trap",
}
_READINGS = (
    "water_temperature_c",
    "discharge_m3_s",
    "conductivity_us_cm",
    "turbidity_ntu",
    "visibility_m",
    "depth_m",
)
_BY = ("species", "size_class", "gear", "per")
_OPTIONS = {"response": "catch_rate", "unit": "site"}


@dataclass(frozen=True)
class Measure:
    """A unit of effort, and how much of it a pass had; None if that is not known."""

    unit: str
    of: Callable[[Visit, Pass], float | None]
    along: bool = False

    def total(self, visit: Visit, passes: Iterable[Pass]) -> float:
        """The lanes of one dive go `along` the site once between them."""
        efforts = {
            one.number if self.along and one.gear == Pass.Gear.SNORKEL else one.id: self.of(visit, one)
            for one in passes
        }
        return sum(filter(None, efforts.values()))


def rate_rows(selection: Selection, effort: str = "usual") -> list[Row]:
    """A row for each visit, gear, species and size class, with all sizes as a class of its own."""
    visits = {
        survey: read_visits(selection, selection.visits.filter(survey=survey)) for survey in selection.surveys
    }
    everything = [fished for own in visits.values() for fished in own]
    by_gear: dict[str, list[tuple[Visit, Pass]]] = defaultdict(list)
    for fished in everything:
        fished.passes = _rated_passes(fished)
        for one in fished.passes:
            by_gear[one.gear].append((fished.visit, one))
    measures = {gear: _measure(gear, effort, passes) for gear, passes in by_gear.items()}
    for fished in everything:
        _keep_known_effort(fished, measures)
    return [
        row
        for survey, own in visits.items()
        for row in _rows(
            survey, [fished for fished in own if fished.passes], measures, selection.settings.get("species")
        )
    ]


def by_site(rows: Sequence[Row], between: str = "section") -> list[Row]:
    """The table of `cpue`. A site's visits are added up, as they are not independent samples."""
    sites: dict[tuple[str, ...], Row] = {}
    for row in rows:
        kind = {key: row[key] for key in ("survey", "species", "size_class", "gear", "per")}
        place = kind | {"stratum": row[between], "section": row["section"], "site": row["site"]}
        site = sites.setdefault(tuple(place.values()), place | {"catch": 0, "effort": 0})
        site["catch"] += row["catch"]
        site["effort"] += row["effort"]
    return list(sites.values())


def _rated_passes(fished: FishedVisit) -> list[Pass]:
    visit = fished.visit
    if visit.purpose in NOT_SAMPLES:
        return []
    passes = [one for one in fished.all_passes if one.gear != Pass.Gear.ANTENNA]
    if any(one.status in (Pass.Status.OPEN, Pass.Status.ABORTED) for one in passes):
        fished.note("passes-left-out", "A pass or set that is not completed is left out, with its fish.")
    if any(one.extra_effort for one in passes):
        fished.note("extra-effort", "Extra effort is left out of catch rates, with its fish.")
    design = design_of(visit)
    if design in (Design.REMOVAL, Design.SNORKEL) and any(one.number > 1 for one in passes):
        fished.note(
            "first-passes-only", "Only the first pass counts, as later ones fish the same water again."
        )
        passes = [one for one in passes if one.number == 1]
    return [one for one in passes if one.status == Pass.Status.COMPLETED and not one.extra_effort]


def _measure(gear: str, effort: str, passes: Sequence[tuple[Visit, Pass]]) -> Measure:
    """One measure for all of a gear's passes: the first that most of them have."""
    piece = _PIECES.get(gear)
    shocking = Measure("hour of shocking", lambda _, one: one.seconds and one.seconds / 3600)
    hours = Measure(f"{piece}-hour" if piece else "hour", _gear_hours)
    length = Measure(
        "100 m", lambda visit, _: visit.fished_length_m and visit.fished_length_m / 100, along=True
    )
    each = Measure(f"{piece} set" if piece in ("net", "trap") else "pass", lambda _, one: _pieces(one))
    if effort != "usual":
        return length if effort == "length" else each
    likely = (
        [shocking, length, hours]
        if gear in _SHOCKERS
        else [hours, shocking, *[length] * (gear in _BY_LENGTH)]
    )
    known = {measure: sum((measure.of(*pair) or 0) > 0 for pair in passes) for measure in likely}
    return next((measure for measure in likely if 2 * known[measure] >= len(passes)), each)


def _pieces(one: Pass) -> int:
    return (one.gear_count or 1) if one.gear in _PIECES else 1


def _gear_hours(visit: Visit, one: Pass) -> float | None:
    """The hours recorded, or else by the clock, for each of the pass's traps, nets or rods."""
    hours = one.effort_hours
    if hours is None and one.start_time and one.end_time:
        start = datetime.combine(one.set_on or visit.date, one.start_time)
        hours = (datetime.combine(visit.date, one.end_time) - start).total_seconds() / 3600
    return hours and hours * _pieces(one)


def _keep_known_effort(fished: FishedVisit, measures: dict[str, Measure]) -> None:
    known = [one for one in fished.passes if (measures[one.gear].of(fished.visit, one) or 0) > 0]
    if lacking := {one.id for one in fished.passes} - {one.id for one in known}:
        fish = sum(row.number for row in fished.fish if row.pass_id in lacking)
        fished.note(
            "no-effort", f"A pass or set has no effort recorded, so it and its {fish:,} fish are left out."
        )
    if any(_pieces(one) > 1 for one in known):
        message = "Effort counts each trap, net or rod: two for three hours are six hours."
        fished.notes.append(Diagnostic("gear-counted", {"section": fished.section}, message))
    fished.passes = known


def _rows(
    survey: Survey, visits: Sequence[FishedVisit], measures: dict[str, Measure], chosen: Species | None
) -> Iterator[Row]:
    for species, classes, sought in sought_species(survey, visits):
        if chosen not in (None, species):
            continue
        tallies = [
            (fished, tally(as_counted(fish, fished.passes), fished.passes, classes))
            for fished, fish in sought
        ]
        labels = class_labels(classes, (counts for _, counts in tallies), empty_too=False)
        for fished, counts in tallies:
            enter_tally(fished, species, counts, labels)
            visit = fished.visit
            for gear in dict.fromkeys(one.gear for one in fished.passes):
                own = {index: one for index, one in enumerate(fished.passes) if one.gear == gear}
                catches = {
                    label: sum(counts.of(name)[index] for index in own) for name, label in labels.items()
                }
                if len(catches) > 1:
                    catches[ALL_SIZES] = sum(catches.values())
                effort = measures[gear].total(visit, own.values())
                place = {
                    "survey": survey.name,
                    "section": fished.section,
                    "site": visit.site.name,
                    "visit": visit,
                }
                kind = {"gear": dict(Pass.Gear.choices).get(gear, NO_GEAR), "per": measures[gear].unit}
                for label, catch in catches.items():
                    yield place | {
                        "species": species.name,
                        "size_class": label,
                        **kind,
                        "catch": catch,
                        "effort": effort,
                    }


def gather_catch_rates(selection: Selection) -> Inputs:
    rows = rate_rows(selection, selection.settings["effort"])
    return selection.inputs({"units": as_columns(by_site(rows))}, visited(rows))


def gather_catch_and_effort(selection: Selection) -> Inputs:
    between, method = selection.settings.get("between", "section"), selection.analysis.method
    rows = [row | _conditions(row["visit"]) for row in rate_rows(selection, selection.settings["effort"])]
    if method == "cpue":
        by = _BY if between == "survey" else ("survey", *_BY)
        return selection.inputs({"units": as_columns(by_site(rows, between))}, by=by)
    table = as_columns(
        {name: cell for name, cell in row.items() if name != "visit"}
        | {"site": f"{row['section']}: {row['site']}", "catch_rate": row["catch"] / row["effort"]}
        for row in rows
    )
    options = _OPTIONS | {"contrast": between, "factors": between}
    return selection.inputs(
        {"pairs" if method == "regression" else "readings": table}, by=_BY, options=options
    )


def _conditions(visit: Visit) -> dict[str, Any]:
    habitat = visit.site.habitat or (visit.stratum.name if visit.stratum else "Not recorded")
    return {
        "habitat": habitat,
        "light": "night" if visit.at_night else "day",
        "month": f"{visit.date:%B %Y}",
        "year": visit.date.year,
        "river_km": visit.site.river_km,
    } | {name: getattr(visit, name) for name in _READINGS}
