"""What a row says of its fish beside their number and size: tags, marks, sex and samples."""

import re
from collections.abc import Sequence
from datetime import time

from apps.ages.models import Sample
from apps.imports import ageing, traits
from apps.imports.kinds.catches.drafts import Details, MarkDraft
from apps.imports.mapped import TRUTHS, Mapped
from apps.imports.tags import Tag, read_tags
from apps.marks.models import Mark, spelling
from fishproj.tables import dates
from fishproj.tables.sheet import squash

GIVEN, SEEN, LOST = (event.value for event in Mark.Event)
TAG_FIELDS = ("tag", "decimal_tag", "second_tag", "tag_given", "tag_seen")
_FIELDS = (
    *TAG_FIELDS,
    "mark_given",
    "mark_seen",
    "sex",
    "adipose",
    "clipped",
    "injury",
    "sample",
    *(field.name for field in ageing.FIELDS),
)
_EVENTS = traits.meanings(
    given="mark marked m new n tagged tagging release released initial first capture c applied",
    seen=(
        "recapture recaptured recap r recovery recovered observation detection detected resight mortality old"
    ),
    unknown="tally unmarked untagged passive",
) | {"passiverecapture": SEEN}
_NO_MARK = re.compile(r"0|no?|none|false|un(marked|clipped)|no(mark|clip)")


def read_details(mapped: Mapped) -> list[Details | None]:
    recaptures = _recaptures(mapped)
    if not mapped.has_any(*_FIELDS) and not any(recaptures):
        return [None] * len(mapped)
    events = _events(mapped)
    # With no tags, a column of recaptures may hold counts, and `portions` reads it.
    if "event" not in mapped and mapped.has_any(*TAG_FIELDS):
        recaptures = [event == SEEN for event in events]
    tags = [(read_tags(mapped, "tag_given"), GIVEN), (read_tags(mapped, "tag_seen"), SEEN)]
    tags += [(_first_tags(mapped), ""), (read_tags(mapped, "second_tag"), "")]
    batches = [
        (mapped.texts(field, 80), event, _batch_kind(mapped.column(field)))
        for field, event in (("mark_given", GIVEN), ("mark_seen", SEEN))
        if field in mapped
    ]
    tags = [pair for pair in tags if any(pair[0])]
    sexes, fins = mapped.choices("sex", traits.SEXES), traits.read_adipose_fins(mapped)
    injuries, labels, times = mapped.texts("injury", 100), mapped.texts("sample", 60), _times(mapped)
    sample_kind = next(
        (
            kind.value
            for kind in Sample.Kind
            if squash(kind)[:5] in squash(mapped.column("sample") + mapped.column("age"))
        ),
        "scales",
    )
    ages = ageing.read_ages(mapped)
    unread_kind = next((tag.kind for column, _ in tags for tag in column if tag), Mark.Kind.CLIP.value)
    found: list[Details | None] = []
    for index in range(len(mapped)):
        marks = [
            MarkDraft(
                tag.kind,
                LOST if tag.is_lost else event or events[index] or "",
                tag.entered,
                tag.code,
                tag.is_test,
            )
            for column, event in tags
            if (tag := column[index])
        ]
        for texts, event, kind in batches:
            if texts[index] and not _NO_MARK.fullmatch(squash(texts[index])):
                name = "" if squash(texts[index]) in ("y", "yes", "true", "x") else texts[index]
                marks.append(MarkDraft(kind, event, name, spelling(kind, name)))
        if recaptures[index] and all(mark.event == GIVEN for mark in marks):
            # With no mark it would count as a new fish, and the estimate would run high.
            marks.append(MarkDraft(unread_kind, SEEN, "", ""))
        injury = "" if _NO_MARK.fullmatch(squash(injuries[index])) else injuries[index]
        sample = (sample_kind, labels[index]) if labels[index] or ages[index] else None
        details = Details(
            tuple(marks), sexes[index] or "", fins[index] or "", injury, times[index], sample, ages[index]
        )
        found.append(details if any(details) or details.time is not None else None)
    return found


def _events(mapped: Mapped) -> Sequence[str | None]:
    if "event" in mapped:
        return mapped.choices("event", _EVENTS, level="error")
    if "recaptured" not in mapped:
        return [None] * len(mapped)
    # With a column for recaptures, a tag that it does not flag is a new one.
    flags = mapped.choices(
        "recaptured", {word: event == SEEN for word, event in _EVENTS.items()} | TRUTHS, level="error"
    )
    return [SEEN if flag else GIVEN for flag in flags]


def _recaptures(mapped: Mapped) -> list[bool]:
    """The rows whose event is a recapture in so many words. A death or a sighting does not."""
    if "event" in mapped:
        return [squash(text) == "r" or "recap" in squash(text) for text in mapped.texts("event", 80)]
    return [False] * len(mapped)


def _first_tags(mapped: Mapped) -> list[Tag | None]:
    tags = read_tags(mapped, "tag")
    if "decimal_tag" not in mapped:
        return tags
    # Beside good hex codes, decimal ones are only a check: it is no loss if a spreadsheet has ruined them.
    decimals = read_tags(mapped, "decimal_tag", level="warning" if all(tags) else "error")
    for index, (tag, decimal) in enumerate(zip(tags, decimals, strict=True)):
        if tag and decimal and tag.code != decimal.code:
            message = f"This is another tag than the row's {tag.entered}, which is the one that is kept."
            mapped.inquiry.warn("tags-differ", message, mapped.at(index, "decimal_tag"))
    return [tag or decimal for tag, decimal in zip(tags, decimals, strict=True)]


def _times(mapped: Mapped) -> Sequence[time | None]:
    if "time" in mapped:
        return mapped.times("time")
    if not mapped.has_any(*TAG_FIELDS) or not any(map(dates.has_time, mapped.distinct("date")[:20])):
        return [None] * len(mapped)
    return [
        mapped.local(one).time() if one and one.time() != time() else None for one in mapped.moments("date")
    ]


def _batch_kind(column: str) -> str:
    return Mark.Kind.DYE.value if re.search("dye|vie|elastomer", squash(column)) else Mark.Kind.CLIP.value
