"""Columns of a table of fish that are known by their values, or by what stands beside them."""

import re

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches import registries
from apps.imports.kinds.catches.columns import OF_FISH, ask_for_unnamed
from apps.imports.kinds.catches.details import TAG_FIELDS
from apps.imports.kinds.catches.drafts import DIED, RELEASED, Catches
from apps.imports.kinds.catches.fates import FATES
from apps.imports.reading.headers import ask_for_column
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from apps.imports.values import glossary, lookalikes, running
from apps.surveys.models import Design
from fishproj.tables.sheet import squash

_SEEN = re.compile("observed|seen|missed|escaped|notcaught|^vus$|vistos|gesehen|observert|observerade")
_MARKING = ("recaptured", "marked", "event", "mark_given", "mark_seen", "fate", *TAG_FIELDS)


def settle_columns(table: Table, catches: Catches, context: Context) -> None:
    """Take what the values make plain, and ask about what they leave open."""
    is_alone = len(context.plan.sheets) == 1
    is_published = table.sheet.format or registries.is_reader(table)
    if not is_published and (table.has_any(*OF_FISH) or is_alone):
        _find_columns(table, catches, context)
    ask_for_unnamed(table, catches.design, alone=is_alone)
    if not is_published and table.has_any(*OF_FISH):
        _ask_for_columns(table, catches)


def _find_columns(table: Table, catches: Catches, context: Context) -> None:
    if "spread" not in table and not table.inquiry.given(table.key("species")):
        lookalikes.find_by_values(
            table,
            "species",
            lambda text: len(text) > 4 and context.species.index.matches(text),
            "has names of fish",
        )
    lookalikes.find_passes(table)
    if not table.has_any(*OF_FISH):
        return
    lookalikes.find_sizes_and_tags(table)
    running.prefer_own_counts(table)
    _find_fates(table)
    if not catches.is_visual:
        _find_fish_seen(table)


def _ask_for_columns(table: Table, catches: Catches) -> None:
    """Once it is known which column counts the fish."""
    if not table.inquiry.is_open(table.key("count-column")):
        lookalikes.ask_for_lengths(table)
    if catches.design == Design.MARK_RECAPTURE and not table.has_any(*_MARKING):
        few = [name for name in table.unread if len(table.distinct(column=name)) < 30]
        ask_for_column(table, "recaptured", few, "no fish here had a mark")


def _find_fates(table: Table) -> None:
    if table.has_any("fate", "alive", "dead"):
        return
    for column in table.unread:
        texts = table.distinct(column=column)
        said = [glossary.plain_meaning(text, FATES) for text in texts[:12] if len(text) > 2]
        if len(texts) <= 12 and {DIED, RELEASED} & set(said) and 2 * sum(map(bool, said)) >= len(texts):
            lookalikes.assume_column(table, "fate", column, "says what became of the fish")
            return


def _find_fish_seen(table: Table) -> None:
    """Beside the catch, a count of fish that were seen is of those that got away."""
    count = table.column("count")
    if not count or "seen" in table:
        return
    whole = [name for name in table.unread if table.holds_whole_numbers(name)]
    if _SEEN.search(squash(count)):
        caught = next((name for name in whole if re.search("caught|captured|catch", squash(name))), "")
        if count in table.fixed or not caught:
            return
        table.meanings[caught] = table.meanings.pop(count)
        count, seen = caught, count
    elif not (seen := next((name for name in whole if _SEEN.search(squash(name))), "")):
        return
    pairs = set(zip(table.sheet.columns[seen], table.sheet.columns[count], strict=True))
    # Fewer seen than caught cannot include the catch.
    is_plain = any(
        one.isdecimal() and other.isdecimal() and one.zfill(12) < other.zfill(12) for one, other in pairs
    )
    text = f"Does “{seen}” count fish that were seen and not caught, beside those under “{count}”?"
    if table.inquiry.ask(table.key("seen-fish", seen), text, YES_OR_NO, assumed="yes" * is_plain) == "yes":
        table.meanings[seen] = "seen"
