from contextlib import contextmanager

import pytest
from django.db import transaction

from tests.api.caller import Caller


@pytest.fixture
def technician(cast):
    return Caller(cast.technician)


@pytest.fixture
def biologist(cast):
    return Caller(cast.biologist)


@pytest.fixture
def manager(cast):
    return Caller(cast.manager)


@pytest.fixture
def agency(cast):
    return Caller(cast.agency)


@pytest.fixture
def apart(subtests):
    """A subtest whose changes are undone, so that many can share examples that are slow to make."""

    @contextmanager
    def subtest(prefix):
        with subtests.test(prefix), transaction.atomic():
            yield
            transaction.set_rollback(True)

    return subtest
