"""Capture histories: reading them as text, and the counts that open and closed models start from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core.columns import Column
from fishproj.estimators.core.table import Floats, Integers, Table

MOST_OCCASIONS = 200

HISTORY = Column("history", "text", "A digit for each occasion: 1 if caught, 0 if not. Keep it as text.")
COUNT_WITH_LOSSES = Column(
    "count",
    "integer",
    "Fish with this history; 1 without the column. Negative: not released after their last capture.",
    optional=True,
    minimum=-1e9,
    maximum=1e9,
)


@dataclass(frozen=True)
class Histories:
    """A row for each row of the table, and a column of `seen` for each occasion, counted from 0.

    `count` is never negative. `lost` rows were not released after their last capture.
    """

    seen: NDArray[np.bool_]
    count: Floats
    lost: NDArray[np.bool_]

    @property
    def occasions(self) -> int:
        return int(self.seen.shape[1])

    @cached_property
    def first(self) -> Integers:
        return np.asarray(self.seen.argmax(axis=1), np.int64)

    @cached_property
    def last(self) -> Integers:
        return np.asarray(self.occasions - 1 - self.seen[:, ::-1].argmax(axis=1), np.int64)

    @property
    def caught(self) -> Floats:
        """n: the fish caught on each occasion."""
        return self.count @ self.seen

    @property
    def newly_marked(self) -> Floats:
        """u: those caught for the first time."""
        return self._by(self.first, self.count)

    @property
    def recaptured(self) -> Floats:
        """m: those that had been caught before."""
        return self.caught - self.newly_marked

    @property
    def released(self) -> Floats:
        """R: the catch, less the losses on capture."""
        return self.caught - self._by(self.last, self.count * self.lost)

    @property
    def seen_again(self) -> Floats:
        """r: those of the release that were caught later."""
        return self.caught - self._by(self.last, self.count)

    @property
    def missed(self) -> Floats:
        """z: the fish caught before and after each occasion, but not on it."""
        return np.cumsum(self.seen_again - self.recaptured) - self.seen_again

    @property
    def marked_present(self) -> Floats:
        """M: Jolly's estimate of the marked fish that are there on each occasion, caught or not."""
        return self.recaptured + (self.released + 1) * self.missed / (self.seen_again + 1)

    @property
    def frequencies(self) -> Floats:
        """f: the fish caught exactly once, twice and so on."""
        return self._by(self.seen.sum(axis=1) - 1, self.count)

    def m_array(self) -> Floats:
        """The fish released on the row's occasion and next caught on the column's."""
        rows, occasions = np.nonzero(self.seen)
        same_fish = rows[1:] == rows[:-1]
        array = np.zeros((self.occasions, self.occasions))
        np.add.at(
            array, (occasions[:-1][same_fish], occasions[1:][same_fish]), self.count[rows[1:][same_fish]]
        )
        return array

    def take(self, rows: Integers | NDArray[np.bool_]) -> "Histories":
        return Histories(self.seen[rows], self.count[rows], self.lost[rows])

    def with_counts(self, count: Floats) -> "Histories":
        return replace(self, count=np.asarray(count, float))

    def _by(self, occasion: Integers, weights: Floats) -> Floats:
        return np.asarray(np.bincount(occasion, weights, self.occasions), float)


def read_histories(table: Table, *, losses: bool = True, chops: bool = False, fewest: int = 2) -> Histories:
    """The `history` and `count` columns of a table that has rows. Without `count`, a row is one fish.

    With `losses`, a negative count is of fish not released; with `chops`, so is a last capture written 2.
    """
    texts = table.text("history")
    digits, length = "012" if chops else "01", len(texts[0])
    for text in dict.fromkeys(texts):
        if problem := _fault(text, digits, length, fewest):
            table.refuse(texts.index(text), "history", problem)
    codes = np.frombuffer("".join(texts).encode(), np.uint8).reshape(len(texts), length) - ord("0")
    count = table.integers("count").astype(float) if "count" in table else np.ones(len(texts))
    if not losses:
        table.refuse_where(count < 0, "count", "this cannot be negative.")
    return Histories(codes > 0, np.abs(count), (count < 0) | (codes == 2).any(axis=1))


def _fault(text: str, digits: str, length: int, fewest: int) -> str:
    if text.strip(digits):
        states = " Letters are states, which this method does not model: write 1 for each."
        only = f"a history holds only the digits {', '.join(digits[:-1])} and {digits[-1]}."
        return only + states * any(map(str.isalpha, text))
    if len(text) != length:
        return (
            f"this history has {len(text)} digits, but the first has {length}. "
            "A spreadsheet drops leading zeros unless the column is formatted as text."
        )
    if not fewest <= length <= MOST_OCCASIONS:
        return f"a history needs from {fewest} to {MOST_OCCASIONS} digits, one for each occasion."
    if not text.strip("0"):
        return "a history needs at least one capture."
    if text.partition("2")[2].strip("0"):
        return "only zeros can follow a 2, as a chopped carcass leaves the study."
    return ""
