"""Where tagged fish were caught again: each fish's move, and the recaptures between sections."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, as_columns
from apps.marks.handlings import Handling
from apps.marks.lives import distance_between, growth_between
from apps.rivers.models import Section
from apps.studies.shared.tables.places import distinct_names
from apps.studies.survival.tables.occasions import STATION_KINDS
from apps.studies.survival.tables.tagged_fish import TaggedFish, note_fish, read_tagged_fish


def downstream_order(sections: Iterable[Section], *, rises_upstream: bool) -> list[Section]:
    """River by river, from the top. Where any lacks its river km, in the sections' own order."""
    listed = list(sections)
    unmeasured = {section.river_id for section in listed if None in (section.start_km, section.end_km)}

    def place(section: Section) -> tuple[str, float, str]:
        km = (section.start_km or 0) + (section.end_km or 0)
        along = section.order if section.river_id in unmeasured else -km if rises_upstream else km
        return section.river.name, along, section.name

    return sorted(listed, key=place)


def moves_table(selection: Selection, fish: Sequence[TaggedFish]) -> Columns:
    """Two rows for each fish: its tagging, and its last recapture on a later day. For a `MovesForm`."""
    upstream = selection.settings["river_km_rises"] == "upstream"
    pairs, same_day, only_trapped = [], [], []
    for one in fish:
        later = [handling for handling in one.handlings if handling.visit.date > one.tagging.visit.date]
        usable = [
            h for h in later if selection.settings["with_traps"] or h.visit.site.kind not in STATION_KINDS
        ]
        if usable:
            pairs.append((one, usable[-1]))
        elif later:
            only_trapped.append(one.name)
        elif len(one.handlings) > 1:
            same_day.append(one.name)
    note_fish(selection, "same-day", same_day, "Left out, as caught again only on the day of tagging: {}.")
    note_fish(selection, "only-trapped", only_trapped, "Left out, as seen again only at traps or dams: {}.")
    if any(len(one.handlings) > 2 for one, _ in pairs):
        selection.note(
            "last-recapture", "A fish that was caught again more than once counts once, at the last time."
        )
    between = [
        one.name for one, last in pairs if one.tagging.visit.section.river_id != last.visit.section.river_id
    ]
    note_fish(selection, "other-river", between, "Fish that changed river, and so have no distance: {}.")
    unlike = [
        one.name
        for one, last in pairs
        if one.tagging.length_mm and last.length_mm and growth_between(one.tagging, last) is None
    ]
    note_fish(
        selection,
        "mixed-lengths",
        unlike,
        "Fish measured in two ways, such as fork and total, and so with no growth: {}.",
    )
    used = {handling.visit.section for one, last in pairs for handling in (one.tagging, last)}
    on_the_way = Section.objects.filter(river__in={section.river_id for section in used}).select_related(
        "river"
    )
    sections = downstream_order(on_the_way, rises_upstream=upstream)
    names = distinct_names(sections)

    def row(one: TaggedFish, handling: Handling, event: int) -> dict[str, Any]:
        km, length, section = handling.river_km, handling.length_mm, handling.visit.section
        if event == 2:
            km = None if distance_between(one.tagging, handling) is None else km
            length = (
                None if one.tagging.length_mm and growth_between(one.tagging, handling) is None else length
            )
        return {
            "species": one.species,
            "tag": one.name,
            "code": one.code,
            "event": event,
            "date": str(handling.visit.date),
            "length_mm": length,
            "river_km": km if km is None or upstream else -km,
            "section": names[section],
            "section_place": sections.index(section) + 1,
            "river": section.river.name,
        }

    if pairs:
        message = (
            "River km is taken to rise upstream."
            if upstream
            else "River km rises downstream, so its sign is reversed here."
        )
        selection.note("river-km", message)
    return as_columns(row(one, *step) for one, last in pairs for step in ((one.tagging, 1), (last, 2)))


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
