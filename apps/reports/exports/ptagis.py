"""PIT tag events, in the fields of the Columbia Basin's tag registry."""

import re
from collections.abc import Iterator
from datetime import date, time
from typing import Any

from apps.marks.models import Mark, spelling
from apps.reports.exports.extent import CHUNK, Extent, Sheet
from apps.rivers.models import Species
from apps.spawning.models import Carcass
from apps.surveys.models import Catch, Pass, Visit

_COLUMNS = {
    "Tag Code": "The tag's code, in hexadecimal.",
    "Event Type Name": "Mark, Recapture, Recovery (dead) or Observation (read by an antenna).",
    "Event Date MMDDYYYY": "The day of the event.",
    "Event Date Time Value": "The day and time, where a time was recorded.",
    "Event Site Code Value": "The site's name. Name sites by their registry codes.",
    "Event Capture Method Code": "The registry's code for the gear, where it has one.",
    "Event Species Name": "The species' name.",
    "Event SRR Code": "The species' code or alias that is a species, run and rearing code, such as 11W.",
    "Event Release Site Name": "The site, for a fish that was released.",
    "Event Release Date MMDDYYYY": "The day, for a fish that was released.",
    "Event Conditional Comments Code": "RE for a recapture, M for a death.",
    "Event Length mm": "Fork length. A length that was recorded as another kind is left out.",
    "Event Weight g": "Weight.",
    "Visit Status": "Draft, submitted or approved. This is not a field of the registry.",
}
_METHODS: dict[str, str] = {
    **dict.fromkeys((Pass.Gear.BACKPACK, Pass.Gear.BANKSIDE, Pass.Gear.BOAT), "SHOCK"),
    Pass.Gear.SCREW_TRAP: "SCREWT",
    Pass.Gear.SEINE: "BSEINE",
    Pass.Gear.FYKE_NET: "FYKNET",
    Pass.Gear.MINNOW_TRAP: "MTRAP",
    Pass.Gear.ANGLING: "HOOK",
}
_SPECIES_RUN_REARING = re.compile("[0-9A-Z][0-9][HWU]")


def ptagis_sheet(extent: Extent) -> Sheet:
    """One row each time that a PIT tag was given or read."""
    return Sheet(_COLUMNS, _rows(extent))


def _rows(extent: Extent) -> Iterator[list[Any]]:
    marks = extent.records(Mark).filter(kind=Mark.Kind.PIT).exclude(code="").exclude(event=Mark.Event.LOST)
    linked = marks.select_related("catch__species", "catch__fishing_pass__visit__site")
    for mark in linked.order_by("catch__fishing_pass__visit__date", "created_at", "id").iterator(CHUNK):
        fish, effort = mark.catch, mark.catch.fishing_pass
        dead = fish.fate in (Catch.Fate.DIED, Catch.Fate.KEPT)
        if mark.event == Mark.Event.GIVEN:
            event = "Mark"
        elif effort.gear == Pass.Gear.ANTENNA or fish.fate == Catch.Fate.SEEN:
            event = "Observation"
        else:
            event = "Recovery" if dead else "Recapture"
        flags = ["RE"] * (event in ("Recapture", "Recovery")) + ["M"] * dead
        released = event != "Observation" and not dead
        yield [
            *(mark.code, event, *_when(effort.visit.date, fish.time), effort.visit.site.name),
            *(_METHODS.get(effort.gear), *_species(fish.species), *_release(effort.visit, released)),
            *(" ".join(flags), _fork_length(fish), fish.weight_g, effort.visit.status),
        ]
    carcasses = extent.records(Carcass).exclude(pit_code="").select_related("species", "visit__site")
    for carcass in carcasses.iterator(CHUNK):
        visit = carcass.visit
        yield [
            *(spelling(Mark.Kind.PIT, carcass.pit_code), "Recovery", *_when(visit.date, None)),
            *(visit.site.name, None, *_species(carcass.species), *_release(visit, False)),
            *("RE M", _fork_length(carcass), None, visit.status),
        ]


def _when(day: date, at: time | None) -> tuple[str, str]:
    written = f"{day:%m/%d/%Y}"
    return written, "" if at is None else f"{written} {at:%H:%M:%S}"


def _release(visit: Visit, released: bool) -> tuple[str, str]:
    return (visit.site.name, f"{visit.date:%m/%d/%Y}") if released else ("", "")


def _species(species: Species | None) -> tuple[str, str]:
    if species is None:
        return "", ""
    codes = {code for code in (species.code, *species.aliases) if _SPECIES_RUN_REARING.fullmatch(code)}
    # With several, the records do not say which run or rearing this fish had.
    return species.name, codes.pop() if len(codes) == 1 else ""


def _fork_length(fish: Catch | Carcass) -> float | None:
    return fish.length_mm if fish.length_kind in ("", Catch.LengthKind.FORK) else None
