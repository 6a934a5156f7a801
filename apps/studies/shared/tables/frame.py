"""Whether a stratum's sites may be expanded to all its water, and whether the strata fill their section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose
from typing import NamedTuple
from uuid import UUID

from apps.analyses.contents import SampledSection
from apps.analyses.covers import Covers
from apps.studies.shared.tables.visits import FishedVisit
from apps.surveys.models import Stratum, Survey
from apps.surveys.models.plans import WHOLE_SECTION
from fishproj.estimators import Diagnostic

_SLACK = 1 + 1e-9
# Strata fill their section if they make up this share of it. An area is from a mean width, and so is rough.
_ALL_THE_LENGTH, _ALL_THE_AREA = 0.98, 0.9


@dataclass(frozen=True)
class Frame:
    """A row of the frame table. With no sizes, the sites stand for themselves, and `note` says why."""

    stratum: str
    length_m: float | None = None
    area_m2: float | None = None
    code: str = ""
    note: str = ""

    @property
    def covers(self) -> Covers:
        return Covers.WHOLE if self.length_m or self.area_m2 else Covers.SITES_FISHED


class Expansion(NamedTuple):
    """Whether sites may stand for all their stratum, with a note and its code if they were hand-picked."""

    allowed: bool
    code: str = ""
    note: str = ""


def expansion_of(stratum: Stratum, sites: str = "sites") -> Expansion:
    """Hand-picked sites stand for themselves until a biologist says otherwise. `sites` is their name."""
    if not stratum.hand_picked:
        return Expansion(True)
    if stratum.may_expand:
        note = f"A biologist let the hand-picked {sites} stand for it all: {stratum.expansion_reason}"
        return Expansion(True, "expansion-confirmed", note)
    note = f"The {sites} were hand-picked, so they stand only for themselves."
    return Expansion(False, "hand-picked", f"{note} A biologist can confirm a total in the frame.")


def frame_of(stratum: Stratum, sites: Sequence[FishedVisit]) -> Frame:
    name = stratum.name
    if not (stratum.length_m or stratum.area_m2):
        note = "The frame has no length or area for this water, so the figures are of the sites fished."
        return Frame(name, code="no-frame", note=f"{note} A biologist can set the frame.")
    expansion = expansion_of(stratum)
    if not expansion.allowed:
        return Frame(name, code=expansion.code, note=expansion.note)
    lengths = [site.visit.fished_length_m or 0 for site in sites]
    areas = [site.visit.fished_area_m2 or 0 for site in sites]
    if stratum.length_m and all(lengths):
        frame, fished, whole, unit = (
            Frame(name, stratum.length_m, stratum.area_m2),
            sum(lengths),
            stratum.length_m,
            "m",
        )
    elif stratum.area_m2 and all(areas):
        frame, fished, whole, unit = Frame(name, None, stratum.area_m2), sum(areas), stratum.area_m2, "m²"
    else:
        measure, sizes = ("length", lengths) if stratum.length_m else ("area", areas)
        lacking = ", ".join(site.site for site, size in zip(sites, sizes, strict=True) if not size)
        note = f"No {measure} is known for {lacking}, so the figures are of the sites fished."
        return Frame(name, code="site-size-missing", note=f"{note} Enter it to get a total.")
    if fished > whole * _SLACK:
        note = f"The sites add up to {fished:,.6g} {unit}, more than the frame's {whole:,.6g} {unit}."
        return Frame(
            name, code="frame-too-small", note=f"{note} Until one is corrected, the figures are of the sites."
        )
    return replace(frame, code=expansion.code, note=expansion.note)


def section_length(strata: Sequence[Stratum]) -> float | None:
    """As it was in the survey of these strata, unless they have been retyped to its new length."""
    now = strata[0].section.known_length_m
    if now and isclose(sum(one.length_m or 0 for one in strata), now):
        return now
    return next((one.section_length_m for one in strata if one.section_length_m), now)


def shortfall(strata: Sequence[Stratum]) -> str:
    """How one section's strata fall short of it, in words. Empty if they do not, or if that is not known.

    Bank strata lie beside the others, and it takes two banks to fill the section.
    """
    section, length = strata[0].section, section_length(strata)
    if not length:
        return ""
    if all(one.length_m for one in strata):
        banks = [one for one in strata if one.is_of_bank]
        others = [one for one in strata if one not in banks]
        for own, whole, unit in ((others, length, "m"), (banks, 2 * length, "m of bank")):
            if own and (size := sum(one.length_m or 0 for one in own)) < _ALL_THE_LENGTH * whole:
                return f"{size:,.0f} of the section's {whole:,.0f} {unit}"
    elif section.width_m and all(one.length_m or one.area_m2 for one in strata):
        width = section.width_m
        area = sum(one.area_m2 or (one.length_m or 0) * width for one in strata)
        if area < _ALL_THE_AREA * length * width:
            return f"{area:,.0f} of the section's {length * width:,.0f} m²"
    return ""


def held_to_section(sampled: SampledSection, survey: Survey, notes: list[Diagnostic]) -> SampledSection:
    """Every study's section goes through here: a total is of a part if the strata fall short of it."""
    if sampled.covers != Covers.WHOLE:
        return sampled
    strata = list(survey.strata.filter(section=UUID(sampled.section_id)).select_related("section"))
    if not (short := strata and shortfall(strata)):
        return sampled
    names = ", ".join(one.name for one in strata if one.name != WHOLE_SECTION)
    message = f"The frame holds {short}{f' ({names})' if names else ''}, so the figures are of that part."
    if (note := Diagnostic("part-of-section", {"section": sampled.name}, message)) not in notes:
        notes.append(note)
    return replace(sampled, covers=Covers.PART)
