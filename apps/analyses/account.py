"""The account of a run: what became of every record in its reach."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

# The first three add up to the records. A field that is not used is said of records that are counted.
COUNTED, BY_RULE, LEFT_OUT, NOT_USED = "counted", "by-rule", "left-out", "not-used"
TREATMENTS = {
    COUNTED: "Counted",
    BY_RULE: "Counted by a rule",
    LEFT_OUT: "Left out",
    NOT_USED: "Counted, but not all that was recorded is used",
}
_REASONS_SAID = 3
_SINGULAR = {"were": "was", "are": "is", "have": "has"}


class Reason(NamedTuple):
    """`words` follow a number, and start with were, are or have: "3 were only seen"."""

    code: str
    words: str


AS_RECORDED = Reason("as-recorded", "are counted as recorded")


@dataclass(frozen=True)
class AccountLine:
    """So many fish, redds or carcasses (`kind`) of one species, of which the same is said."""

    kind: str
    treatment: str
    code: str
    words: str
    species: str
    species_id: str
    number: int

    @property
    def text(self) -> str:
        verb, _, rest = self.words.partition(" ")
        return f"{self.number:,} {_SINGULAR.get(verb, verb) if self.number == 1 else verb} {rest}"

    @property
    def treatment_label(self) -> str:
        return TREATMENTS[self.treatment]


@dataclass(frozen=True)
class Account:
    lines: list[AccountLine] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.lines)

    def of_species(self, *species_ids: str) -> "Account":
        return Account([line for line in self.lines if line.species_id in species_ids])

    def number(self, kind: str, *treatments: str) -> int:
        """With no treatment named, all that were recorded."""
        wanted = treatments or (COUNTED, BY_RULE, LEFT_OUT)
        return sum(line.number for line in self.lines if line.kind == kind and line.treatment in wanted)

    def by_reason(self) -> list[AccountLine]:
        """The lines with their species added together: what was counted first, and the most first."""
        totals: Counter[AccountLine] = Counter()
        for line in self.lines:
            totals[replace(line, species="", species_id="", number=0)] += line.number
        order = list(TREATMENTS)
        joined = (replace(line, number=number) for line, number in totals.items())
        return sorted(joined, key=lambda one: (one.kind, order.index(one.treatment), -one.number, one.code))

    @property
    def sentence(self) -> str:
        return " ".join(map(self._sentence, dict.fromkeys(line.kind for line in self.lines)))

    def _sentence(self, kind: str) -> str:
        recorded, counted = self.number(kind), self.number(kind, COUNTED, BY_RULE)
        if recorded == 1:
            opening = f"The one record of {kind} is {'in' if counted else 'not in'} these figures"
        elif counted == recorded:
            opening = f"All {recorded:,} {kind} recorded are in these figures"
        else:
            inside = {0: "none is", 1: "1 is"}.get(counted, f"{counted:,} are")
            opening = f"Of {recorded:,} {kind} recorded, {inside} in these figures"
        return "; ".join([opening, *self._left_out(kind)]) + "."

    def _left_out(self, kind: str) -> Iterator[str]:
        lines = [line for line in self.by_reason() if (line.kind, line.treatment) == (kind, LEFT_OUT)]
        said = lines if len(lines) <= _REASONS_SAID + 1 else lines[:_REASONS_SAID]
        yield from (line.text for line in said)
        if others := sum(line.number for line in lines[len(said) :]):
            yield f"{others:,} are left out for other reasons"
