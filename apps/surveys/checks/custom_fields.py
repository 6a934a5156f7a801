"""Values of the project's own fields that do not fit, as a device may send and a changed field may leave."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError

from apps.custom_fields.models import CustomField
from apps.surveys.checks.sheet import Findings, VisitSheet, odd


@odd
def misfit_values(sheet: VisitSheet) -> Findings:
    fields, lasting = sheet.pile.look_up(_fields), sheet.pile.look_up(_redds_and_carcasses)
    found = defaultdict(list)
    for record in (sheet.visit, *sheet.passes, *sheet.catches, *lasting[sheet.visit.id]):
        for key, value in record.custom_values.items():
            try:
                if key in fields:
                    fields[key].parse(value)
            except ValidationError as error:
                found[key].append((error.messages[0], record))
    for key, [(problem, record), *others] in found.items():
        more = f" Others that do not fit: {len(others):,}." if others else ""
        yield f"{fields[key].full_name}: {problem}{more}", record


def _fields(sheets: list[VisitSheet]) -> dict[str, CustomField]:
    return {field.key: field for field in CustomField.objects.filter(project=sheets[0].visit.project_id)}


def _redds_and_carcasses(sheets: list[VisitSheet]) -> dict[UUID, list[Any]]:
    kinds = (CustomField.RecordType.REDD, CustomField.RecordType.CARCASS)
    models: set[Any] = {
        one.model for one in sheets[0].pile.look_up(_fields).values() if one.record_type in kinds
    }
    found = defaultdict(list)
    for model in models:
        for record in model.objects.filter(visit__in=[sheet.visit for sheet in sheets]):
            found[record.visit_id].append(record)
    return found
