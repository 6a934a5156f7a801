"""Simulated surveys that count fish without full removal: single passes, dives, nets and a smolt trap."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any
from uuid import UUID

import numpy as np

from apps.analyses.models import Analysis
from apps.demo.marking import ADULT_TROUT
from apps.demo.removal import COHORTS
from apps.demo.river import DemoRiver, save
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import Section, Site, Species
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Stratum, Survey, Visit

# habitat: units in the reach, one in how many is counted, their mean length in m, parr per 100 m²
HABITATS = {"pool": (24, 2, 45, 11), "run": (21, 2, 70, 7), "cascade": (9, 0, 55, 0)}
TRAP_DAYS, SMOLTS, TRAP_EFFICIENCY = 35, 9000, 0.14


@dataclass
class _Records:
    """One approved survey, stored in a few large writes."""

    demo: DemoRiver
    survey: Survey
    rng: np.random.Generator
    made: list[Any] = field(default_factory=list)
    strata: dict[Section, Stratum] = field(default_factory=dict)

    @classmethod
    def of(cls, demo: DemoRiver, name: str, design: Design, month: int, species: Species) -> "_Records":
        start = date(demo.last_year, month, 10)
        survey = Survey(
            project=demo.project,
            name=f"{name} {start.year}",
            design=design,
            start_date=start,
            end_date=start + timedelta(days=TRAP_DAYS if design == Design.TRAP else 10),
            site_selection=SiteSelection.SYSTEMATIC,
            species_sought=[str(species.id)],
            notes="Simulated.",
        )
        return cls(demo, save(survey), np.random.default_rng(month))

    def visit(self, site: Site, day: int, **fields: Any) -> Visit:
        visit = Visit(
            survey=self.survey,
            site=site,
            date=self.survey.start_date + timedelta(days=day),
            crew="Demo crew",
            **fields,
        )
        visit.status, visit.approved_at = Visit.Status.APPROVED, datetime(visit.date.year, 9, 30, tzinfo=UTC)
        if site.section not in self.strata:
            self.strata[site.section] = save(Stratum.whole(self.survey, site.section))
        visit.stratum = self.strata[site.section]
        self.made.append(visit)
        return visit

    def effort(self, visit: Visit, number: int = 1, **fields: Any) -> Pass:
        self.made.append(one := Pass(visit=visit, number=number, **fields))
        return one

    def fish(self, one: Pass, size_class: str, count: int, mark: str = "", **fields: Any) -> None:
        if count:
            species = self.survey.species_sought[0]
            self.made.append(
                catch := Catch(
                    fishing_pass=one,
                    species_id=UUID(species),
                    size_class=size_class,
                    count=int(count),
                    **fields,
                )
            )
            if mark:
                self.made.append(
                    Mark(catch=catch, kind=Mark.Kind.DYE, event=mark, entered="blue, left pectoral")
                )

    def store(self) -> None:
        for model in (Site, Visit, Pass, Catch, Mark):
            write.create_many([record for record in self.made if isinstance(record, model)], by=None)


def add_surveys(demo: DemoRiver) -> None:
    trout, salmon = demo.species("Brown trout"), demo.species("Atlantic salmon")
    _single_passes(_Records.of(demo, "Autumn single passes", Design.REMOVAL, 9, trout))
    _boat_passes(_Records.of(demo, "Boat single passes", Design.REMOVAL, 6, trout))
    _dives(_Records.of(demo, "Gorge snorkel count", Design.SNORKEL, 7, salmon))
    _nets(_Records.of(demo, "Fyke netting", Design.CATCH_RATE, 6, trout))
    _trap(_Records.of(demo, "Smolt trap", Design.TRAP, 4, salmon))


def _single_passes(records: _Records) -> None:
    """Calibrated by the three-pass sites of the summer before."""
    demo, rng = records.demo, records.rng
    summer = Survey.objects.get(project=demo.project, name=f"Summer electrofishing {demo.last_year - 1}")
    cohorts = [cohort for cohort in COHORTS if cohort.species == "Brown trout"]
    for day, section in enumerate(demo.sections[:2]):
        for site in demo.sites[section]:
            visit = records.visit(site, day, length_m=site.length_m)
            one = records.effort(visit, gear=Pass.Gear.BACKPACK)
            for cohort in cohorts:
                fish = 0.8 * cohort.per_100_m2[day] * rng.gamma(9, 1 / 9) * (visit.fished_area_m2 or 0) / 100
                records.fish(one, cohort.size_class, rng.poisson(fish * cohort.capture_probability))
    records.store()
    calibration = Analysis(
        project=demo.project, name=f"Backpack calibration {summer.start_date.year}", recipe="pass-calibration"
    )
    calibration.inputs = {"surveys": [str(summer.id)], "species": records.survey.species_sought[0]}
    analysis = records.survey.analyses.get(recipe="removal-survey")
    analysis.inputs = {"pass_calibration": str(save(calibration).id)}
    analysis.rationale = "Each site was fished once, with the same gear as in the summer surveys."
    save(analysis)


def _boat_passes(records: _Records) -> None:
    """Calibrated by the share of the spring's tagged trout that the boat caught again."""
    demo, rng, section = records.demo, records.rng, records.demo.sections[2]
    for number in range(1, 6):
        records.made.append(site := Site(section=section, name=f"Boat run {number}", length_m=400))
        one = records.effort(records.visit(site, 0, length_m=400), gear=Pass.Gear.BOAT)
        for _ in range(rng.poisson(0.3 * ADULT_TROUT[1] * 400 / (section.length_m or 1))):
            records.fish(one, "", 1, length_mm=round(180 + rng.gamma(3, 28)))
    records.store()
    tagging = Survey.objects.get(project=demo.project, name=f"Trout tagging {demo.last_year}")
    curve = Analysis(
        project=demo.project, name="Boat calibration", recipe="one-method", method="capture-by-length"
    )
    curve.inputs = {"source": "marks-by-length", "surveys": [str(tagging.id)]}
    curve.options = {"capture-by-length": {"model": "constant"}}
    analysis = records.survey.analyses.get(recipe="removal-survey")
    analysis.method, analysis.inputs = "catch-expansion", {"mark_calibration": str(save(curve).id)}
    analysis.rationale = "The boat catches only adult trout, so the figures are of those."
    save(analysis)


