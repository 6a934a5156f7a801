"""A simulated trout brood below a dam whose weekend flows leave the higher redds to warm in the sun."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from apps.ages.models import FinalAge, Sample
from apps.analyses import progress
from apps.analyses.models import Analysis
from apps.datasets.models import Dataset, Rating, Readings, Series
from apps.demo.river import DemoRiver, save
from apps.records import write
from apps.rivers.models import River, Section, Site
from apps.spawning.models import Redd, ReddSighting
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Stratum, Survey, Visit
from fishproj.estimators.core import Floats

REDDS, EGGS_PER_REDD, FRY_PER_REDD, REDD_LIFE_DAYS = 110, 2500, 800, 28
EMERGENCE_MM, ONE_YEAR_MM, GROWTH, MORTALITY, MOVEMENT = 24, 140, 0.015, 0.08, 0.05
SHORE_M, SITE_M = 1500, 50
# The top of each capture curve, the length at half of it, and its scale.
CURVES = {"Cobble bars": (0.34, 27, 2.6), "Talus": (0.31, 40, 4.6)}
LOGGERS_M = {"Channel gravel": 10.0, "Lower bar gravel": 10.45, "Upper bar gravel": 10.85}
_FLOWS, _STAGES = [5, 10, 20, 40], [10.0, 10.3, 10.7, 11.2]
# Days count from 1 December.
_DAYS, _READINGS_A_DAY = 260, 12
_COUNTS, _TRIPS = range(31, 200, 14), (178, 206, 234, 262, 304)


def add_brood(demo: DemoRiver) -> None:
    Tailwater(demo)


class Tailwater:
    """Stores the study. `survived`, `hatched` and `fry_alive` keep the truth."""

    def __init__(self, demo: DemoRiver) -> None:
        self.project, self.rng = demo.project, np.random.default_rng(7)
        self.start, self.trout = date(demo.last_year - 1, 12, 1), demo.species("Rainbow trout")
        self.river = save(River(project=demo.project, name="Alder Tailwater", notes="A simulated river."))
        self.section = save(Section(river=self.river, name="Below the dam", length_m=SHORE_M, width_m=40))
        self.bar = save(Site(section=self.section, name="Spawning bars", length_m=SHORE_M))
        save(Rating(site=self.bar, discharges_m3_s=_FLOWS, stages_m=_STAGES, notes="Simulated."))
        self.days = np.arange(_DAYS * _READINGS_A_DAY) / _READINGS_A_DAY
        self.flow = self._flow(low_weekends=True)
        self._records: dict[type, list[Any]] = {
            model: [] for model in (Readings, Visit, Pass, Catch, Redd, ReddSighting, Sample, FinalAge)
        }
        inputs = self._add_series() | self._add_redds() | self._add_fry()
        for records in self._records.values():
            write.create_many(records, by=None)
        # Approved last, as each write under an approved visit would check that visit again.
        Visit.objects.filter(section=self.section).update(
            status=Visit.Status.APPROVED, approved_at=datetime(demo.last_year, 10, 1, tzinfo=UTC)
        )
        self._add_analyses(inputs)

    def _flow(self, *, low_weekends: bool) -> Floats:
        weekday, by_day = (
            (self.start.weekday() + self.days.astype(int)) % 7,
            np.abs(self.days % 1 - 0.6) < 0.3,
        )
        sundays = np.where(self.days < 121, 9, 16)
        peak = np.select([weekday == 5, weekday == 6], [20, sundays], 32) if low_weekends else 32
        return np.where(by_day, peak, 9.0)

    def _gravel(self, elevation_m: float) -> Floats:
        sun = np.cos(2 * np.pi * (self.days % 1 - 0.6))
        dry = np.interp(self.flow, _FLOWS, _STAGES) < elevation_m
        return np.where(dry, np.minimum(2 + 0.085 * self.days, 15) + 5 * sun, 9 + self.days / 130 + 0.4 * sun)

    def _add_series(self) -> dict[str, Any]:
        def add(name: str, values: Floats, missing: tuple[int, ...] = (), **fields: Any) -> str:
            series = save(
                Series(project=self.project, name=name, river=self.river, notes="Simulated.", **fields)
            )
            midnight = datetime.combine(self.start, datetime.min.time())
            readings = [
                (midnight + timedelta(hours=round(24 * day)), value, "")
                for day, value in zip(self.days.tolist(), values.round(2).tolist(), strict=True)
                if int(day) not in missing
            ]
            self._records[Readings] += Readings.of(series, readings)
            return str(series.id)

        add("Dam release, with full weekend flows", self._flow(low_weekends=False), quantity="discharge")
        loggers = [
            add(
                name,
                self._gravel(level),
                (87, 88) * (level == 10),
                quantity="temperature",
                site=self.bar,
                elevation_m=level,
            )
            for name, level in LOGGERS_M.items()
        ]
        return {"flow": add("Dam release", self.flow, quantity="discharge"), "loggers": loggers}

    def _survey(self, name: str, design: str, days: Any) -> Survey:
        first, last = (self.start + timedelta(days=days[end]) for end in (0, -1))
        survey = Survey(project=self.project, name=f"{name} {last.year}", design=design, notes="Simulated.")
        survey.start_date, survey.end_date = first, last
        survey.species_sought, survey.site_selection = [str(self.trout.id)], SiteSelection.RANDOM
        return save(survey)

    def _visit(self, survey: Survey, site: Site, day: int) -> Visit:
        visit = Visit(survey=survey, site=site, date=self.start + timedelta(days=day), crew="Demo crew")
        self._records[Visit].append(visit)
        return visit

    def _add_redds(self) -> dict[str, Any]:
        survey, rng = self._survey("Tailwater redds", Design.REDD, _COUNTS), self.rng
        visits = {day: self._visit(survey, self.bar, day) for day in _COUNTS}
        dug = np.sort(np.rint(364 * rng.beta(16, 42, REDDS)).clip(20, 170)).astype(int)
        levels = rng.normal(rng.choice(list(LOGGERS_M.values()), REDDS, p=[0.55, 0.25, 0.2]), 0.04).clip(10)
        fates = []
        for number, (day, level) in enumerate(zip(dug, levels.round(2).tolist(), strict=True), 1):
            seen = [visit for when, visit in visits.items() if 0 <= when - day < REDD_LIFE_DAYS]
            redd = Redd(visit=seen[0], name=f"R{number}", species=self.trout, elevation_m=level)
            self._records[Redd].append(redd)
            self._records[ReddSighting] += [ReddSighting(visit=visit, redd=redd) for visit in seen]
            after = self._gravel(level).reshape(_DAYS, -1)[day + 1 :]
            hatch, emerge = 1 + np.searchsorted(after.mean(axis=1).cumsum(), [329, 329 + 307])
            fates.append((day + hatch, day + emerge, after[:emerge].max() <= 16))
        self.hatched, self._emerged, survived = np.array(fates).T
        self.survived = survived.astype(bool)
        return {"redd_survey": str(survey.id)}

    def _add_fry(self) -> dict[str, Any]:
        survey, rng = self._survey("Tailwater fry", Design.CATCH_RATE, _TRIPS), self.rng
        sites = {}
        for name in CURVES:
            save(Stratum(survey=survey, section=self.section, name=name, length_m=SHORE_M))
            sites[name] = [
                save(Site(section=self.section, name=f"{name} {number}", habitat=name, length_m=SITE_M))
                for number in (1, 2, 3)
            ]
        hatched, emerged = (
            np.repeat(days[self.survived], FRY_PER_REDD) for days in (self.hatched, self._emerged)
        )
        alive, low = np.ones(len(emerged), bool), rng.random(len(emerged)) < 0.6
        self.fry_alive = {}
        for day in range(_TRIPS[0] % 7, _TRIPS[-1] + 1, 7):
            weeks = day // 7 - emerged // 7
            length = EMERGENCE_MM + (ONE_YEAR_MM - EMERGENCE_MM) * np.expm1(
                -GROWTH * weeks.clip(0)
            ) / np.expm1(-51 * GROWTH)
            low &= (weeks < 1) | (rng.random(len(low)) > MOVEMENT)
            alive &= (weeks < 1) | (rng.random(len(low)) < np.exp(-MORTALITY * 50 / length))
            if day not in _TRIPS:
                continue
            out = alive & (weeks >= 0)
            self.fry_alive[self.start + timedelta(days=day)] = int(out.sum())
            for (name, (top, half, scale)), there in zip(CURVES.items(), (low, ~low), strict=True):
                chance = SITE_M / SHORE_M * top / (1 + np.exp(-(length - half) / scale))
                for site in sites[name]:
                    caught = rng.permutation(np.flatnonzero(out & there & (rng.random(len(low)) < chance)))
                    ages = np.column_stack([day - hatched[caught], (day - emerged[caught]).clip(0)])
                    self._add_haul(
                        self._visit(survey, site, day), rng.normal(length[caught], length[caught] / 10), ages
                    )
        curves = Dataset(project=self.project, name="Capture curves of tailwater fry", origin="Simulated")
        curves.columns = ["habitat", "max_capture_probability", "length_50_mm", "length_scale_mm"]
        curves.rows = [[name, *curve] for name, curve in CURVES.items()]
        return {"surveys": [str(survey.id)], "curves": str(save(curves).id)}

    def _add_haul(self, visit: Visit, lengths: Floats, ages: Floats) -> None:
        """The first two fish give otoliths, and the others are tallied in 5 mm classes."""
        one = Pass(visit=visit, number=1, gear=Pass.Gear.BACKPACK, seconds=600)
        self._records[Pass].append(one)
        for length, (days, since_emerging) in zip(lengths[:2], ages.astype(int).tolist(), strict=False):
            fish = Catch(fishing_pass=one, species=self.trout, length_mm=round(length))
            sample = Sample(visit=visit, catch=fish, kind=Sample.Kind.OTOLITH)
            sample.label = f"T{len(self._records[Sample]) + 1}"
            age = FinalAge(
                sample=sample, days=days, days_from_emergence=since_emerging, basis=FinalAge.Basis.RECORDED
            )
            for record in (fish, sample, age):
                self._records[type(record)].append(record)
        self._records[Catch] += [
            Catch(fishing_pass=one, species=self.trout, length_mm=length, count=count)
            for length, count in sorted(Counter((lengths[2:] // 5 * 5 + 2.5).tolist()).items())
        ]

    def _add_analyses(self, inputs: dict[str, Any]) -> None:
        def ask(name: str, recipe: str, **given: Any) -> Analysis:
            return Analysis(project=self.project, name=name, recipe=recipe, inputs=given, shared=True)

        self.early_life = save(
            ask("Tailwater redds lost to low flows", "early-life", **inputs, eggs_per_redd=EGGS_PER_REDD)
        )
        brood = {name: inputs[name] for name in ("redd_survey", "surveys", "curves")}
        strata = dict(zip(("low", "high"), CURVES, strict=True))
        synthesis = ask(
            "Tailwater fry in one fit",
            "stock-synthesis",
            **brood,
            **strata,
            incubation=str(self.early_life.id),
        )
        synthesis.options = {"stock-synthesis": {"recruitment": "forced", "movement": "constant"}}
        self.synthesis = save(synthesis)
        progress.leave_waiting(self.synthesis)
