"""Following each tag through the files: which handling gave it, and what a reviewer should see."""

from collections import defaultdict
from datetime import date, time
from itertools import pairwise
from typing import NamedTuple

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches.details import GIVEN, SEEN
from apps.imports.kinds.catches.drafts import Catches, Fish, MarkDraft, PassDraft
from apps.imports.matching.plan import Tally
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.marks.models import Mark
from apps.surveys.models import Catch

# A living fish is measured to within this share of its length.
SHRINKAGE = 0.1


class Handling(NamedTuple):
    draft: PassDraft
    fish: Fish
    mark: MarkDraft

    @property
    def when(self) -> tuple[date, time, int]:
        clock = self.fish.details and self.fish.details.time
        return self.draft.visit.record.date, clock or time(), self.draft.number

    @property
    def at(self) -> Origin:
        return Origin(self.fish.source, self.fish.row, "", self.mark.entered)


def follow_tags(catches: Catches, context: Context) -> None:
    by_code: defaultdict[str, list[Handling]] = defaultdict(list)
    for draft in catches.all_passes():
        for fish in draft.fish:
            for mark in fish.details.marks if fish.details else ():
                if mark.code and mark.kind in Mark.TAGS:
                    by_code[mark.code].append(Handling(draft, fish, mark))
                else:
                    mark.event = mark.event or SEEN
    if not by_code:
        return
    given = context.plan.stored(Mark).filter(event=GIVEN).exclude(code="")
    given_on = dict(given.values_list("code", "catch__fishing_pass__visit__date"))
    is_unstated = False
    for code, handlings in by_code.items():
        handlings.sort(key=lambda handling: handling.when)
        is_on_the_fish = given_on.get(code, date.max) < handlings[0].when[0]
        _check(handlings, is_on_the_fish, code in given_on, context.inquiry)
        for handling in handlings:
            is_unstated |= not handling.mark.event
            handling.mark.event = handling.mark.event or (SEEN if is_on_the_fish else GIVEN)
            is_on_the_fish = True
    if is_unstated:
        message = "No column says which tags are new. A tag's first handling is taken to have given it."
        context.inquiry.note("tags-first-seen", message)
    events = [handling.mark.event for handlings in by_code.values() for handling in handlings]
    days = sorted({handling.when[0] for handlings in by_code.values() for handling in handlings})
    context.plan.totals["tags"] += len(by_code)
    row: list[str | int | None] = [
        days[0].isoformat(),
        days[-1].isoformat(),
        len(by_code),
        events.count(GIVEN),
        events.count(SEEN),
    ]
    context.plan.tallies.append(
        Tally("Tags", ["First day", "Last day", "Tags", "Given", "Seen again"], [row], 3)
    )


def _check(handlings: list[Handling], is_on_the_fish: bool, is_known: bool, inquiry: Inquiry) -> None:
    first = handlings[0]
    if first.mark.event == SEEN and not is_known and not first.draft.is_reader:
        message = (
            "This recapture has no marking here or in the project. It is kept: others may have tagged it."
        )
        inquiry.warn("recapture-without-mark", message, first.at)
    if first.mark.event == GIVEN and is_on_the_fish:
        inquiry.warn("tagged-twice", "The project has this tag given to a fish on an earlier day.", first.at)
    for handling in handlings:
        if handling.fish.number > 1:
            message = (
                f"One tag cannot be on {handling.fish.number} fish. Give the tagged fish a row of its own."
            )
            inquiry.error("tag-on-a-count", message, handling.at)
    for earlier, later in pairwise(handlings):
        if found := _doubt(earlier, later):
            inquiry.warn(
                found[0],
                f"{found[1]} Compare row {earlier.fish.row}: {_described(earlier)}, then "
                f"{_described(later)}.",
                later.at,
            )


def _doubt(earlier: Handling, later: Handling) -> tuple[str, str] | None:
    before, after = earlier.fish.length_mm, later.fish.length_mm
    if later.draft.is_reader:
        return None
    if later.mark.event == GIVEN:
        return "tagged-twice", "This tag is given anew, though it was on a fish before."
    if earlier.fish.species != later.fish.species and not earlier.draft.is_reader:
        return "tag-species", f"This tag was on another species, {earlier.fish.species}."
    if earlier.fish.fate == Catch.Fate.DIED:
        return "tag-after-death", "This tag's fish was dead."
    if before and after and after < (1 - SHRINKAGE) * before:
        return "tag-shrunk", "This tag's fish has shrunk."
    if earlier.draft is later.draft and earlier.when == later.when:
        return "tag-twice", "This tag is in one pass twice."
    if not later.mark.event:
        return "tag-again", "This tag comes again, and is taken to be a recapture."
    return None


def _described(handling: Handling) -> str:
    length = handling.fish.length_mm
    return f"{handling.draft.visit}{f' ({length:g} mm)' if length else ''}"
