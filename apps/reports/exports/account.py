"""The table of what became of the records behind each survey's estimates."""

from collections.abc import Iterator
from typing import Any

from apps.analyses.models import Answer
from apps.reports.exports.estimates import survey_answers
from apps.reports.exports.extent import Extent, Sheet

_COLUMNS = {
    "survey": "The survey's name.",
    "analysis": "Which of the survey's analyses. Each accounts for all its records: never add them up.",
    "records": "Fish, redds or carcasses.",
    "species": "The species' name.",
    "treatment": "counted, by-rule and left-out add up to all that were recorded. not-used is of counted "
    "records that have a field which was not used.",
    "code": "A lasting name for the rule or reason.",
    "number": "How many.",
    "reason": "The rule or reason, in words.",
    "run": "The id of the stored run.",
}


def account_sheet(extent: Extent) -> Sheet:
    return Sheet(_COLUMNS, (row for answer in survey_answers(extent) for row in _rows(answer)))


def _rows(answer: Answer) -> Iterator[list[Any]]:
    names = [str(answer.analysis.survey), answer.analysis.name]
    for line in answer.run.outcome.account.lines if answer.run else ():
        said = [line.kind, line.species, line.treatment, line.code, line.number, line.text]
        yield [*names, *said, str(answer.run_id)]
