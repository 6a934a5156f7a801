"""Files and a person's answers become a plan."""

import hashlib
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from apps.accounts.access import require_role
from apps.accounts.models import Project, Role, User
from apps.imports import habits
from apps.imports.checking import reconcile, warn_of_idle_answers
from apps.imports.kinds import ages, catches, datasets, frame, histories, series, trials
from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.spawning import carcasses, redds
from apps.imports.kinds.unknown import keep_unknown_columns
from apps.imports.matching.plan import Plan, Progress
from apps.imports.models import Import, ImportFile
from apps.imports.reading.amending import Hindsight, amend, report_faults
from apps.imports.reading.headers import map_columns
from apps.imports.reading.inquiry import YES_OR_NO, Inquiry, Level, Origin
from apps.imports.reading.strays import drop_unlabelled_totals
from apps.imports.reading.table import Table
from apps.imports.values.clocks import set_clocks
from apps.imports.values.grids import find_axes
from apps.pages.units import units_of
from apps.surveys.models import Survey
from fishproj.errors import InputError
from fishproj.tables import decoding
from fishproj.tables.reading import read_sheets
from fishproj.tables.sheet import Sheet, squash

SKIP = "skip"
# A sheet is taken for the first that it fits.
KINDS = {
    kind.name: kind
    for kind in (
        histories.KIND,
        series.KIND,
        carcasses.KIND,
        redds.KIND,
        ages.KIND,
        trials.KIND,
        datasets.KIND,
        catches.KIND,
        frame.SECTIONS,
        frame.SITES,
    )
}
# Places come before what happens at them.
_PLANNED_FIRST = ("sections", "sites", "catches")
LONGEST_NAME = 120
# Sheets that describe or sum up the others.
_ASIDE = re.compile(
    r"meta ?data|read ?me|^notes?$|instruction|dictionary|legend|look ?up|^codes?$|summary|pivot", re.I
)
_GRAVE_NOTES = ("totals-differ", "repeated-column", "short-row", "unnamed-column", "feature-left-out")


@dataclass(frozen=True)
class GivenFile:
    name: str
    path: Path


def make_plan(
    files: Sequence[GivenFile],
    project: Project,
    answers: Mapping[str, str],
    *,
    by: User | None,
    progress: Progress = lambda *_: None,
    suggested: Container[str] = (),
) -> Plan:
    """The project need not be stored yet. Whatever is wrong with the files is in the plan's problems.

    Which rows have errors, and which values nothing asks about, shows only in a plan. So it may take several.
    """
    hindsight = Hindsight()
    while True:
        plan = _draft(files, project, answers, hindsight, by, progress)
        if not hindsight.learn([table for _, table in plan.sheets], plan.inquiry):
            break
        del plan
    reconcile(plan)
    warn_of_idle_answers(plan, [key for key in answers if key not in suggested])
    return plan


def _draft(
    files: Sequence[GivenFile],
    project: Project,
    answers: Mapping[str, str],
    hindsight: Hindsight,
    by: User | None,
    progress: Progress,
) -> Plan:
    # A project that measures anything in other units is asked for a column's unit, where none is given.
    usual_units = "us" if units_of(project).converted else "metric"
    inquiry = Inquiry({**answers, "time-zone": project.time_zone, "usual-units": usual_units})
    plan = Plan(project, inquiry)
    context = Context(plan)
    for key in ("survey", "river", "section"):
        if len(inquiry.peek(key)) > LONGEST_NAME:
            inquiry.error("answer", f"The {key}'s name is longer than {LONGEST_NAME} characters.")
    digests: dict[str, str] = {}
    for place, file in enumerate(files):
        progress(0.4 * place / len(files), f"Reading {file.name}")
        sheets = _read(file, inquiry)
        if sheets and (twin := digests.setdefault(_digest(file), file.name)) != file.name:
            inquiry.warn("same-file", f"This is {twin} over again. It is read once.", Origin(file.name))
            continue
        inquiry.has_several_tables = len(files) > 1 or len(sheets) > 1
        found = [_prepare(sheet, context, hindsight, one_of_several=len(sheets) > 1) for sheet in sheets]
        set_clocks([table for _, table in found])
        plan.sheets += found
    progress(0.4, "Checking the rows")
    for kind in dict.fromkeys((*_PLANNED_FIRST, *KINDS)):
        if of_kind := [table for name, table in plan.sheets if name == kind]:
            KINDS[kind].plan(of_kind, context)
    context.visits.finish()
    keep_unknown_columns(context)
    if context.places.used:
        plan.totals["sites"] = len(context.places.used)
    if inquiry.is_settled and not plan.totals:
        inquiry.error("nothing", "There is nothing here to import.")
    _check_role(plan, by)
    _ask_if_imported_before(plan, digests)
    return plan


@cache
def _known_names() -> frozenset[str]:
    return frozenset().union(*(field.names for kind in KINDS.values() for field in kind.fields))


def _is_known_name(name: str) -> bool:
    return len(name) < 80 and squash(name) in _known_names()


