"""What a row says of its fish beside their number and size: tags, marks, sex and samples."""

import re
from collections.abc import Sequence
from datetime import time

from apps.ages.models import Sample
from apps.imports.kinds.catches.drafts import Details, MarkDraft
from apps.imports.matching import ageing
from apps.imports.reading.table import Table
from apps.imports.values import glossary, traits
from apps.imports.values.tags import Tag, read_tags
from apps.marks.models import Mark, spelling
from fishproj.tables import dates
from fishproj.tables.languages import TRUTHS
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
_EVENTS = glossary.meanings(
    given="mark marked m new n tagged tagging release released initial first capture c applied "
    + glossary.MARKED,
    seen=f"recovery recovered observation detection detected resight mortality old {glossary.RECAPTURED}",
    unknown="tally unmarked untagged passive",
) | {"passiverecapture": SEEN}
_EVENT_LABELS = {GIVEN: "Its mark or tag is new", SEEN: "It is a recapture"}
_NO_MARK = re.compile(r"0|no?|none|false|un(marked|clipped)|no(mark|clip)")


def read_details(table: Table) -> list[Details | None]:
    recaptures = _recaptures(table)
    if not table.has_any(*_FIELDS) and not any(recaptures):
        return [None] * len(table)
    events = _events(table)
    # With no tags, a column of recaptures may hold counts, and `portions` reads it.
    if "event" not in table and table.has_any(*TAG_FIELDS):
        recaptures = [event == SEEN for event in events]
    tags = [(read_tags(table, "tag_given"), GIVEN), (read_tags(table, "tag_seen"), SEEN)]
    tags += [(_first_tags(table), ""), (read_tags(table, "second_tag"), "")]
    batches = [
        (table.texts(field, 80), event, _batch_kind(table.column(field)))
        for field, event in (("mark_given", GIVEN), ("mark_seen", SEEN))
        if field in table
    ]
    tags = [pair for pair in tags if any(pair[0])]
    sexes, fins = table.choices("sex", traits.SEXES), traits.read_adipose_fins(table)
    injuries, labels, times = table.texts("injury", 100), table.texts("sample", 60), _times(table)
    sample_kind = next(
        (
            kind.value
            for kind in Sample.Kind
            if squash(kind)[:5] in squash(table.column("sample") + table.column("age"))
        ),
        "scales",
    )
    ages = ageing.read_ages(table)
    unread_kind = next((tag.kind for column, _ in tags for tag in column if tag), Mark.Kind.CLIP.value)
    found: list[Details | None] = []
    for index in range(len(table)):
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


def _events(table: Table) -> Sequence[str | None]:
    if "event" in table:
        return glossary.read_words(table, "event", _EVENTS, _EVENT_LABELS)
    if "recaptured" not in table or not table.has_any(*TAG_FIELDS):
        return [None] * len(table)
    # With a column for recaptures, a tag that it does not flag is a new one.
    words = _EVENTS | {word: SEEN if truth else GIVEN for word, truth in TRUTHS.items()}
    return [event or GIVEN for event in glossary.read_words(table, "recaptured", words, _EVENT_LABELS)]


def with_mark(details: Details | None, event: str) -> Details:
    """With a batch mark that was given or seen, unless a tag or mark of the row can be the one meant."""
    details = details or Details()
    unstated = [mark for mark in details.marks if not mark.event]
    for mark in unstated:
        mark.event = event
    if any(mark.event == event for mark in details.marks):
        return details
    return details._replace(marks=(*details.marks, MarkDraft(Mark.Kind.CLIP.value, event, "", "")))


def _recaptures(table: Table) -> list[bool]:
    """The rows whose event is a recapture in so many words. A death or a sighting does not."""
    if "event" in table:
        sightings = _EVENTS.keys() - set(map(squash, glossary.RECAPTURED.split())) - {"passiverecapture"}
        rows = zip(_events(table), table.texts("event", 80), strict=True)
        return [event == SEEN and squash(text) not in sightings for event, text in rows]
    return [False] * len(table)


def _first_tags(table: Table) -> list[Tag | None]:
    tags = read_tags(table, "tag")
    if "decimal_tag" not in table:
        return tags
    # Beside good hex codes, decimal ones are only a check: it is no loss if a spreadsheet has ruined them.
    decimals = read_tags(table, "decimal_tag", level="warning" if all(tags) else "error")
    for index, (tag, decimal) in enumerate(zip(tags, decimals, strict=True)):
        if tag and decimal and tag.code != decimal.code:
            message = f"This is another tag than the row's {tag.entered}, which is the one that is kept."
            table.inquiry.warn("tags-differ", message, table.at(index, "decimal_tag"))
    return [tag or decimal for tag, decimal in zip(tags, decimals, strict=True)]


def _times(table: Table) -> Sequence[time | None]:
    if "time" in table:
        return table.times("time")
    if not table.has_any(*TAG_FIELDS) or not any(map(dates.has_time, table.distinct("date")[:20])):
        return [None] * len(table)
    return [
        table.local(one).time() if one and one.time() != time() else None for one in table.moments("date")
    ]


def _batch_kind(column: str) -> str:
    return Mark.Kind.DYE.value if re.search("dye|vie|elastomer", squash(column)) else Mark.Kind.CLIP.value
