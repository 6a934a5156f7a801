from collections.abc import Callable
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.imports import flow
from apps.imports.blanks import BLANKS, XLSX, workbook
from apps.imports.models import Import, ImportFile
from apps.imports.pages.forms import AnswersForm, UploadForm, button_answers
from apps.imports.pages.showing import preview_context, totals_of
from apps.imports.preview import counted
from apps.imports.storing import originals
from apps.imports.storing.undo import edits_since, records_of
from apps.jobs.queue import cancel
from apps.surveys.models import Visit

IMPORTS_A_PAGE = 25


@require_http_methods(["GET", "POST"])
def imports(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            upload = flow.receive(project, form.cleaned_data["chosen"], {}, by=request.user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            flow.ask_for_preview(upload, {}, by=request.user)
            return redirect(upload)
    earlier = Import.objects.filter(project=project).select_related("created_by")
    page = Paginator(earlier, IMPORTS_A_PAGE).get_page(request.GET.get("page"))
    rows = [(upload, totals_of(upload)) for upload in page]
    return render(
        request,
        "imports/list.html",
        {"project": project, "form": form, "page": page, "rows": rows, "blanks": BLANKS},
    )


@require_http_methods(["GET", "POST"])
def detail(request: SignedInRequest, import_id: UUID) -> HttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    job = flow.latest_job(upload)
    if request.headers.get("HX-Request"):
        if upload.is_working:
            return render(request, "imports/progress.html", {"upload": upload, "job": job})
        return HttpResponse(headers={"HX-Refresh": "true"})
    form = AnswersForm(upload, request.POST if request.method == "POST" else None)
    if form.is_valid():
        return _act(request, upload, lambda: _answer_or_store(request, upload, form))
    return render(request, "imports/detail.html", preview_context(upload, job, form))


@require_POST
def discard(request: SignedInRequest, import_id: UUID) -> HttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    response = _act(request, upload, lambda: flow.discard(upload, by=request.user))
    return response if upload.pk else redirect("imports", upload.project_id)


@require_http_methods(["GET", "POST"])
def undo(request: SignedInRequest, import_id: UUID) -> HttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    if request.method == "POST":
        return _act(request, upload, lambda: flow.ask_to_undo(upload, by=request.user))
    imported, edits = records_of(upload), edits_since(upload)
    context = {
        "project": upload.project,
        "upload": upload,
        "preview": {"adds": counted({model: imported[model].count() for model in reversed(imported)})},
        "edited": len(edits),
        "editors": sorted({str(change.made_by) for change in edits if change.made_by}),
        "approved": Visit.objects.filter(source__files__upload=upload, status=Visit.Status.APPROVED).count(),
    }
    return render(request, "imports/undo.html", context)


@require_GET
def blank(request: SignedInRequest, name: str) -> HttpResponse:
    if name not in BLANKS:
        raise Http404
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.xlsx")}
    return HttpResponse(workbook(BLANKS[name]), content_type=XLSX, headers=headers)


@require_POST
def stop(request: SignedInRequest, import_id: UUID) -> HttpResponse:
    upload = fetch(Import, request.user, import_id, Role.TECHNICIAN)
    if upload.acting_user != request.user:
        fetch(Import, request.user, import_id, Role.BIOLOGIST)
    if job := flow.latest_job(upload):
        cancel(job)
    return redirect(upload)


@require_GET
def original(request: SignedInRequest, file_id: UUID) -> StreamingHttpResponse:
    file = fetch(ImportFile, request.user, file_id, Role.TECHNICIAN)
    headers = {
        "Content-Disposition": content_disposition_header(True, file.name),
        "Content-Length": file.size,
    }
    return StreamingHttpResponse(
        originals.content(file), content_type="application/octet-stream", headers=headers
    )


def _act(request: SignedInRequest, upload: Import, action: Callable[[], None]) -> HttpResponse:
    address = upload.get_absolute_url()
    try:
        action()
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(address)


def _answer_or_store(request: SignedInRequest, upload: Import, form: AnswersForm) -> None:
    """Only a preview that the person has seen is imported, so a changed answer shows a new one first."""
    answers = form.answers() | button_answers(upload, request.POST)
    if "store" in request.POST and not answers:
        flow.ask_to_store(upload, by=request.user, approve="approve" in request.POST)
        return
    flow.ask_for_preview(upload, answers, by=request.user)
    if "store" in request.POST:
        messages.info(request, "You changed an answer, so nothing is imported yet. Check the totals again.")
