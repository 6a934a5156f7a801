"""A visit's way from draft, through submitted, to approved."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.records import write
from apps.records.models import Record
from apps.surveys.checks import VisitSheet, obstacles_of
from apps.surveys.models import FieldRecord, Visit

_VISITS_AT_ONCE = 100


@transaction.atomic
def submit(visit: Visit, *, by: User | None) -> Visit:
    visit = _held(visit, by, Role.TECHNICIAN)
    if visit.status != Visit.Status.DRAFT:
        return visit
    visit.status = Visit.Status.SUBMITTED
    return write.save(visit, by=by)


@transaction.atomic
def approve(visit: Visit, *, by: User | None, comment: str = "") -> Visit:
    """Release a visit to agency staff. Impossible values prevent it, and the error lists them."""
    visit = _held(visit, by, Role.BIOLOGIST)
    if visit.status == Visit.Status.APPROVED:
        return visit
    if obstacles := _impossible(VisitSheet.of(visit)):
        reasons = [f"{visit} cannot be approved yet.", *obstacles]
        raise ValidationError([ValidationError(reason, "not-ready") for reason in reasons])
    visit.status, visit.review_comment = Visit.Status.APPROVED, comment
    visit.approved_by, visit.approved_at = by, timezone.now()
    return write.save(visit, by=by, reason=comment)


@transaction.atomic
def send_back(visit: Visit, *, by: User | None, comment: str) -> Visit:
    """Return a visit to its crew as a draft. If it was approved, it leaves the approved figures."""
    visit = _held(visit, by, Role.BIOLOGIST)
    if not comment.strip():
        raise ValidationError({"comment": "Say what the crew should look at."})
    return _unapprove(visit, Visit.Status.DRAFT, comment, by)


@receiver(write.records_changed)
def withdraw_broken_approvals(sender: type[Record], records: Sequence[Any], **_: Any) -> None:
    """Approved data never hold an impossible value: a change that brings one in ends the approval."""
    if not issubclass(sender, FieldRecord):
        return
    ids = list({record.owning_visit.id for record in records})
    for start in range(0, len(ids), _VISITS_AT_ONCE):
        batch = ids[start : start + _VISITS_AT_ONCE]
        approved = Visit.objects.filter(id__in=batch, status=Visit.Status.APPROVED)
        # Most writes are to drafts, and asking is far quicker than preparing to read.
        if not approved.exists():
            continue
        for sheet in VisitSheet.of_each(list(approved.prefetch_related("project", "survey", "stratum"))):
            if obstacles := _impossible(sheet):
                comment = " ".join(["Approval was withdrawn after a change.", *obstacles])
                _unapprove(sheet.visit, Visit.Status.SUBMITTED, comment, None)


def _held(visit: Visit, by: User | None, needed: Role) -> Visit:
    require_role(by, visit.project_id, needed)
    held: Visit | None = Visit.objects.select_for_update(no_key=True).filter(id=visit.id).first()
    if held is None:
        raise ValidationError("This visit has been deleted.")
    return held


def _impossible(sheet: VisitSheet) -> list[str]:
    return [problem.message for problem in obstacles_of(sheet)]


def _unapprove(visit: Visit, status: Visit.Status, comment: str, by: User | None) -> Visit:
    visit.status, visit.review_comment = status, comment
    visit.approved_by = visit.approved_at = None
    return write.save(visit, by=by, reason=comment)
