"""Links a run's figures to the records that they are of, and keeps the `Estimate` table in step."""

from collections import Counter
from collections.abc import Iterator
from hashlib import sha256
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from uuid import UUID

from apps.analyses.contents import PLACE_KEYS, Sampling
from apps.analyses.covers import Covers
from apps.analyses.models import Answer, Estimate, Run
from apps.records import bulk
from apps.rivers.models import Section, Species
from fishproj.estimators.core import Group

# Steps towards a figure. They stay in the run, and are no use outside it.
WORKING_QUANTITIES = frozenset(
    {"variance_among", "variance_within", "variance_calibration", "df", "calibration_se", "density_per_m"}
    | {"mean_site_abundance", "later_pass_se", "pool_se"}
)
_BATCH = 500


class Place(NamedTuple):
    level: str
    section_id: UUID | None
    site_id: UUID | None
    visit_id: UUID | None
    covers: str
    provisional: bool


class Places:
    """Finds what a group of a run is about."""

    def __init__(self, sampling: Sampling, provisional: bool) -> None:
        self.species = {one.name: UUID(one.species_id) for one in sampling.species}
        self._other = Place(Estimate.Level.OTHER, None, None, None, "", provisional)
        self._places: dict[tuple[str | None, ...], Place] = {}
        if sampling.sections:
            covers = Covers.together([section.covers for section in sampling.sections])
            self._places[None, None, None] = Place(
                Estimate.Level.SURVEY, None, None, None, covers, provisional
            )
        for section in sampling.sections:
            whole = Place(
                Estimate.Level.SECTION,
                UUID(section.section_id),
                None,
                None,
                section.covers,
                sampling.is_provisional(section),
            )
            self._places[section.name, None, None] = whole
            for stratum, part in section.strata.items():
                self._places[section.name, stratum, None] = whole._replace(
                    level=Estimate.Level.STRATUM, covers=part
                )
            for site in section.sites:
                # A site borrows from the others of its pool, so it is provisional while any of them is.
                self._places[section.name, site.stratum, site.name] = whole._replace(
                    level=Estimate.Level.SITE,
                    site_id=UUID(site.site_id),
                    visit_id=UUID(site.visit_id),
                    covers=Covers.SITE,
                )

    def of(self, group: Group) -> Place:
        if not group.keys() <= PLACE_KEYS:
            return self._other
        return self._places.get((group.get("section"), group.get("stratum"), group.get("site")), self._other)


class IndexRow(NamedTuple):
    """The columns of `Estimate`. Those from `size_class` on follow from the id, and need no comparing."""

    id: UUID
    value: float | None
    se: float | None
    lower: float | None
    upper: float | None
    species_id: UUID | None
    section_id: UUID | None
    site_id: UUID | None
    visit_id: UUID | None
    covers: str
    provisional: bool
    level: str
    size_class: str
    group: Group
    quantity: str
    answer_id: UUID
    project_id: UUID


_COMPARED = IndexRow._fields[: IndexRow._fields.index("size_class")]


class Reindexing:
    """Where an answer's figures and a run's differ: one edit changes a few rows among thousands."""

    def __init__(self, answer: Answer, run: Run | None) -> None:
        self._outdated: list[UUID] = []
        self._new: dict[UUID, IndexRow] = {}
        if answer.run_id == (run and run.id):
            return
        self._new = {row.id: row for row in index_rows(answer, run)} if run else {}
        for stored in answer.estimates.values_list(*_COMPARED):
            if stored[0] in self._new and stored == self._new[stored[0]][: len(_COMPARED)]:
                del self._new[stored[0]]
            else:
                self._outdated.append(stored[0])

    def store(self) -> None:
        for start in range(0, len(self._outdated), _BATCH):
            Estimate.objects.filter(id__in=self._outdated[start : start + _BATCH]).delete()
        if self._new:
            columns = zip(*self._new.values(), strict=True)
            bulk.insert_columns(Estimate, dict(zip(IndexRow._fields, columns, strict=True)))


def _ids_by_name(model: type[Section | Species], run: Run) -> dict[str, UUID]:
    """A name that two records share names neither."""
    named = list(model.objects.filter(project=run.project_id).values_list("name", "id"))
    uses = Counter(name for name, _ in named)
    return {name: pk for name, pk in named if uses[name] == 1}


def index_rows(answer: Answer, run: Run) -> Iterator[IndexRow]:
    places = Places(run.outcome.sampling, run.provisional)
    # A run that keeps no sampling still names species and sections, and their pages show its figures.
    species = _ids_by_name(Species, run) | places.species
    sampled = {one.name: UUID(one.section_id) for one in run.outcome.sampling.sections}
    sections = _ids_by_name(Section, run) | sampled
    for group, estimates in groupby(run.outcome.result.estimates, attrgetter("group")):
        place, key = places.of(group), answer.id.bytes + repr(sorted(group.items())).encode()
        species_id = species.get(group.get("species", ""))
        section_id = place.section_id or sections.get(group.get("section", ""))
        # Ids that begin alike keep an answer's figures, and a group's, together in the index and in lists.
        prefix = answer.id.bytes[:4] + sha256(key).digest()[:4]
        for one in estimates:
            if one.quantity not in WORKING_QUANTITIES:
                row_id = UUID(bytes=prefix + sha256(key + one.quantity.encode()).digest()[:8], version=5)
                yield IndexRow(
                    row_id,
                    one.value,
                    one.se,
                    one.lower,
                    one.upper,
                    species_id,
                    section_id,
                    place.site_id,
                    place.visit_id,
                    place.covers,
                    place.provisional,
                    place.level,
                    group.get("size_class", ""),
                    group,
                    one.quantity,
                    answer.id,
                    answer.project_id,
                )
