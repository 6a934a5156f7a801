"""`fishproj estimate` and `fishproj methods`."""

import json
import subprocess
import sys

import pytest

from fishproj import cli, estimators

HEADER = "site,pass,catch\n"


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "catch.csv").write_text(text, encoding="utf-8")
        return str(tmp_path / "catch.csv")

    return write


def test_the_readable_table_has_figures_and_warnings(write, capsys):
    assert cli.main(["estimate", "removal", write(HEADER + "Ford,1,20\nFord,2,4\nFord,3,7\nMill,1,3\n")]) == 0

    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert next(line for line in lines if line[:2] == ["Ford", "Abundance"])[-2:] == ["31", "62"]
    assert lines[-1][:3] == ["-", "site", "Mill:"]
    assert lines[-1][-1] == "[insufficient-data]"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            HEADER + "A,1,9\nA,2,-4\n",
            [],
            'catch.csv, row 3, column "catch", value "-4": this cannot be negative',
        ),
        (HEADER + "A,1,9\nA,2,few\n", [], 'catch.csv, row 3, column "catch", value "few"'),
        (HEADER + "A,1,9\nA,3,4\n", [], 'catch.csv, row 3, column "pass", value "3"'),
        ("site,pass\nA,1\n", [], 'no column "catch"'),
        (HEADER, [], "catch.csv"),
        (HEADER + "A,1,9\n", ["--by", "species"], 'no column "species"'),
        (HEADER + "A,1,9\n", ["--confidence", "95"], 'confidence, value "95": this must be below 1'),
        (HEADER + "A,1,9\n", ["--prior-alpha", "-1e-3"], "this must be above 0"),
    ],
)
def test_bad_input_exits_2_and_names_the_place(write, capsys, text, options, message):
    assert cli.main(["estimate", "removal", write(text), *options]) == 2

    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_a_missing_file_is_named(tmp_path, capsys):
    assert cli.main(["estimate", "removal", str(tmp_path / "lost.csv")]) == 2
    assert "lost.csv" in capsys.readouterr().err


@pytest.mark.parametrize("name", estimators.catalogue())
def test_every_method_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main(["estimate", name, "--help"])

    printed = capsys.readouterr().out
    assert all(f"--{option}" in printed for option in estimators.load(name).options)


def test_methods_lists_them_all(capsys):
    assert cli.main(["methods", "--json"]) == 0
    assert [method["name"] for method in json.loads(capsys.readouterr().out)] == list(estimators.catalogue())

    assert cli.main(["methods"]) == 0
    assert "How many fish are at a site" in capsys.readouterr().out


def test_estimating_loads_neither_django_nor_scipy_stats(write):
    script = (
        "import sys; from fishproj import cli; cli.main(['methods']); cli.main(sys.argv[1:]);"
        "sys.exit(any(name in sys.modules for name in ('django', 'scipy.stats')))"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "estimate",
        "removal",
        write(HEADER + "A,1,9\nA,2,3\n"),
        "--json",
    ]

    done = subprocess.run(command, capture_output=True, text=True, check=True)

    assert json.loads(done.stdout.splitlines()[-1])["method"] == "removal"
