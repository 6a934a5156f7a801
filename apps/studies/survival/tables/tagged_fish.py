"""The tagged fish that an analysis follows. Species and length are judged at tagging, and never later."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.imports.matching.visits import RESET_CLOCK_SURVEY
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.studies.shared.tables.marks.handlings import read_handlings
from apps.studies.survival.tables import reasons
from fishproj.estimators.core.wording import counted

_CODES_NAMED = 5


@dataclass(frozen=True)
class TaggedFish:
    """Its handlings are in order of time, from its tagging to its death at the latest."""

    name: str
    handlings: list[Handling]

    @property
    def tagging(self) -> Handling:
        return self.handlings[0]

    @property
    def species(self) -> str:
        return self.tagging.catch.species.name

    @property
    def code(self) -> str:
        return next(mark.code for mark in self.tagging.marks if mark.kind in Mark.TAGS and mark.code)

    @property
    def left_the_study(self) -> bool:
        """At its last handling it died, was kept, or went back with no tag to be known by."""
        last = self.handlings[-1]
        wears_one = any(mark.kind in Mark.TAGS and mark.event != Mark.Event.LOST for mark in last.marks)
        return not (last.released and wears_one)


def read_tagged_fish(selection: Selection) -> list[TaggedFish]:
    """For a form with the fields of `TaggedFishForm`. The caller must place these fish's handlings."""
    selection.accounts_for(FISH)
    marked = Mark.objects.filter(project=selection.analysis.project_id, catch=OuterRef("pk"))
    unmarked = selection.catches(seen_too=True).filter(~Exists(marked))
    selection.ledger.leave_out(unmarked.only("id"), reasons.NO_TAG)
    species, by_name = selection.settings["species"], defaultdict(list)
    for handling in read_handlings(selection, marked_only=True, every_reading=True):
        if handling.visit.survey.name.startswith(RESET_CLOCK_SURVEY):
            leave_out(selection, [handling], reasons.RESET_CLOCK)
        else:
            by_name[handling.fish].append(handling)
    _leave_out_nameless(
        selection, [h for h in by_name.pop("", []) if not species or h.catch.species_id == species.id]
    )
    fish, early, never_given, after_death = [], [], [], []
    for name, handlings in by_name.items():
        given = next((at for at, h in enumerate(handlings) if h.having(Mark.Event.GIVEN, *Mark.TAGS)), None)
        from_first = selection.settings["count_unknown_tags"]
        start = 0 if from_first or given is None else given
        if species and handlings[start].catch.species_id != species.id:
            leave_out(selection, handlings, reasons.OTHER_SPECIES)
            continue
        if given is None:
            never_given.append(name)
            if not from_first:
                leave_out(selection, handlings, reasons.UNKNOWN_TAG)
                continue
        if handlings[0].visit.date < handlings[start].visit.date:
            early.append(name)
        end = next((at for at in range(start, len(handlings)) if not handlings[at].released), len(handlings))
        if end < len(handlings) - 1:
            after_death.append(name)
        leave_out(selection, handlings[:start], reasons.BEFORE_TAGGING)
        leave_out(selection, handlings[end + 1 :], reasons.AFTER_DEATH)
        fish.append(TaggedFish(name, handlings[start : end + 1]))
    treatment = (
        "Each is followed from its first reading."
        if selection.settings["count_unknown_tags"]
        else "They are left out, as a misread code would look like a fish that was never seen again."
    )
    note_fish(
        selection, "unknown-tag", never_given, f"Tags with no tagging among these visits: {{}}. {treatment}"
    )
    note_fish(
        selection,
        "read-before-tagging",
        early,
        "Tags read before they were given: {}. Those readings are left out.",
    )
    note_fish(
        selection,
        "read-after-death",
        after_death,
        "Tags read after their fish died: {}. Those readings are left out.",
    )
    changed = [one.name for one in fish if len({h.catch.species_id for h in one.handlings if h.in_hand}) > 1]
    note_fish(
        selection,
        "species-changed",
        changed,
        "Fish recorded as more than one species: {}. Each counts as it was tagged.",
    )
    return _of_chosen_lengths(selection, fish)


def leave_out(selection: Selection, handlings: Iterable[Handling], reason: Reason) -> None:
    selection.ledger.leave_out((handling.catch for handling in handlings), reason)


def count_only(selection: Selection, fish: TaggedFish, used: Iterable[Handling], others: Reason) -> None:
    """Count these handlings of a fish, and leave out its others."""
    catches = {handling.catch.id: handling.catch for handling in used}
    selection.ledger.count(catches.values())
    leave_out(selection, (h for h in fish.handlings if h.catch.id not in catches), others)


def note_fish(selection: Selection, code: str, names: Sequence[str], message: str) -> None:
    """Leave a note if there are any such fish. Their number and first codes go where the message has {}."""
    if names:
        more = ", …" if len(names) > _CODES_NAMED else ""
        selection.note(
            code, message.replace("{}", f"{len(names):,} ({', '.join(names[:_CODES_NAMED])}{more})")
        )


def _leave_out_nameless(selection: Selection, handlings: list[Handling]) -> None:
    for handling in handlings:
        reason = reasons.NO_CODE if any(mark.kind in Mark.TAGS for mark in handling.marks) else reasons.NO_TAG
        leave_out(selection, [handling], reasons.TAG_LOST if handling.having(Mark.Event.LOST) else reason)
    lost = sum(h.catch.count for h in handlings if h.having(Mark.Event.LOST))
    unread = sum(h.catch.count for h in handlings if h.having(Mark.Event.SEEN, *Mark.TAGS))
    uncoded = sum(h.catch.count for h in handlings if h.having(Mark.Event.GIVEN, *Mark.TAGS))
    if lost:
        message = (
            f"{counted(lost, 'marked fish', 'marked fish')} had lost the tag. To this analysis such "
            "fish are dead."
        )
        selection.note("tag-loss", message)
    if unread or uncoded:
        selection.note(
            "no-code",
            f"Left out, as no code tells which fish it was: {counted(unread + uncoded, 'handling')}.",
        )


def _of_chosen_lengths(selection: Selection, fish: list[TaggedFish]) -> list[TaggedFish]:
    shortest, longest = selection.settings["tagged_min_length_mm"], selection.settings["tagged_max_length_mm"]
    if shortest is None and longest is None:
        return fish
    unmeasured = [one.name for one in fish if one.tagging.length_mm is None]
    note_fish(
        selection,
        "no-length",
        unmeasured,
        "Fish with no length at tagging, and so not among the sizes chosen: {}.",
    )
    chosen = []
    for one in fish:
        if (length := one.tagging.length_mm) is None:
            leave_out(selection, one.handlings, reasons.NO_TAGGED_LENGTH)
        elif length < (shortest or 0) or (longest is not None and length > longest):
            leave_out(selection, one.handlings, reasons.OTHER_TAGGED_LENGTH)
        else:
            chosen.append(one)
    return chosen


def no_tags(project: Project) -> str:
    """An obstacle, for sources and recipes that follow tagged fish."""
    tags = Mark.objects.filter(project=project, kind__in=Mark.TAGS).exclude(code="")
    return "" if tags.filter(event=Mark.Event.SEEN).exists() else "No tagged fish has been seen again yet."
