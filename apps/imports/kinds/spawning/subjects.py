"""Whether a table of a spawning survey is of redds, carcasses or live fish, where no column says."""

import re

from apps.imports.kinds.base import Context
from apps.imports.reading.table import Table
from apps.surveys.models import Design, Survey
from fishproj.tables import languages, vocabulary
from fishproj.tables.sheet import squash

REDDS, CARCASSES, LIVE = "redds", "carcasses", "live"
REDD_WORD, CARCASS_WORD = re.compile(languages.REDD), re.compile(languages.CARCASS)
_LIVE_WORD = re.compile(r"(?<![a-z])(a?live|lives|living|vivants?|vivos?|lebende?|levende|levande)(?![a-z])")
_OF_A_BODY = ("sex", "length", "tag", "spawned", "freshness", "eggs", "chopped", "adipose", "clipped")


def says_live(name: str) -> bool:
    return bool(_LIVE_WORD.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())) or squash(name) in (
        "livefish",
        "livecount",
    )


def counts_of(table: Table, word: re.Pattern[str]) -> list[str]:
    """The unread columns that count what the word names."""
    measure = re.compile("id$|no$|num(ber)?$|length|width|depth|area|size|age$|code|flag|tag|dens|per|onredd")
    return [
        name
        for name in table.unread
        if word.search(squash(name)) and not measure.search(squash(name)) and table.holds_whole_numbers(name)
    ]


def subject(table: Table, context: Context) -> str:
    """By the design that a person gave, or by asking. It is "" for any other table or design."""
    key = table.key("subject")
    count = next((name for name in table.sheet.columns if vocabulary.COUNT.rank(name) is not None), "")
    if key not in table.inquiry.questions:
        design = _design_given(context)
        names = (table.sheet.title or table.source, *table.sheet.columns)
        is_of_bodies = "carcass" in table.fields and table.has_any(*_OF_A_BODY)
        if (
            design not in (Design.REDD, Design.CARCASS)
            or table.inquiry.given(table.key("kind"))
            or not (count or is_of_bodies or (design == Design.CARCASS and "species" in table))
            or any(REDD_WORD.search(squash(name)) for name in names[1:])
            or (design == Design.REDD and not count)
            or (says_live(names[0]) or (not is_of_bodies and any(map(says_live, names))))
        ):
            return ""
        choices = {CARCASSES: "Carcasses", REDDS: "Redds", LIVE: "Live fish"}
        assumed = CARCASSES if design == Design.CARCASS and is_of_bodies else ""
        table.inquiry.ask(key, f"What are the rows of {table.source} of?", choices, assumed=assumed)
    question = table.inquiry.questions.get(key)
    found = (question.answer or question.assumed) if question else ""
    if count and "count" not in table and count in table.unread and squash(count) not in ("no", "num"):
        table.meanings[count] = "count"
    return found


def _design_given(context: Context) -> str:
    design, name = context.inquiry.given("design").casefold(), context.inquiry.given("survey")
    survey = context.plan.stored(Survey).filter(name__iexact=name).first() if name and not design else None
    return survey.design if survey else design
