"""What an import must ask of a person, and what it must tell them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fishproj.errors import InputError

Level = Literal["error", "warning", "note"]
LEVELS: tuple[Level, ...] = ("error", "warning", "note")
YES_OR_NO = {"yes": "Yes", "no": "No"}
MOST_LISTED_OF_A_KIND = 50
MOST_QUESTIONS = 500
# These name a row only to show where. Leaving that row out would lose good data, and mend nothing.
_NOT_THE_ROWS_FAULT = frozenset(
    ("missing-pass", "pass-deleted", "visit-approved", "visit-deleted", "site-in-doubt", "too-many-species")
)


class Origin(NamedTuple):
    """Where in the upload something stands."""

    source: str = ""
    row: int | None = None
    column: str = ""
    value: str | None = None


NOWHERE = Origin()


@dataclass(frozen=True)
class Question:
    """With no `choices`, the answer is free text. An `assumed` answer stands until a person changes it."""

    key: str
    text: str
    choices: Mapping[str, str] = field(default_factory=dict)
    suggested: str = ""
    assumed: str = ""
    answer: str = ""
    input: Literal["text", "date", "species"] = "text"
    # Questions with one `group` are shown as one table to fill, in which `subject` names this one's line.
    group: str = ""
    subject: str = ""

    @property
    def is_open(self) -> bool:
        return not (self.answer or self.assumed)


@dataclass(frozen=True)
class Problem:
    """An error stops the import. A warning should be looked at. A note says what was done."""

    level: Level
    code: str
    message: str
    file: str = ""
    row: int | None = None
    column: str = ""
    value: str | None = None

    def __str__(self) -> str:
        return str(
            InputError(self.message, source=self.file, row=self.row, column=self.column, value=self.value)
        )


class Inquiry:
    def __init__(self, answers: Mapping[str, str]) -> None:
        self.answers = {key.casefold(): value.strip() for key, value in answers.items()}
        self._remembered: dict[str, str] = {}
        self.has_several_tables = False
        # The keys, in small letters, of the answers that have had an effect.
        self.used: set[str] = set()
        # All rows that have an error, by their table. Only the first are among the problems.
        self.faulty_rows: defaultdict[str, set[int]] = defaultdict(set)
        self.questions: dict[str, Question] = {}
        self._problems: dict[Problem, None] = {}
        self._counts: Counter[tuple[Level, str]] = Counter()

    def given(self, key: str) -> str:
        """The answer, which the caller is taken to act on."""
        if answer := self.peek(key):
            self.used.add(key.casefold())
        return answer

    def peek(self, key: str) -> str:
        return self.answers.get(key.casefold()) or self._remembered.get(key.casefold(), "")

    def keys_on(self, topic: str) -> list[str]:
        """Those of all the answers, given or remembered, that begin with `topic:`."""
        return [key for key in self._remembered | self.answers if key.startswith(f"{topic}:")]

    def remember(self, answers: Mapping[str, str]) -> None:
        """Take answers from an earlier import, where this one has none of its own."""
        self._remembered |= {key.casefold(): value for key, value in answers.items()}

    def ask(
        self,
        key: str,
        text: str,
        choices: Mapping[str, str] | None = None,
        *,
        suggested: str = "",
        assumed: str = "",
        input: Literal["text", "date", "species"] = "text",
        group: str = "",
        subject: str = "",
    ) -> str:
        """The answer, or what is assumed. While there is neither, planning goes on with the suggestion."""
        if key not in self.questions and len(self.questions) >= MOST_QUESTIONS:
            self.error(
                "too-many-questions",
                f"These files raise over {MOST_QUESTIONS} questions. "
                "Check which column holds what, or import them in parts.",
            )
            return assumed or suggested
        if key not in self.questions:
            answer = self.given(key)
            if answer and choices:
                known = next((choice for choice in choices if choice.casefold() == answer.casefold()), "")
                if not known and key.casefold() in self.answers:
                    self.error(
                        "answer", f'"{answer}" does not answer "{key}". Give one of: {", ".join(choices)}.'
                    )
                answer = known
            self.questions[key] = Question(
                key, text, choices or {}, suggested, assumed, answer, input, group, subject
            )
        question = self.questions[key]
        return question.answer or question.assumed or question.suggested

    def is_open(self, key: str) -> bool:
        return key in self.questions and self.questions[key].is_open

    def error(self, code: str, message: str, at: Origin = NOWHERE) -> None:
        self.report("error", code, message, at)

    def warn(self, code: str, message: str, at: Origin = NOWHERE) -> None:
        self.report("warning", code, message, at)

    def note(self, code: str, message: str, at: Origin = NOWHERE) -> None:
        self.report("note", code, message, at)

    def report(self, level: Level, code: str, message: str, at: Origin = NOWHERE) -> None:
        problem = Problem(level, code, message, at.source, at.row, at.column, at.value and at.value[:80])
        if level == "error" and at.row and code not in _NOT_THE_ROWS_FAULT:
            self.faulty_rows[at.source].add(at.row)
        if problem not in self._problems:
            self._counts[level, code] += 1
            if self._counts[level, code] <= MOST_LISTED_OF_A_KIND:
                self._problems[problem] = None

    @property
    def problems(self) -> list[Problem]:
        """The gravest first, with those of a kind together."""
        found = list(self._problems)
        for (level, code), count in self._counts.items():
            if count > MOST_LISTED_OF_A_KIND:
                found.append(Problem(level, code, f"And {count - MOST_LISTED_OF_A_KIND:,} more like these."))
        order = {kind: place for place, kind in enumerate(self._counts)}
        return sorted(found, key=lambda one: (LEVELS.index(one.level), order[one.level, one.code]))

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions.values() if question.is_open]

    @property
    def is_settled(self) -> bool:
        return not self.open_questions and not self.has_errors

    @property
    def has_errors(self) -> bool:
        return any(level == "error" for level, _ in self._counts)
