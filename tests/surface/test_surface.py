import pytest

from fishproj import estimators
from tests.surface import listing, snapshot

RELEASED = {"command export": ["--format", "--output"], "command export needs": ["--format"]}


def test_nothing_released_is_removed_or_changed():
    released = snapshot.read()

    assert "fish (place 1)" in released["method two-event()"]
    assert list(snapshot.broken(released, listing.surface())) == []


@pytest.mark.parametrize(
    ("current", "faults"),
    [
        ({**RELEASED, "command export": ["--format", "--output", "--new"], "command new": []}, []),
        ({**RELEASED, "command export needs": []}, []),
        ({}, ["command export: is gone"]),
        ({**RELEASED, "command export": ["--format"]}, ["command export: has lost --output"]),
        ({**RELEASED, "command export needs": ["--output"]}, ["command export: now needs --output"]),
    ],
)
def test_additions_pass_while_losses_and_new_demands_do_not(current, faults):
    assert list(snapshot.broken(RELEASED, current)) == faults


def test_a_notebook_can_complete_the_names_of_methods():
    assert {"section_removal", "Table"} <= set(dir(estimators))
