"""One species' redds up to a week: on a map, and counted by section."""

from collections import Counter
from dataclasses import dataclass
from statistics import median_low
from typing import Any

from apps.pages.charts.maps import SHADES, Map, Reach, Spot
from apps.studies.spawning.tables.columns import by_week, week_of
from apps.studies.spawning.tables.redds import FoundRedd, SpeciesRedds
from apps.surveys.models import Visit
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.wording import counted

_MOST_SPOTS = 1500
# A position this far from the rest is a slip, such as a lost minus sign, and would shrink the map to a dot.
_FARTHEST_DEGREES = 5


@dataclass(frozen=True)
class SectionCount:
    """`new` is None if the section was not visited that week, and `so_far` if not by then."""

    name: str
    visit: Visit
    new: int | None
    so_far: int | None

    @property
    def label(self) -> str:
        if self.so_far is None:
            return f"{self.name}: not yet visited"
        return f"{self.name}: {self.so_far:,}" + (f" (+{self.new:,})" if self.new else "")


def redds_up_to(redds: SpeciesRedds, wanted_week: str, section_id: str) -> dict[str, Any]:
    """The context of the map's page. With no week, it is of the whole season."""
    weekly = by_week(redds.new_redds(redds.sought.visits))
    weeks = sorted(weekly[""])
    week = wanted_week if wanted_week in weeks else ""
    counts = []
    for name, visits in redds.walks.by_section(redds.sought.visits).items():
        past = [new for monday, new in weekly[name].items() if monday <= (week or weeks[-1])]
        counts.append(SectionCount(name, visits[0], weekly[name].get(week), sum(past) if past else None))
    shown = [count for count in counts if str(count.visit.section_id) == section_id] or counts
    sections = {count.visit.section_id for count in shown}
    nests = [
        n
        for n in redds.nests
        if n.visit.section_id in sections and week_of(n.visit.date) <= (week or weeks[-1])
    ]
    spots, remarks = _spots(nests, week)
    step = -(-max(max(count.so_far or 0 for count in shown) + 1, len(SHADES)) // len(SHADES))
    reaches = [
        Reach(
            count.label,
            count.visit.section.line,
            shade=None if spots or count.so_far is None else count.so_far // step,
        )
        for count in shown
    ]
    bands = [
        f"{low:,} to {low + step - 1:,}" if step > 1 else str(low)
        for low in range(0, step * len(SHADES), step)
    ]
    # Shades would hide the spots, so they serve only where there are none.
    is_shaded, place = not spots, weeks.index(week) if week else None
    return {
        "map": Map(
            "Redds so far in each section, and where they lie", reaches, spots, bands if is_shaded else ()
        ),
        "remarks": remarks,
        "counts": counts,
        "new": weekly[""].get(week),
        "so_far": sum(count.so_far or 0 for count in counts),
        "weeks": weeks,
        "week": week,
        "earlier": weeks[place - 1] if place else "",
        "later": weeks[place + 1] if place is not None and place + 1 < len(weeks) else "",
    }


def _spots(nests: list[FoundRedd], week: str) -> tuple[list[Spot], list[str]]:
    """The redds with a position, and then the sites of those with none. New ones are drawn last, on top."""
    spots, at_sites, nowhere = [], Counter[tuple[str, float, float]](), 0
    for nest in sorted(nests, key=lambda nest: nest.visit.date):
        redd, visit, site = nest.record, nest.visit, nest.visit.site
        if redd.longitude is not None and redd.latitude is not None:
            series = (
                "Redd" if not week else "New this week" if week_of(visit.date) == week else "Found earlier"
            )
            spots.append(
                Spot(f"{redd}, {visit}", redd.longitude, redd.latitude, visit.get_absolute_url(), series)
            )
        elif site.longitude is not None and site.latitude is not None:
            at_sites[site.name, site.longitude, site.latitude] += 1
        else:
            nowhere += 1
    spots += [
        Spot(
            f"{name}: {counted(number, 'redd')}", longitude, latitude, series="Site of redds with no position"
        )
        for (name, longitude, latitude), number in at_sites.items()
    ]
    middle = [
        median_low(values)
        for values in zip(*((spot.longitude, spot.latitude) for spot in spots), strict=True)
    ]
    near: list[Spot] = []
    far: list[Spot] = []
    for spot in spots:
        away = max(abs(spot.longitude - middle[0]), abs(spot.latitude - middle[1]))
        (far if away > _FARTHEST_DEGREES else near).append(spot)
    remarks = [f"Counted but not drawn, for want of a position: {counted(nowhere, 'redd')}."] * bool(nowhere)
    if far:
        remarks.append(
            f"Not drawn, as far from the rest: {counted(len(far), 'position')}, such as {far[0].name}."
        )
    if len(near) > _MOST_SPOTS:
        remarks.append(
            f"An even sample of {_MOST_SPOTS:,} redds is drawn. Choose a section to see more of its own."
        )
    return [near[index] for index in spaced(len(near), _MOST_SPOTS)], remarks