def _dives(records: _Records) -> None:
    """Every other pool and run is dived. Of those, every other is dived again, or if full, electrofished."""
    rng, section = records.rng, records.demo.sections[1]
    for habitat, (units, step, length, density) in HABITATS.items():
        for number in range(units):
            site = Site(
                section=section,
                name=f"{habitat.capitalize()} {number + 1}",
                kind=Site.Kind.HABITAT_UNIT,
                habitat=habitat,
            )
            records.made.append(site)
            size = {
                "length_m": round(rng.gamma(12, length / 12)),
                "widths_m": [round(rng.uniform(4, 6.5), 1)],
            }
            area = records.visit(site, 0, purpose=Visit.Purpose.INVENTORY, **size).fished_area_m2 or 0
            if not step or number % step:
                continue
            visit, fish = (
                records.visit(site, 2, visibility_m=3.5, **size),
                rng.poisson(area * density / 100 * rng.gamma(12, 1 / 12)),
            )
            checked, first = number % (2 * step) == 0, rng.binomial(fish, 0.8)
            repeats = rng.binomial(fish, 0.8, 3 if checked and first <= 20 else 0)
            for dive, seen in enumerate([first, *repeats], 1):
                records.fish(
                    records.effort(visit, dive, gear=Pass.Gear.SNORKEL), "", seen, fate=Catch.Fate.SEEN
                )
            for shock in (1, 2, 3) if checked and first > 20 else ():
                records.fish(
                    records.effort(visit, shock, gear=Pass.Gear.BACKPACK),
                    "",
                    caught := rng.binomial(fish, 0.65),
                )
                fish -= caught
    records.store()


def _nets(records: _Records) -> None:
    demo, rng = records.demo, records.rng
    for day, (section, an_hour) in enumerate(zip(demo.sections[1:], (0.3, 0.22, 0.08), strict=True)):
        for site in demo.sites[section]:
            hours = round(rng.uniform(14, 20), 1)
            one = records.effort(
                records.visit(site, day), gear=Pass.Gear.FYKE_NET, effort_hours=hours, gear_count=2
            )
            records.fish(one, "parr and older", rng.poisson(2 * hours * an_hour * rng.gamma(6, 1 / 6)))
    records.store()


def _trap(records: _Records) -> None:
    """Twice a week, the day's smolts are dyed and released above the trap."""
    rng = records.rng
    site = Site(section=records.demo.sections[-1], name="Mill trap", kind=Site.Kind.TRAP)
    records.made.append(site)
    run, dyed = np.exp(-0.5 * ((np.arange(TRAP_DAYS) - 17) / 6) ** 2), 0
    for day, passing in enumerate(rng.multinomial(SMOLTS, run / run.sum())):
        one = records.effort(records.visit(site, day), gear=Pass.Gear.SCREW_TRAP, effort_hours=24)
        records.fish(one, "smolt", rng.binomial(dyed, TRAP_EFFICIENCY), Mark.Event.SEEN)
        caught = rng.binomial(passing, TRAP_EFFICIENCY)
        dyed = caught if day % 7 in (1, 4) else 0
        records.fish(one, "smolt", caught, Mark.Event.GIVEN if dyed else "")
    records.store()
