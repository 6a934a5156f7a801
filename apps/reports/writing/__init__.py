"""Writes a report's text from the runs that it covers."""

import re
from collections.abc import Sequence

from apps.analyses.models import Answer
from apps.analyses.waiting import Waiting
from apps.overview.river import river_map
from apps.reports.coverage import Coverage
from apps.reports.document import Document
from apps.reports.writing import appendix, methods, results
from apps.reports.writing.results import Part
from fishproj import __version__

_INTERVALS = (
    "Fish cannot all be counted, so each figure is an estimate. Its interval is the range that the true "
    "number is likely to lie in. Where two intervals overlap much, the figures may not differ. An "
    "interval for the sites fished is not one for their section, and cannot show that sections differ."
)


def compose(coverage: Coverage, answers: Sequence[Answer]) -> Document:
    report, project = coverage.report, coverage.project
    section_ids = [section.id for section in coverage.sections]
    waiting = {answer: Waiting.of(answer).within(section_ids) for answer in answers}
    parts = [part for answer in answers if (part := Part.of(answer, coverage, waiting[answer]))]
    provisional = (
        any(part.run.provisional for part in parts) or coverage.visits.exclude(status="approved").exists()
    )
    stamps = ["Provisional: includes data that are not approved"] * provisional + [
        "Simulated data"
    ] * project.simulated
    today = project.today
    subtitle = f"{project}. {_span(coverage)}. Issued {today.day} {today:%B %Y}."
    document = Document(report.title, subtitle, " · ".join(stamps))
    for paragraph in re.split(r"\n\s*\n", report.text.replace("\r", "")):
        document.text(paragraph.strip())

    document.heading("Summary")
    if not parts:
        document.text("There are no results for these rivers, years and species.")
    results.summarise(document, parts)
    document.bullets([*_absences(answers), *_still_waiting(waiting)])
    document.text(_INTERVALS if parts else "")
    if not report.include_provisional:
        document.text("This report uses approved visits only.")
    for river in coverage.rivers:
        sections = [section for section in coverage.sections if section.river == river]
        document.picture(river_map(sections, {}, ""), river.name)

    if parts:
        document.heading("Results")
        results.over_the_years(document, parts, coverage)
        for part in parts:
            results.describe(document, part)
        methods.what_is_left_out(document, parts, coverage)
        methods.describe(document, parts)
    appendix.effort_and_catch(document, coverage)
    appendix.runs_used(document, parts, __version__)
    return document


def _span(coverage: Coverage) -> str:
    years = sorted({survey.start_date.year for survey in coverage.surveys})
    when = f"{years[0]} to {years[-1]}" if len(years) > 1 else "".join(map(str, years))
    rivers = (
        ", ".join(map(str, coverage.rivers))
        if len(coverage.rivers) <= 4
        else f"{len(coverage.rivers)} rivers"
    )
    return ", ".join(filter(None, (rivers, when))) or "No surveys"


def _still_waiting(waiting: dict[Answer, Waiting]) -> list[str]:
    """Once for each survey, however many analyses it has."""
    lines = (
        f"{answer.analysis.survey or answer.analysis}: {own.sentence}"
        for answer, own in waiting.items()
        if own.number
    )
    return list(dict.fromkeys(lines))


def _absences(answers: Sequence[Answer]) -> list[str]:
    """What should be in the report and is not, or is out of date."""
    lines = []
    for answer in answers:
        name = answer.analysis.full_name
        if answer.stale and answer.analysis.applies:
            fate = "Its figures here are from before that" if answer.run_id else "It is left out"
            lines.append(f"{name} has not been calculated since its records last changed. {fate}.")
        elif answer.failure:
            lines.append(f"{name} gave no estimate. {answer.failure}")
    return lines
