"""Fish tagged in the river, with the year in which each was first detected at a trap or dam."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.occasions import STATION_KINDS
from apps.analyses.tables.tagged_fish import distinct_names, note_fish, read_tagged_fish
from apps.analyses.tagging_forms import TaggedFishForm
from apps.marks.models import Mark

_YEARS_TO_WAIT = 3


def gather(ask: Ask) -> Inputs:
    fish = read_tagged_fish(ask)
    unreleased = [one.name for one in fish if not one.tagging.released]
    note_fish(ask, "not-released", unreleased, "Left out, as they were not released after tagging: {}.")
    fish = [one for one in fish if one.tagging.released]
    sections, rows = distinct_names({one.tagging.visit.section for one in fish}), []
    for one in fish:
        start = one.tagging.visit
        reads = (
            h.visit
            for h in one.handlings
            if h.visit.site.kind in STATION_KINDS and h.visit.site != start.site
        )
        rows.append(
            {
                "species": one.species,
                "site": sections[start.section],
                "tag": one.name,
                "tag_year": start.date.year,
            }
            | {"length_mm": one.tagging.length_mm, "detection_year": next((v.date.year for v in reads), None)}
        )
    if rows:
        ask.note(
            "detections",
            "Fish are grouped by the section of tagging. A detection is any reading at another trap, "
            "dam or logger.",
        )
        latest = max(handling.visit.date.year for one in fish for handling in one.handlings)
        tagged = sorted({one.tagging.visit.date.year for one in fish})
        if years := [year for year in tagged if year + _YEARS_TO_WAIT > latest]:
            listed = ", ".join(map(str, years))
            ask.note(
                "incomplete-cohort",
                f"The readings end in {latest}, so more fish tagged in {listed} may yet be detected.",
            )
    return ask.inputs({"fish": as_columns(rows)}, by=("species",))


def obstacle(project: Project) -> str:
    reads = Mark.objects.filter(project=project, kind__in=Mark.TAGS, event=Mark.Event.SEEN)
    at_stations = reads.filter(catch__fishing_pass__visit__site__kind__in=STATION_KINDS)
    return "" if at_stations.exists() else "No tag has been read at a site that is a trap, dam or logger."


SOURCE = Source(
    title="Tags read at traps and dams",
    feeds={"tag-detection": ("fish",)},
    gather=gather,
    obstacle=obstacle,
    form=TaggedFishForm,
)
