import pytest

from tests.running.installation import Installation


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


@pytest.fixture
def migrated(installation, empty_store):
    """An installation whose first start, which makes the tables, is behind it."""
    return installation.holding(empty_store)
