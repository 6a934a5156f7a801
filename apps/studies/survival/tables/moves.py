"""Where tagged fish were caught again: each fish's move, and the recaptures between sections."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, as_columns
from apps.marks.handlings import Handling
from apps.marks.lives import distance_between, growth_between
from apps.rivers.models import Section
from apps.studies.shared.tables.places import distinct_names
from apps.studies.survival.tables import reasons
from apps.studies.survival.tables.occasions import STATION_KINDS
from apps.studies.survival.tables.tagged_fish import (
    TaggedFish,
    count_only,
    leave_out,
    note_fish,
    read_tagged_fish,
)
from fishproj.estimators.survival.recapture_summary import FEWEST_DAYS_OF_GROWTH

_ONE_NIGHT = timedelta(hours=12)


def downstream_order(sections: Iterable[Section], *, rises_upstream: bool) -> list[Section]:
    """River by river, from the top. Where any lacks its river km, in the sections' own order."""
    listed = list(sections)
    unmeasured = {section.river_id for section in listed if None in (section.start_km, section.end_km)}

    def place(section: Section) -> tuple[str, float, str]:
        km = (section.start_km or 0) + (section.end_km or 0)
        along = section.order if section.river_id in unmeasured else -km if rises_upstream else km
        return section.river.name, along, section.name

    return sorted(listed, key=place)


class Move(NamedTuple):
    """A fish and its last recapture. `measured` are the two handlings that give its growth, if any do."""

    fish: TaggedFish
    last: Handling
    measured: tuple[Handling, Handling] | None


def _is_later(tagging: Handling, handling: Handling) -> bool:
    """On a later day, and not merely after midnight on the night of tagging."""
    moments = [
        datetime.combine(one.visit.date, time)
        for one in (tagging, handling)
        if (time := one.catch.time or one.catch.fishing_pass.start_time or one.visit.start_time)
    ]
    same_night = len(moments) == 2 and moments[1] - moments[0] < _ONE_NIGHT
    return handling.visit.date > tagging.visit.date and not same_night


def _moves(selection: Selection, fish: Sequence[TaggedFish]) -> list[Move]:
    moves, same_day, only_trapped, unlike, too_soon = [], [], [], [], []
    for one in fish:
        later = [handling for handling in one.handlings if _is_later(one.tagging, handling)]
        usable = [
            h for h in later if selection.settings["with_traps"] or h.visit.site.kind not in STATION_KINDS
        ]
        if not usable:
            if later:
                only_trapped.append(one.name)
            elif len(one.handlings) > 1:
                same_day.append(one.name)
            unseen = reasons.SAME_DAY if len(one.handlings) > 1 else reasons.NOT_SEEN_AGAIN
            leave_out(selection, one.handlings, reasons.ONLY_TRAPPED if later else unseen)
            continue
        # An antenna's reading has no length, so growth runs to the last time that the fish was measured.
        lengths = [h for h in (one.tagging, *usable) if h.length_mm]
        alike = [h for h in lengths[1:] if growth_between(lengths[0], h) is not None]
        measured = None
        if alike and (alike[-1].visit.date - lengths[0].visit.date).days >= FEWEST_DAYS_OF_GROWTH:
            measured = lengths[0], alike[-1]
        elif alike:
            too_soon.append(one.name)
            selection.ledger.not_used([alike[-1].catch], reasons.TOO_SOON)
        elif len(lengths) > 1:
            unlike.append(one.name)
        moves.append(Move(one, usable[-1], measured))
        count_only(selection, one, [one.tagging, usable[-1], *(measured or ())], reasons.OTHER_HANDLING)
    note_fish(
        selection, "same-day", same_day, "Left out, as caught again only on the day or night of tagging: {}."
    )
    note_fish(selection, "only-trapped", only_trapped, "Left out, as seen again only at traps or dams: {}.")
    note_fish(
        selection,
        "mixed-lengths",
        unlike,
        "Fish measured in two ways, such as fork and total, and so with no growth: {}.",
    )
    note_fish(
        selection, "short-interval", too_soon, "Fish measured again within a week, and so with no growth: {}."
    )
    return moves


def moves_table(selection: Selection, fish: Sequence[TaggedFish]) -> Columns:
    """Two rows for each fish: its tagging, and its last recapture on a later day. For a `MovesForm`."""
    upstream, moves = selection.settings["river_km_rises"] == "upstream", _moves(selection, fish)
    if any(len(move.fish.handlings) > 2 for move in moves):
        message = (
            "A fish that was seen again more than once counts once: its move to the last time, and its "
            "growth to the last time that it was measured."
        )
        selection.note("last-recapture", message)
    between = [
        one.name
        for one, last, _ in moves
        if one.tagging.visit.section.river_id != last.visit.section.river_id
    ]
    note_fish(selection, "other-river", between, "Fish that changed river, and so have no distance: {}.")
    used = {handling.visit.section for one, last, _ in moves for handling in (one.tagging, last)}
    on_the_way = Section.objects.filter(river__in={section.river_id for section in used}).select_related(
        "river"
    )
    sections = downstream_order(on_the_way, rises_upstream=upstream)
    names = distinct_names(sections)

    def row(move: Move, event: int) -> dict[str, Any]:
        one, handling = move.fish, move.fish.tagging if event == 1 else move.last
        km, section = handling.river_km, handling.visit.section
        if event == 2 and distance_between(one.tagging, handling) is None:
            km = None
        measured = move.measured[event - 1] if move.measured else handling if event == 1 else None
        return {
            "species": one.species,
            "tag": one.name,
            "code": one.code,
            "event": event,
            "date": str(handling.visit.date),
            "length_mm": measured.length_mm if measured else None,
            "measured_on": str(measured.visit.date) if measured and measured.length_mm else None,
            "river_km": km if km is None or upstream else -km,
            "section": names[section],
            "section_place": sections.index(section) + 1,
            "river": section.river.name,
        }

    if moves:
        message = (
            "River km is taken to rise upstream."
            if upstream
            else "River km rises downstream, so its sign is reversed here."
        )
        selection.note("river-km", message)
    return as_columns(row(move, event) for move in moves for event in (1, 2))


def ways(table: Columns, species: str) -> Counter[tuple[str, str]]:
    """A species' fish by the section of tagging and the section of recapture."""
    sections = [
        section for section, name in zip(table["section"], table["species"], strict=True) if name == species
    ]
    return Counter(zip(sections[::2], sections[1::2], strict=True))


def gather_tagged_movement(selection: Selection) -> Inputs:
    reversed_km = selection.settings["river_km_rises"] != "upstream"
    return selection.inputs(
        {"fish": moves_table(selection, read_tagged_fish(selection))}, options={"reversed_km": reversed_km}
    )
