"""Readings as the table of `age-agreement`, in a form that tells no reader another's age for a sample."""

from collections import defaultdict
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from apps.ages.models import Age, AgeReading, FinalAge, Sample
from apps.ages.queues import of_fish

MEASURES = {
    "years": "total age",
    "freshwater_years": "freshwater age",
    "ocean_years": "ocean age",
    "days": "days from hatch",
    "days_from_emergence": "days from emergence",
}


class _Read(NamedTuple):
    reader: str
    parts: dict[str, int]


def reading_rows(samples: QuerySet[Sample]) -> list[dict[str, Any]]:
    """The readings of those samples that are closed, each kind of age apart.

    Samples are numbered in the order of their ages, so that no row leads back to an envelope.
    """
    closed = samples.filter(closure__isnull=False).order_by()
    known = {
        age.fish_id: age.parts
        for age in FinalAge.objects.filter(project__in=closed.values("project"), basis=FinalAge.Basis.KNOWN)
    }
    readings = AgeReading.objects.filter(sample__in=closed).values_list(
        "sample",
        of_fish("id", "sample__"),
        of_fish("species__name", "sample__"),
        "sample__kind",
        "reader_name",
        "created_by__name",
        "created_by__username",
        "repeat",
        *Age.PARTS,
    )
    by_sample: dict[tuple[UUID, UUID, str, str], list[_Read]] = defaultdict(list)
    for sample_id, fish_id, species, kind, named, name, username, repeat, *ages in readings:
        others = by_sample[
            sample_id, fish_id, species or "Species not known", Sample.Kind(kind).label.lower()
        ]
        reader = (named or name or username or "Unnamed reader").strip() + f" (count {repeat})" * (repeat > 1)
        while any(other.reader == reader for other in others):
            reader += " (another)"
        parts = {part: age for part, age in zip(Age.PARTS, ages, strict=True) if age is not None}
        others.append(_Read(reader, parts))
    measured: dict[tuple[str, str], set[str]] = defaultdict(set)
    for (_, _, species, kind), reads in by_sample.items():
        measured[species, kind].update(part for read in reads for part in read.parts)
    fish = []
    for (_, fish_id, species, kind), reads in by_sample.items():
        # A sample that nobody could read is unreadable for every kind of age that its like were given.
        for part in {part for read in reads for part in read.parts} or measured[species, kind]:
            ages = sorted((read.reader, read.parts.get(part, -1)) for read in reads)
            fish.append((species, kind, Age.PARTS.index(part), ages, known.get(fish_id, {}).get(part, -1)))
    return [
        {"species": species, "structure": kind, "measure": MEASURES[Age.PARTS[part]], "fish": number}
        | {"reader": reader, "age": None if age < 0 else age, "known_age": None if true < 0 else true}
        for number, (species, kind, part, ages, true) in enumerate(sorted(fish), 1)
        for reader, age in ages
    ]