def sheets_of(file: GivenFile, code_page: str) -> list[Sheet]:
    code_page = code_page if code_page in decoding.CODE_PAGES else ""
    return read_sheets(
        file.path, source=file.name, known=_is_known_name, code_page=code_page, with_faults=True
    )


def _read(file: GivenFile, inquiry: Inquiry) -> list[Sheet]:
    try:
        sheets = sheets_of(file, inquiry.peek("code-page"))
    except InputError as error:
        value = None if error.value is None else str(error.value)
        message = error.problem[:1].upper() + error.problem[1:]
        inquiry.error(
            "unreadable", message, Origin(error.source or file.name, error.row, error.column, value)
        )
        return []
    for note in (note for sheet in sheets for note in sheet.notes if note.code == "code-page"):
        text = f"{file.name}: {note.message} If that is garbled, which language was it saved in?"
        inquiry.ask("code-page", text, decoding.CODE_PAGES, assumed=decoding.USUAL_CODE_PAGE)
    return sheets


def _digest(file: GivenFile) -> str:
    with file.path.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _prepare(
    sheet: Sheet, context: Context, hindsight: Hindsight, *, one_of_several: bool
) -> tuple[str, Table]:
    bare = Table(sheet, (), context.inquiry)
    habits.recall(bare, context.plan)
    amend(bare, hindsight)
    kind, table = _recognise(bare, context, one_of_several=one_of_several)
    if table is not bare:
        table.account.carry_on_from(bare.account)
        report_faults(table)
        drop_unlabelled_totals(table)
    return kind, table


def _recognise(bare: Table, context: Context, *, one_of_several: bool) -> tuple[str, Table]:
    inquiry, sheet = context.inquiry, bare.sheet
    if not len(sheet):
        inquiry.warn("no-rows", "There is a header here, but no rows under it.", bare.at())
        return SKIP, bare
    key, name, found = bare.key("kind"), "", None
    is_aside = one_of_several and (
        _ASIDE.search(sheet.title) or any(n.code == "hidden-sheet" for n in sheet.notes)
    )
    if not inquiry.given(key):
        key = f"kind@{sheet.source}"
        tried = ((kind.name, _read_as(kind, sheet, context)) for kind in KINDS.values() if not is_aside)
        name, found = next(((name, table) for name, (fits, table) in tried if fits), ("", None))
    if found is None:
        choices = {name: kind.label for name, kind in KINDS.items()} | {SKIP: "Nothing to import"}
        text = f"What does {sheet.source} hold? Its columns are {', '.join(list(sheet.columns)[:12])}."
        name = inquiry.ask(key, text, choices, assumed=SKIP if is_aside else "")
        if name not in KINDS:
            if name:
                bare.account.set_aside_the_rest("The table is not imported")
                inquiry.note("skipped", "This table is not imported.", bare.at())
            return SKIP, bare
        found = _read_as(KINDS[name], sheet, context)[1]
    for note in (note for note in sheet.notes if note.code != "code-page"):
        if note.row in bare.account.rows_kept:
            continue
        level: Level = "warning" if note.code in _GRAVE_NOTES else "note"
        inquiry.report(level, note.code, note.message, Origin(sheet.source, note.row, note.column))
    return name, found


def _read_as(kind: Kind, sheet: Sheet, context: Context) -> tuple[bool, Table]:
    table = map_columns(sheet, kind.fields, context.inquiry, kind.published(sheet))
    find_axes(table)
    return kind.fits(table, context), table


def _ask_if_imported_before(plan: Plan, digests: dict[str, str]) -> None:
    """With another design, date or site for an answer, the same file would pass for new work."""
    earlier = ImportFile.objects.filter(
        project=plan.project.id, upload__status=Import.Status.DONE, sha256__in=digests
    )
    known = set(earlier.values_list("sha256", flat=True))
    if known and known == digests.keys() and plan.additions and not plan.replaced and plan.inquiry.is_settled:
        text = (
            "These files were imported before. Read as they are now, they would add to that. Is that meant?"
        )
        if plan.inquiry.ask("again", text, YES_OR_NO) == "no":
            plan.inquiry.error(
                "imported-before", "To import a file in another way, first undo its earlier import."
            )


def _check_role(plan: Plan, by: User | None) -> None:
    role = require_role(by, plan.project.id, Role.TECHNICIAN)
    if not role.includes(Role.BIOLOGIST):
        if any(not isinstance(record, Survey) for record in plan.edits):
            plan.inquiry.error("role", "This would change stored records, which takes a biologist.")
        plan.edits.clear()
    barred = [
        f"the {model._meta.verbose_name} “{records[0][0]}”"
        for model, records in plan.new.items()
        if records and not role.includes(model.CREATE_ROLE or model.WRITE_ROLE)
    ]
    if barred:
        message = (
            f"This would make {' and '.join(barred)}, which takes a biologist. "
            "Name ones that the project has, or ask a biologist to open this page and finish."
        )
        plan.inquiry.error("role", message)
