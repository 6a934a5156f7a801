"""One run's figures as the table that another method wants."""

from collections import defaultdict

from apps.analyses.models import Run
from apps.analyses.tidy import Columns, Row, as_rows
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Table
from fishproj.estimators.core import Rows


def table_from_run(run: Run, wanted: Rows) -> Columns:
    """One row for each group: its keys, a column for each quantity, and what its input rows all agree on.

    Of the run's levels (sites, sections…), it takes the finest that has the columns needed. `se`, `lower`
    and `upper` are those of the first quantity that the method asks for, or else of the run's headline.
    """
    levels: dict[tuple[str, ...], dict[tuple[str, ...], dict[str, Estimate]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for estimate in run.outcome.result.estimates:
        keys = tuple(sorted(estimate.group))
        levels[keys][tuple(estimate.group[key] for key in keys)][estimate.quantity] = estimate
    leading = [column.name for column in wanted.columns]
    leading += [estimators.load(step.method).about.quantities[0].name for step in reversed(run.steps)]
    needed = {column.name for column in wanted.columns if not column.optional}
    lacking = needed
    for keys, groups in sorted(levels.items(), key=lambda level: (-len(level[0]), -len(level[1]))):
        rows = _rows(run, keys, groups, leading)
        names = list(dict.fromkeys(name for row in rows for name in row))
        if needed <= set(names):
            return {name: [row.get(name) for row in rows] for name in names}
        lacking = min(lacking, needed - set(names), key=len)
    problem = f"gives no column {', '.join(sorted(lacking))}" if levels else "has no figures"
    raise InputError(f'"{run.analysis.full_name}" {problem}, so it cannot serve as this table.')


def _rows(
    run: Run, keys: tuple[str, ...], groups: dict[tuple[str, ...], dict[str, Estimate]], leading: list[str]
) -> list[Row]:
    given = _agreed_inputs(run, keys)
    present = {quantity for figures in groups.values() for quantity in figures}
    first = next((quantity for quantity in leading if quantity in present), "")
    rows = []
    for values, figures in groups.items():
        row = given.get(values, {}) | dict(zip(keys, values, strict=True))
        row |= {quantity: estimate.value for quantity, estimate in figures.items()}
        row |= {
            f"{quantity}_se": estimate.se
            for quantity, estimate in figures.items()
            if quantity != first and estimate.se is not None
        }
        if first in figures:
            row |= {name: getattr(figures[first], name) for name in ("se", "lower", "upper")}
        if row.get("calibration_se"):
            # Sites that share a calibration share its error, which a total must not average away.
            row["calibration"] = row.get("pool") or run.analysis.full_name
        rows.append(row)
    return rows


def _agreed_inputs(run: Run, keys: tuple[str, ...]) -> dict[tuple[str, ...], Row]:
    """For each group, what describes its place in the run's first table, such as a site's length."""
    step = run.steps[0]
    method = estimators.load(step.method)
    columns = step.tables.get(method.main_table.name, {})
    table, rows = Table(columns), as_rows(columns)
    if "site" not in keys or not all(key in table for key in keys):
        return {}
    groups = table.groups(*keys)
    measured = {"catch", "count", "pass", "abundance", "se", "lower", "upper"}
    steady = [
        name
        for name in columns
        if name not in measured
        and all(len({rows[index][name] for index in held}) == 1 for held in groups.values())
    ]
    return {values: {name: rows[held[0]][name] for name in steady} for values, held in groups.items()}
