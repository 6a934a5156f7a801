"""Which tables a store or a backup has. Its migrations tell, whichever release made it."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

# An app's label, and the name of one of its migrations.
Migration = tuple[str, str]


def applied() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def known() -> set[Migration]:
    return set(MigrationLoader(None).graph.nodes)


def tables(migrations: Collection[Migration]) -> dict[str, Any]:
    """The models as these migrations leave them, by the names of their tables."""
    state = MigrationLoader(None).project_state(sorted(migrations))
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def build(migrations: Collection[Migration]) -> None:
    """Give an empty store the tables that these migrations make."""
    executor = MigrationExecutor(connection)
    in_order = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in in_order if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(sorted(migrations), plan=plan)
