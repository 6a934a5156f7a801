"""What a person sees of a method and its result in a notebook."""

import inspect
import math
import pydoc
import sys
from xml.etree import ElementTree

import pandas
import pytest

from fishproj import estimators
from fishproj.estimators import Decision, Diagnostic, Estimate, Result, removal, section_removal
from tests.estimators.support import figures, frame, passes

CATCHES = passes(Ford=[20, 4, 7], Mill=[9])


def cells(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_help_shows_tables_options_and_an_example():
    text = pydoc.render_doc(removal, renderer=pydoc.plaintext)

    assert "- catch (count): Fish caught on the pass; 0 if there were none." in text
    assert "confidence: number; default 0.95" in text
    assert "'carle-strub' or 'zippin'" in text
    assert "result = removal(" in text


def test_the_signature_is_short_enough_to_read():
    assert str(inspect.signature(section_removal)) == (
        "(passes, sections=None, marks=None, *, later_passes='constant', later_pass_ratio=None, "
        "later_pass_ratio_se=None, share_by=None, confidence=0.95)"
    )
    assert "def section_removal(" in inspect.getsource(section_removal)


@pytest.mark.parametrize("name", estimators.catalogue())
def test_help_names_every_input_and_its_example_runs(name, capsys):
    method = estimators.load(name)
    text, _, example = inspect.getdoc(method).partition("Example\n-------\n")

    for table in method.tables.values():
        assert f"\n{table.parameter}" in text
        assert all(f"- {column.name} (" in text for column in table.rows.columns)
    assert all(f"\n{option.parameter}: " in text for option in method.options.values())

    names = {}
    exec(example, names)
    result = names["result"]
    assert method.about.quantities[0].name in capsys.readouterr().out
    assert len(cells(result)) - 1 == min(len(result.estimates), 60)
    assert list(result.to_frame()["quantity"]) == [estimate.quantity for estimate in result.estimates]


def test_a_result_prints_as_a_table_with_its_warnings():
    result = removal(CATCHES)

    lines = repr(result).splitlines()

    assert str(result) == repr(result)
    assert lines[0] == "removal: 4 estimates"
    assert lines[2].split() == cells(result)[0] == ["site", "quantity", "value", "se", "lower", "upper"]
    assert lines[4].split()[:2] + lines[4].split()[-2:] == ["Ford", "abundance", "31", "62"]
    assert ["Mill", "abundance", "-", "-", "-", "-"] in cells(result)
    assert lines[-1].startswith("- site Mill: One pass cannot show")
    assert "site Mill: One pass cannot show" in result._repr_html_()


def test_users_text_stays_text():
    text = '<b title="x">Pool & riffle</b>'
    result = Result(
        (Estimate(text, {text: text}, 1.0),),
        (Diagnostic("code", {text: text}, text),),
        method=text,
        decisions=(Decision("step", {}, text, "", "", "rule"),),
    )

    assert "<b " not in result._repr_html_()
    assert [row[0] for row in cells(result)] == [text, text]
    assert "\x1b" not in repr(removal(passes(**{"Ford\x1b[2J": [9]})))


def test_a_long_result_keeps_its_totals_and_every_kind_of_warning():
    sites = {f"S{number}": [10, 10, 10] for number in range(30)} | {"Full": [900, 300, 100], "Up": [1, 9, 80]}
    result = section_removal(passes(**sites), frame(50_000))

    rows, text = cells(result), repr(result)

    assert len(rows) == 61
    assert ["", "", "", "abundance"] in [row[:4] for row in rows]
    assert f"{len(result.estimates)} estimates. These 60" in text
    assert "25 more in .warnings [poor-depletion]" in text
    assert all(f"[{code}]" in text for code in result.codes())
    assert "no-depletion" in result.codes()


def test_an_empty_result_shows_and_converts():
    assert repr(Result()).startswith("Result: 0 estimates")
    assert cells(Result()) == []
    assert list(Result().to_frame()) == ["quantity", "value", "se", "lower", "upper"]
    assert list(Result().warnings_frame()) == ["code", "message"]


def test_a_data_frame_goes_in_and_one_comes_out_unrounded():
    result = section_removal(pandas.DataFrame(CATCHES), pandas.DataFrame(frame()))

    table = result.to_frame()

    assert list(table) == ["section", "site", "pool", "quantity", "value", "se", "lower", "upper"]
    total = table[(table["quantity"] == "abundance") & table["section"].isna()]
    assert total[["value", "se", "lower", "upper"]].to_numpy().tolist() == [
        list(figures(result.get("abundance")))
    ]


def test_nulls_are_nan_in_columns_of_numbers_and_the_warnings_say_why():
    result = removal(passes(Mill=[9]))

    assert all(map(math.isnan, result.to_frame()["value"]))
    assert result.warnings_frame()[["site", "code"]].to_numpy().tolist() == [["Mill", "insufficient-data"]]


def test_a_users_column_does_not_overwrite_a_figure():
    rows = [row | {"value": "high", "group_value": "kept"} for row in CATCHES]

    first = removal.by("value", "group_value")(rows).to_frame().iloc[0]

    assert (first["group_group_value"], first["group_value"]) == ("high", "kept")
    assert first["value"] == removal(rows).get("abundance", site="Ford").value


def test_without_pandas_a_result_shows_and_a_data_frame_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = removal(CATCHES)

    assert cells(result)[1][0] == "Ford"
    with pytest.raises(ModuleNotFoundError, match="pip install pandas"):
        result.to_frame()
