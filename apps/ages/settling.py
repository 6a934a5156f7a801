"""Close a sample when it has its readings, and give the fish its final age if they agree."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.dispatch import receiver

from apps.ages.models import Age, AgeReading, Closure, FinalAge, Sample
from apps.records import write

# Counts of daily rings seldom match. Those within this share of their mean, or a day of it, are averaged.
DAYS_TOLERANCE = 0.1
UNREADABLE = "No reader could read it"
BATCH = 400


def agreed_age(readings: Sequence[AgeReading]) -> dict[str, Any] | None:
    """The fields of the final age that follows from these readings, or None if they need a referee."""
    if not readings or any(reading.parts.keys() != readings[0].parts.keys() for reading in readings):
        return None
    age: dict[str, Any] = dict.fromkeys(Age.PARTS)
    for name in readings[0].parts:
        counts = [reading.parts[name] for reading in readings]
        mean = fmean(counts)
        allowed = max(1, DAYS_TOLERANCE * mean) if name.startswith("days") else 0
        if any(abs(count - mean) > allowed for count in counts):
            return None
        age[name] = int(mean + 0.5)
    return age | {"excluded_because": UNREADABLE if readings[0].unreadable else ""}


@receiver(write.records_changed, sender=AgeReading)
def _readings_changed(records: Sequence[AgeReading], **_: Any) -> None:
    _settle({reading.sample_id for reading in records})


@receiver(write.records_changed, sender=Sample)
def _samples_changed(records: Sequence[Sample], **_: Any) -> None:
    edited = {sample.id for sample in records if sample.version > 1}
    for batch in _batches(edited):
        # A sample that is moved to another fish takes its age along.
        for age in FinalAge.objects.filter(sample__in=batch).select_related("sample"):
            if age.fish_id not in (age.sample.catch_id, age.sample.carcass_id):
                write.save(age, by=None, reason="The sample is of another fish.")
    _settle(edited)


@receiver(write.records_changed, sender=FinalAge)
def _final_ages_changed(records: Sequence[FinalAge], **_: Any) -> None:
    """Anyone may see a final age, so no sample of that fish can be read blind any more."""
    for batch in _batches({age.fish_id for age in records if not age.deleted_at}):
        _close(list(Sample.objects.filter(Q(catch__in=batch) | Q(carcass__in=batch), closure=None)))


def _settle(sample_ids: set[UUID]) -> None:
    for batch in _batches(sample_ids):
        fish = Sample.with_deleted.filter(id__in=batch)
        of_these_fish = Q(catch__in=fish.values("catch")) | Q(carcass__in=fish.values("carcass"))
        samples = list(Sample.objects.filter(of_these_fish).select_related("closure", "visit"))
        readings = defaultdict(list)
        for reading in AgeReading.objects.filter(sample__in=samples):
            readings[reading.sample_id].append(reading)
        complete = [sample for sample in samples if len(readings[sample.id]) >= sample.readings_needed]
        _close([sample for sample in complete if not hasattr(sample, "closure")])
        by_fish = defaultdict(list)
        for sample in samples:
            if readings[sample.id]:
                by_fish[sample.catch_id or sample.carcass_id].append(sample)
        stored = {age.fish_id: age for age in FinalAge.objects.filter(sample__in=samples)}
        new = []
        for fish_id in by_fish.keys() | stored.keys():
            read, standing = by_fish[fish_id], stored.get(fish_id)  # type: ignore[arg-type]
            if standing is None or standing.basis == FinalAge.Basis.READINGS:
                new += _follow(read, readings, standing)
        write.create_many(new, by=None)


def _follow(
    samples: list[Sample], readings: dict[UUID, list[AgeReading]], standing: FinalAge | None
) -> list[FinalAge]:
    """Bring one fish's final age into line with the samples that have been read. Returns it if it is new."""
    age = None
    if all(len(readings[sample.id]) >= sample.readings_needed for sample in samples):
        readable = [one for one in samples if any(reading.parts for reading in readings[one.id])]
        samples = readable or samples
        age = agreed_age([reading for sample in samples for reading in readings[sample.id]])
    if age and age["excluded_because"] and _has_unread_sample(samples[0]):
        age = None
    if standing is None:
        return [FinalAge(sample=samples[0], basis=FinalAge.Basis.READINGS, **age)] if age else []
    if age is None:
        write.delete(standing, by=None, reason="The readings no longer agree.")
    else:
        for name, value in age.items():
            setattr(standing, name, value)
        write.save(standing, by=None, reason="The readings changed.")
    return []


def _has_unread_sample(sample: Sample) -> bool:
    """Unreadable scales do not end the matter while the fish's otolith waits."""
    others = Sample.objects.filter(catch=sample.catch_id, carcass=sample.carcass_id, closure=None)
    return others.filter(kind__in=Sample.AGEING_KINDS).exists()


def _close(samples: list[Sample]) -> None:
    closures = [Closure(project_id=sample.project_id, sample=sample) for sample in samples]
    Closure.objects.bulk_create(closures, ignore_conflicts=True)


def _batches(ids: set[UUID]) -> list[list[UUID]]:
    listed = list(ids)
    return [listed[start : start + BATCH] for start in range(0, len(listed), BATCH)]
