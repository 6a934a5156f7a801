"""What goes into a run: its tables, its steps, and the records behind their names."""

from dataclasses import dataclass, field
from typing import Any

from apps.analyses.account import Account
from apps.analyses.tidy import Columns
from fishproj.estimators import Diagnostic

# A group with no other key is of a survey, a section, a stratum or a site.
PLACE_KEYS = frozenset({"species", "size_class", "section", "stratum", "site"})


def declared_as(quantity: str) -> str:
    """A figure on another assumption, such as abundance_if_capture_falls, has its quantity's unit."""
    return quantity.partition("_if_")[0]


@dataclass(frozen=True)
class SampledSite:
    """The visit behind a site's figures. A repeat visit has figures of its own, and is in no total."""

    name: str
    stratum: str
    site_id: str
    visit_id: str
    date: str
    provisional: bool
    repeat: bool = False


@dataclass(frozen=True)
class SampledSection:
    name: str
    section_id: str
    river: str
    covers: str
    strata: dict[str, str]
    pools: list[str]
    sites: list[SampledSite]


@dataclass(frozen=True)
class SampledSpecies:
    name: str
    species_id: str
    size_classes: list[str]


@dataclass(frozen=True)
class Sampling:
    """What a run sampled: the records behind the names in its groups, as they were when it was made."""

    species: list[SampledSpecies] = field(default_factory=list)
    sections: list[SampledSection] = field(default_factory=list)
    # The way back to the fish: the name and address of each visit, run, dataset and series that was read.
    origins: list[tuple[str, str]] = field(default_factory=list)
    # Every section rests on something, such as a calibration or a sex ratio, that has unapproved visits.
    on_provisional_run: bool = False

    def is_provisional(self, section: SampledSection) -> bool:
        """Whether the section, or one that it shares a pool with, has a visit that is not approved."""
        related = (other for other in self.sections if other is section or {*other.pools} & {*section.pools})
        return self.on_provisional_run or any(site.provisional for other in related for site in other.sites)


@dataclass(frozen=True)
class Inputs:
    """Tables made from records. `notes` say where a rule acted on the way."""

    tables: dict[str, Columns]
    notes: list[Diagnostic] = field(default_factory=list)
    sampling: Sampling = field(default_factory=Sampling)
    provisional: bool = False
    # For a source: the columns to run apart by, and options that the records settle unless they are given.
    by: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    # The engine's to fill in, once the records have been found to add up.
    account: Account = field(default_factory=Account)


@dataclass(frozen=True)
class Step:
    """One call of a method, with all that `fishproj estimate` needs to repeat it."""

    method: str
    tables: dict[str, Columns]
    options: dict[str, str]
    by: list[str]
