"""Links a run's figures to the records that they are of, and keeps the `Estimate` table in step."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple
from uuid import UUID, uuid5

from apps.analyses.contents import Covers, Subjects
from apps.analyses.models import Answer, Estimate, Run
from apps.rivers.models import Section, Species
from fishproj.estimators.core import Group

# Steps towards a figure. They stay in the run, and are no use outside it.
WORKING_QUANTITIES = frozenset(
    {"variance_among", "variance_within", "variance_calibration", "df", "calibration_se", "density_per_m"}
    | {"mean_site_abundance"}
)
_BATCH = 500
_PLACE_KEYS = frozenset({"species", "size_class", "section", "stratum", "site"})


class Place(NamedTuple):
    level: str
    section_id: UUID | None
    site_id: UUID | None
    visit_id: UUID | None
    covers: str
    provisional: bool


class Places:
    """Finds what a group of a run is about."""

    def __init__(self, subjects: Subjects, provisional: bool) -> None:
        self.species = {one.name: UUID(one.species_id) for one in subjects.species}
        self._other = Place(Estimate.Level.OTHER, None, None, None, "", provisional)
        self._places: dict[tuple[str | None, ...], Place] = {}
        if subjects.sections:
            covers = Covers.together([section.covers for section in subjects.sections])
            self._places[None, None, None] = Place(
                Estimate.Level.SURVEY, None, None, None, covers, provisional
            )
        for section in subjects.sections:
            whole = Place(
                Estimate.Level.SECTION,
                UUID(section.section_id),
                None,
                None,
                section.covers,
                subjects.is_provisional(section),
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
        if not group.keys() <= _PLACE_KEYS:
            return self._other
        return self._places.get((group.get("section"), group.get("stratum"), group.get("site")), self._other)


def replace_estimates(answer: Answer, run: Run | None) -> None:
    """Write only the rows that differ: one edit changes a few among thousands."""
    wanted = {row["id"]: row for row in _rows(answer, run)} if run else {}
    compared = [
        "id",
        "value",
        "se",
        "lower",
        "upper",
        "covers",
        "provisional",
        "visit_id",
        "section_id",
        "species_id",
    ]
    outdated = []
    for stored in answer.estimates.values_list(*compared):
        if stored[0] in wanted and stored == tuple(wanted[stored[0]][name] for name in compared):
            del wanted[stored[0]]
        else:
            outdated.append(stored[0])
    for start in range(0, len(outdated), _BATCH):
        Estimate.objects.filter(id__in=outdated[start : start + _BATCH]).delete()
    rows = (Estimate(project_id=answer.project_id, answer_id=answer.id, **row) for row in wanted.values())
    Estimate.objects.bulk_create(rows, batch_size=_BATCH)


def _ids_by_name(model: type[Section | Species], run: Run) -> dict[str, UUID]:
    """A name that two records share names neither."""
    named = list(model.objects.filter(project=run.project_id).values_list("name", "id"))
    uses = Counter(name for name, _ in named)
    return {name: pk for name, pk in named if uses[name] == 1}


def _rows(answer: Answer, run: Run) -> Iterator[dict[str, Any]]:
    places = Places(run.outcome.subjects, run.provisional)
    # A run with no subjects still names species and sections, and their pages show its figures.
    species = _ids_by_name(Species, run) | places.species
    sections = _ids_by_name(Section, run)
    for estimate in run.outcome.result.estimates:
        if estimate.quantity in WORKING_QUANTITIES:
            continue
        group, place = estimate.group, places.of(estimate.group)
        yield {
            "id": uuid5(answer.id, repr((estimate.quantity, sorted(group.items())))),
            "species_id": species.get(group.get("species", "")),
            "size_class": group.get("size_class", ""),
            **place._asdict(),
            "section_id": place.section_id or sections.get(group.get("section", "")),
            **estimate.to_dict(),
        }
