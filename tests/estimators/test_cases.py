"""Known answers. To add some, put files in cases/METHOD/, in the form that docs/methods.md gives."""

import json
from pathlib import Path

import pytest

from fishproj import cli, estimators

CASES = [
    pytest.param(file.parent, case, id=f"{file.parent.name}/{file.stem}/{case['name']}")
    for file in sorted(Path(__file__).with_name("cases").glob("*/*.json"))
    for case in json.loads(file.read_text(encoding="utf-8"))
]
FIGURES = {"value", "se", "lower", "upper"}


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_known_answer(folder, case, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    assert cli.main(["estimate", folder.name, *case["args"], "--json"]) == 0

    # Python would read NaN and Infinity, which are not JSON.
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    for row in case.get("expect", []):
        key = row["quantity"], row.get("group", {})
        matches = [e for e in result["estimates"] if (e["quantity"], e["group"]) == key]
        assert len(matches) == 1, key
        (found,) = matches
        for field in row.keys() & FIGURES:
            if row[field] is None:
                assert found[field] is None, (key, field)
            else:
                close = pytest.approx(row[field], rel=row.get("rel", 1e-6), abs=row.get("abs", 0))
                assert found[field] == close, (key, field)
    for wanted in case.get("warns", []):
        assert any(wanted.items() <= warning.items() for warning in result["warnings"]), wanted


def test_no_case_is_empty_or_has_a_misspelt_key_that_would_go_unchecked():
    for param in CASES:
        _, case = param.values
        assert case.keys() <= {"name", "source", "basis", "args", "expect", "warns", "note"}, param.id
        assert case["basis"] in ("published", "peer", "recomputed", "simulated"), param.id
        assert case.get("expect") or case.get("warns"), param.id
        for row in case.get("expect", []):
            assert row.keys() - {"quantity", "group", "abs", "rel"} <= FIGURES, param.id
            assert row.keys() & FIGURES, param.id
        assert all("code" in warning for warning in case.get("warns", [])), param.id


@pytest.mark.parametrize("name", estimators.catalogue())
def test_every_method_has_known_answers(name):
    assert any(case.values[0].name == name for case in CASES)
