"""The words that are plain in a column, in six languages. The foreign ones are model-labelled."""

import re
from collections.abc import Mapping

from apps.imports.reading.table import Table
from apps.imports.reading.words import map_values
from fishproj.tables.languages import TRUTHS
from fishproj.tables.sheet import squash

YES, NO, UNKNOWN = "yes", "no", "unknown"
_NEGATION = re.compile(r"\b(not?|non|pas|nicht|ikke|inte|ej|or)\b|\?", re.IGNORECASE)


def meanings(**words: str) -> dict[str, str]:
    """Each value, by the words that files write for it. Those under `unknown` stand for no value."""
    words[UNKNOWN] = (
        "unknown unk u und undetermined indeterminate notrecorded notchecked inconnu indéterminé "
        f"desconocido indeterminado unbekannt ukjent okänd okänt {words.get(UNKNOWN, '')}"
    )
    return {
        squash(word): "" if value == UNKNOWN else value
        for value, listed in words.items()
        for word in listed.split()
    }


FLAGS = meanings() | {word: YES if truth else NO for word, truth in TRUTHS.items()}
DEAD = "died dead mort morte morts mortality muerto muerta tot verendet død døde död döda"
ALIVE = "alive live vivant vivante vivo viva lebend levende levande"
RECAPTURED = (
    "r rc recap recapture recaptured recapturé recaptura recapturado wiederfang gjenfangst gjenfanget "
    "återfångst återfångad"
)
MARKED = "mark marked clip clipped tagged marqué marcado markiert merket märkt"
UNMARKED = "u unmarked unclipped untagged nonmarqué nomarcado unmarkiert umerket omärkt"


def plain_meaning(text: str, words: Mapping[str, str]) -> str | None:
    """A phrase means what its first word does, unless the rest says otherwise, as in "released dead"."""
    if (whole := squash(text)) in words:
        return words[whole]
    if not text.strip("? "):
        return ""
    first, *others = [words.get(squash(word)) for word in text.split()]
    is_denied = _NEGATION.search(text.partition(" ")[2])
    return None if is_denied or set(others) - {None, first} else first


def read_words(table: Table, field: str, words: Mapping[str, str], labels: Mapping[str, str]) -> list[str]:
    """Each row's value, or "". For a column that bears on a figure, so any other word is a question."""
    found = map_values(table, field, labels, lambda text: plain_meaning(text, words))
    return [value or "" for value in found]


def read_flags(table: Table, field: str, *, yes: str = "", no: str = "") -> list[bool | None]:
    """`yes` and `no` are further words that this column may have for them."""
    found = read_words(table, field, FLAGS | meanings(yes=yes, no=no), {YES: "Yes", NO: "No"})
    return [value == YES if value else None for value in found]
