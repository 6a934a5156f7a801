"""What goes into a run: its tables, its steps, and the records behind their names."""

from dataclasses import dataclass, field
from typing import Any

from django.db import models

from fishproj.estimators import Diagnostic

Columns = dict[str, list[Any]]

# A group with no other key is of a survey, a section, a stratum or a site.
PLACE_KEYS = frozenset({"species", "size_class", "section", "stratum", "site"})


class Covers(models.TextChoices):
    """The water that a figure is of. A total of the sites fished is not the river's population."""

    SITE = "site", "the site"
    SITES_FISHED = "sites-fished", "the sites fished only"
    PART = "part", "part of the water only"
    WHOLE = "whole", "all the water in the frame"

    @classmethod
    def together(cls, parts: "list[str]") -> "Covers":
        return cls(parts[0]) if len(set(parts)) == 1 else cls.PART


@dataclass(frozen=True)
class SiteSubject:
    """The visit behind a site's figures. A repeat visit has figures of its own, and is in no total."""

    name: str
    stratum: str
    site_id: str
    visit_id: str
    date: str
    provisional: bool
    repeat: bool = False


@dataclass(frozen=True)
class SectionSubject:
    name: str
    section_id: str
    river: str
    covers: str
    strata: dict[str, str]
    pools: list[str]
    sites: list[SiteSubject]


@dataclass(frozen=True)
class SpeciesSubject:
    name: str
    species_id: str
    size_classes: list[str]


@dataclass(frozen=True)
class Subjects:
    """The records behind the names in a run's groups, as they were when it was made."""

    species: list[SpeciesSubject] = field(default_factory=list)
    sections: list[SectionSubject] = field(default_factory=list)
    # The way back to the fish: the name and address of each visit, run, dataset and series that was read.
    origins: list[tuple[str, str]] = field(default_factory=list)
    # Every section rests on something, such as a calibration or a sex ratio, that has unapproved visits.
    on_provisional_run: bool = False

    def is_provisional(self, section: SectionSubject) -> bool:
        """Whether the section, or one that it shares a pool with, has a visit that is not approved."""
        related = (other for other in self.sections if other is section or {*other.pools} & {*section.pools})
        return self.on_provisional_run or any(site.provisional for other in related for site in other.sites)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Subjects":
        sections = [
            SectionSubject(**{**section, "sites": [SiteSubject(**site) for site in section["sites"]]})
            for section in data["sections"]
        ]
        return cls(
            [SpeciesSubject(**species) for species in data["species"]],
            sections,
            [(name, url) for name, url in data["origins"]],
            data.get("on_provisional_run", False),
        )


@dataclass(frozen=True)
class Inputs:
    """Tables made from records. `notes` say where a rule acted on the way."""

    tables: dict[str, Columns]
    notes: list[Diagnostic] = field(default_factory=list)
    subjects: Subjects = field(default_factory=Subjects)
    provisional: bool = False
    # For a source: the columns to run apart by, and options that the records settle unless they are given.
    by: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    """One call of a method, with all that `fishproj estimate` needs to repeat it."""

    method: str
    tables: dict[str, Columns]
    options: dict[str, str]
    by: list[str]
