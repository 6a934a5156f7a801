"""Catch and effort by site and gear, for catch rates."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Species
from apps.studies.rates.tables.effort import Measure, measure_for, pieces
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.catches import as_counted, class_labels, enter_tally, tally
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.sampling import visited
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import NOT_SAMPLES, FishedVisit, design_of, read_visits
from apps.surveys.models import Design, Pass, Survey, Visit
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Diagnostic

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

NOT_COMPLETED = Reason("set-not-completed", "are of a pass or set that was not completed")
EXTRA_EFFORT = Reason("extra-effort", "are of extra effort, which is kept out of catch rates")
NO_EFFORT = Reason("no-effort", "are of a pass or set with no effort recorded")
OVERNIGHT = Reason("overnight", "are of a pass or set that is taken to have run past midnight")


def rate_rows(selection: Selection, effort: str = "usual") -> list[Row]:
    """A row for each visit, gear, species and size class, with all sizes as a class of its own."""
    selection.accounts_for(FISH)
    visits = {
        survey: read_visits(selection, selection.visits.filter(survey=survey)) for survey in selection.surveys
    }
    everything = [fished for own in visits.values() for fished in own]
    by_gear: dict[str, list[tuple[Visit, Pass]]] = defaultdict(list)
    # Named over all the surveys, as each may be of another river with the same names.
    sections = section_names({fished.visit.section for fished in everything})
    for fished in everything:
        fished.section = sections[fished.visit.section_id]
        fished.passes = _rated_passes(fished)
        for one in fished.passes:
            by_gear[one.gear].append((fished.visit, one))
    measures = {gear: measure_for(gear, effort, passes) for gear, passes in by_gear.items()}
    for fished in everything:
        _keep_known_effort(fished, measures)
    rows = [
        row
        for survey, own in visits.items()
        for row in _rows(
            survey, [fished for fished in own if fished.passes], measures, selection.settings.get("species")
        )
    ]
    selection.ledger.in_tables(FISH, sum(row["catch"] for row in rows if row["size_class"] == ALL_SIZES))
    return rows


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
    if fished.visit.purpose in NOT_SAMPLES:
        fished.leave_out(reasons.NOT_A_SAMPLE)
        return []
    passes = []
    for one in fished.all_passes:
        if one.gear == Pass.Gear.ANTENNA:
            fished.ledger.leave_out([one], reasons.TAG_READS)
        elif one.number > 1 and design_of(fished.visit) in (Design.REMOVAL, Design.SNORKEL):
            fished.ledger.leave_out([one], reasons.LATER_PASS)
        elif one.status != Pass.Status.COMPLETED:
            fished.ledger.leave_out([one], NOT_COMPLETED)
        elif one.extra_effort:
            fished.ledger.leave_out([one], EXTRA_EFFORT)
        else:
            passes.append(one)
    _note_passes_left_out(fished, [one for one in fished.all_passes if one not in passes])
    return passes


def _note_passes_left_out(fished: FishedVisit, passes: Sequence[Pass]) -> None:
    if any(one.status in (Pass.Status.OPEN, Pass.Status.ABORTED) for one in passes):
        fished.note("passes-left-out", "A pass or set that is not completed is left out, with its fish.")
    if any(one.extra_effort for one in passes):
        fished.note("extra-effort", "Extra effort is left out of catch rates, with its fish.")
    if design_of(fished.visit) in (Design.REMOVAL, Design.SNORKEL) and any(one.number > 1 for one in passes):
        fished.note(
            "first-passes-only", "Only the first pass counts, as later ones fish the same water again."
        )


def _keep_known_effort(fished: FishedVisit, measures: dict[str, Measure]) -> None:
    known = [one for one in fished.passes if (measures[one.gear].of(fished.visit, one) or 0) > 0]
    if lacking := {one.id for one in fished.passes} - {one.id for one in known}:
        fish = sum(row.number for row in fished.fish if row.pass_id in lacking)
        fished.note(
            "no-effort", f"A pass or set has no effort recorded, so it and its {fish:,} fish are left out."
        )
    fished.ledger.leave_out((one for one in fished.passes if one not in known), NO_EFFORT)
    if overnight := [one for one in known if one.id in measures[one.gear].overnight]:
        fished.ledger.by_rule(overnight, OVERNIGHT)
        message = "A pass or set with no set date is taken to have run past midnight. If not, give its hours."
        fished.note("overnight", message)
    if any(pieces(one) > 1 for one in known):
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
        labels = class_labels(classes, (counts for _, counts in tallies))
        for fished, counts in tallies:
            enter_tally(fished, species, counts, labels)
            visit = fished.visit
            for gear in dict.fromkeys(one.gear for one in fished.passes):
                own = {index: one for index, one in enumerate(fished.passes) if one.gear == gear}
                catches = {
                    label: sum(counts.of(name)[index] for index in own) for name, label in labels.items()
                }
                catches.setdefault(ALL_SIZES, sum(catches.values()))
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
