"""Occasions, each a place and a window of dates, and the usual ones for a set of visits."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import median_low

from apps.rivers.models import Site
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
    rounds: dict[tuple[object, ...], list[date]] = defaultdict(list)
    at_station: dict[Site, list[date]] = defaultdict(list)
    for visit in listed:
        if visit.site in stations:
            at_station[visit.site].append(visit.date)
        else:
            rounds[visit.survey_id, visit.occasion or visit.purpose == Visit.Purpose.RECAPTURE].append(
                visit.date
            )
    spells = _joined(sorted(spell for days in rounds.values() for spell in _spells(days, ROUND_PAUSE)))
    found = [(median_low(days), Window("", elsewhere, days[0], days[-1])) for days in spells]
    found += [
        (median_low(days), Window(site.name, str(site.id), days[0], days[-1]))
        for site, all_days in at_station.items()
        for days in _spells(all_days, SEASON_PAUSE)
    ]
    return _named([window for _, window in sorted(found, key=lambda pair: (pair[0], pair[1].name))])


def _spells(days: Iterable[date], pause: int) -> Iterator[list[date]]:
    spell: list[date] = []
    for day in sorted(days):
        if spell and (day - spell[-1]).days > pause:
            yield spell
            spell = []
        spell.append(day)
    yield spell


def _joined(spells: Sequence[list[date]]) -> list[list[date]]:
    """Rounds whose dates overlap cannot be told apart by a window, and become one."""
    joined: list[list[date]] = []
    for spell in spells:
        if joined and spell[0] <= joined[-1][-1]:
            joined[-1] = sorted(joined[-1] + spell)
        else:
            joined.append(spell)
    return joined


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
