"""The rows that the methods for marked fish take, from one water's sightings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean

from apps.analyses.tidy import Row
from apps.studies.shared.tables.marks.experiment import Stock
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sightings import Sighting
from apps.studies.shared.tables.marks.sites import MarkedSite, marks_at_large
from fishproj.estimators.core.cells import MISSING_NUMBERS

# Fish that got only a clip stand in as tagged fish that are never matched; a few do the tests no harm.
_LEAST_TAGGED = 0.9
MOST_FISH_ROWS = 200_000


def note_rules(site: MarkedSite, stock: Stock) -> None:
    for code, message in site.sightings.notes():
        site.reach.note(code, message, species=stock.species.name)


def two_sample_counts(sightings: Sequence[Sighting], first: int, second: int) -> dict[str, int]:
    later = [one for one in sightings if one.occasion == second]
    return {
        "marked": sum(one.count for one in sightings if one.occasion == first and one.at_large),
        "captured": sum(one.count for one in later),
        "recaptured": sum(one.count for one in later if one.recaptured),
    }


def later_catch(sightings: Sequence[Sighting], occasions: Sequence[int]) -> float:
    """The mean catch of the occasions after the first, each weighted by the marks then at large."""
    catches = [sum(one.count for one in sightings if one.occasion == occasion) for occasion in occasions[1:]]
    weights = marks_at_large(sightings, occasions)[1:]
    return fmean(catches, weights if any(weights) else None)


def fish_known(sightings: Sequence[Sighting], last: int) -> int:
    """The fewest different fish that these sightings can be of, less those that died early."""
    by_occasion: Counter[int] = Counter()
    known = 0
    for one in sightings:
        alive = one.released or one.occasion == last
        by_occasion[one.occasion] += one.count * alive
        if not one.recaptured and (one.at_large or one.occasion == last):
            known += one.count
        elif one.recaptured and not alive:
            known -= one.count
    return max(known, *by_occasion.values(), 0)


def are_tagged(sightings: Sequence[Sighting], first: int) -> bool:
    """Whether the marked fish have their own tags, so that they can be followed one by one."""
    marked = [one for one in sightings if one.occasion == first and one.at_large]
    tagged = sum(bool(one.fish) for one in marked)
    few_enough = sum(one.count for one in sightings) <= MOST_FISH_ROWS
    return tagged > 0 and tagged >= _LEAST_TAGGED * sum(one.count for one in marked) and few_enough


def fish_rows(sightings: Sequence[Sighting], first: int, sections: Mapping[Reach, str]) -> list[Row]:
    """The fish table of two events: a row for each fish that was marked, and for each that was examined."""
    released = {one.fish for one in sightings if one.occasion == first and one.at_large and one.fish}
    rows: list[Row] = []
    for one in sightings:
        if one.occasion == first and not one.at_large:
            continue
        for _ in range(one.count):
            if one.occasion == first:
                tag = _tag(one.fish) or f"(untagged {len(rows) + 1})"
            else:
                tag = _tag(one.fish) if one.fish in released else "lost" * one.recaptured
            place = {"length_mm": one.capture.length_mm, "section": sections[one.capture.reach]}
            rows.append({"tag": tag or None, "event": 1 if one.occasion == first else 2, **place})
    return rows


def movement_rows(fish: Sequence[Row]) -> list[Row]:
    """The fish table as counts, by the section of release and of recapture."""
    released = {row["tag"]: row["section"] for row in fish if row["event"] == 1}
    cells: Counter[tuple[str | None, str | None]] = Counter()
    for row in fish:
        if row["event"] == 2:
            cells[released.pop(row["tag"], "unknown" if row["tag"] else None), row["section"]] += 1
    cells.update((section, None) for section in released.values())
    return [{"release_section": a, "recapture_section": b, "count": count} for (a, b), count in cells.items()]


def section_labels(reaches: Sequence[Reach]) -> dict[Reach, str]:
    """What the methods call each reach's water: its section, and its stratum too if there are several."""
    strata = Counter(section for section, _ in {(reach.section, reach.stratum.id) for reach in reaches})
    # Options list sections with commas between them.
    return {
        reach: (
            reach.section if strata[reach.section] == 1 else f"{reach.section} / {reach.stratum.name}"
        ).replace(",", ";")
        for reach in reaches
    }


def _tag(name: str) -> str:
    """A tag that happens to read "lost" or "NA" must not pass for one that is not there."""
    return f"tag {name}" if name and name.casefold() in {"lost", *MISSING_NUMBERS} else name
