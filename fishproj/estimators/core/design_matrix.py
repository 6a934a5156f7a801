"""The variables of a model, and the matrix that a formula makes of them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import cells
from fishproj.estimators.core.formulas import Formula, Term
from fishproj.estimators.core.table import Floats, Table

_MOST_COLUMNS = 2000
_MOST_CELLS = 60_000_000


@dataclass(frozen=True)
class Factor:
    """A categorical variable: each row's index into `levels`. The first level is the baseline."""

    levels: tuple[str, ...]
    codes: NDArray[np.int64]

    @classmethod
    def of(cls, texts: Sequence[str], levels: Sequence[str] | None = None) -> "Factor":
        """By default the levels are in text order."""
        index = {level: code for code, level in enumerate(sorted(set(texts)) if levels is None else levels)}
        return cls(tuple(index), np.array([index[text] for text in texts], dtype=np.int64))

    def __getitem__(self, rows: NDArray[np.int64] | NDArray[np.bool_]) -> "Factor":
        return Factor(self.levels, self.codes[rows])


Variable = Floats | Factor


# One column of a design: each variable that it multiplies, with the level's index if that is a factor.
_Parts = tuple[tuple[str, int | None], ...]


def read_variable(table: Table, name: str) -> Variable:
    """A column as numbers if it holds numbers, else as a factor. Refuses a blank."""
    table.require(name)
    missing = "the model uses this column, so a value is needed here."
    try:
        numbers = table.numbers(name)
    except InputError:
        texts = table.text(name)
        table.refuse_where(np.array([not text for text in texts], dtype=bool), name, missing)
        # One slip, such as "7O", must not turn a column of lengths into a hundred categories.
        numeric = sum(map(_is_number, set(texts)))
        if numeric > 10 and numeric > 0.8 * len(set(texts)):
            raise
        return Factor.of(texts)
    table.refuse_where(np.isnan(numbers), name, missing)
    return numbers


def _is_number(text: str) -> bool:
    try:
        return not math.isnan(cells.as_number(text))
    except ValueError:
        return False


@dataclass(frozen=True)
class DesignMatrix:
    """A design matrix of full rank. Its columns have names like `intercept` and `sex=F:length_mm`."""

    matrix: Floats
    names: tuple[str, ...]
    terms: tuple[Term, ...]
    parts: tuple[_Parts, ...]
    dropped: tuple[_Parts, ...]
    aliases: Floats

    def at(self, variables: Mapping[str, Variable], rows: int) -> Floats:
        """The same columns for other rows. Factors must have the levels that they had."""
        return _matrix(self.parts, variables, rows)

    def covers(self, variables: Mapping[str, Variable], rows: int) -> NDArray[np.bool_]:
        """Which other rows can be predicted: not those that need a column which the data could not fill."""
        gap = _matrix(self.dropped, variables, rows) - self.at(variables, rows) @ self.aliases
        return np.asarray((np.abs(gap) < 1e-6).all(axis=1))


def build_design(formula: Formula, variables: Mapping[str, Variable], rows: int) -> DesignMatrix:
    """The formula's columns, less those that depend on earlier ones. Numbers are used as they are given."""
    if unknown := [name for name in formula.variables if name not in variables]:
        raise InputError(
            f'The formula "{formula.text[:80]}" names "{unknown[0]}", which is not known. '
            f"It may use: {', '.join(variables) or 'only 1'}."
        )
    levels = {name: v.levels for name, v in variables.items() if isinstance(v, Factor)}
    choices = [
        [range(len(levels[name])) if name in levels else [None] for name in term] for term in formula.terms
    ]
    width = sum(math.prod(map(len, options)) for options in choices)
    if width > _MOST_COLUMNS or width * rows > _MOST_CELLS:
        raise InputError(
            f'The formula "{formula.text[:80]}" makes {width:,} columns for {rows:,} rows, which is too '
            "many. Use fewer interactions, or columns with fewer categories."
        )
    # Within a term the baseline levels come last, so that they are the ones to be dropped.
    candidates = [
        (position, tuple(zip(term, combination, strict=True)))
        for position, (term, options) in enumerate(zip(formula.terms, choices, strict=True))
        for combination in sorted(itertools.product(*options), key=lambda chosen: chosen.count(0))
    ]
    full = _matrix([parts for _, parts in candidates], variables, rows)
    triangle = np.asarray(np.linalg.qr(full, mode="r")) if rows else full
    kept = sorted(independent_columns(triangle), key=candidates.__getitem__)
    dropped = sorted(set(range(width)) - set(kept))
    parts = tuple(candidates[index][1] for index in kept)
    names = tuple(
        ":".join(name if code is None else f"{name}={levels[name][code]}" for name, code in column)
        or "intercept"
        for column in parts
    )
    return DesignMatrix(
        full[:, kept],
        names,
        tuple(formula.terms[candidates[index][0]] for index in kept),
        parts,
        tuple(candidates[index][1] for index in dropped),
        np.asarray(np.linalg.lstsq(triangle[:, kept], triangle[:, dropped], rcond=None)[0], float),
    )


def independent_columns(matrix: Floats, tolerance: float = 1e-9) -> list[int]:
    """The columns that are no combination of the ones before them."""
    basis = np.zeros((min(matrix.shape), len(matrix)))
    kept: list[int] = []
    for index, column in enumerate(matrix.T):
        rest, known = column, basis[: len(kept)]
        for _ in range(2):  # the second round removes what rounding left of the first
            rest = rest - (known @ rest) @ known
        if len(kept) < len(basis) and np.linalg.norm(rest) > tolerance * np.linalg.norm(column):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(index)
    return kept


def _matrix(columns: Sequence[_Parts], variables: Mapping[str, Variable], rows: int) -> Floats:
    matrix = np.ones((rows, len(columns)), order="F")
    for index, parts in enumerate(columns):
        for name, code in parts:
            variable = variables[name]
            matrix[:, index] *= variable.codes == code if isinstance(variable, Factor) else variable
    return matrix
