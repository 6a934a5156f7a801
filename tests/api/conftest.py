import pytest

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
