"""Pages of a list, as quick to read at the millionth row as at the first."""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model, Q, QuerySet
from rest_framework import pagination, serializers
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param

from apps.api.errors import ApiError
from apps.api.serializers import Field

PAGE_SIZE = 100
LARGEST_PAGE_SIZE = 1000
LAST_PAGE = 10**9
COUNTED_UP_TO = 10_000


def fields() -> dict[str, Field]:
    return {
        "page": serializers.IntegerField(min_value=1, max_value=LAST_PAGE, default=1),
        "page_size": serializers.IntegerField(
            min_value=1,
            max_value=LARGEST_PAGE_SIZE,
            default=PAGE_SIZE,
            help_text=f"At most {LARGEST_PAGE_SIZE}.",
        ),
        "after": serializers.CharField(
            required=False, help_text="Where the page starts. It comes in `next`."
        ),
        "exact_count": serializers.BooleanField(
            default=False, help_text=f"Give `count` above {COUNTED_UP_TO:,} too, which takes longer."
        ),
    }


class Pages(pagination.BasePagination):
    """`next` names the last row given, so rows that are added or deleted meanwhile shift no others."""

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> list[Any]:
        query, order = view.query, _Order(queryset)
        number, size, address = query["page"], query["page_size"], request.build_absolute_uri()
        if "after" in query:
            rows = list(queryset.filter(order.after(query["after"]))[: size + 1])
        else:
            rows = list(queryset[(number - 1) * size : number * size + 1])
            if number > 1 and not rows:
                raise ApiError("not-found", "This page is past the last. Stop when next is null.")
        is_all = number == 1 and "after" not in query and len(rows) <= size
        self._count = len(rows) if is_all else _count(queryset, exact=query["exact_count"])
        self._next = self._previous = None
        if len(rows) > size:
            self._next = replace_query_param(address, "page", number + 1)
            if order.keys:
                self._next = replace_query_param(self._next, "after", order.place_of(rows[size - 1]))
        if number > 1:
            self._previous = replace_query_param(remove_query_param(address, "after"), "page", number - 1)
        return rows[:size]

    def get_paginated_response(self, data: Any) -> Response:
        return Response(
            {"count": self._count, "next": self._next, "previous": self._previous, "results": data}
        )

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        about = f"Null above {COUNTED_UP_TO:,}, unless `exact_count` is true."
        count = {"type": "integer", "nullable": True, "description": about}
        properties = {"count": count, "next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(properties), "properties": properties}


class _Order:
    """A list's sort keys. It has none if one may be null or is of another table; pages then go by number."""

    def __init__(self, rows: QuerySet[Any]) -> None:
        plain = {f.attname: f for f in rows.model._meta.concrete_fields if not f.null}
        keys = [
            (str(name).lstrip("-"), "lt" if str(name)[0] == "-" else "gt") for name in rows.query.order_by
        ]
        are_plain = all(name in plain for name, _ in keys)
        self.keys = [(plain[name], beyond) for name, beyond in keys if are_plain]

    def place_of(self, row: Model) -> str:
        values = [field.value_to_string(row) for field, _ in self.keys]
        return urlsafe_b64encode(json.dumps(values).encode()).decode()

    def after(self, place: str) -> Q:
        later, tied = Q(), Q()
        values = self._values(place)
        for (field, beyond), value in zip(self.keys, values, strict=True):
            later |= tied & Q((f"{field.attname}__{beyond}", value))
            tied &= Q((field.attname, value))
        first, beyond = self.keys[0]
        # This says nothing more, but lets the database start from an index.
        return Q((f"{first.attname}__{beyond}e", values[0])) & later

    def _values(self, place: str) -> list[Any]:
        try:
            texts = json.loads(urlsafe_b64decode(place))
            if self.keys and all(b"\0" not in text.encode() for text in texts):
                values = [field.to_python(text) for (field, _), text in zip(self.keys, texts, strict=True)]
                return [one.astimezone(UTC) if isinstance(one, datetime) else one for one in values]
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, ValidationError):
            pass
        raise serializers.ValidationError({"after": ["Take this from `next`, and keep the same ordering."]})


def _count(rows: QuerySet[Any], *, exact: bool) -> int | None:
    if exact:
        return rows.count()
    count = rows.order_by().values("pk")[: COUNTED_UP_TO + 1].count()
    return count if count <= COUNTED_UP_TO else None
