"""A result says which way its difference runs, and what level its intervals have."""

import json

import pytest

from fishproj import cli, estimators
from fishproj.estimators import cpue


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("name", "greater"), [("cpue", "Upper"), ("compare-means", "Late"), ("paired-t", "low")]
)
def test_a_difference_says_which_is_taken_from_which(name, greater, step):
    method = estimators.load(name)
    example = method.about.example
    tables = {
        key: {column: cells[::step] for column, cells in t.items()} for key, t in example.tables.items()
    }

    result = method.run(tables, {key: value for key, value in example.options.items() if key != "levels"})

    (order,) = result.to_dict()["decisions"]
    assert order["group"]["first" if result.get("difference").value > 0 else "second"] == greater
    assert "{first} minus {second}".format(**order["group"]) in order["text"]


@pytest.mark.parametrize(("flags", "level"), [([], 0.95), (["--confidence", "0.8"], 0.8)])
def test_json_gives_the_level_of_its_intervals(tmp_path, capsys, flags, level):
    (path := tmp_path / "units.csv").write_text("stratum,catch,effort\nS,5,100\nS,7,120\n")

    cli.main(["estimate", "cpue", str(path), "--json", *flags])

    assert json.loads(capsys.readouterr().out)["confidence"] == level


def test_a_catch_with_no_effort_is_in_no_rate():
    result = cpue({"stratum": ["S"] * 3, "catch": [4, 5, 7], "effort": [0, 100, 120]})

    assert result.get("cpue") == cpue({"stratum": ["S"] * 2, "catch": [5, 7], "effort": [100, 120]}).get(
        "cpue"
    )
    assert result.get("cpue").value == pytest.approx(0.0545, abs=5e-5)
    assert "catch-without-effort" in result.codes()
