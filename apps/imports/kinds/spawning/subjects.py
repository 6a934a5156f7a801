"""Whether a table of a spawning survey is of redds, carcasses or live fish, where no column says."""

import re

from apps.imports.kinds.base import Context
from apps.imports.reading.headers import ask_for_column
from apps.imports.reading.table import Table
from apps.surveys.models import Design, Survey
from fishproj.tables import languages, vocabulary
from fishproj.tables.sheet import squash

REDDS, CARCASSES, LIVE = "redds", "carcasses", "live"
REDD_WORD, CARCASS_WORD = re.compile(languages.REDD), re.compile(languages.CARCASS)
_LIVE_WORD = re.compile(
    r"(?<![a-z])(a?live|live(s|fish|count)|living|vivants?|vivos?|lebende?|levende|levande)(?![a-z])"
)
_NO_COUNT = re.compile(
    "id$|no$|num(ber)?$|length|width|depth|area|size|age$|code|flag|tag|dens|perk?m|onredd"
)
_OF_A_BODY = ("sex", "length", "tag", "spawned", "freshness", "eggs", "chopped", "adipose", "clipped")


def says_live(name: str) -> bool:
    return bool(_LIVE_WORD.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def counts_of(table: Table, word: re.Pattern[str]) -> list[str]:
    """The unread columns that count what the word names."""
    return [
        name
        for name in table.unread
        if word.search(squash(name))
        and not _NO_COUNT.search(squash(name))
        and table.holds_whole_numbers(name)
    ]


def subject(table: Table, context: Context) -> str:
    """By the design that a person gave, or by asking. It is "" for any other table or design."""
    design, key = design_given(context), table.key("subject")
    if design not in (Design.REDD, Design.CARCASS) or table.inquiry.given(table.key("kind")):
        return ""
    count = next((name for name in table.sheet.columns if vocabulary.COUNT.rank(name) is not None), "")
    figures = [name for name in table.unread if table.holds_whole_numbers(name)]
    title, is_of_bodies = table.sheet.title or table.source, table.has_any(*_OF_A_BODY)
    # Beside other tables, one with no count is more likely of the visits.
    may_count = count or (figures and not table.inquiry.has_several_tables)
    may_list = design == Design.CARCASS and (is_of_bodies or "species" in table)
    is_told = says_live(title) or any(
        REDD_WORD.search(squash(name)) or (says_live(name) and not is_of_bodies)
        for name in table.sheet.columns
    )
    if is_told or not (may_count or may_list):
        return ""
    choices = {CARCASSES: "Carcasses", REDDS: "Redds", LIVE: "Live fish"}
    assumed = CARCASSES if design == Design.CARCASS and is_of_bodies else ""
    found = table.inquiry.ask(key, f"What are the rows of {table.source} of?", choices, assumed=assumed)
    if found in (REDDS, CARCASSES) and "count" not in table:
        if count in table.unread and squash(count) not in ("no", "num"):
            table.meanings[count] = "count"
        elif not is_of_bodies:
            ask_for_column(table, "count", figures, "each row is one")
    return found


def design_given(context: Context) -> str:
    design, name = context.inquiry.given("design").casefold(), context.inquiry.given("survey")
    survey = context.plan.stored(Survey).filter(name__iexact=name).first() if name and not design else None
    return survey.design if survey else design
