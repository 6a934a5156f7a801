"""From the checkout. `installed.py` runs the same programs on a wheel."""

import sys

import pytest

from tests.running import own_apps
from tests.running.installation import Installation

pytestmark = pytest.mark.sqlite


@pytest.fixture
def python(tmp_path):
    own_apps.write(tmp_path)
    return Installation(tmp_path, [sys.executable])


def test_the_estimators_leave_a_users_own_apps_package_alone(python):
    assert own_apps.output(python, "-c", own_apps.NOTEBOOK) == "mine"


@pytest.mark.parametrize("entry", own_apps.DJANGO_ENTRIES)
def test_django_finds_fishprojs_apps_beside_a_users_own(python, entry):
    assert own_apps.output(python, "-c", own_apps.DJANGO_ENTRIES[entry]) == "apps.accounts.models"


def test_django_names_the_other_apps_package_that_is_in_its_way(python):
    result = python.run("-c", "import apps" + own_apps.SET_UP)

    message = result.stderr.splitlines()[-1]
    assert 'needs the name "apps"' in message
    assert python.folder.name in message
