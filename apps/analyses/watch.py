"""Noticing that a study reads field records, by whatever road."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.apps import apps
from django.db import connection

from apps.surveys.models import FieldRecord


class Watch:
    def __init__(self) -> None:
        self.saw_field_records = False

    @contextmanager
    def over_queries(self) -> Iterator[None]:
        with connection.execute_wrapper(self._look):
            yield

    @contextmanager
    def excused(self) -> Iterator[None]:
        before = self.saw_field_records
        yield
        self.saw_field_records = before

    def _look(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        self.saw_field_records = self.saw_field_records or bool(_field_tables().search(sql))
        return execute(sql, *rest)


@cache
def _field_tables() -> re.Pattern[str]:
    names = (model._meta.db_table for model in apps.get_models() if issubclass(model, FieldRecord))
    return re.compile(rf"\b({'|'.join(names)})\b")
