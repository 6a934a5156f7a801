"""`fishproj estimate` and the workbench know an import's headers and units, and name what they pass over."""

import io
import json
import os
import sys

import pytest

from fishproj import estimators
from fishproj.cli import estimate
from fishproj.errors import InputError
from fishproj.tables import read_table
from tests.imports.test_gauges_and_tags import LIVE_DEAD, OCCASIONS

PASSES = "S,A,{0},1,40\nS,A,{0},2,15\nS,B,{0},1,30\nS,B,{0},2,11\n"


@pytest.fixture
def read(tmp_path):
    def read(method, text, **more):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        told = []
        table = read_table(path, estimators.load(method).main_table.rows, notify=told.append, **more)
        return table.columns(), " ".join(told)

    return read


@pytest.mark.parametrize("name", ["freq", "n", "Number of fish", "Anzahl"])
def test_a_frequency_is_a_count(read, name):
    columns, told = read("size-structure", f"length_mm,{name}\n100,500\n160,60\n240,3\n")

    assert columns["count"] == ["500", "60", "3"]
    assert f'"{name}" is read as count' in told


@pytest.mark.parametrize(
    "text", ["length_mm,No\n100,1\n160,2\n170,3\n", "length_mm,frequency\n100,60\n160,60\n170,30\n"]
)
def test_a_serial_number_or_a_setting_is_named_and_not_counted(read, text):
    columns, told = read("size-structure", text)

    assert "count" not in columns
    assert "If it is what the method calls count" in told


@pytest.mark.parametrize(("name", "length"), [("Site length (m)", 91.44), ("reach_length_ft", 300)])
def test_a_section_total_finds_the_lengths_of_its_sites(tmp_path, capsys, name, length):
    (frame := tmp_path / "frame.csv").write_text("section,length_m\nS,2500\n")
    results = []
    for header, figure in (
        (f"Section,Station,{name},Run,Catch", length),
        ("section,site,length_m,pass,catch", 91.44),
    ):
        (path := tmp_path / "passes.csv").write_text(f"{header}\n{PASSES.format(figure)}")
        estimate.main(["section-removal", str(path), "--sections", str(frame), "--json"])
        results.append(json.loads(capsys.readouterr().out))

    assert results[0] == results[1]
    assert max(one["value"] or 0 for one in results[0]["estimates"] if one["quantity"] == "abundance") > 1400


def test_units_are_converted_and_a_doubtful_one_is_refused(read):
    columns, told = read("condition", "FL (cm),TL (cm),Weight_kg\n25.1,26,0.2\n")
    assert (columns["length_mm"], columns["weight_g"]) == (["251"], ["200"])
    assert '"TL (cm)" is not read' in told

    assert read("size-structure", "FL\n250\n310\n")[0] == {"length_mm": ["250", "310"]}
    with pytest.raises(InputError, match="do not show their unit"):
        read("size-structure", "FL\n25\n31\n")


def test_columns_that_could_change_the_result_are_named(read):
    text = "length_mm,species,stk\n100,BNT,4\n160,RBT,2\n"

    told = read("size-structure", text)[1]
    assert '"species" has 2 values' in told
    assert '"stk". The method would also read: count' in told
    assert read("size-structure", text, keep=["species", "stk"])[1] == ""


def test_a_column_to_group_by_keeps_its_name(read):
    assert list(read("removal", "reach,pass,catch\nA,1,4\n", keep=["reach"])[0])[:2] == ["reach", "site"]


def test_histories_in_other_layouts(read):
    assert read("cjs", OCCASIONS)[0]["history"] == ["110", "100", "011"]
    with pytest.raises(InputError, match="Dead recoveries are not read"):
        read("cjs", LIVE_DEAD)


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/fd")
def test_a_pipe_is_read():
    out, into = os.pipe()
    with os.fdopen(into, "w") as writer:
        writer.write("site,catch\nA,4\n")
    with os.fdopen(out):
        assert read_table(f"/dev/fd/{out}").columns() == {"site": ["A"], "catch": ["4"]}


def test_a_dash_is_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(b"site,pass,catch\nFord,1,34\nFord,2,10\n"))
    )

    assert estimate.main(["removal", "-"]) == 0
    assert "Ford" in capsys.readouterr().out
