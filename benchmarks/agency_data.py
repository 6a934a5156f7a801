"""A simulated agency's records: years of three-pass surveys, with one row for each fish."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import numpy as np
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import Membership, Project, Role, User
from apps.marks.models import Mark
from apps.records import write
from apps.records.models import Source
from apps.rivers.models import River, Section, Site, Species
from apps.surveys.models import Catch, Pass, SizeClass, Stratum, Survey, Visit

LAST_YEAR = 2025
SECTIONS_A_RIVER, SITES_A_SECTION = 5, 10
SPECIES_SHARES = {"Brown trout": 0.55, "Atlantic salmon": 0.35, "European eel": 0.1}
# A capture probability of 0.6.
PASS_SHARES = np.array([1, 0.4, 0.16]) / 1.56
PARR_FROM_MM = 85
TAGGED_SHARE = 0.05


@dataclass(frozen=True)
class Agency:
    """Each basin has one survey a year. With too few fish for every site, a survey takes turns among them."""

    fish: int
    years: int = 20
    rivers: int = 40
    basins: int = 10
    fish_a_visit: int = 25

    @property
    def name(self) -> str:
        return f"Simulated agency, {self.fish:,} fish in {self.basins * self.years} surveys"


def stored_agency() -> Project:
    return Project.objects.filter(name__startswith="Simulated agency").latest("created_at")


def member(project: Project, role: str) -> User:
    return Membership.objects.filter(project=project, role=role).earliest("user__date_joined").user


def build(agency: Agency) -> Project:
    """Earlier years were imported, and are approved. The last was entered by crews, and awaits review."""
    rng = np.random.default_rng(1)
    project = Project.objects.create(name=agency.name, simulated=True)
    for role in Role:
        user = User.objects.create_user(f"{role}-{project.id.hex[:8]}")
        Membership.objects.create(project=project, user=user, role=role)
    species = [Species.objects.get(project=project, name=name) for name in SPECIES_SHARES]
    for one, (name, length) in product(species[:2], {"fry": 0, "parr": PARR_FROM_MM}.items()):
        write.save(SizeClass(species=one, name=name, from_length_mm=length), by=None)
    basins = _places(project, agency)
    fish_by_survey = map(len, np.array_split(range(agency.fish), agency.years * agency.basins))
    for turn, (number, sites) in product(range(agency.years), enumerate(basins, 1)):
        fish, year = next(fish_by_survey), LAST_YEAR - agency.years + 1 + turn
        visited = min(len(sites), max(1, fish // agency.fish_a_visit))
        chosen = [sites[(turn * visited + step) % len(sites)] for step in range(visited)]
        survey = Survey(project=project, name=f"Basin {number}, {year}", design="removal")
        survey.start_date, survey.end_date = date(year, 7, 1), date(year, 9, 30)
        survey.site_selection, survey.species_sought = "random", [str(one.id) for one in species]
        _fish_survey(survey, chosen, species, fish, rng)
    return project


def _places(project: Project, agency: Agency) -> list[list[Site]]:
    basins: list[list[Site]] = [[] for _ in range(agency.basins)]
    for number in range(agency.rivers):
        river = write.save(River(project=project, name=f"River {number + 1}"), by=None)
        for order in range(SECTIONS_A_RIVER):
            section = Section(river=river, name=f"Reach {number + 1}.{order + 1}", order=order + 1)
            section.length_m, section.width_m = 5000, 6
            write.save(section, by=None)
            basins[number * agency.basins // agency.rivers] += [
                Site(
                    section=section,
                    name=f"Site {number + 1}.{order + 1}.{step + 1}",
                    length_m=60,
                    width_m=6,
                    latitude=55 + number / 20 + (order * SITES_A_SECTION + step) % 7 / 500,
                    longitude=-5 + (order * SITES_A_SECTION + step) / 125,
                )
                for step in range(SITES_A_SECTION)
            ]
    write.create_many([site for sites in basins for site in sites], by=None)
    return basins


@transaction.atomic
def _fish_survey(
    survey: Survey, sites: list[Site], species: list[Species], fish: int, rng: np.random.Generator
) -> None:
    write.save(survey, by=None)
    by_crews = survey.start_date.year == LAST_YEAR
    source = None if by_crews else Source.objects.create(project=survey.project, name=f"{survey}.csv")
    strata = {section: Stratum.whole(survey, section) for section in dict.fromkeys(s.section for s in sites)}
    visits = [
        Visit(
            survey=survey,
            site=site,
            stratum=strata[site.section],
            date=survey.start_date + timedelta(90 * step // len(sites)),
            status=Visit.Status.SUBMITTED,
            source=source,
        )
        for step, site in enumerate(sites)
    ]
    passes = [Pass(visit=one, number=n, seconds=600, source=source) for one in visits for n in (1, 2, 3)]
    crowding = rng.gamma(4, size=len(visits))
    in_pass = rng.choice(len(passes), fish, p=np.outer(crowding / crowding.sum(), PASS_SHARES).ravel())
    of_species = rng.choice(len(species), fish, p=list(SPECIES_SHARES.values()))
    lengths = (rng.choice([58, 120], fish) * rng.lognormal(0, 0.1, fish)).round()
    weights = (1.1e-5 * lengths**3 * rng.lognormal(0, 0.08, fish)).round(1)
    catches = [
        Catch(fishing_pass=passes[p], species=species[s], length_mm=mm, weight_g=g, source=source)
        for p, s, mm, g in zip(np.sort(in_pass), of_species, lengths.tolist(), weights.tolist(), strict=True)
    ]
    marks = [
        Mark(catch=one, kind="pit", event="given", entered=f"3D9.{one.id.hex[:10]}", source=source)
        for one in catches
        if rng.random() < TAGGED_SHARE
    ]
    for records in (list(strata.values()), visits, passes, catches, marks):
        write.create_many(records, by=None, with_history=by_crews)
    if not by_crews:
        survey.visits.update(status=Visit.Status.APPROVED, approved_at=timezone.now())
