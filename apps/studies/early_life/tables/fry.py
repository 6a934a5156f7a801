"""A brood's fry as tables: each trip's first passes by length, the capture curves, and the daily ages."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from uuid import UUID

import numpy as np

from apps.ages.models import FinalAge
from apps.analyses.tidy import Row, as_rows
from apps.studies.early_life.tables.brood import Brood
from apps.studies.removal.tables.calibrations import Curves
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.size_classes import share
from apps.studies.shared.tables.species import sought_on, sought_species
from apps.studies.shared.tables.visits import NOT_SAMPLES, Fish, FishedVisit, leading_passes, read_visits
from apps.studies.spawning.tables.walks import in_rounds
from apps.surveys.models import Catch, Stratum, Survey, Visit
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core import Findings
from fishproj.estimators.core.capture_curve import HABITATS
from fishproj.estimators.core.days import mean_date
from fishproj.estimators.core.wording import counted


@dataclass
class Haul:
    """The first pass of a visit. `lengths` counts its fry by length."""

    fished: FishedVisit
    trip: date
    fish: list[Fish]
    lengths: Counter[float]

    @property
    def habitat(self) -> str:
        return self.fished.stratum

    @property
    def metres(self) -> float:
        return self.fished.visit.fished_length_m or 0


class Fry:
    def __init__(self, brood: Brood) -> None:
        self.brood, self.selection = brood, brood.selection
        if brood.fry_surveys and brood.species is None:
            raise InputError("The redds have no species, so their fry cannot be told. Give the redds one.")
        self.hauls = [haul for survey in brood.fry_surveys for haul in self._read(survey)]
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
        self._share_unmeasured()
        self._leave_out_older()
        self.habitats = sorted({haul.habitat for haul in self.hauls})
        self._strata = list(Stratum.objects.filter(survey__in=brood.fry_surveys))
        self.sections = {stratum.section_id for stratum in self._strata}

    def keep(self, habitats: set[str]) -> None:
        self.hauls = [haul for haul in self.hauls if haul.habitat in habitats]
        self.habitats = sorted(habitats)
        self._strata = [stratum for stratum in self._strata if stratum.name in habitats]

    def shorelines(self) -> dict[str, float] | None:
        """The length of each habitat in the frames; None unless sites may be expanded to all of it."""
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
        return {name: sum(sections.values()) for name, sections in lengths.items()}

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

    def _read(self, survey: Survey) -> Iterator[Haul]:
        others = (*NOT_SAMPLES, Visit.Purpose.RECAPTURE)
        visits = read_visits(
            self.selection, self.selection.visits.filter(survey=survey).exclude(purpose__in=others)
        )
        trips = {
            visit.id: mean_date(one.date for one in together)
            for together in in_rounds([fished.visit for fished in visits])
            for visit in together
        }
        sought = {species: own for species, _, own in sought_species(survey, visits)}
        unlisted: list[tuple[FishedVisit, list[Fish]]] = [
            (one, []) for one in visits if not sought_on(one.visit)
        ]
        for fished, fish in sought.get(self.brood.species, unlisted) if self.brood.species else ():
            fished.passes, reason = leading_passes(fished.all_passes)
            if not fished.passes:
                fished.note("no-completed-pass", f"{reason or 'It has no pass'}, so the visit is left out.")
            elif not fished.visit.fished_length_m:
                fished.note("site-size-missing", "The length fished is not known, so the visit is left out.")
            else:
                caught = [f for f in fish if f.pass_id == fished.passes[0].id and f.fate != Catch.Fate.SEEN]
                yield Haul(fished, trips[fished.visit.id], caught, _measured(caught))

    def _share_unmeasured(self) -> None:
        """Counted fish take the lengths of those measured: of their stage if any, and the nearest."""
        shared = 0
        for haul in self.hauls:
            counts: Counter[str] = Counter()
            for fish in haul.fish:
                counts[fish.size_class.casefold()] += fish.number * ((fish.length_mm or 0) <= 0)
            for stage, number in (+counts).items():
                trip = [other for other in self.hauls if other.trip == haul.trip]
                near = ([haul], [other for other in trip if other.habitat == haul.habitat], trip)
                pools = [[fish for other in hauls for fish in other.fish] for hauls in near]
                staged = [[fish for fish in pool if stage == fish.size_class.casefold()] for pool in pools]
                sample = next(filter(None, map(_measured, (staged if stage else []) + pools)), None)
                if sample is None:
                    raise InputError(
                        f"No fish was measured on the trip of {haul.trip}, so the {number:,} counted at "
                        f"{haul.fished.site} have no length. Enter lengths, or leave that site out."
                    )
                (given,) = share([number], {repr(length): fish for length, fish in sample.items()})
                haul.lengths.update({float(length): fish for length, fish in given.items()})
                shared += number
        if shared:
            message = f"{shared:,} fish with no length took the lengths of those measured beside them."
            self.selection.note("lengths-borrowed", message)

    def _leave_out_older(self) -> None:
        last = self.selection.settings["longest_last_mm"]
        limits, older = (self.selection.settings["longest_first_mm"] or last, last), 0
        for haul in self.hauls:
            ends = [self.trips[0].toordinal(), self.trips[-1].toordinal()]
            longest = np.interp(haul.trip.toordinal(), ends, limits)
            older += sum(haul.lengths.pop(length) for length in list(haul.lengths) if length > longest)
        if older:
            self.selection.note(
                "length-limits",
                f"Left out, as too long to be of this brood: {counted(older, 'fish', 'fish')}.",
            )


def _measured(fish: list[Fish]) -> Counter[float]:
    lengths: Counter[float] = Counter()
    for one in fish:
        if one.length_mm and one.length_mm > 0:
            lengths[one.length_mm] += one.number
    return +lengths
