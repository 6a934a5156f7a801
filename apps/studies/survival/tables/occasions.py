"""Occasions, each a place and a window of dates, and the usual ones for a set of visits."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from statistics import median_low

from apps.rivers.models import Site
from apps.studies.survival.tables.rounds import rounds, spells
from apps.surveys.models import Visit

EVERYWHERE, IN_RIVER = "everywhere", "river"
WIDE_PLACES = {IN_RIVER: "All sites but traps and dams", EVERYWHERE: "All sites"}
STATION_KINDS = (Site.Kind.TRAP, Site.Kind.DAM, Site.Kind.LOGGER)
# A pause of more days than this ends a round of fishing; at a trap, a season.
ROUND_PAUSE, SEASON_PAUSE = 14, 90
# With more traps than this, they are gear set about the river and not points that fish must pass.
_MOST_STATIONS = 12


@dataclass(frozen=True)
class Window:
    """`place` is one of `WIDE_PLACES`, or a section's or site's id. Windows of one name are one occasion."""

    name: str
    place: str
    start: date
    end: date

    def covers(self, site: Site) -> bool:
        if self.place == IN_RIVER:
            return site.kind not in STATION_KINDS
        return self.place in (EVERYWHERE, str(site.id), str(site.section_id))

    def holds(self, visit: Visit) -> bool:
        return self.start <= visit.date <= self.end and self.covers(visit.site)

    def to_json(self) -> dict[str, str]:
        return {"name": self.name, "place": self.place, "start": str(self.start), "end": str(self.end)}

    @classmethod
    def from_json(cls, row: dict[str, str]) -> "Window":
        return cls(
            row["name"], row["place"], date.fromisoformat(row["start"]), date.fromisoformat(row["end"])
        )


def usual_windows(visits: Iterable[Visit]) -> list[Window]:
    """An occasion for each round of a survey, and for each season of a trap or dam.

    Give a visit once for each tagged fish. Occasions go in the order of their median days.
    """
    listed = list(visits)
    stations = {visit.site for visit in listed if visit.site.kind in STATION_KINDS}
    stations, elsewhere = (stations, IN_RIVER) if len(stations) <= _MOST_STATIONS else (set(), EVERYWHERE)
    by_round: dict[tuple[object, ...], list[Visit]] = defaultdict(list)
    at_station: dict[Site, list[Visit]] = defaultdict(list)
    for visit in listed:
        if visit.site in stations:
            at_station[visit.site].append(visit)
        else:
            by_round[visit.survey_id, visit.occasion or visit.purpose == Visit.Purpose.RECAPTURE].append(
                visit
            )
    places = [("", elsewhere, one) for one in rounds(by_round.values(), ROUND_PAUSE)]
    places += [
        (site.name, str(site.id), season)
        for site, own in at_station.items()
        for season in spells(own, SEASON_PAUSE)
    ]
    found = [
        (median_low(visit.date for visit in own), Window(name, place, own[0].date, own[-1].date))
        for name, place, own in places
    ]
    return _named([window for _, window in sorted(found, key=lambda pair: (pair[0], pair[1].name))])


def _named(windows: list[Window]) -> list[Window]:
    """Each with the shortest name that is its own."""
    choices = [
        [
            window.name or f"{window.start:%b %Y}",
            f"{window.name} {window.start.year}"
            if window.name
            else f"{window.start.day} {window.start:%b %Y}",
            f"{window.name} ({number})",
        ]
        for number, window in enumerate(windows, 1)
    ]
    uses = Counter(name for names in choices for name in names)
    return [
        replace(window, name=next((name for name in names if uses[name] == 1), names[-1]))
        for window, names in zip(windows, choices, strict=True)
    ]
