"""Releases and recaptures of tagged fish by section, with each section's capture rate."""

from collections import Counter
from itertools import product

from apps.analyses.contents import Inputs
from apps.analyses.covers import Covers
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.rivers.models import Section
from apps.studies.shared.tables.places import distinct_names
from apps.studies.shared.tables.section_totals import SectionTotal, totals_of
from apps.studies.survival.tables import reasons
from apps.studies.survival.tables.histories import Occasions
from apps.studies.survival.tables.moves import downstream_order
from apps.studies.survival.tables.occasions import STATION_KINDS
from apps.studies.survival.tables.tagged_fish import TaggedFish, count_only, leave_out, read_tagged_fish
from fishproj.errors import InputError


def gather_tag_transfers(selection: Selection) -> Inputs:
    fish = _in_the_river(selection, read_tagged_fish(selection))
    if not fish:
        return selection.inputs({})
    occasions = Occasions.chosen(selection, fish)
    if len(occasions.names) < 2:
        raise InputError("All the tagged fish fall in one occasion, and movement needs two or more.")
    released: Counter[tuple[int | None, Section]] = Counter()
    recaptured: Counter[tuple[int, Section, Section]] = Counter()
    for one in fish:
        start, origin = occasions.index(one.tagging.visit), one.tagging.visit.section
        released[start, origin] += one.tagging.released
        # Where it was first caught on each later occasion.
        met = {occasions.index(h.visit): h for h in reversed(one.handlings)}
        later = {at: h for at, h in met.items() if start is not None and at and at > start}
        recaptured.update((at, origin, h.visit.section) for at, h in later.items())
        if start is None:
            leave_out(selection, one.handlings, reasons.TAGGED_OUTSIDE)
        elif not one.tagging.released:
            leave_out(selection, one.handlings, reasons.NOT_RELEASED)
        elif start == len(occasions.names) - 1:
            leave_out(selection, one.handlings, reasons.TAGGED_LAST)
        else:
            count_only(selection, one, [one.tagging, *later.values()], reasons.NOT_A_MOVE)
    if outside := sum(number for (start, _), number in released.items() if start is None):
        selection.note(
            "outside-occasions", f"Left out, as tagged on none of the occasions: {outside:,} fish."
        )
    used = {handling.visit.section for one in fish for handling in one.handlings}
    sections, names = downstream_order(used, rises_upstream=True), distinct_names(used)
    rates = _capture_rates(selection, occasions, sections)
    releases, ways = [], []
    for end in range(1, len(occasions.names)):
        interval = f"{occasions.names[end - 1]} to {occasions.names[end]}"
        releases += [
            {
                "interval": interval,
                "section": names[s],
                "released": released[end - 1, s],
                "capture_rate": rates.get((end, s), 0),
            }
            for s in sections
        ]
        for (here, origin), (there, arrival) in product(enumerate(sections), repeat=2):
            moving = "Moving to a neighbouring section" if abs(here - there) == 1 else "Moving further"
            ways.append(
                {"interval": interval, "release_section": names[origin], "recapture_section": names[arrival]}
                | {"recaptured": recaptured[end, origin, arrival]}
                | {"parameter": f"Staying, {interval}" if here == there else moving}
            )
    selection.note(
        "ways",
        "All sections share a chance of staying in each interval, and all intervals share the "
        "chances of moving.",
    )
    return selection.inputs({"recaptures": as_columns(ways), "releases": as_columns(releases)})


def _in_the_river(selection: Selection, fish: list[TaggedFish]) -> list[TaggedFish]:
    """A trap catches fish that pass, and not a share of those that live in its section."""
    kept = [
        TaggedFish(one.name, [h for h in one.handlings if h.visit.site.kind not in STATION_KINDS])
        for one in fish
        if one.tagging.visit.site.kind not in STATION_KINDS
    ]
    in_river = {handling.catch.id for one in kept for handling in one.handlings}
    at_traps = [h for one in fish for h in one.handlings if h.catch.id not in in_river]
    leave_out(selection, at_traps, reasons.AT_A_TRAP)
    if left_out := len(at_traps):
        selection.note(
            "traps",
            f"Left out, as they are at traps or dams, or of fish tagged there: {left_out:,} handlings.",
        )
    return kept


def _capture_rates(
    selection: Selection, occasions: Occasions, sections: list[Section]
) -> dict[tuple[int, Section], float]:
    """For each later occasion and each section that was fished on it."""
    settings = selection.settings
    totals = {
        (analysis.survey_id, section): total
        for analysis in settings["totals"]
        for section, total in totals_of(
            selection, analysis, settings["species"], settings["size_class"]
        ).items()
    }
    rates: dict[tuple[int, Section], float] = {}
    fished: dict[tuple[int, Section], list[SectionTotal | None]] = {}
    for visit in (
        selection.visits.filter(section__in=sections)
        .exclude(site__kind__in=STATION_KINDS)
        .select_related("site", "section")
    ):
        if at := occasions.index(visit):
            fished.setdefault((at, visit.section), []).append(
                totals.get((visit.survey_id, str(visit.section_id)))
            )
    for (at, section), candidates in fished.items():
        whole = (t for t in candidates if t and (str(section.id), Covers.WHOLE) in t.water)
        rate = next(
            (t.catch / t.abundance.value for t in whole if t.catch and t.abundance.value),
            settings["capture_rate"],
        )
        if rate is None:
            raise InputError(
                f"{section} has no total for the whole section in {occasions.names[at]}. Give a capture "
                "rate for such sections."
            )
        rates[at, section] = min(rate, 1)
    return rates
