"""A brood's fry as tables: each trip's first passes by length, the capture curves, and the daily ages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from uuid import UUID

import numpy as np

from apps.ages.models import FinalAge
from apps.analyses.account import Reason
from apps.analyses.selection import ONLY_SEEN
from apps.analyses.tidy import Row, as_rows
from apps.studies.early_life.tables.brood import Brood
from apps.studies.early_life.tables.lengths import (
    BY_STAGE,
    SHARED,
    SHARED_WITH_OLDER,
    Haul,
    give_lengths,
)
from apps.studies.removal.tables.calibrations import Curves
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.exclusions import Exclusions
from apps.studies.shared.tables.frame import shortfall
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import sought_on, sought_species
from apps.studies.shared.tables.visits import (
    NOT_SAMPLES,
    Fish,
    FishedVisit,
    design_of,
    leading_passes,
    read_visits,
)
from apps.studies.spawning.tables.walks import DESIGNS, covered_whole, in_rounds
from apps.surveys.models import Catch, Stratum, Survey, Visit
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core import Findings
from fishproj.estimators.core.capture_curve import HABITATS
from fishproj.estimators.core.days import mean_date
from fishproj.estimators.core.wording import counted

OTHER_SPECIES = Reason("other-species", "are of another species than the redds")
RECAPTURE_RUN = Reason("recapture-run", "are of a recapture run")
NO_SITE_LENGTH = Reason("site-size-missing", "are of a visit whose length fished is not known")
OTHER_HABITAT = Reason("other-habitat", "are of a habitat that the model does not have")
CLIPPED = Reason("clipped", "have a clipped adipose fin, and are taken to be of this brood all the same")
# With more of a trip's catch unclassed than this, the rest would pass for too few fry.
_MOST_UNCLASSED = 0.05
_SAME_TRIP_DAYS = 7


class Fry:
    def __init__(self, brood: Brood) -> None:
        self.brood, self.selection = brood, brood.selection
        if brood.fry_surveys and brood.species is None:
            raise InputError("The redds have no species, so their fry cannot be told. Give the redds one.")
        surveys = {survey: self._samples(survey) for survey in brood.fry_surveys}
        trips = _trips([[fished.visit for fished in visits] for visits in surveys.values()])
        self.hauls = [
            haul for survey, visits in surveys.items() for haul in self._read(survey, visits, trips)
        ]
        self.trips = sorted({haul.trip for haul in self.hauls})
        if (
            self.trips
            and not 0
            < (self.trips[0] - brood.season_start).days
            <= (self.trips[-1] - brood.season_start).days
            < 728
        ):
            raise InputError(
                f"The fry were caught from {self.trips[0]} to {self.trips[-1]}, so they are not of the redds "
                f"of the season that began on {brood.season_start}. Tick that brood's surveys only."
            )
        self._give_lengths()
        self.habitats = sorted({haul.habitat for haul in self.hauls})
        self._strata = [
            stratum
            for stratum in Stratum.objects.filter(survey__in=brood.fry_surveys).select_related(
                "survey", "section__river"
            )
            if stratum.effective_design not in DESIGNS
        ]
        self._sections = section_names({stratum.section for stratum in self._strata})
        self.sections = {stratum.section_id for stratum in self._strata}

    def count(self) -> None:
        """Put the fry in the account, once they are in a table."""
        ledger = self.selection.ledger
        for haul in self.hauls:
            for fish, rule in haul.entered:
                ledger.count([fish])
                if rule := rule or (None if covered_whole(haul.fished.visit) else reasons.PART_COVERED):
                    ledger.by_rule([fish], rule)
                ledger.not_used([fish] * fish.mark_status[1], CLIPPED)

    def leave_out(self, hauls: Sequence[Haul], reason: Reason) -> None:
        self.selection.ledger.leave_out((fish for haul in hauls for fish, _ in haul.entered), reason)

    def short_trips(self) -> dict[str, int]:
        """The trips on which too many fish have no length for the rest to give a total, with their number."""
        unclassed, classed = Counter[date](), Counter[date]()
        for haul in self.hauls:
            unclassed[haul.trip] += haul.unclassed
            classed[haul.trip] += haul.lengths.total()
        return {
            trip.isoformat(): n for trip, n in unclassed.items() if n > _MOST_UNCLASSED * (n + classed[trip])
        }

    def water(self, section_id: UUID, habitat: str) -> str:
        """A stratum's name in a table. Two sections' strata of one name are two waters."""
        return f"{self._sections[section_id]}: {habitat}" if len(self._sections) > 1 else habitat

    def keep(self, habitats: set[str]) -> None:
        self.leave_out([haul for haul in self.hauls if haul.habitat not in habitats], OTHER_HABITAT)
        self.hauls = [haul for haul in self.hauls if haul.habitat in habitats]
        self.habitats = sorted(habitats)
        self._strata = [stratum for stratum in self._strata if stratum.name in habitats]

    def shorelines(self) -> dict[str, dict[UUID, float]] | None:
        """Each habitat's length in each section; None unless sites may be expanded to all of it."""
        if (
            not all(stratum.length_m and stratum.may_expand for stratum in self._strata)
            or "" in self.habitats
        ):
            return None
        lengths: dict[str, dict[UUID, float]] = defaultdict(dict)
        for stratum in sorted(self._strata, key=lambda stratum: stratum.created_at):
            if (
                lengths[stratum.name].setdefault(stratum.section_id, stratum.length_m or 0)
                != stratum.length_m
            ):
                self.selection.note(
                    "frames-differ",
                    "The surveys give it different lengths. The first is used.",
                    stratum=stratum.name,
                )
        for survey, section in dict.fromkeys((one.survey, one.section) for one in self._strata):
            if short := shortfall(list(survey.strata.filter(section=section))):
                message = f"The frame of {survey} holds {short}, so the fry are those of that part only."
                self.selection.note("part-of-section", message, section=section.name)
        return dict(lengths)

    def curves(self) -> dict[str, Row] | None:
        """Each habitat's capture curve, or None if no calibration was chosen."""
        settings = self.selection.settings
        if settings["curves"]:
            table = Table(self.selection.table_of(settings["curves"]), source=str(settings["curves"]))
            table = HABITATS.conform(table, Findings())
            numbers = {c.name: table.numbers(c.name).tolist() for c in HABITATS.columns if c.kind == "number"}
            rows = [{k: None if np.isnan(v) else v for k, v in row.items()} for row in as_rows(numbers)]
            named = list(zip(map(str.casefold, table.text("habitat")), rows, strict=True))
            found = {name: [row for key, row in named if key == name.casefold()] for name in self.habitats}
        elif settings["mark_calibration"]:
            found = self._from_marks(Curves(self.selection.run_of(settings["mark_calibration"])))
        else:
            return None
        for name, curves in found.items():
            if len(curves) != 1 or not curves[0]:
                amount = "several capture curves" if len(curves) > 1 and all(curves) else "no capture curve"
                raise InputError(f'There is one curve for each habitat here, but "{name}" has {amount}.')
        return {name: curves[0] | {"habitat": name} for name, curves in found.items()}

    def ages(self, part: str) -> list[tuple[int, float]]:
        """The days and the length of each aged fish. `part` is the count to use."""
        visits = [haul.fished.visit.id for haul in self.hauls]
        ages = FinalAge.objects.filter(
            sample__visit__in=visits, sample__catch__species=self.brood.species, excluded_because=""
        ).exclude(days=None, days_from_emergence=None)
        listed = list(ages.values_list(part, "sample__catch__length_mm"))
        usable = [(days, length) for days, length in listed if days is not None and (length or 0) > 0]
        if lacking := len(listed) - len(usable):
            count = "hatch" if part == "days" else "emergence"
            message = f"Left out for want of a length or of days from {count}: {lacking:,} aged fish."
            self.selection.note("age-left-out", message)
        return usable

    def _from_marks(self, curves: Curves) -> dict[str, list[Row]]:
        found: dict[str, list[Row]] = defaultdict(list)
        for haul in self.hauls:
            fished = haul.fished
            site = {"species": str(self.brood.species), "section": fished.section, "stratum": haul.habitat}
            curve = curves.matching(site | {"pool": fished.passes[0].get_gear_display() or NO_GEAR}) or {}
            found[haul.habitat] += [curve] * (curve not in found[haul.habitat])
        return found

    def _samples(self, survey: Survey) -> list[FishedVisit]:
        """Fish are left out by their passes, as a visit may also have the brood's redds."""
        samples = []
        for fished in read_visits(self.selection, self.selection.visits.filter(survey=survey)):
            if fished.visit.purpose in NOT_SAMPLES:
                fished.ledger.leave_out(fished.all_passes, reasons.NOT_A_SAMPLE)
            elif fished.visit.purpose == Visit.Purpose.RECAPTURE:
                fished.ledger.leave_out(fished.all_passes, RECAPTURE_RUN)
            elif design_of(fished.visit) in DESIGNS:
                fished.ledger.leave_out(fished.all_passes, reasons.OTHER_DESIGN)
            else:
                samples.append(fished)
        return samples

    def _read(self, survey: Survey, visits: list[FishedVisit], trips: dict[UUID, date]) -> Iterator[Haul]:
        ledger, ours = self.selection.ledger, self.brood.species
        assert ours is not None
        ledger.leave_out((f for one in visits for f in one.fish if f.species_id != ours.id), OTHER_SPECIES)
        sought = {species: (classes, own) for species, classes, own in sought_species(survey, visits)}
        if ours not in sought and survey.did_not_seek(ours.id):
            self.selection.note(
                "not-sought", f"{survey} did not seek them: missing, not zero.", species=ours.name
            )
            return
        # A survey that is ticked as one of the fry sought them, even if the river has had none before.
        unlisted: list[tuple[FishedVisit, list[Fish]]] = [
            (one, []) for one in visits if not sought_on(one.visit)
        ]
        classes, listed = sought.get(ours, (Classes([]), unlisted))
        exclusions = Exclusions.of(self.selection.analysis)
        for fished, fish in listed:
            if exclusions.passes_allowed(fished, ours) == 0:
                continue
            fished.passes, reason = leading_passes(fished.all_passes)
            if not fished.passes:
                fished.note("no-completed-pass", f"{reason or 'It has no pass'}, so the visit is left out.")
                ledger.leave_out(fish, reasons.PASS_NOT_COMPLETED)
            elif not fished.visit.fished_length_m:
                fished.note("site-size-missing", "The length fished is not known, so the visit is left out.")
                ledger.leave_out(fish, NO_SITE_LENGTH)
            else:
                ledger.leave_out((one for one in fish if one.fate == Catch.Fate.SEEN), ONLY_SEEN)
                caught = [one for one in fish if one.fate != Catch.Fate.SEEN]
                ledger.leave_out((f for f in caught if f.pass_id != fished.passes[0].id), reasons.LATER_PASS)
                first = [one for one in caught if one.pass_id == fished.passes[0].id]
                measured = [one for one in caught if one.length_mm]
                yield Haul(fished, trips[fished.visit.id], first, measured, classes)

    def _give_lengths(self) -> None:
        last, fish = self.selection.settings["longest_last_mm"], Counter[Reason | None]()
        limits = (self.selection.settings["longest_first_mm"] or last, last)
        for trip in self.trips:
            ends = [self.trips[0].toordinal(), self.trips[-1].toordinal()]
            longest = float(np.interp(trip.toordinal(), ends, limits))
            give_lengths([haul for haul in self.hauls if haul.trip == trip], longest)
        for haul in self.hauls:
            for row, left_out in haul.left_out:
                self.selection.ledger.leave_out([row], left_out)
            for row, reason in (*haul.left_out, *haul.entered):
                fish[reason] += row.number
            if haul.unclassed:
                message = (
                    f"Left out, as too few like them were measured: {haul.unclassed:,} fish with no length."
                )
                haul.fished.note("unsized-fish", message)
        if shared := fish[SHARED] + fish[SHARED_WITH_OLDER] + fish[BY_STAGE]:
            message = f"{shared:,} fish with no length took the lengths of like fish that were measured."
            self.selection.note("lengths-borrowed", message)
        if older := sum(haul.too_long for haul in self.hauls):
            message = f"Left out, as too long to be of this brood: {counted(older, 'fish', 'fish')}."
            self.selection.note("length-limits", message)


def _trips(surveys: Sequence[Sequence[Visit]]) -> dict[UUID, date]:
    """Each visit's trip. Rounds that two surveys made in other waters in the same week are one."""

    def day(visits: Sequence[Visit]) -> date:
        return mean_date(visit.date for visit in visits)

    trips: list[list[Visit]] = []
    for visits in sorted((one for own in surveys for one in in_rounds(own)), key=day):
        last = trips[-1] if trips else []
        is_apart = not {one.survey_id for one in last} & {one.survey_id for one in visits}
        is_apart &= not {one.site_id for one in last} & {one.site_id for one in visits}
        if last and is_apart and (day(visits) - day(last)).days <= _SAME_TRIP_DAYS:
            last += visits
        else:
            trips.append(visits)
    return {visit.id: day(visits) for visits in trips for visit in visits}
