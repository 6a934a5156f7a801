"""What became of each handling of a marking study, on its way to the run's account."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.ledger import Ledger
from apps.studies.shared.tables.marks.captures import Capture
from apps.studies.shared.tables.reasons import COUNT_ESTIMATED
from apps.studies.shared.tables.visits import Fish


@dataclass
class StockAccount:
    """A record may be in several captures, as when it is shared among classes. It counts if any does.

    `classing` holds the rule by which a record got its class, which is said only of tables that have classes.
    """

    classing: dict[UUID, Reason] = field(default_factory=dict)
    _counted: dict[Fish, Reason | None] = field(default_factory=dict)
    _left_out: dict[Fish, Reason] = field(default_factory=dict)

    def count(self, captures: Iterable[Capture], rule: Reason | None = None) -> None:
        for capture in captures:
            self._counted.setdefault(capture.record, rule)

    def leave_out(self, captures: Iterable[Capture], reason: Reason) -> None:
        for capture in captures:
            self._left_out.setdefault(capture.record, reason)

    def enter(self, ledger: Ledger) -> None:
        ledger.count(self._counted)
        for record, own in self._counted.items():
            estimated = COUNT_ESTIMATED if record.is_estimated else None
            if rule := own or self.classing.get(record.id) or estimated:
                ledger.by_rule([record], rule)
        for record, reason in self._left_out.items():
            if record not in self._counted:
                ledger.leave_out([record], reason)
