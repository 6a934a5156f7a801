"""Which stored fish a file may be correcting. It speaks only for the species and classes that it lists."""

import datetime
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from uuid import UUID

from apps.imports.kinds.catches.drafts import SEEN, Details, Fish, PassDraft

NO_DETAILS = Details()


class Likeness(NamedTuple):
    """What a row of a file and a stored catch share when they are the same fish."""

    species: UUID
    size_class: str
    number: int
    length_mm: float | None
    weight_g: float | None
    fate: str
    time: datetime.time | None
    tags: tuple[str, ...]

    @classmethod
    def of(cls, fish: Fish) -> "Likeness":
        noted = fish.details or NO_DETAILS
        return cls(
            fish.species.id,
            fish.size_class.casefold(),
            fish.number,
            fish.length_mm,
            fish.weight_g,
            fish.fate,
            noted.time,
            tuple(sorted(mark.code for mark in noted.marks if mark.code)),
        )

    @property
    def nameless(self) -> "Likeness":
        return self._replace(species=UUID(int=0))

    @property
    def manner(self) -> tuple[bool, bool]:
        """Measured, counted and merely seen fish are often kept in separate files."""
        return self.length_mm is not None, self.fate == SEEN


class StoredFish(NamedTuple):
    likeness: Likeness
    id: UUID
    source: UUID | None
    is_live: bool


class Comparison(NamedTuple):
    """One pass of the file beside the stored one."""

    same: list[tuple[Fish, StoredFish]]
    only_in_file: list[Fish]
    only_stored: list[StoredFish]


def compare(draft: PassDraft, held: list[StoredFish]) -> Comparison:
    """Each stored fish answers for one of the file's, so two of the same length stay two."""
    if not held:
        return Comparison([], draft.fish, [])
    if draft.is_reader:
        # A read is its tag and time. The species may have become known since.
        reads = {(one.likeness.time, one.likeness.tags) for one in held}
        likenesses = zip(draft.fish, map(Likeness.of, draft.fish), strict=True)
        return Comparison([], [fish for fish, one in likenesses if (one.time, one.tags) not in reads], [])
    waiting: defaultdict[Likeness, deque[StoredFish]] = defaultdict(deque)
    for one in held:
        waiting[one.likeness].append(one)
    same, fresh = [], []
    for fish in draft.fish:
        if alike := waiting.get(Likeness.of(fish)):
            same.append((fish, alike.popleft()))
        else:
            fresh.append(fish)
    return Comparison(same, fresh, [one for alike in waiting.values() for one in alike if one.is_live])


def find_rivals(
    held: Mapping[PassDraft, list[StoredFish]], compared: Mapping[PassDraft, Comparison]
) -> dict[PassDraft, list[StoredFish]]:
    """For the passes of one visit: stored fish that the file lacks, where it has others in their place."""
    disputed = {draft: one for draft, one in compared.items() if one.only_in_file and one.only_stored}
    if not disputed:
        return {}
    in_file = [(draft.number, Likeness.of(fish)) for draft in compared for fish in draft.fish]
    stored = [(draft.number, one) for draft, rows in held.items() for one in rows if one.is_live]
    covered = _covered([one for _, one in in_file], [one for _, one in stored])
    renamed = _renamed(in_file, [(number, one.likeness) for number, one in stored])
    rivals = {}
    for draft, comparison in disputed.items():
        fresh = list(map(Likeness.of, comparison.only_in_file))
        found = [
            one for one in comparison.only_stored if one.id in covered or one.likeness.species in renamed
        ]
        found += _identified_anew(comparison, fresh, found)
        # Fish with different tags are different fish.
        tags = {one.tags for one in fresh}
        rivals[draft] = [one for one in found if not one.likeness.tags or {one.likeness.tags, ()} & tags]
    return rivals


def _covered(in_file: list[Likeness], stored: list[StoredFish]) -> set[UUID]:
    """The stored fish of the file's species, but for classes and tables that it plainly leaves alone."""
    covered: set[UUID] = set()
    for species in {one.species for one in in_file}:
        listed = [one for one in in_file if one.species == species]
        rows = [one for one in stored if one.likeness.species == species]
        classes, manners = {one.size_class for one in listed}, {one.manner for one in listed}
        # A class that is not stored yet may be any stored one under another name.
        if classes <= {one.likeness.size_class for one in rows}:
            rows = [one for one in rows if one.likeness.size_class in classes]
        if manners <= {one.likeness.manner for one in rows}:
            sources = {one.source for one in rows if one.likeness.manner in manners}
            rows = [one for one in rows if one.source in sources]
        covered.update(one.id for one in rows)
    return covered


def _renamed(in_file: list[tuple[int, Likeness]], stored: list[tuple[int, Likeness]]) -> set[UUID]:
    """Stored species whose every row, in every pass, the file has under a name that is new to the visit."""

    def by_species(rows: Iterable[tuple[int, Likeness]]) -> dict[UUID, Counter[tuple[int, Likeness]]]:
        found: defaultdict[UUID, Counter[tuple[int, Likeness]]] = defaultdict(Counter)
        for number, one in rows:
            found[one.species][number, one.nameless] += bool(one.number)
        return found

    ours, theirs = by_species(stored), by_species(in_file)
    new = [rows for species, rows in theirs.items() if species not in ours and rows.total()]
    return {species for species, rows in ours.items() if species not in theirs and rows in new}


def _identified_anew(
    comparison: Comparison, fresh: list[Likeness], rivals: list[StoredFish]
) -> list[StoredFish]:
    """Single fish that a later copy of their own file gives to another species."""
    sources = {one.source for _, one in comparison.same}
    spare = Counter(one.species for one in fresh) - Counter(one.likeness.species for one in rivals)
    unexplained = Counter(one.nameless for one in fresh if spare[one.species])
    taken, found = {one.id for one in rivals}, []
    for one in comparison.only_stored:
        is_same_fish = one.source in sources or one.likeness.tags
        if one.id not in taken and is_same_fish and unexplained[one.likeness.nameless]:
            unexplained[one.likeness.nameless] -= 1
            found.append(one)
    return found
