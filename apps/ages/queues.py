"""Which samples wait for whom."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from uuid import UUID

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from apps.accounts.models import User
from apps.ages.models import AgeReading, FinalAge, Sample

# An agreed age is odd at this many robust SDs from the median length of at least so many fish of that age.
_ODD_SDS, _FEWEST_ALIKE = 3.5, 10
_MAD_TO_SD = 1.4826
_LEAST_CV = 0.05


def of_fish(field: str, prefix: str = "") -> Coalesce:
    """A field that both a catch and a carcass have, from a sample or from what `prefix` leads to it."""
    return Coalesce(f"{prefix}catch__{field}", f"{prefix}carcass__{field}")


class Queues:
    """A project's ageing samples, as one person may see them."""

    def __init__(self, project_id: UUID, user: User) -> None:
        self.project_id, self.user = project_id, user
        samples = Sample.objects.visible_to(user).filter(project=project_id, kind__in=Sample.AGEING_KINDS)
        self.all: QuerySet[Sample] = samples.order_by("visit__date", "label", "created_at", "id")
        final = FinalAge.objects.filter(fish_id=Coalesce(OuterRef("catch"), OuterRef("carcass")))
        self._has_age = Exists(final)

    @property
    def open(self) -> QuerySet[Sample]:
        return self.all.filter(closure=None)

    @property
    def to_read(self) -> QuerySet[Sample]:
        return self.open.exclude(
            Exists(AgeReading.objects.filter(sample=OuterRef("pk"), created_by=self.user))
        )

    @property
    def to_referee(self) -> QuerySet[Sample]:
        """Closed with no final age; or agreed on, but odd for the fish's length."""
        odd = Q(id__in=odd_samples(self.project_id))
        return self.all.filter(~self._has_age | odd, closure__isnull=False)

    @property
    def aged(self) -> QuerySet[Sample]:
        return self.all.filter(self._has_age)

    @staticmethod
    def after(queue: QuerySet[Sample], sample: Sample | None) -> Sample | None:
        """The next in the queue after this sample, starting again at its end."""
        later = None
        if sample:
            day, label = sample.visit.date, sample.label
            in_label = Q(created_at__gt=sample.created_at) | Q(created_at=sample.created_at, id__gt=sample.id)
            in_day = Q(label__gt=label) | Q(in_label, label=label)
            later = queue.filter(Q(visit__date__gt=day) | Q(in_day, visit__date=day)).first()
        return later or queue.first()


def odd_samples(project_id: UUID) -> list[UUID]:
    """The samples whose agreed age no referee has seen, and whose fish is far from the length of its like."""
    fields = ("species", "length_kind", "length_mm")
    ages = FinalAge.objects.filter(project=project_id, excluded_because="", days=None).values_list(
        "sample",
        "basis",
        "sample__visit__survey",
        "years",
        "ocean_years",
        *(of_fish(f, "sample__") for f in fields),
    )
    alike: dict[tuple[Any, ...], list[tuple[UUID, str, float]]] = defaultdict(list)
    for sample_id, basis, *key, length in ages:
        if length and length > 0:
            alike[tuple(key)].append((sample_id, basis, length))
    return [sample_id for fish in alike.values() if len(fish) >= _FEWEST_ALIKE for sample_id in _far(fish)]


def _far(fish: list[tuple[UUID, str, float]]) -> Iterator[UUID]:
    lengths = np.log([length for *_, length in fish])
    distances = np.abs(lengths - np.median(lengths))
    limit = _ODD_SDS * max(_MAD_TO_SD * float(np.median(distances)), _LEAST_CV)
    for (sample_id, basis, _), distance in zip(fish, distances, strict=True):
        if distance > limit and basis == FinalAge.Basis.READINGS:
            yield sample_id
