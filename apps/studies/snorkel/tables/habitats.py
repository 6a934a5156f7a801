"""The habitat types of a section: how many units each has, and how much water."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from uuid import UUID

from apps.analyses.covers import Covers
from apps.analyses.selection import Selection
from apps.studies.shared.tables.frame import Expansion, expansion_of, section_length
from apps.studies.snorkel.tables.dives import Unit
from apps.surveys.models import Stratum, Survey, Visit
from fishproj.estimators.core.wording import counted

_NOT_TYPED = "No habitat type"
# An inventory shorter than this share of its section or stratum has not walked all of it.
_WALKED = 0.9


@dataclass(frozen=True)
class Habitat:
    """With no `units`, the sampled units stand only for themselves."""

    name: str
    sampled: Sequence[Unit]
    units: int | None = None
    area_m2: float | None = None

    @property
    def covers(self) -> Covers:
        return Covers.WHOLE if self.units else Covers.SITES_FISHED


class SectionHabitats:
    """A type is a stratum. In a section that is one stratum but has an inventory, it is the site's habitat.

    The inventory is read whatever is chosen or left out: a unit that is not counted is still there.
    """

    def __init__(self, selection: Selection, survey: Survey, units: Sequence[Unit]) -> None:
        self._selection, self.name, section = selection, units[0].lead.section, units[0].lead.visit.section_id
        strata = list(survey.strata.filter(section=section))
        visits = survey.visits.filter(section=section).select_related("site", "stratum")
        self._inventory = {one.site_id: one for one in visits.filter(purpose=Visit.Purpose.INVENTORY)}
        self.provisional = any(one.status != Visit.Status.APPROVED for one in self._inventory.values())
        self._withheld = self.provisional and selection.approved_only
        if self._withheld:
            self._inventory, self.provisional = {}, False
        self._by_site = bool(self._inventory) and len(strata) == 1 and not strata[0].units
        self._spelling: dict[str, str] = {}
        sampled: dict[str, list[Unit]] = defaultdict(list)
        for unit in units:
            sampled[self._type_of(unit.lead.visit)].append(unit)
        listed: dict[str, dict[UUID, Visit]] = defaultdict(dict)
        for site, visit in (
            {one.site_id: one for one in visits} | self._inventory if self._inventory else {}
        ).items():
            listed[self._type_of(visit)][site] = visit
        self.habitats = [self._habitat(name, own, listed[name]) for name, own in sampled.items()]
        omitted = dict.fromkeys([*listed, *(() if self._by_site else (stratum.name for stratum in strata))])
        partial = [self._note_omitted(name, listed[name]) for name in omitted if name not in sampled]
        self.covers = Covers.together([habitat.covers for habitat in self.habitats])
        if (partial or self._stops_short(strata, listed)) and self.covers == Covers.WHOLE:
            self.covers = Covers.PART

    def area_of(self, unit: Unit) -> float | None:
        listed = self._inventory.get(unit.lead.visit.site_id)
        return next(filter(None, (one.fished_area_m2 for one in (unit.lead.visit, listed) if one)), None)

    def _type_of(self, visit: Visit) -> str:
        if visit.stratum and not self._by_site:
            return visit.stratum.name
        name = " ".join(visit.site.habitat.split()) or _NOT_TYPED
        return self._spelling.setdefault(name.casefold(), name)

    def _note(self, code: str, message: str, habitat: str = "") -> None:
        self._selection.note(code, message, section=self.name, **({"stratum": habitat} if habitat else {}))

    def _habitat(self, name: str, sampled: Sequence[Unit], listed: dict[UUID, Visit]) -> Habitat:
        stratum = sampled[0].lead.visit.stratum
        assert stratum, "a visit in no stratum makes no unit"
        units, area = self._size(name, stratum, sampled, listed)
        alone = "the figures are of the units counted"
        if not units and self._withheld:
            self._note("no-frame", f"The habitat inventory is not all approved, so {alone}.", name)
        elif not units:
            self._note(
                "no-frame",
                f"The frame has no size for this water, so {alone}. A biologist can set it.",
                name,
            )
        elif units < len(sampled):
            self._note(
                "frame-too-small",
                f"More units were counted than the frame holds. Until that is mended, {alone}.",
                name,
            )
        else:
            expansion = expansion_of(stratum, "units") if units > len(sampled) else Expansion(True)
            if expansion.code:
                self._note(expansion.code, expansion.note, name)
            if expansion.allowed:
                return Habitat(name, sampled, round(units), area)
        return Habitat(name, sampled)

    def _size(
        self, name: str, stratum: Stratum, sampled: Sequence[Unit], listed: dict[UUID, Visit]
    ) -> tuple[float | None, float | None]:
        """The number of units and their area: from the frame's count, the inventory, or the frame's size."""
        whole_units = (unit for unit in sampled if (unit.lead.visit.covered_percent or 100) >= 100)
        areas = {unit.lead.visit.site_id: self.area_of(unit) for unit in whole_units}
        seen = _total(map(self.area_of, sampled))
        if stratum.units:
            return stratum.units, stratum.area_m2 or (seen and seen * stratum.units / len(sampled))
        if self._withheld:
            return None, None
        if listed and (self._by_site or self._lists_all(stratum, listed)):
            return len(listed), _total(
                areas.get(site) or visit.fished_area_m2 for site, visit in listed.items()
            )
        length = _total(unit.lead.visit.fished_length_m for unit in sampled)
        for measure, whole, part in (("length", stratum.length_m, length), ("area", stratum.area_m2, seen)):
            if whole and part:
                self._note(
                    "units-from-size",
                    f"The number of units is not given, so it follows from their {measure}.",
                    name,
                )
                return round(len(sampled) * whole / part, 6), seen and seen * whole / part
        return None, None

    def _lists_all(self, stratum: Stratum, listed: dict[UUID, Visit]) -> bool:
        """Whether these units are the whole stratum, and not just those dived and a few more."""
        if not listed.keys() & self._inventory.keys():
            return False
        length = _about(visit.fished_length_m for visit in listed.values())
        area = _about(visit.fished_area_m2 for visit in listed.values())
        for walked, whole in ((length, stratum.length_m), (area, stratum.area_m2)):
            if walked and whole:
                return walked >= _WALKED * whole
        return True

    def _note_omitted(self, name: str, listed: dict[UUID, Visit]) -> str:
        area = _total(visit.fished_area_m2 for visit in listed.values())
        size = f" ({counted(len(listed), 'unit')}{f', {area:,.0f} m²' if area else ''})" if listed else ""
        self._note(
            "habitat-left-out", f"The total leaves out this water{size}: none of it was counted.", name
        )
        return name

    def _stops_short(self, strata: Sequence[Stratum], listed: dict[str, dict[UUID, Visit]]) -> bool:
        """Whether the inventory, or the strata, leave out much of the section."""
        if self._by_site:
            whole = strata[0].length_m
            covered = _about(visit.fished_length_m for own in listed.values() for visit in own.values())
        elif all(one.length_m for one in strata):
            # `held_to_section` judges a frame of known lengths, as in every study.
            return False
        else:
            whole = section_length(strata)
            covered = _total(
                one.length_m
                or (None if one.units else _about(v.fished_length_m for v in listed[one.name].values()))
                for one in strata
            )
        if not (covered and whole and covered < _WALKED * whole):
            return False
        what = "inventory" if self._by_site else "frame"
        self._note(
            "habitat-left-out", f"The {what}, and so the total, covers {covered:,.0f} m of {whole:,.0f} m."
        )
        return True


def _about(sizes: Iterable[float | None]) -> float | None:
    """The sum, with each size that is not known taken as the mean of the rest."""
    listed = list(sizes)
    return fmean(filter(None, listed)) * len(listed) if any(listed) else None


def _total(sizes: Iterable[float | None]) -> float | None:
    """None unless every size is known."""
    listed = list(sizes)
    return sum(filter(None, listed)) if listed and all(listed) else None
