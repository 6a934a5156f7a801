"""The steps of an import. Pages, the API and the command all take these."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import Project, Role, User
from apps.imports import habits
from apps.imports.matching.plan import Plan, Progress
from apps.imports.models import Import, ImportFile
from apps.imports.pipeline import GivenFile, make_plan
from apps.imports.preview import describe
from apps.imports.storing import originals, records, undo
from apps.jobs.models import Job
from apps.jobs.queue import enqueue
from apps.records.models import Source
from apps.records.write import StaleEdit
from fishproj.tables import limits

Status = Import.Status

JOB = "import"
MOST_FILES = 50
# Up to here a preview takes about a second, and is made while the person waits.
BYTES_READ_AT_ONCE = 600_000


def file_names(given: Sequence[str]) -> list[str]:
    """Names to show: with no folder and nothing unprintable, and no two alike."""
    names: list[str] = []
    for path in given:
        name = "".join(filter(str.isprintable, path.replace("\\", "/").rsplit("/", 1)[-1]))[-150:] or "file"
        names.append(f"{name} ({len(names) + 1})" if name.casefold() in map(str.casefold, names) else name)
    return names


@transaction.atomic
def receive(
    project: Project, files: Sequence["File[Any]"], answers: Mapping[str, str], *, by: User | None
) -> Import:
    """Keep the files. Nothing is read yet."""
    require_role(by, project.id, Role.TECHNICIAN)
    _check_answers(answers)
    if not 1 <= len(files) <= MOST_FILES:
        raise ValidationError(f"Give from 1 to {MOST_FILES} files.")
    if sum(file.size for file in files) > limits.MOST_BYTES:
        raise ValidationError(f"The files hold more than {limits.MOST_BYTES:,} bytes. Import them in parts.")
    names = file_names([file.name or "" for file in files])
    title = f"{names[0]} and {len(names) - 1} more" if len(names) > 1 else names[0]
    upload = Import.objects.create(
        project=project, name=title, answers=dict(answers), created_by=by, acting_user=by
    )
    for place, (file, name) in enumerate(zip(files, names, strict=True)):
        originals.keep(upload, place, name, file.chunks(originals.PIECE_BYTES))
    return upload


def ask_for_preview(upload: Import, answers: Mapping[str, str], *, by: User | None) -> None:
    """Take more answers, and work the preview out again. An empty answer takes back an earlier one."""
    _check_answers(answers)
    is_small = sum(map(_weight, upload.files.all())) <= BYTES_READ_AT_ONCE
    with transaction.atomic():
        _advance(upload, (Status.READING, Status.PREVIEW), Status.READING, by)
        newer = set(map(str.casefold, answers))
        earlier = {key: value for key, value in upload.answers.items() if key.casefold() not in newer}
        upload.answers = {key: value for key, value in (earlier | dict(answers)).items() if value}
        upload.save(update_fields=["answers"])
        if not is_small:
            _queue(upload)
    if is_small:
        work(upload)


@transaction.atomic
def ask_to_store(upload: Import, *, by: User | None, approve: bool = False) -> None:
    require_role(by, upload.project_id, Role.BIOLOGIST if approve else Role.TECHNICIAN)
    _advance(upload, (Status.PREVIEW,), Status.STORING, by)
    if not upload.preview.get("ready"):
        raise ValidationError("There are questions to answer or errors to mend first.", code="not-ready")
    upload.answers["approve"] = "yes" if approve else "no"
    upload.save(update_fields=["answers"])
    _queue(upload)


@transaction.atomic
def ask_to_undo(upload: Import, *, by: User | None) -> None:
    _advance(upload, (Status.DONE,), Status.UNDOING, by)
    _queue(upload)


@transaction.atomic
def discard(upload: Import, *, by: User | None) -> None:
    """Forget an upload that was never imported."""
    _advance(upload, (Status.PREVIEW,), Status.PREVIEW, by)
    upload.delete()


def latest_job(upload: Import) -> Job | None:
    """The job at work on it. If that ended without an outcome, the import is put back a step."""
    job = Job.objects.filter(kind=JOB, subject=upload.id).last() if upload.is_working else None
    if job and job.state in (Job.State.FAILED, Job.State.CANCELLED):
        _step_back(upload, f"{job.message} Nothing was changed.")
        return None
    is_unattended = upload.status == Status.READING and (job is None or job.is_finished)
    # A small file is read by the request that brought it, which may have been cut off.
    if is_unattended and Import.objects.filter(id=upload.id, status=Status.READING).exists():
        return _queue(upload)
    return job


def work(upload: Import, progress: Progress = lambda *_: None) -> None:
    """Do the step that the import is waiting for."""
    try:
        if upload.status == Status.READING:
            preview = describe(_plan(upload, progress))
            # Newer answers may have come meanwhile; their own reading will follow.
            waiting = Import.objects.filter(id=upload.id, status=Status.READING, answers=upload.answers)
            waiting.update(status=Status.PREVIEW, preview=preview)
        elif upload.status == Status.STORING:
            _plan_and_store(upload, progress)
        elif upload.status == Status.UNDOING:
            with transaction.atomic():
                hold_project(upload.project)
                undo.undo(upload, progress)
    except (ValidationError, PermissionDenied, StaleEdit) as error:
        reason = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
        _step_back(upload, f"{reason} Nothing was changed.")
    upload.refresh_from_db()


def store(upload: Import, plan: Plan, progress: Progress) -> None:
    """Store a settled plan, inside the caller's transaction."""
    by, sources = upload.acting_user, {}
    files = sorted(upload.files.all(), key=lambda file: -len(file.name))
    for _, table in plan.sheets:
        sources[table.source] = Source.objects.create(project=upload.project, name=table.source[:255])
        next(file for file in files if table.source.startswith(file.name)).sources.add(sources[table.source])
    records.store(plan, sources, by=by, progress=progress)
    if upload.answers.get("approve") == "yes":
        records.approve(plan, by=by, progress=progress)
    habits.learn(plan)
    upload.replaced = [[record._meta.label_lower, str(record.id)] for record in plan.replaced]
    upload.edited = [[record._meta.label_lower, str(record.id), record.version] for record in plan.edits]
    upload.status, upload.preview, upload.imported_at = Status.DONE, describe(plan), timezone.now()
    upload.save()


