"""Columns that say how many of a row's fish died, were jacks, or had a mark."""

from collections.abc import Sequence

from apps.imports.kinds.catches.details import GIVEN, SEEN, TAG_FIELDS
from apps.imports.kinds.catches.drafts import DIED, Details, Fish, MarkDraft, PassDraft
from apps.imports.reading.table import Table
from apps.marks.models import Mark

JACK = "jack"
BY_PASS = "by-pass"
Portions = list[tuple[str, Sequence[int | None]]]


def read_portions(table: Table, counts: list[int | None]) -> Portions:
    """Each is a number out of the row's count, or a yes for all of it. With tags, the marks are those."""
    found: Portions = []
    for field in ("dead", "jacks", *(() if table.has_any(*TAG_FIELDS) else ("recaptured", "marked"))):
        if not table.distinct(field):
            continue
        if all(text.lstrip("-").isdecimal() for text in table.distinct(field)):
            numbers = table.whole_numbers(field)
        else:
            numbers = [
                count if flag else None for flag, count in zip(table.flags(field), counts, strict=True)
            ]
        for index, number in enumerate(numbers):
            if number and number > (counts[index] or 0):
                message = "This is more than the row's count, which must include these fish."
                table.inquiry.error("above-the-count", message, table.at(index, field))
                numbers[index] = None
        found.append(
            (
                _marked_means(table) if field == "marked" else SEEN if field == "recaptured" else field,
                numbers,
            )
        )
    return found


def _marked_means(table: Table) -> str:
    text = f"What does “{table.column('marked')}” say of a fish?"
    choices = {
        GIVEN: "It was given a mark",
        SEEN: "It had a mark already",
        BY_PASS: "Given in pass 1, and seen after",
    }
    assumed = GIVEN if "recaptured" in table else ""
    return table.inquiry.ask(table.key("marked"), text, choices, assumed=assumed) or GIVEN


def split(fish: Fish, index: int, portions: Portions, draft: PassDraft) -> list[Fish]:
    """The row's fish in parts. A portion is taken from the fish that are in no other, as far as they go."""
    parts = [fish]
    for meaning, numbers in portions:
        wanted, before, parts = numbers[index] or 0, parts, []
        changed = []
        for part in before:
            taken = min(wanted, part.number)
            wanted -= taken
            changed += [_changed(part._replace(number=taken), meaning, draft)] if taken else []
            parts += [part._replace(number=part.number - taken)] if part.number > taken or not taken else []
        parts += changed
    return parts


def _changed(fish: Fish, meaning: str, draft: PassDraft) -> Fish:
    if meaning == "dead":
        return fish._replace(fate=DIED)
    if meaning == "jacks":
        return fish._replace(size_class=JACK)
    event = (GIVEN if draft.number == 1 else SEEN) if meaning == BY_PASS else meaning
    details = fish.details or Details()
    if any(mark.event == event for mark in details.marks):
        return fish
    return fish._replace(
        details=details._replace(marks=(*details.marks, MarkDraft(Mark.Kind.CLIP.value, event, "", "")))
    )
