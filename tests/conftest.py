import pytest

from tests.cast import Cast


@pytest.fixture
def cast(db):
    return Cast()


@pytest.fixture
def other_cast(db):
    return Cast("Elsewhere")


@pytest.fixture
def outsider(other_cast):
    """A manager, but of another project."""
    return other_cast.manager
