"""Which analyses could show agency staff a field that is hidden from them."""

import json
import re
from typing import Any
from uuid import UUID

from apps.custom_fields.models import CustomField
from apps.records.models import Change

_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def hidden_field_behind(analysis: Any) -> CustomField | None:
    """One that it names, or that an analysis which it names does, now or in any earlier version.

    Earlier versions count because sharing an analysis shares its earlier runs.
    """
    hidden = CustomField.with_deleted.filter(project=analysis.project_id, shown_to_agency=False).in_bulk()
    seen: set[UUID] = set()
    named = {analysis.id} | _ids_in(analysis.inputs)
    while hidden and named:
        if found := named & hidden.keys():
            return hidden[min(found)]
        seen |= named
        history = Change.objects.filter(record_id__in=named, record_type=analysis._meta.label_lower)
        versions = history.order_by().values_list("after", flat=True)
        named = _ids_in([version.get("inputs") for version in versions if version]) - seen
    return None


def _ids_in(inputs: Any) -> set[UUID]:
    return set(map(UUID, _ID.findall(json.dumps(inputs))))
