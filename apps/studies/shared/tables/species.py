"""Which species each visit sought."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from uuid import UUID

from apps.rivers.models import Species
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.size_classes import Classes, defined_for
from apps.studies.shared.tables.visits import Fish, FishedVisit
from apps.surveys.models import Survey, Visit


def sought_on(visit: Visit) -> list[str]:
    """The ids of the species that a visit looked for. With none listed, it looked for all."""
    return visit.species_sought or visit.survey.species_sought


def seeks(visit: Visit, species: Species) -> bool:
    listed = sought_on(visit)
    return not listed or str(species.id) in listed


def note_not_sought(fished: FishedVisit, species: Species) -> bool:
    """Say so if a visit recorded a species that it did not seek, and return whether it did."""
    fished.leave_out(reasons.NOT_SOUGHT, species)
    if number := sum(row.number for row in fished.fish if row.species_id == species.id):
        note = f"Not sought here, so the {number:,} recorded are in no estimate."
        fished.note("not-sought", note, species=species.name)
    return number > 0


def sought_species(
    survey: Survey, visits: Sequence[FishedVisit]
) -> Iterator[tuple[Species, Classes, list[tuple[FishedVisit, list[Fish]]]]]:
    """Each species, with its classes, and its records at each visit that sought it."""
    fish: dict[UUID, dict[UUID, list[Fish]]] = defaultdict(lambda: defaultdict(list))
    for fished in visits:
        for row in fished.fish:
            fish[row.species_id][fished.visit.id].append(row)
    ids = {UUID(text) for fished in visits for text in sought_on(fished.visit)} | fish.keys()
    defined = defined_for(survey).filter(species__in=ids)
    for species in Species.objects.filter(id__in=ids):
        sought = []
        for fished in visits:
            if seeks(fished.visit, species):
                sought.append((fished, fish[species.id][fished.visit.id]))
            elif not note_not_sought(fished, species) and fished.visit.species_sought:
                fished.note("not-sought", "Not sought here: missing, not zero.", species=species.name)
        own = [one for one in defined if one.species_id == species.id]
        yield species, Classes(own, (row for _, rows in sought for row in rows), survey), sought
