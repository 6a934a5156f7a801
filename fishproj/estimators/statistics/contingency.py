"""`contingency`: the chi-square test of a two-way table."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Example,
    Findings,
    Floats,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.core.drawing import MOST_CHARTS
from fishproj.estimators.core.hypothesis import chi_square_table, report_chi_square

_MOST_CLASSES = 100
_MOST_DRAWN = 8

ABOUT = About(
    question="Are two classifications related?",
    use_when="Fish were counted by two traits, such as the gear that marked them and whether they were "
    "caught again.",
    quantities=(
        Quantity("p_value", "P"),
        Quantity("chi_square", "χ²"),
        Quantity("df", "Degrees of freedom"),
        Quantity("monte_carlo_p_value", "Monte Carlo P"),
    ),
    assumptions=(
        "Each fish is counted once, independently of the others.",
        "A large P means that no relation was detected, not that there is none.",
    ),
    formulas=(
        "χ² = Σ(observed − expected)²/expected, without continuity correction, on (rows − 1)(columns − 1) "
        "degrees of freedom. Empty rows and columns are left out.",
        "The Monte Carlo P is the share of random tables with the same totals whose χ² is as large.",
    ),
    citations=("Schwanke and Taras (2009)",),
    checked_against="The six tests of gear printed by Schwanke and Taras (2009).",
    example=Example(
        {
            "counts": {
                "table": ["Recapture by gear"] * 4,
                "row": ["Angled", "Angled", "Trapped", "Trapped"],
                "column": ["Caught again", "Not seen"] * 2,
                "count": [21, 240, 24, 219],
            }
        }
    ),
)

COUNTS = Rows(
    "One row for each cell of each table. Absent cells are 0, and repeated ones are added up.",
    Column("table", "text", "The table's name; each is tested apart."),
    Column("row", "text", "The class by the first trait."),
    Column("column", "text", "The class by the second trait."),
    Column("count", "count", "How many fish."),
)


@method(ABOUT)
def contingency(
    counts: Annotated[Table, COUNTS],
    *,
    replicates: Annotated[
        int,
        Option(
            "Random tables for a Monte Carlo P, which small counts need; 0 for none.",
            minimum=0,
            maximum=20_000,
        ),
    ] = 0,
    seed: Seed = 0,
) -> Result:
    """Test each table for a relation between its rows and columns."""
    found = Findings()
    for (name,), indices in counts.groups("table").items():
        table, group = counts.take(indices), {"table": name}
        rows, columns = _classes(table, "row"), _classes(table, "column")
        observed = np.zeros((len(rows.levels), len(columns.levels)))
        np.add.at(observed, (rows.codes, columns.codes), table.numbers("count"))
        report_chi_square(found, group, chi_square_table(observed), replicates, seed)
        if observed.any() and max(observed.shape) <= _MOST_DRAWN and len(found.charts) < MOST_CHARTS:
            found.draw(_chart(rows, columns, observed, group))
    return found.result()


def _classes(table: Table, column: str) -> Factor:
    texts = table.text(column)
    factor = Factor.of(texts, list(dict.fromkeys(texts)))
    table.refuse_where(
        factor.codes >= _MOST_CLASSES, column, f"a table may have {_MOST_CLASSES} classes a side."
    )
    return factor


def _chart(rows: Factor, columns: Factor, observed: Floats, group: dict[str, str]) -> Chart:
    shares = 100 * observed / observed.sum(axis=1, keepdims=True)
    layers = tuple(
        Layer("stacked", name, rows.levels, share)
        for name, share in zip(columns.levels, shares.T, strict=True)
    )
    return Chart(
        "How each row divides", Axis("", "category"), Axis("Share (%)", from_zero=True), layers, group
    )
