from typing import Any

from django.apps import AppConfig
from django.db.backends.signals import connection_created


class RecordsConfig(AppConfig):
    name = "apps.records"

    def ready(self) -> None:
        connection_created.connect(_guide_the_planner)


def _guide_the_planner(connection: Any, **_: Any) -> None:
    """PostgreSQL's defaults suit spinning disks and long reports. They read a million fish to find fifty."""
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors:
            connection.connection.execute("SET random_page_cost = 1.1; SET jit = off")
