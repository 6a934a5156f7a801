"""What an import would store. Making a plan writes nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import InitVar, dataclass, field
from itertools import count
from typing import TypeVar
from uuid import UUID, uuid4

from django.db.models import Q

from apps.accounts.models import InProjectQuerySet, Project
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.imports.reading.table import Table
from apps.records.models import Record

R = TypeVar("R", bound=Record)
Sourced = tuple[Record, Origin]
Progress = Callable[[float, str], object]

MOST_ROWS_PREVIEWED = 300
# With imported records that a person deleted, which the same file must not bring back.
LIVE_OR_STRUCK_OUT = Q(deleted_at=None) | Q(source__files__upload__status="done")


def ids_in_order() -> Iterator[UUID]:
    """Rising from a random start, so that records list in the file's order and are quick to index."""
    return (UUID(int=number) for number in count(uuid4().int >> 32 << 32))


@dataclass
class Tally:
    """A table of totals to compare with the paper. Its last `numbers` columns are figures."""

    title: str
    header: list[str]
    rows: list[list[str | int | None]]
    numbers: int = 1
    more_rows: int = 0
    # Whether the figures add up down the columns. Their sums are then of all rows, also those left out.
    adds_up: InitVar[bool] = False
    sums: list[int] = field(default_factory=list)

    def __post_init__(self, adds_up: bool) -> None:
        if adds_up and len(self.rows) > 1:
            columns = list(zip(*self.rows, strict=True))[-self.numbers :]
            self.sums = [sum(cell for cell in column if isinstance(cell, int)) for column in columns]
        self.more_rows += max(len(self.rows) - MOST_ROWS_PREVIEWED, 0)
        self.rows = self.rows[:MOST_ROWS_PREVIEWED]


@dataclass(frozen=True, eq=False)
class OwnColumn:
    """A column that is kept as an own field of a kind of record."""

    name: str
    model: type[Record]
    table: Table
    # Its cell by a visit's id, or by that and a pass's number. None where each row makes its own records.
    by_owner: dict[Hashable, str] | None

    def is_same_field(self, other: "OwnColumn") -> bool:
        return (self.model, self.name.casefold()) == (other.model, other.name.casefold())

    def agrees_with(self, other: "OwnColumn") -> bool:
        theirs = other.by_owner or {}
        return all((theirs.get(key) or cell) == cell for key, cell in (self.by_owner or {}).items() if cell)


@dataclass
class Plan:
    project: Project
    inquiry: Inquiry
    sheets: list[tuple[str, Table]] = field(default_factory=list)
    # What the files hold, whether or not it is stored already.
    totals: Counter[str] = field(default_factory=Counter)
    tallies: list[Tally] = field(default_factory=list)
    new: defaultdict[type[Record], list[Sourced]] = field(default_factory=lambda: defaultdict(list))
    # Records too many to hold at once. They are made while they are stored, after all of `new`.
    streams: list[Callable[[], Iterator[Sourced]]] = field(default_factory=list)
    streamed: Counter[type[Record]] = field(default_factory=Counter)
    edits: list[Record] = field(default_factory=list)
    # Stored records that a person chose to replace with the file's.
    replaced: list[Record] = field(default_factory=list)
    own_columns: list[OwnColumn] = field(default_factory=list)
    # The keys of the answers that had no effect.
    idle_answers: list[str] = field(default_factory=list)

    def add(self, record: R, origin: Origin) -> R:
        record.project_id = self.project.id
        self.new[type(record)].append((record, origin))
        return record

    def mark_stored(self, at: Origin) -> None:
        for _, table in self.sheets:
            if table.source == at.source and at.row:
                table.account.mark_stored([at.row])

    def stored(self, model: type[R]) -> InProjectQuerySet[R]:
        return model.objects.filter(project=self.project.id)

    def stored_or_struck_out(self, model: type[R]) -> InProjectQuerySet[R]:
        return model.with_deleted.filter(LIVE_OR_STRUCK_OUT, project=self.project.id)

    @property
    def additions(self) -> Counter[type[Record]]:
        return Counter({model: len(records) for model, records in self.new.items()}) + self.streamed
