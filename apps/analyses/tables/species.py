"""Which species each visit sought, and the size classes that a table gives them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from uuid import UUID

from django.db.models import Q

from apps.analyses.tables.catches import Tally
from apps.analyses.tables.size_classes import Classes
from apps.analyses.tables.visits import Fish, Fished
from apps.rivers.models import Species
from apps.surveys.models import SizeClass, Survey
from apps.surveys.models.plans import ALL_SIZES, UNSIZED


def sought_species(
    survey: Survey, visits: Sequence[Fished]
) -> Iterator[tuple[Species, Classes, list[tuple[Fished, list[Fish]]]]]:
    """Each species, with its classes, and its records at each visit that sought it."""
    fish: dict[UUID, dict[UUID, list[Fish]]] = defaultdict(lambda: defaultdict(list))
    for fished in visits:
        for row in fished.fish:
            fish[row.species_id][fished.visit.id].append(row)
    lists = {fished.visit.id: fished.visit.species_sought or survey.species_sought for fished in visits}
    ids = {UUID(text) for listed in lists.values() for text in listed} | fish.keys()
    defined = SizeClass.objects.filter(Q(survey=None) | Q(survey=survey), species__in=ids)
    for species in Species.objects.filter(id__in=ids):
        sought = []
        for fished in visits:
            rows, listed = fish[species.id][fished.visit.id], lists[fished.visit.id]
            if not listed or str(species.id) in listed:
                sought.append((fished, rows))
            elif number := sum(row.number for row in rows):
                note = f"Not sought here, so the {number:,} recorded are in no estimate."
                fished.note("not-sought", note, species=species.name)
            elif fished.visit.species_sought:
                fished.note("not-sought", "Not sought here: missing, not zero.", species=species.name)
        yield species, Classes([one for one in defined if one.species_id == species.id]), sought


def class_labels(classes: Classes, tallies: Iterable[Tally], *, empty_too: bool = True) -> dict[str, str]:
    """The classes of a species in order, each with its name in a table."""
    met = {name for counts in tallies for name in counts.catches}
    # With no fish classed, "no fry" would be a claim that the records do not make.
    if met <= {UNSIZED}:
        return {UNSIZED: ALL_SIZES}
    return {name: name for name in classes.in_order(met | set(classes.by_length if empty_too else ()))}


def note_classing(fished: Fished, species: Species, counts: Tally, labels: dict[str, str]) -> None:
    if counts.shared:
        note = f"{counts.shared:,} fish with no size class were shared among classes like the measured fish."
        fished.note("counted-fish-shared", note, species=species.name)
    if ALL_SIZES not in labels.values() and (unsized := sum(counts.of(UNSIZED))):
        note = f'{unsized:,} fish have no class, and none was measured. They count only as "{UNSIZED}".'
        fished.note("unsized-fish", note, species=species.name)
    if counts.reclassed:
        note = f"{counts.reclassed:,} fish were classed by their length, not by the stage recorded."
        fished.note("classed-by-length", note, species=species.name)
