"""The demo's made-up river, and what its parts share."""

import math
from typing import TypeVar

import numpy as np

from apps.accounts.models import Project
from apps.records import write
from apps.records.models import Record
from apps.rivers.models import River, Section, Site, Species
from apps.surveys.models import SizeClass

R = TypeVar("R", bound=Record)

# name, length in m, width in m
SECTIONS = (
    ("Headwaters", 2400, 3.2),
    ("Gorge", 3100, 5.5),
    ("Meadows", 4600, 7.8),
    ("Town reach", 2900, 10.5),
)
SITES_PER_SECTION = 6
SIZE_CLASSES = {"Brown trout": {"fry": 0, "parr and older": 90}, "Atlantic salmon": {"fry": 0, "parr": 80}}


def save(record: R) -> R:
    return write.save(record, by=None)


def position(river_km: float) -> tuple[float, float]:
    """Longitude and latitude of a winding river. It lies at sea, so that nobody takes it for real."""
    return round(-20 + river_km / 75, 5), round(56 + 0.006 * math.sin(river_km * 1.3) + river_km / 600, 5)


class DemoRiver:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.rng = np.random.default_rng(2026)
        # The last summer that is wholly past.
        self.last_year = project.today.year - (project.today.month < 10)
        self.river = save(River(project=project, name="River Alder", notes="A simulated river."))
        self.sections: list[Section] = []
        self.sites: dict[Section, list[Site]] = {}
        for name, length, width in SECTIONS:
            self._add_section(name, length, width)
        for species, classes in SIZE_CLASSES.items():
            for name, from_length in classes.items():
                save(SizeClass(species=self.species(species), name=name, from_length_mm=from_length))

    def species(self, name: str) -> Species:
        return Species.objects.get(project=self.project, name=name)

    def _add_section(self, name: str, length: int, width: float) -> None:
        # River kilometres count up from the mouth.
        start = (self.sections[-1].end_km or 0) if self.sections else sum(s[1] for s in SECTIONS) / 1000
        end = round(start - length / 1000, 1)
        section = Section(
            river=self.river,
            name=name,
            order=len(self.sections) + 1,
            start_km=start,
            end_km=end,
            length_m=length,
            width_m=width,
            line=[list(position(float(km))) for km in np.linspace(start, end, 20)],
        )
        self.sections.append(save(section))
        self.sites[section] = []
        for number in range(1, SITES_PER_SECTION + 1):
            km = round(start + (number - 0.4) * (end - start) / SITES_PER_SECTION, 2)
            site = Site(section=section, name=f"{name[0]}{number}", river_km=km)
            site.longitude, site.latitude = position(km)
            site.length_m = float(self.rng.integers(8, 17) * 5)
            site.width_m = round(width * self.rng.uniform(0.85, 1.15), 1)
            self.sites[section].append(save(site))