def hold_project(project: Project) -> None:
    """One import at a time in a project: two of the same file would each find nothing stored."""
    Project.objects.select_for_update(no_key=True).get(id=project.id)


@transaction.atomic
def _plan_and_store(upload: Import, progress: Progress) -> None:
    hold_project(upload.project)
    if not Import.objects.filter(id=upload.id, status=Status.STORING).exists():
        return
    plan = _plan(upload, lambda part, message: progress(0.2 * part, message))
    preview = describe(plan)
    if preview["ready"] and preview["replaces"] <= upload.preview["replaces"]:
        store(upload, plan, lambda part, message: progress(0.2 + 0.8 * part, message))
    else:
        upload.status, upload.preview = Status.PREVIEW, preview
        upload.failure = (
            "The project has changed since the preview, so nothing was imported. Look at it again."
        )
        upload.save()


@contextmanager
def given_files(files: Iterable[ImportFile]) -> Iterator[list[GivenFile]]:
    kept = list(files)
    with originals.on_disk(kept) as paths:
        yield [GivenFile(file.name, path) for file, path in zip(kept, paths, strict=True)]


def _plan(upload: Import, progress: Progress) -> Plan:
    with given_files(upload.files.all()) as files:
        return make_plan(files, upload.project, upload.answers, by=upload.acting_user, progress=progress)


def _weight(file: ImportFile) -> int:
    """A workbook is packed, and holds several times the rows of a text file of its size."""
    is_packed = file.size <= BYTES_READ_AT_ONCE and next(originals.content(file), b"").startswith(b"PK")
    return file.size * (6 if is_packed else 1)


def _check_answers(answers: Mapping[str, str]) -> None:
    if not all(key.isprintable() and value.isprintable() for key, value in answers.items()):
        raise ValidationError("An answer holds characters that cannot be stored.")


def _advance(upload: Import, expected: tuple[Status, ...], status: Status, by: User | None) -> None:
    require_role(by, upload.project_id, Role.TECHNICIAN if by == upload.created_by else Role.BIOLOGIST)
    moved = Import.objects.filter(id=upload.id, status__in=expected).update(
        status=status, acting_user=by, failure=""
    )
    upload.refresh_from_db()
    if not moved:
        raise ValidationError(
            f"This cannot be done now: it is {upload.get_status_display().lower()}.", code="wrong-step"
        )


def _step_back(upload: Import, failure: str) -> None:
    earlier = Status.DONE if upload.status == Status.UNDOING else Status.PREVIEW
    row = Import.objects.filter(id=upload.id, status=upload.status)
    # The preview of a reading that failed is of other answers, and must not be imported.
    row.update(
        status=earlier, failure=failure, **({"preview": {}} if upload.status == Status.READING else {})
    )
    upload.refresh_from_db()


def _queue(upload: Import) -> Job:
    return enqueue(JOB, upload.id, project_id=upload.project_id, lane=Job.Lane.LONG)
