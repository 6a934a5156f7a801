from types import SimpleNamespace

import pytest
from django.db import transaction

from apps.accounts.models import Project, Role, User
from tests.security.visiting import Visitor
from tests.security.world import World


@pytest.fixture(scope="module")
def module_db(django_db_setup, django_db_blocker):
    """A transaction around a module's tests, for rows that are slow to make. Each test nests in it."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def world(module_db):
    return World("Test river")


@pytest.fixture(scope="module")
def visitors(world):
    """The outsider manages a project of their own; the owner of the installation is in none."""
    outsider = User.objects.create_user("outsider")
    Project.objects.create(name="Their own").memberships.create(user=outsider, role=Role.MANAGER)
    users = {"anonymous": None, "outsider": outsider, "owner": User.objects.create_superuser("owner")}
    users |= {role.value: getattr(world.cast, role) for role in Role}
    return SimpleNamespace(**{name: Visitor(name, user) for name, user in users.items()})
