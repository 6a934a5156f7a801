"""Model formulas such as `~ time * length_mm`. Parsed, never evaluated."""

import re
from dataclasses import dataclass
from typing import NoReturn

from fishproj.errors import InputError
from fishproj.estimators.core.table import column_key

Term = tuple[str, ...]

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
