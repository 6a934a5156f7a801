"""Columns that say how many of a row's fish died, were jacks, or had a mark."""

from collections.abc import Sequence

from apps.imports.kinds.catches.details import GIVEN, SEEN, TAG_FIELDS, with_mark
from apps.imports.kinds.catches.drafts import DIED, Fish, PassDraft
from apps.imports.reading.table import Table
from apps.imports.values import glossary

JACK = "jack"
BY_PASS = "by-pass"
Portions = list[tuple[str, Sequence[int | None]]]

_LABELS = {
    "dead": "It died",
    "jacks": "It is a jack",
    "recaptured": "It is a recapture",
    "marked": "It was given a mark",
    glossary.NO: "None of these",
}
_MARKING = {"recaptured": glossary.RECAPTURED, "marked": f"m {glossary.MARKED}"}


def _words(field: str, **words: str) -> dict[str, str]:
    flags = {word: field if flag == glossary.YES else flag for word, flag in glossary.FLAGS.items()}
    return flags | glossary.meanings(**words)


_WORDS = {
    "dead": _words("dead", dead=f"d m {glossary.DEAD}", no=glossary.ALIVE),
    "jacks": _words("jacks", jacks="j jack"),
    # Under "recapture", "marked" may be either the fish that had a mark or those that were given one.
    "recaptured": _words("recaptured", recaptured=glossary.RECAPTURED, no=f"new {glossary.UNMARKED}"),
    "marked": _words("marked", no=glossary.UNMARKED, **_MARKING),
}


def read_portions(table: Table, counts: list[int | None]) -> Portions:
    """Each is a number out of the row's count, or a yes for all of it. With tags, the marks are those."""
    found: Portions = []
    for field in ("dead", "jacks", *(() if table.has_any(*TAG_FIELDS) else ("recaptured", "marked"))):
        if not table.distinct(field):
            continue
        texts = table.distinct(field)
        digits = [text for text in texts if text.lstrip("-").isdecimal()]
        if len(digits) == len(texts) or set(digits) - {"0", "1"}:
            shares = {field: table.whole_numbers(field)}
        else:
            names = _MARKING if field in _MARKING else (field,)
            labels = {name: _LABELS[name] for name in (*names, glossary.NO)}
            said = glossary.read_words(table, field, _WORDS[field], labels)
            shares = {
                name: [count if word == name else None for word, count in zip(said, counts, strict=True)]
                for name in labels
                if name != glossary.NO and name in said
            }
        for name, numbers in shares.items():
            for index, number in enumerate(numbers):
                if number and number > (counts[index] or 0):
                    message = "This is more than the row's count, which must include these fish."
                    table.inquiry.error("above-the-count", message, table.at(index, field))
                    numbers[index] = None
            if name == field == "marked":
                found.append((_marked_means(table, "recaptured" in shares), numbers))
            else:
                found.append(({"marked": GIVEN, "recaptured": SEEN}.get(name, name), numbers))
    return found


def _marked_means(table: Table, names_recaptures: bool) -> str:
    text = f"What does “{table.column('marked')}” say of a fish?"
    choices = {
        GIVEN: "It was given a mark",
        SEEN: "It had a mark already",
        BY_PASS: "Given in pass 1, and seen after",
    }
    assumed = GIVEN if names_recaptures or "recaptured" in table else ""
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
    return fish._replace(details=with_mark(fish.details, event))
