"""Files and a person's answers become a plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from apps.accounts.access import require_role
from apps.accounts.models import Project, Role, User
from apps.imports.inquiry import Inquiry, Origin
from apps.imports.kinds import catches
from apps.imports.kinds.base import Desk, Kind
from apps.imports.mapped import Mapped
from apps.imports.mapping import map_columns
from apps.imports.plan import Plan
from fishproj.errors import InputError
from fishproj.tables import decoding, read_sheets
from fishproj.tables.sheet import Sheet

Progress = Callable[[float, str], object]

SKIP = "skip"
# A sheet is taken for the first that it fits.
KINDS = {kind.name: kind for kind in (catches.KIND,)}
LONGEST_NAME = 120
_GRAVE_NOTES = ("totals-differ", "repeated-column", "short-row", "unnamed-column")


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
) -> Plan:
    """The project need not be stored yet. Whatever is wrong with the files is in the plan's problems."""
    inquiry = Inquiry({"time-zone": project.time_zone, "usual-units": project.units, **answers})
    plan = Plan(project, inquiry)
    desk = Desk(plan)
    for key in ("survey", "river", "section"):
        if len(inquiry.given(key)) > LONGEST_NAME:
            inquiry.error("answer", f"The {key}'s name is longer than {LONGEST_NAME} characters.")
    for place, file in enumerate(files):
        progress(0.4 * place / len(files), f"Reading {file.name}")
        for sheet in _read(file, inquiry):
            plan.sheets.append(_recognise(sheet, desk))
    progress(0.4, "Checking the rows")
    for kind in KINDS.values():
        if sheets := [mapped for name, mapped in plan.sheets if name == kind.name]:
            kind.plan(sheets, desk)
    desk.visits.finish()
    if desk.places.used:
        plan.totals["sites"] = len(desk.places.used)
    if inquiry.is_settled and not plan.totals:
        inquiry.error("nothing", "There is nothing here to import.")
    _check_role(plan, by)
    return plan


@cache
def _is_known_name(name: str) -> bool:
    fields = (field for kind in KINDS.values() for field in kind.fields)
    return len(name) < 80 and any(field.rank(name) is not None for field in fields)


def _read(file: GivenFile, inquiry: Inquiry) -> list[Sheet]:
    code_page = inquiry.given("code-page") if inquiry.given("code-page") in decoding.CODE_PAGES else ""
    try:
        sheets = read_sheets(file.path, source=file.name, known=_is_known_name, code_page=code_page)
    except InputError as error:
        value = None if error.value is None else str(error.value)
        message = error.problem[:1].upper() + error.problem[1:]
        inquiry.error(
            "unreadable", message, Origin(error.source or file.name, error.row, error.column, value)
        )
        return []
    finally:
        _is_known_name.cache_clear()
    for sheet in sheets:
        for note in sheet.notes:
            if note.code == "code-page":
                text = f"{file.name}: {note.message} If that is garbled, which language was it saved in?"
                inquiry.ask("code-page", text, decoding.CODE_PAGES, assumed=decoding.USUAL_CODE_PAGE)
            else:
                at = Origin(sheet.source, note.row, note.column)
                inquiry.report(
                    "warning" if note.code in _GRAVE_NOTES else "note", note.code, note.message, at
                )
    return sheets


def _recognise(sheet: Sheet, desk: Desk) -> tuple[str, Mapped]:
    inquiry = desk.inquiry
    unmapped = Mapped(sheet, (), inquiry)
    if not len(sheet):
        inquiry.warn("no-rows", "There is a header here, but no rows under it.", unmapped.at())
        return SKIP, unmapped

    def mapped_as(kind: Kind) -> tuple[bool, Mapped]:
        mapped = map_columns(sheet, kind.fields, inquiry)
        return kind.fits(mapped, desk), mapped

    key = unmapped.key("kind")
    if not inquiry.given(key):
        for kind in KINDS.values():
            fits, mapped = mapped_as(kind)
            if fits:
                return kind.name, mapped
        key = f"kind@{sheet.source}"
    choices = {name: kind.label for name, kind in KINDS.items()} | {SKIP: "Nothing to import"}
    text = f"What does {sheet.source} hold? Its columns are {', '.join(list(sheet.columns)[:12])}."
    name = inquiry.ask(key, text, choices)
    return (name, mapped_as(KINDS[name])[1]) if name in KINDS else (SKIP, unmapped)


def _check_role(plan: Plan, by: User | None) -> None:
    role = require_role(by, plan.project.id, Role.TECHNICIAN)
    if not role.includes(Role.BIOLOGIST):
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
