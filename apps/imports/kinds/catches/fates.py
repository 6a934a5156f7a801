"""What became of each row's fish."""

from typing import NamedTuple

from apps.imports.kinds.catches import details, effort
from apps.imports.kinds.catches.drafts import DIED, KEPT, RELEASED, SEEN, Catches
from apps.imports.reading.table import Table
from apps.imports.values import glossary
from apps.surveys.models import Design
from fishproj.tables.sheet import squash

MARKED, RECAPTURED = "marked", "recaptured"
# M is left out: it is "marked" as often as "mortality".
FATES = glossary.meanings(
    released=f"released release rel r returned relâché remis remisàleau liberado devuelto zurückgesetzt "
    f"freigelassen utsatt gjenutsatt återutsatt sluppet släppt {glossary.ALIVE}",
    died=f"d {glossary.DEAD}",
    kept="kept retained removed harvested sacrificed killed voucher vouchered euthanized k conservé prélevé "
    "sacrifié sacrificado retenido entnommen getötet avlivet avlivad",
    seen="seen observed missed escaped visual notcaught vu observé visto observado gesehen beobachtet "
    "observert observerad",
    marked="marked clipped marqué marcado markiert merket märkt",
    recaptured=glossary.RECAPTURED.removeprefix("r "),
)
_LABELS = {
    RELEASED: "Released",
    DIED: "Died",
    KEPT: "Kept",
    SEEN: "Seen, not caught",
    MARKED: "Given a mark, and released",
    RECAPTURED: "Recaptured with a mark, and released",
}
_MARK_EVENTS = {MARKED: details.GIVEN, RECAPTURED: details.SEEN}
_BY_EVENT = dict.fromkeys(("observation", "detection", "passiverecapture"), SEEN) | {
    "recovery": DIED,
    "mortality": DIED,
}


class Fates(NamedTuple):
    fates: list[str]
    # Whether a mark was given or seen, where the column of fates says that too.
    mark_events: list[str]


def read_fates(table: Table, catches: Catches) -> Fates:
    words = dict(FATES)
    says_recaptures = table.has_any("recaptured", "event", "mark_seen", *details.TAG_FIELDS)
    if not says_recaptures and (
        catches.design == Design.MARK_RECAPTURE or "m" in map(squash, table.distinct("fate"))
    ):
        del words["r"]
    said = glossary.read_words(table, "fate", words, _LABELS)
    usual = SEEN if catches.is_visual else RELEASED
    fates = [fate if fate and fate not in _MARK_EVENTS else usual for fate in said]
    if "alive" in table:
        alive = glossary.read_flags(table, "alive", yes=glossary.ALIVE, no=glossary.DEAD)
        fates = [DIED if flag is False else fate for fate, flag in zip(fates, alive, strict=True)]
    if "event" in table:
        by_event = table.convert("event", lambda text: _BY_EVENT.get(squash(text)))
        fates = [told or fate for fate, told in zip(fates, by_event, strict=True)]
    if "method" in table:
        sightings = table.convert("method", lambda text: bool(effort.SIGHTING.search(text)))
        fates = [SEEN if is_sighting else fate for fate, is_sighting in zip(fates, sightings, strict=True)]
    return Fates(fates, [_MARK_EVENTS.get(fate, "") for fate in said])
