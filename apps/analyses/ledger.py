"""Where a study says what it did with each record, and the check that it has said so of them all."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from django.db.models import Q, QuerySet, Value

from apps.analyses.account import (
    AS_RECORDED,
    BY_RULE,
    COUNTED,
    LEFT_OUT,
    NOT_USED,
    Account,
    AccountLine,
    Reason,
)
from apps.rivers.models import Species
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Visit

_NO_SPECIES = "Species not known"


class AccountError(Exception):
    """A study lost a record, or counted one twice. Its figures cannot be trusted."""


class HasId(Protocol):
    @property
    def id(self) -> UUID: ...


@dataclass(frozen=True)
class RecordKind:
    """`wholes` lead from a record to what it is part of, its visit first. `count` holds how many it is of."""

    name: str
    model: Any
    wholes: tuple[str, ...]
    count: str = ""

    def on(self, visits: QuerySet[Visit], species: Species | None) -> QuerySet[Any]:
        records: QuerySet[Any] = self.model.objects.filter(Q((f"{self.wholes[0]}__in", visits.order_by())))
        # A redd or carcass with no species may be taken for the one that was sought.
        return records.filter(Q(species=species) | Q(species=None)) if species else records


FISH = RecordKind("fish", Catch, ("fishing_pass__visit", "fishing_pass"), "count")
REDDS = RecordKind("redds", Redd, ("visit",))
CARCASSES = RecordKind("carcasses", Carcass, ("visit",), "count")
KINDS = {kind.name: kind for kind in (FISH, REDDS, CARCASSES)}


class Entry(NamedTuple):
    """One record, in one line of the account."""

    record_id: UUID
    kind: str
    treatment: str
    reason: Reason
    species_id: UUID | None
    number: int


# By the id of a visit, pass or record, and that of a species or None for all.
_Reasons = dict[tuple[UUID, UUID | None], Reason]


class Ledger:
    """Each record must be counted once or left out, and never both. Count it where it enters the tables.

    A reason may be given for a record, or for a whole pass or visit, and then for one species or all. The
    widest reason holds, and among equals the first that was given.
    """

    def __init__(self) -> None:
        self._counted: Counter[UUID] = Counter()
        self._rules: _Reasons = {}
        self._left_out: _Reasons = {}
        self._not_used: dict[Reason, _Reasons] = defaultdict(dict)
        self._in_tables: Counter[str] = Counter()

    def count(self, records: Iterable[HasId]) -> None:
        self._counted.update(record.id for record in records)

    def by_rule(self, things: Iterable[HasId], rule: Reason, species: HasId | None = None) -> None:
        """Name the rule by which these count, if they come to be counted."""
        _give(self._rules, things, rule, species)

    def leave_out(self, things: Iterable[HasId], reason: Reason, species: HasId | None = None) -> None:
        _give(self._left_out, things, reason, species)

    def not_used(self, things: Iterable[HasId], reason: Reason, species: HasId | None = None) -> None:
        """Say that a field which was filled in for these, and bears on the figure, is not used."""
        _give(self._not_used[reason], things, reason, species)

    def in_tables(self, kind: RecordKind, number: int) -> None:
        """Where a table is a plain count, its sum. The records counted must then come to just that."""
        self._in_tables[kind.name] += number

    def entries(self, kind: RecordKind, records: QuerySet[Any]) -> Iterator[Entry]:
        """Raises `AccountError` after the last, unless they add up."""
        faults, counted = Counter[str](), 0
        rows = records.values_list("species", kind.count or Value(1), *kind.wholes, "id")
        for species_id, number, *ids in rows:
            if not number:
                continue
            record_id, keys = ids[-1], [(pk, which) for pk in ids for which in (None, species_id)]
            times, reason = self._counted[record_id], _first(self._left_out, keys)
            if times + bool(reason) != 1:
                fault = "in two places" if times else "neither counted nor left out for a reason"
                faults[fault] += number
            elif reason:
                yield Entry(record_id, kind.name, LEFT_OUT, reason, species_id, number)
            else:
                counted += number
                rule = _first(self._rules, keys)
                treatment = BY_RULE if rule else COUNTED
                yield Entry(record_id, kind.name, treatment, rule or AS_RECORDED, species_id, number)
                for field, given in self._not_used.items():
                    if _first(given, keys):
                        yield Entry(record_id, kind.name, NOT_USED, field, species_id, number)
        if faults:
            raise AccountError(" and ".join(f"{n:,} {kind.name} {fault}" for fault, n in faults.items()))
        if self._in_tables.get(kind.name, counted) != counted:
            in_tables = self._in_tables[kind.name]
            raise AccountError(f"{counted:,} {kind.name} counted, but {in_tables:,} in the tables")


def account_of(entries: Iterable[Entry]) -> Account:
    totals: Counter[tuple[str, str, Reason, UUID | None]] = Counter()
    for entry in entries:
        totals[entry.kind, entry.treatment, entry.reason, entry.species_id] += entry.number
    named = Species.with_deleted.filter(id__in={species_id for *_, species_id in totals if species_id})
    names: dict[UUID | None, str] = dict(named.values_list("id", "name"))
    lines = (
        AccountLine(kind, treatment, *reason, names.get(pk, _NO_SPECIES), str(pk or ""), number)
        for (kind, treatment, reason, pk), number in totals.items()
    )
    return Account(sorted(lines, key=lambda line: (line.kind, line.species, line.treatment, line.code)))


def _give(reasons: _Reasons, things: Iterable[HasId], reason: Reason, species: HasId | None) -> None:
    for thing in things:
        reasons.setdefault((thing.id, species.id if species else None), reason)


def _first(reasons: _Reasons, keys: Sequence[tuple[UUID, UUID | None]]) -> Reason | None:
    return next((reasons[key] for key in keys if key in reasons), None)
