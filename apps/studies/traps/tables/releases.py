"""The trials that a trap's own records hold, and the fish of its catch that it had caught before."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from uuid import UUID

from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS
from apps.studies.shared.tables.visits import CLIPPED
from apps.studies.traps.tables.efficiency import Trial
from apps.studies.traps.tables.mark_names import MarkName
from apps.surveys.models import Visit


@dataclass
class Releases:
    """Of one species at one trap."""

    trials: list[Trial] = field(default_factory=list)
    # The length and stage of the fish that were released, where they are known.
    sizes: list[tuple[float | None, str]] = field(default_factory=list)
    returned: list[Handling] = field(default_factory=list)
    # Those whose name for their mark is not quite that of the release.
    loosely_matched: list[Handling] = field(default_factory=list)
    # Fish with a clip or dye that is of no release, and not a hatchery's.
    strangers: list[Handling] = field(default_factory=list)


def batch_marks_seen(handling: Handling) -> list[MarkName]:
    """A clip with no name, on a fish that lacks its adipose fin, is that fin's."""
    names = map(MarkName.of, handling.having(Mark.Event.SEEN, *BATCH_MARKS))
    adipose = MarkName(Mark.Kind.CLIP, ("adipose",)) if handling.catch.adipose_fin in CLIPPED else None
    return [adipose if adipose and name == (Mark.Kind.CLIP, ()) else name for name in names]


def read_releases(handlings: Sequence[Handling], checks: Collection[UUID]) -> Releases:
    """A trial's mark is a clip or dye given at the trap, or a tag given on a marking visit.

    A fish that comes back in one of the `checks` is put down to the last release of its mark before that
    day, or else on it.
    """
    found, trials = Releases(), dict[date, Trial]()
    batches: dict[MarkName, set[date]] = defaultdict(set)
    tagged: dict[str, date] = {}
    for handling in (one for one in handlings if one.released and one.catch.count):
        day, given = handling.visit.date, handling.having(Mark.Event.GIVEN, *BATCH_MARKS)
        is_marking = handling.visit.purpose == Visit.Purpose.MARKING
        if is_marking and handling.fish and handling.having(Mark.Event.GIVEN, *Mark.TAGS):
            tagged.setdefault(handling.fish, day)
        elif not given:
            continue
        trials.setdefault(day, Trial(day)).marked += handling.catch.count
        found.sizes.append((handling.length_mm, handling.catch.size_class))
        for mark in given:
            batches[MarkName.of(mark)].add(day)
    caught = [one for one in handlings if one.catch.fishing_pass_id in checks]
    kinds_seen = Counter(name.kind for one in caught for name in batch_marks_seen(one))
    # An import that says only "recapture" stores a clip with no name, whatever the mark was.
    unnamed_is_any = not any(kinds_seen[name.kind] for name in batches)
    for handling in caught:
        day, seen = handling.visit.date, batch_marks_seen(handling)
        exact = {one for name in seen if name.words for one in batches.get(name, ()) if one <= day}
        if handling.fish in tagged and handling.having(Mark.Event.SEEN, *Mark.TAGS):
            exact = {tagged.pop(handling.fish)}
        days = exact or {
            one
            for name in seen
            for other, own in batches.items()
            if name.may_be(other) or (unnamed_is_any and not name.words)
            for one in own
            if one <= day
        }
        if days:
            trial = trials[max(days, key=lambda release: (release < day, release))]
            trial.recaptured += handling.catch.count
            trial.nights_out[max((day - trial.start).days, 0)] += handling.catch.count
            found.returned.append(handling)
            if not exact and not any(name in batches for name in seen):
                found.loosely_matched.append(handling)
        elif any(not name.is_hatchery_mark for name in seen):
            found.strangers.append(handling)
    found.trials = [trials[day] for day in sorted(trials)]
    return found


def tagged_repeats(handlings: Sequence[Handling], checks: Collection[UUID]) -> list[Handling]:
    """Each catch of a tagged fish after its first. `handlings` are in order of time."""
    first: dict[str, Handling] = {}
    caught = (one for one in handlings if one.fish and one.catch.fishing_pass_id in checks)
    return [one for one in caught if first.setdefault(one.fish, one) is not one]
