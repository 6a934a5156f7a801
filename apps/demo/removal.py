"""Four simulated summers of three-pass electrofishing. The last is still being entered and reviewed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from apps.demo.river import DemoRiver, save
from apps.records import write
from apps.rivers.models import Site, Species
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Survey, Visit

YEAR_STRENGTHS = (1.0, 0.7, 1.25, 1.05)
MEASURED_PER_PASS = 6


@dataclass(frozen=True)
class Cohort:
    species: str
    size_class: str
    length_mm: tuple[float, float]
    capture_probability: float
    # By section, from the headwaters down.
    per_100_m2: tuple[float, ...]


COHORTS = (
    Cohort("Brown trout", "fry", (62, 7), 0.52, (30, 16, 9, 3)),
    Cohort("Brown trout", "parr and older", (142, 20), 0.66, (11, 9, 6, 3)),
    Cohort("Atlantic salmon", "fry", (54, 6), 0.50, (4, 22, 30, 12)),
    Cohort("Atlantic salmon", "parr", (110, 11), 0.62, (2, 10, 11, 5)),
)


def add_surveys(demo: DemoRiver) -> None:
    species = {cohort.species: demo.species(cohort.species) for cohort in COHORTS}
    for year, strength in enumerate(YEAR_STRENGTHS, demo.last_year + 1 - len(YEAR_STRENGTHS)):
        survey = Survey(
            project=demo.project,
            name=f"Summer electrofishing {year}",
            design=Design.REMOVAL,
            season=Survey.Season.SUMMER,
            start_date=date(year, 8, 1),
            end_date=date(year, 9, 15) if year < demo.last_year else None,
            site_selection=SiteSelection.SYSTEMATIC,
            species_sought=[str(one.id) for one in species.values()],
            notes="Simulated.",
        )
        visits = list(_visits(demo, save(survey)))
        write.create_many(visits, by=None)
        passes = {visit: [_pass(demo, visit, number) for number in (1, 2, 3)] for visit in visits}
        write.create_many([one for three in passes.values() for one in three], by=None)
        catches = [
            catch
            for three in passes.values()
            for cohort in COHORTS
            for catch in _fish(demo, three, cohort, species[cohort.species], strength)
        ]
        write.create_many(catches, by=None)


def _visits(demo: DemoRiver, survey: Survey) -> Iterator[Visit]:
    sites: list[Site] = [site for section in demo.sections for site in demo.sites[section]]
    under_way = survey.end_date is None
    # In the survey that is under way, the last site is left for the visitor to enter.
    for index, site in enumerate(sites[:-1] if under_way else sites):
        visit = Visit(
            survey=survey,
            site=site,
            date=survey.start_date + timedelta(days=3 + index),
            crew="Demo crew",
            length_m=site.length_m,
            widths_m=[round((site.width_m or 0) * demo.rng.uniform(0.85, 1.15), 1) for _ in range(3)],
            water_temperature_c=round(demo.rng.normal(13, 1.2), 1),
        )
        if under_way and site.section == demo.sections[-1]:
            visit.status = Visit.Status.SUBMITTED
        else:
            visit.status, visit.approved_at = (
                Visit.Status.APPROVED,
                datetime(visit.date.year, 9, 30, tzinfo=UTC),
            )
        yield visit


def _pass(demo: DemoRiver, visit: Visit, number: int) -> Pass:
    seconds = round((visit.length_m or 0) * 14 * demo.rng.uniform(0.93, 1.07))
    return Pass(visit=visit, number=number, gear=Pass.Gear.BACKPACK, seconds=seconds, volts=300, hertz=50)


def _fish(
    demo: DemoRiver, passes: list[Pass], cohort: Cohort, species: Species, strength: float
) -> Iterator[Catch]:
    rng, visit = demo.rng, passes[0].visit
    density = cohort.per_100_m2[demo.sections.index(visit.section)] * strength * rng.gamma(9, 1 / 9)
    left = rng.poisson(density * (visit.fished_area_m2 or 0) / 100)
    chance = rng.beta(60 * cohort.capture_probability, 60 * (1 - cohort.capture_probability))
    for one in passes:
        caught = int(rng.binomial(left, chance))
        left -= caught
        for length in rng.normal(*cohort.length_mm, size=min(caught, MEASURED_PER_PASS)).round():
            weight = round(float(1.1e-5 * length**3 * rng.lognormal(0, 0.07)), 1)
            yield Catch(
                fishing_pass=one,
                species=species,
                length_mm=float(length),
                length_kind="fork",
                weight_g=weight,
            )
        if caught > MEASURED_PER_PASS:
            yield Catch(
                fishing_pass=one,
                species=species,
                size_class=cohort.size_class,
                count=caught - MEASURED_PER_PASS,
            )
