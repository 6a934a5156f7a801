"""The page that shows a file's own rows, where a person says how they are to be read."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, QueryDict, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.imports import flow
from apps.imports.models import Import, ImportFile
from apps.imports.pages.forms import AnswersForm, button_answers
from apps.imports.pages.grid import Grid
from apps.imports.pages.showing import preview_context
from apps.imports.reading.account import FAULTY, LEFT_OUT, read_ranges, write_ranges
from apps.imports.reading.amending import EMPTY, ERRORS, KEEP_ROWS, LEAVE_OUT, NONE
from apps.imports.rereading import reasons_by_row, set_aside_csv, whole_sheets


@require_http_methods(["GET", "POST"])
def page(request: SignedInRequest, import_id: UUID) -> HttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    job, tables = flow.latest_job(upload), upload.preview.get("tables", [])
    place, first = _number(request.GET.get("table")), _number(request.GET.get("from"))
    here = f"{request.path}?table={place}&from={first}"
    if tables and place >= len(tables):
        raise Http404
    form = AnswersForm(upload, request.POST if request.method == "POST" else None, table_shown=place)
    if form.is_valid() and tables:
        try:
            answers = form.answers() | button_answers(upload, request.POST)
            answers |= _on_rows(upload, tables[place], request.POST) | _on_cells(tables[place], request.POST)
            if answers:
                flow.ask_for_preview(upload, answers, by=request.user)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
            return redirect(here)
        return redirect(upload if "done" in request.POST else here)
    context = preview_context(upload, job, form) | {"here": here, "place": place}
    if tables and not upload.is_working:
        with flow.given_files(_file_of(upload, tables[place])) as files:
            sheet = next(
                (one for one in whole_sheets(files, upload.preview) if one.source == tables[place]["file"]),
                None,
            )
        if sheet is None:
            return redirect(upload)
        chosen = _number(request.GET.get("row")), request.GET.get("column", "")
        context |= {
            "table": form.tables[0],
            "titles": [table["file"].removeprefix(f"{upload.name}, sheet ") for table in tables],
            "grid": Grid(sheet, tables[place], upload.preview["problems"], first, chosen),
            "is_open": upload.status == Import.Status.PREVIEW,
        }
    elif not upload.is_working:
        return redirect(upload)
    return render(request, "imports/mapping.html", context)


@require_GET
def set_aside(request: SignedInRequest, import_id: UUID) -> StreamingHttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    tables = upload.preview.get("tables", [])
    if "table" in request.GET:
        tables = tables[(place := _number(request.GET["table"])) : place + 1]
    with flow.given_files({file for table in tables for file in _file_of(upload, table)}) as files:
        lines = set_aside_csv(files, upload.preview | {"tables": tables})
    headers = {"Content-Disposition": content_disposition_header(True, "Rows set aside.csv")}
    return StreamingHttpResponse(lines, content_type="text/csv; charset=utf-8", headers=headers)


def _number(text: str | None) -> int:
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 10 else 0


def _file_of(upload: Import, table: Mapping[str, Any]) -> list[ImportFile]:
    files = [file for file in upload.files.all() if table["file"].startswith(file.name)]
    return sorted(files, key=lambda file: len(file.name))[-1:]


def _on_rows(upload: Import, table: Mapping[str, Any], sent: QueryDict) -> dict[str, str]:
    """What the ticks and the list of rows to leave out have changed."""
    if not (account := table.get("account")):
        return {}
    ticked, was_kept, was_aside = (
        set(map(_number, sent.getlist(name))) for name in ("kept", "was-kept", "was-aside")
    )
    unticked, taken_back = was_kept - ticked, was_aside & ticked
    try:
        listed = read_ranges(str(sent.get("left-out", account["left_out"])))
    except ValueError as error:
        raise ValidationError(f"“{error}” is no row. List rows like this: 7, 9-12.") from None
    if not unticked and not taken_back and write_ranges(listed) == account["left_out"]:
        return {}
    key, reasons = f"{LEAVE_OUT}@{table['file']}", reasons_by_row(table)
    left_out = write_ranges((listed | unticked) - taken_back)
    has_errors = FAULTY in reasons.values() or ERRORS in upload.answers.get(key, "")
    kept = (
        read_ranges(account["kept"]) | {row for row in taken_back if reasons.get(row) != LEFT_OUT}
    ) - unticked
    return {
        key: f"{left_out} {ERRORS}".strip() if has_errors else left_out or NONE,
        f"{KEEP_ROWS}@{table['file']}": write_ranges(kept) or NONE,
    }


def _on_cells(table: Mapping[str, Any], sent: QueryDict) -> dict[str, str]:
    """A correction is taken back by giving the file's own text, which also overrules a remembered one."""
    if "take-back" in sent:
        place = _number(sent.get("take-back"))
        chosen = table.get("account", {}).get("corrections", [])[place : place + 1]
        return {_key(table, one["row"], one["column"], one["was"]): one["was"] or EMPTY for one in chosen}
    if "correction" not in sent:
        return {}
    row = None if "everywhere" in sent else _number(sent.get("row"))
    return {
        _key(table, row, sent.get("column", ""), sent.get("was", "")): str(sent["correction"]).strip()
        or EMPTY
    }


def _key(table: Mapping[str, Any], row: int | None, column: str, was: str) -> str:
    return (f"value:{column}:{was}" if row is None else f"cell:{row}:{column}") + f"@{table['file']}"
