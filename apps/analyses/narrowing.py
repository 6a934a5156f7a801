"""Applying conditions on a project's own fields to any study's records, and accounting for what they omit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any
from uuid import UUID

from django.db import models
from django.db.models import Count, Q, QuerySet, Sum

from apps.analyses.account import LEFT_OUT
from apps.analyses.custom_filters import Condition
from apps.analyses.ledger import Entry, Ledger
from apps.custom_fields.models import CustomField
from apps.marks.models import Mark
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record, passing_over
from apps.rivers.models import Site
from apps.surveys.models import Catch, Visit
from fishproj.estimators import Diagnostic

OTHER_GROUP = "other-group"


def is_of_visits(condition: Condition) -> bool:
    return condition.field.model in (Site, Visit)


def on_visits(field: CustomField, visits: QuerySet[Visit]) -> QuerySet[Any]:
    model, visits = field.model, visits.order_by()
    if model is Site:
        return Site.objects.filter(id__in=visits.values("site"))
    path = "id" if model is Visit else "fishing_pass__visit" if model is Catch else "visit"
    return model.objects.filter(Q((f"{path}__in", visits.values("id"))))


def in_words(condition: Condition, records: QuerySet[Any]) -> str:
    """With how many were never given a value, since a site where none was would pass for one with no fish."""
    field = condition.field
    rule = f"A {field.noun} counts only if its “{field}” is {condition.words}."
    if is_of_visits(condition) or condition.accepts(""):
        return rule
    unknown = records.exclude(Q((f"{CUSTOM_VALUES}__has_key", field.key)))
    number = unknown.aggregate(n=Sum("count") if hasattr(field.model, "count") else Count("id"))["n"]
    return f"{rule} That leaves out {number:,} for which it was not recorded." if number else rule


def caution_for(field: CustomField, records: QuerySet[Any]) -> Diagnostic | None:
    if field.model in (Site, Visit):
        message = "Any total for a section takes all its water to be like the sites that count."
        return Diagnostic("custom-field-sites", {}, message)
    if field.model is Catch and Mark.objects.filter(catch__in=records.order_by()).exists():
        message = (
            f"Each capture goes by its own “{field}”. Where it differs or is missing, a recapture is lost."
        )
        return Diagnostic("custom-field-captures", {}, message)
    return None


def choose_visits(condition: Condition, visits: QuerySet[Visit], ledger: Ledger) -> QuerySet[Visit]:
    """Those that meet a condition on sites or visits. The others go in the ledger."""
    link = "site" if condition.field.model is Site else "id"
    kept = visits
    for is_empty, failing in _failing(condition, on_visits(condition.field, visits)):
        out = Q((f"{link}__in", list(failing.values_list("id", flat=True))))
        ledger.leave_out(visits.filter(out).only("id"), condition.reason(is_empty=is_empty))
        kept = kept.exclude(out)
    return kept


def leave_out(condition: Condition, records: QuerySet[Any], ledger: Ledger) -> None:
    for is_empty, failing in _failing(condition, records):
        ledger.leave_out(failing.values_list("id", named=True), condition.reason(is_empty=is_empty))


def _failing(condition: Condition, records: QuerySet[Any]) -> Iterator[tuple[bool, QuerySet[Any]]]:
    """Those with another value, then those with none: a reader should know how many were never asked."""
    failing, has_value = condition.failing(records), Q((f"{CUSTOM_VALUES}__has_key", condition.field.key))
    yield False, failing.filter(has_value)
    yield True, failing.exclude(has_value)


def narrowed(conditions: Sequence[Condition], project_id: UUID) -> AbstractContextManager[None]:
    """Hides the passes, fish, redds and carcasses that fail, with their marks, samples and sightings."""
    hidden: dict[Any, Q] = defaultdict(Q)

    def hide(model: type[Record], which: Q) -> None:
        hidden[model] |= which
        ids = model.with_deleted.filter(which).order_by().values("id")
        for on_delete in (models.CASCADE, models.RESTRICT):
            for part, link in write.dependents(model, on_delete):
                hide(part, Q((f"{link}__in", ids)))

    for condition in conditions:
        if not is_of_visits(condition):
            model = condition.field.model
            hide(
                model, Q(id__in=condition.failing(model.with_deleted.filter(project=project_id)).values("id"))
            )
    return passing_over(dict(hidden))


def entries_of_groups(accounts: Sequence[Sequence[Entry]]) -> list[Entry]:
    """Each group accounts for every record. What is said of one in its own group is what holds."""

    def distance(entries: list[Entry]) -> tuple[bool, bool]:
        return entries[0].treatment == LEFT_OUT, entries[0].reason.code.startswith(OTHER_GROUP)

    nearest: dict[UUID, list[Entry]] = {}
    for account in accounts:
        by_record = defaultdict(list)
        for entry in account:
            by_record[entry.record_id].append(entry)
        for record_id, entries in by_record.items():
            nearest[record_id] = min(nearest.get(record_id, entries), entries, key=distance)
    return [entry for entries in nearest.values() for entry in entries]
