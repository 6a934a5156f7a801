"""Tagged fish at a marking and a recapture event, one by one or counted by section."""

from collections import defaultdict

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._marking import MarkingForm, marked_stocks, marks_given
from apps.analyses.tables import as_columns
from apps.analyses.tables.marking import counts
from apps.analyses.tables.marking.sightings import Sightings
from apps.analyses.tables.marking.study import Capture
from apps.marks.models import Mark


def gather(ask: Ask) -> Inputs:
    fish, movements = [], []
    order: dict[str, None] = {}
    for group, study, stock in marked_stocks(ask):
        labels = counts.section_labels(study.reaches)
        order |= dict.fromkeys(labels.values())
        by_river: dict[str, list[Capture]] = defaultdict(list)
        for capture in stock.captures:
            by_river[capture.reach.river].append(capture)
        for river, captures in by_river.items():
            occasions = sorted(
                {n for reach, own in stock.occasions.items() if reach.river == river for n in own}
            )
            events, where = occasions[:2], group | {"river": river}
            sightings = Sightings((one for one in captures if one.occasion in events), events)
            if len(events) < 2 or not counts.are_tagged(sightings.counted, events[0]):
                note = "Left out: this needs two occasions, and a tag of its own on nine in ten marked fish."
                ask.note("not-tagged", note, **where)
                continue
            if len(occasions) > 2:
                ask.note("later-occasions", "Only the first two occasions are used.", **where)
            for code, message in sightings.notes():
                ask.note(code, message, **where)
            rows = counts.fish_rows(sightings.counted, events[0], labels)
            fish += [where | row for row in rows]
            movements += [where | row for row in counts.movement_rows(rows)]
    tables = {"fish": as_columns(fish), "movements": as_columns(movements)}
    return ask.inputs(tables, by=("survey", "species", "river"), options={"section-order": list(order)})


def obstacle(project: Project) -> str:
    tagged = marks_given(project).filter(kind__in=Mark.TAGS).exists()
    return "" if tagged else "No mark-recapture survey has tagged fish yet."


SOURCE = Source(
    title="Tagged fish of a mark-recapture survey",
    feeds={
        **dict.fromkeys(("two-event", "size-selectivity", "growth-recruitment"), ("fish",)),
        **dict.fromkeys(("consistency", "darroch"), ("movements",)),
    },
    gather=gather,
    obstacle=obstacle,
    form=MarkingForm,
)
