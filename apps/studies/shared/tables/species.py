"""Which species each visit sought, and the size classes that a table gives them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from uuid import UUID

from apps.rivers.models import Species
from apps.studies.shared.tables.catches import Tally
from apps.studies.shared.tables.size_classes import Classes, defined_for
from apps.studies.shared.tables.visits import Fish, FishedVisit
from apps.surveys.models import Survey, Visit
from apps.surveys.size_names import ALL_SIZES, UNSIZED


def sought_on(visit: Visit) -> list[str]:
    """The ids of the species that a visit looked for. With none listed, it looked for all."""
    return visit.species_sought or visit.survey.species_sought


def seeks(visit: Visit, species: Species) -> bool:
    listed = sought_on(visit)
    return not listed or str(species.id) in listed


def note_not_sought(fished: FishedVisit, species: Species) -> bool:
    """Say so if a visit recorded a species that it did not seek, and return whether it did."""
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
        yield species, Classes([one for one in defined if one.species_id == species.id]), sought


def class_labels(classes: Classes, tallies: Iterable[Tally], *, empty_too: bool = True) -> dict[str, str]:
    """The classes of a species in order, each with its name in a table."""
    met = {name for counts in tallies for name in counts.catches}
    # With no fish classed, "no fry" would be a claim that the records do not make.
    if met <= {UNSIZED}:
        return {UNSIZED: ALL_SIZES}
    return {name: name for name in classes.in_order(met | set(classes.by_length if empty_too else ()))}


def note_classing(fished: FishedVisit, species: Species, counts: Tally, labels: dict[str, str]) -> None:
    if counts.shared:
        note = f"{counts.shared:,} fish with no size class were shared among classes like the measured fish."
        fished.note("counted-fish-shared", note, species=species.name)
    if ALL_SIZES not in labels.values() and (unsized := sum(counts.of(UNSIZED))):
        note = f'{unsized:,} fish have no class, and none was measured. They count only as "{UNSIZED}".'
        fished.note("unsized-fish", note, species=species.name)
    if counts.reclassed:
        note = f"{counts.reclassed:,} fish were classed by their length, not by the stage recorded."
        fished.note("classed-by-length", note, species=species.name)
