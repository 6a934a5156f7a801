"""Model formulas such as `~ time * length_mm`, and their design matrices. Parsed, never evaluated."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import cells
from fishproj.estimators.core.table import Floats, Table, column_key

Term = tuple[str, ...]

MOST_COLUMNS = 2000
_MOST_CELLS = 60_000_000
_MOST_TERMS = 256
_MOST_TOKENS = 300
_MOST_BRACKETS = 40
_TOKEN = re.compile(r"`[^`]+`|[\w.]+|\S")


@dataclass(frozen=True)
class Formula:
    """Each term is the names that it multiplies. The intercept is the empty term, and comes first."""

    text: str
    terms: tuple[Term, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for term in self.terms for name in term))


def parse_formula(text: str) -> Formula:
    """Read `+`, `-`, `:`, `*`, parentheses, `1` and `0` as R does. A name with spaces goes in backticks."""
    return Formula(text, _Parser(text).terms())


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _TOKEN.findall(text.strip().removeprefix("~").replace("−", "-"))[::-1]
        self.intercept = True

    def terms(self) -> tuple[Term, ...]:
        if len(self.tokens) > _MOST_TOKENS or self.tokens.count("(") > _MOST_BRACKETS:
            self.refuse("it is too long.")
        terms = [term for term in self.sum() if term]
        if self.tokens:
            self.refuse(f'"{self.tokens[-1]}" is out of place. Join names with +, : or *, as in ~time + sex.')
        if not terms and not self.intercept:
            self.refuse("it has no term. Write ~1 for a constant.")
        return tuple(sorted([()] * self.intercept + terms, key=len))

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f'The formula "{self.text[:80]}" cannot be used: {problem}')

    def take(self, *wanted: str) -> str:
        return str(self.tokens.pop()) if self.tokens and self.tokens[-1] in wanted else ""

    def sum(self) -> list[Term]:
        terms: list[Term] = []
        sign = self.take("+", "-") or "+"
        while sign:
            if self.take("0"):
                self.intercept = sign == "-"
            elif (part := self.product()) == [()]:
                self.intercept = sign == "+"
                terms = self.distinct(terms + part) if self.intercept else [term for term in terms if term]
            elif sign == "+":
                terms = self.distinct(terms + part)
            else:
                terms = [term for term in terms if set(term) not in map(set, part)]
            sign = self.take("+", "-")
        return terms

    def product(self) -> list[Term]:
        terms = self.interaction()
        while self.take("*"):
            other = self.interaction()
            terms = self.distinct(terms + other + self.crossed(terms, other))
        return terms

    def interaction(self) -> list[Term]:
        terms = self.atom()
        while self.take(":"):
            terms = self.crossed(terms, self.atom())
        return terms

    def atom(self) -> list[Term]:
        if not self.tokens:
            self.refuse("it ends where a name is needed. Write ~1 for a constant.")
        token = self.tokens.pop()
        if token == "(":
            terms = self.sum()
            if not self.take(")"):
                self.refuse("a bracket is not closed.")
            return terms
        if token == "1":
            return [()]
        if not (token[0].isalpha() or token[0] == "_" or (token[0] == "`" and len(token) > 2)):
            self.refuse(f'"{token}" stands where a name is needed.')
        if self.take("("):
            self.refuse(f"functions such as {token}() are not available. Add a column with those values.")
        return [(column_key(token.strip("`")),)]

    def crossed(self, left: list[Term], right: list[Term]) -> list[Term]:
        return self.distinct([tuple(dict.fromkeys(a + b)) for a in left for b in right])

    def distinct(self, terms: list[Term]) -> list[Term]:
        first: dict[frozenset[str], Term] = {}
        for term in terms:
            first.setdefault(frozenset(term), term)
        if len(first) > _MOST_TERMS:
            self.refuse(f"it has more than {_MOST_TERMS} terms.")
        return list(first.values())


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
class Design:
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


def build_design(formula: Formula, variables: Mapping[str, Variable], rows: int) -> Design:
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
    if width > MOST_COLUMNS or width * rows > _MOST_CELLS:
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
    return Design(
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
