"""Tagged fish as the table of one method: histories, or detections at traps and dams."""

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.marks.models import Mark
from apps.studies.shared.tables.places import distinct_names
from apps.studies.shared.tables.visits import year_of
from apps.studies.survival.tables import reasons
from apps.studies.survival.tables.histories import Occasions, history_tables
from apps.studies.survival.tables.occasions import STATION_KINDS
from apps.studies.survival.tables.tagged_fish import count_only, leave_out, note_fish, read_tagged_fish
from fishproj.estimators import Table
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.survival.capture_histories import capture_histories

_YEARS_TO_WAIT = 3


def gather_tag_detections(selection: Selection) -> Inputs:
    fish = read_tagged_fish(selection)
    unreleased = [one.name for one in fish if not one.tagging.released]
    note_fish(selection, "not-released", unreleased, "Left out, as they were not released after tagging: {}.")
    leave_out(selection, (one.tagging for one in fish if not one.tagging.released), reasons.NOT_RELEASED)
    fish = [one for one in fish if one.tagging.released]
    sections, rows = distinct_names({one.tagging.visit.section for one in fish}), []
    for one in fish:
        start = one.tagging.visit
        reads = [
            h for h in one.handlings if h.visit.site.kind in STATION_KINDS and h.visit.site != start.site
        ]
        count_only(selection, one, [one.tagging, *reads[:1]], reasons.NOT_FIRST_DETECTION)
        rows.append(
            {
                "species": one.species,
                "site": sections[start.section],
                "tag": one.name,
                "tag_year": year_of(start),
            }
            | {
                "length_mm": one.tagging.length_mm,
                "detection_year": reads[0].visit.date.year if reads else None,
            }
        )
    if rows:
        selection.note(
            "detections",
            "Fish are grouped by the section of tagging. A detection is any reading at another trap, "
            "dam or logger.",
        )
        latest = max(handling.visit.date.year for one in fish for handling in one.handlings)
        tagged = sorted({year_of(one.tagging.visit) for one in fish})
        if years := [year for year in tagged if year + _YEARS_TO_WAIT > latest]:
            listed = ", ".join(map(str, years))
            selection.note(
                "incomplete-cohort",
                f"The readings end in {latest}, so more fish tagged in {listed} may yet be detected.",
            )
    return selection.inputs({"fish": as_columns(rows)}, by=("species",))


def tag_detections_obstacle(project: Project) -> str:
    reads = Mark.objects.filter(project=project, kind__in=Mark.TAGS, event=Mark.Event.SEEN)
    at_stations = reads.filter(catch__fishing_pass__visit__site__kind__in=STATION_KINDS)
    return "" if at_stations.exists() else "No tag has been read at a site that is a trap, dam or logger."


def gather_tag_histories(selection: Selection) -> Inputs:
    fish, method = read_tagged_fish(selection), selection.analysis.method
    if not fish:
        return selection.inputs({})
    options = selection.analysis.options.get(method, {})
    formulas = [parse_formula(options[part]) for part in ("survival", "recapture") if part in options]
    needed = {name for formula in formulas for name in formula.variables}
    if method == "cjs-compare" and any(one.tagging.length_mm for one in fish):
        # Its formulas are in a table of the biologist's, which is read later.
        needed.add("length_mm")
    occasions = Occasions.chosen(selection, fish)
    tables = history_tables(selection, fish, occasions, needed)
    listed = "; ".join(f"{number}, {name}" for number, name in enumerate(occasions.names, 1))
    selection.note("occasions", f"The occasions are: {listed}.")
    if method != "capture-histories":
        selection.notes += capture_histories(Table(tables["events"]), Table(tables["occasions"])).warnings
    return selection.inputs(tables, by=("species",))
