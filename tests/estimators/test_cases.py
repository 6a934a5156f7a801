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


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_known_answer(folder, case, monkeypatch, capsys):
    monkeypatch.chdir(folder)

    assert cli.main(["estimate", folder.name, *case["args"], "--json"]) == 0

    result = json.loads(capsys.readouterr().out)
    assert case.get("expect") or case.get("warns")
    for row in case.get("expect", []):
        key = row["quantity"], row.get("group", {})
        (found,) = (e for e in result["estimates"] if (e["quantity"], e["group"]) == key)
        for field in row.keys() & {"value", "se", "lower", "upper"}:
            if row[field] is None:
                assert found[field] is None, (key, field)
            else:
                close = pytest.approx(row[field], rel=row.get("rel", 1e-6), abs=row.get("abs", 0))
                assert found[field] == close, (key, field)
    for wanted in case.get("warns", []):
        assert any(wanted.items() <= warning.items() for warning in result["warnings"]), wanted


@pytest.mark.parametrize("name", estimators.catalogue())
def test_every_method_has_known_answers(name):
    assert any(case.values[0].name == name for case in CASES)
