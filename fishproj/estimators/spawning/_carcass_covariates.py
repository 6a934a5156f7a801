"""The covariates of carcasses. A decayed one may have no sex or length, and then takes the mean."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import Findings, Floats, Table
from fishproj.estimators.core.cells import MISSING_NUMBERS
from fishproj.estimators.core.cjs_model import covariate_names, read_covariates
from fishproj.estimators.core.design_matrix import Factor, Variable
from fishproj.estimators.core.formulas import Formula, Term, parse_formula
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import counted

_MOST_TERMS = 400


@dataclass(frozen=True)
class CarcassCovariates:
    values: dict[str, Variable]
    formulas: tuple[Formula, Formula]


def read_with_means(
    table: Table, counts: Floats, survival: str, recapture: str, found: Findings
) -> CarcassCovariates:
    """The formulas and their columns. A category with blanks becomes dummies, so that it has a mean."""
    formulas = (parse_formula(survival), parse_formula(recapture))
    blanks = {name: _blanks(table, name, counts) for name in covariate_names(*formulas) if name in table}
    values = read_covariates(_filled(table, blanks), *formulas)
    for name, blank in blanks.items():
        if not blank.any():
            continue
        column = values.pop(name)
        columns = {name: column} if not isinstance(column, Factor) else _dummies(name, column)
        for key, numbers in columns.items():
            values[key] = np.where(blank, np.average(numbers[~blank], weights=counts[~blank]), numbers)
        if isinstance(column, Factor):
            formulas = (
                _with_dummies(formulas[0], name, [*columns]),
                _with_dummies(formulas[1], name, [*columns]),
            )
        if lacking := counts[blank].sum():
            message = (
                f'{counted(lacking, "carcass", "carcasses")} with no value for "{name.replace("_", " ")}" '
                "took "
                "the mean of the others. If they are many, compare a model without it."
            )
            found.warn("imputed-covariate", {}, message)
    return CarcassCovariates(values, formulas)


def _blanks(table: Table, name: str, counts: Floats) -> NDArray[np.bool_]:
    blank = np.array([text.casefold() in MISSING_NUMBERS for text in table.text(name)], dtype=bool)
    if blank.any() and not counts[~blank].any():
        raise InputError("the model uses this column, but it is empty.", source=table.source, column=name)
    return blank


def _filled(table: Table, blanks: dict[str, NDArray[np.bool_]]) -> Table:
    """The table with a known value standing in for each blank, so that its columns can be read."""
    columns = {column_key(name): table.text(name) for name in table.names}
    for name, blank in blanks.items():
        known = columns[name][int(blank.argmin())]
        columns[name] = [known if gap else text for text, gap in zip(columns[name], blank, strict=True)]
    return Table(columns, source=table.source, row_numbers=table.row_numbers)


def _dummies(name: str, factor: Factor) -> dict[str, Floats]:
    if len(factor.levels) > _MOST_TERMS:
        raise InputError("this column has too many categories for a model.", column=name)
    levels = list(enumerate(factor.levels))[1:]
    return {f"{name}={level}": (factor.codes == code).astype(float) for code, level in levels}


def _with_dummies(formula: Formula, name: str, dummies: list[str]) -> Formula:
    """A term with the category spans the same as the term without it, and that times each dummy."""
    terms: list[Term] = []
    for term in formula.terms:
        rest = tuple(other for other in term if other != name)
        terms += [rest, *((*rest, dummy) for dummy in dummies)] if name in term else [term]
    if len(terms) > _MOST_TERMS:
        raise InputError(
            f'The formula "{formula.text[:80]}" has too many categories. Use fewer interactions.'
        )
    return Formula(formula.text, tuple(sorted(dict.fromkeys(terms), key=len)))
