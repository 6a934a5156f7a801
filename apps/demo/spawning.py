"""Two autumns of spawning: redds, live fish and carcasses in two sections, and transects in a third."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from apps.analyses.models import Analysis
from apps.demo.river import DemoRiver, position, save
from apps.records import write
from apps.records.models import Record
from apps.rivers.models import Section, Site
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Survey, Visit

# The spawners of each walked section, in the earlier and the later autumn.
SPAWNERS = {"Gorge": (90, 120), "Meadows": (140, 200)}
WIDE_SECTION, WIDE_REDDS_PER_M2, TRANSECTS = "Town reach", 0.003, 8
ROUNDS = 10
FEMALE_SHARE, HATCHERY_SHARE, UNSPAWNED_SHARE = 0.5, 0.2, 0.08
RESIDENCE_DAYS, LIVE_SHARE_SEEN, REDD_LIFE_DAYS = 12, 0.8, 20
CARCASS_LASTS_A_WEEK, CARCASS_SHARE_FOUND = 0.65, 0.5
_IN_ORDER = (Visit, Pass, Catch, Redd, ReddSighting, Carcass, CarcassSighting)


def add_surveys(demo: DemoRiver) -> None:
    sections = {section.name: section for section in demo.sections}
    reaches = [
        save(Site(section=section, name=f"{name} walk", length_m=section.length_m))
        for name, section in sections.items()
        if name in SPAWNERS
    ]
    wide = sections[WIDE_SECTION]
    lines = [
        save(Site(section=wide, name=f"Transect {number}", kind=Site.Kind.TRANSECT, length_m=200))
        for number in range(1, TRANSECTS + 1)
    ]
    # The last autumn that is wholly past.
    last_year = demo.project.today.year - 1
    for index, year in enumerate((last_year - 1, last_year)):
        season = Season(demo, year)
        for reach in reaches:
            season.walk(reach, SPAWNERS[reach.section.name][index])
        if year == last_year:
            season.sample(lines)
        season.store()


class Season:
    """One autumn's redd survey and carcass survey, a round a week. Days count from the first round."""

    def __init__(self, demo: DemoRiver, year: int) -> None:
        self.demo, self.rng, self.start = demo, np.random.default_rng(year % 2), date(year, 10, 20)
        self.salmon = demo.species("Atlantic salmon")
        self.redds, self.carcasses = (
            self._survey("Redds", Design.REDD),
            self._survey("Carcasses", Design.CARCASS),
        )
        self._records: dict[type[Record], list[Any]] = defaultdict(list)

    def walk(self, reach: Site, spawners: int) -> None:
        arrived = self.rng.normal(21, 7, spawners)
        died = arrived + RESIDENCE_DAYS * self.rng.uniform(0.6, 1.4, spawners)
        female = self.rng.random(spawners) < FEMALE_SHARE
        visits = self._visits(self.redds, reach, range(ROUNDS))
        for day, visit in visits.items():
            look = Pass(visit=visit, number=1, gear=Pass.Gear.VISUAL)
            self._add(look)
            if seen := self.rng.binomial(((arrived < day) & (day < died)).sum(), LIVE_SHARE_SEEN):
                self._add(
                    Catch(fishing_pass=look, species=self.salmon, count=int(seen), fate=Catch.Fate.SEEN)
                )
        beds = self.rng.uniform(0.05, 0.95, 5)
        for number, dug in enumerate(np.sort(arrived[female]) + 3, 1):
            along = float(np.clip(self.rng.normal(self.rng.choice(beds), 0.04), 0, 1))
            self._add(
                *self._redd(f"{reach.name[0]}{number}", dug, visits, self._position(reach.section, along))
            )
        visits = self._visits(self.carcasses, reach, range(2, ROUNDS))
        for number, (day_of_death, is_female) in enumerate(zip(died, female, strict=True), 1):
            self._add(*self._carcass(f"{reach.name[0]}{number}", day_of_death, is_female, visits))

    def sample(self, lines: list[Site]) -> None:
        """Each transect is waded once, after the peak, and shows a redd with a half-normal chance."""
        for index, line in enumerate(lines):
            (visit,) = self._visits(self.redds, line, [5]).values()
            offsets = self.rng.uniform(0, 5, self.rng.poisson(WIDE_REDDS_PER_M2 * 10 * (line.length_m or 0)))
            for offset in offsets[self.rng.random(len(offsets)) < np.exp(-np.square(offsets / 2.5) / 2)]:
                where = self._position(line.section, (index + self.rng.uniform(0.2, 0.8)) / len(lines))
                redd = Redd(visit=visit, species=self.salmon, distance_m=round(float(offset), 1), **where)
                self._add(redd, ReddSighting(visit=visit, redd=redd, age_class=ReddSighting.Age.CLEAR))

    def store(self) -> None:
        for model in _IN_ORDER:
            write.create_many(self._records[model], by=None)
        # Approved last, or each part would have its visit checked anew as it is stored.
        visits = Visit.objects.filter(survey__in=(self.redds, self.carcasses))
        visits.update(status=Visit.Status.APPROVED, approved_at=datetime(self.start.year, 12, 30, tzinfo=UTC))
        quick = {"carcass-escapement": {"bootstrap": 100}}
        self._settle("carcass-survey", "Only 100 resamples, so that the demo starts quickly.", options=quick)
        residence = {
            f"residence-days:{self.salmon.id}": RESIDENCE_DAYS,
            f"residence-days-se:{self.salmon.id}": 1,
        }
        seen = {"observer-efficiency": LIVE_SHARE_SEEN, "observer-efficiency-se": 0.05}
        self._settle("live-counts", "As simulated.", inputs=residence, options={"area-under-curve": seen})
        self._settle(
            "redd-survey",
            "The carcass survey walked the same reaches.",
            inputs={"sex_ratio_from": [str(self.carcasses.id)]},
        )

    def _settle(self, recipe: str, rationale: str, **settings: Any) -> None:
        analysis = Analysis.objects.get(
            survey=self.carcasses if recipe == "carcass-survey" else self.redds, recipe=recipe
        )
        for name, value in {"rationale": rationale, **settings}.items():
            setattr(analysis, name, value)
        save(analysis)

    def _survey(self, name: str, design: str) -> Survey:
        survey = Survey(
            project=self.demo.project, name=f"{name} {self.start.year}", design=design, season="autumn"
        )
        survey.start_date, survey.end_date = self.start, self.start + timedelta(weeks=ROUNDS - 1)
        survey.species_sought, survey.site_selection = [str(self.salmon.id)], SiteSelection.SYSTEMATIC
        return save(survey)

    def _visits(self, survey: Survey, site: Site, rounds: Iterable[int]) -> dict[int, Visit]:
        visits = {
            7 * week: Visit(
                survey=survey, site=site, date=self.start + timedelta(weeks=week), crew="Demo crew"
            )
            for week in rounds
        }
        self._add(*visits.values())
        return visits

    def _position(self, section: Section, along: float) -> dict[str, float]:
        start, end = section.start_km or 0, section.end_km or 0
        return dict(zip(("longitude", "latitude"), position(start + along * (end - start)), strict=True))

    def _redd(
        self, name: str, dug: float, visits: dict[int, Visit], where: dict[str, float]
    ) -> Iterator[Record]:
        life, redd = REDD_LIFE_DAYS * self.rng.uniform(0.7, 1.3), None
        for day, visit in visits.items():
            if day < dug:
                continue
            if redd is None:
                yield (redd := Redd(visit=visit, name=name, species=self.salmon, **where))
            age_class = min(1 + int(4 * (day - dug) / life), ReddSighting.Age.GONE)
            yield ReddSighting(visit=visit, redd=redd, age_class=age_class)
            if age_class == ReddSighting.Age.GONE:
                return

    def _carcass(self, tag: str, died: float, female: bool, visits: dict[int, Visit]) -> Iterator[Record]:
        rng, action, carcass = self.rng, CarcassSighting.Action, None
        gone = died + rng.exponential(-7 / math.log(CARCASS_LASTS_A_WEEK))
        for day, visit in visits.items():
            if not (died < day < gone and rng.random() < CARCASS_SHARE_FOUND):
                continue
            done = (
                action.CHOPPED
                if rng.random() < (0.4 if carcass else 0.15)
                else action.RECOVERED
                if carcass
                else action.TAGGED
            )
            if carcass is None:
                carcass = Carcass(visit=visit, species=self.salmon, tag=tag if done == action.TAGGED else "")
                carcass.sex = Catch.Sex.FEMALE if female else Catch.Sex.MALE
                carcass.length_mm, carcass.length_kind = float(round(rng.normal(720, 80))), "fork"
                carcass.adipose_fin = "absent" if rng.random() < HATCHERY_SHARE else "present"
                carcass.egg_retention_percent = 100.0 * (rng.random() < UNSPAWNED_SHARE) if female else None
                yield carcass
            yield CarcassSighting(visit=visit, carcass=carcass, action=done)
            if done == action.CHOPPED:
                return

    def _add(self, *records: Record) -> None:
        for record in records:
            self._records[type(record)].append(record)
