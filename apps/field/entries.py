"""An entry: the steps that a device has taken on one record, as it queues, sends and saves them.

Devices and files hold entries for years. A new format gets a new number, and `read` goes on reading the old.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self
from uuid import UUID

from apps.field.kinds import ORDER, Json
from apps.records.custom_values import CUSTOM_VALUES

FORMAT = 1
ACTIONS = ("save", "delete", "restore", "withdraw", "merge")
LARGEST_VERSION = 2**30
LONGEST_REASON = 500


class Refusal(Exception):
    """Why an entry cannot be stored as it stands. Devices test `code`, and show the message."""

    def __init__(self, code: str, message: str, existing: UUID | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.existing = existing


@dataclass(frozen=True)
class Step:
    id: UUID
    action: str
    values: Json
    at: str = ""
    # A biologist's, for a change to an approved visit.
    reason: str = ""

    @classmethod
    def read(cls, data: Any) -> Self:
        reason = data.get("reason", "").replace("\0", "").strip()[:LONGEST_REASON]
        return cls(UUID(data["id"]), data["action"], {**data["values"]}, str(data.get("at", "")), reason)

    def as_json(self) -> Json:
        step = {"id": str(self.id), "action": self.action, "values": self.values, "at": self.at}
        return {**step, "reason": self.reason} if self.reason else step


def by_field(sent: Any) -> Json:
    """A step's `custom_values`. What is not a set of values is kept as the value of no known field."""
    return sent if isinstance(sent, dict) else {"": sent} if sent else {}


@dataclass
class Intent:
    """What a run of steps comes to. `deleted` is None where they neither delete nor restore."""

    values: Json = field(default_factory=dict)
    deleted: bool | None = None
    same_as: Any = None

    def take(self, values: Json) -> None:
        """A step replaces the values that it names, and so among the project's own fields too."""
        earlier, later = self.values.get(CUSTOM_VALUES), values.get(CUSTOM_VALUES)
        self.values |= values
        if isinstance(earlier, dict):
            self.values[CUSTOM_VALUES] = earlier | by_field(later)


@dataclass(frozen=True)
class Entry:
    type: str
    id: UUID
    project: UUID
    visit: UUID | None
    version: int
    steps: tuple[Step, ...]

    @classmethod
    def read(cls, data: Any) -> Self:
        try:
            if data["format"] != FORMAT or data["type"] not in ORDER:
                raise Refusal("unreadable", "This was made by a newer Fishproj. Upgrade the server.")
            steps = {step["id"]: Step.read(step) for step in data["steps"]}
            visit, version = UUID(data["visit"]) if data.get("visit") else None, data["version"]
            entry = cls(
                data["type"], UUID(data["id"]), UUID(data["project"]), visit, version, tuple(steps.values())
            )
            known = steps and all(step.action in ACTIONS for step in entry.steps)
            if known and type(version) is int and 0 <= version <= LARGEST_VERSION:
                return entry
        except (KeyError, TypeError, ValueError, AttributeError):
            pass
        raise Refusal("unreadable", "This record is damaged, and cannot be read.")

    def as_json(self) -> Json:
        return {
            "format": FORMAT,
            "type": self.type,
            "id": str(self.id),
            "project": str(self.project),
            "visit": self.visit and str(self.visit),
            "version": self.version,
            "steps": [step.as_json() for step in self.steps],
        }

    def joined_to(self, earlier: "Entry") -> "Entry":
        """With the steps of another copy of this entry, which may be older or newer."""
        steps = {step.id: step for step in (*earlier.steps, *self.steps)}
        return replace(earlier, steps=tuple(steps.values()))

    @property
    def reason(self) -> str:
        return "; ".join(dict.fromkeys(step.reason for step in self.steps if step.reason))

    def intent(self) -> Intent:
        intent = Intent()
        for step in self.steps:
            if step.action == "withdraw":
                intent = Intent()
            elif step.action == "merge":
                intent.same_as = step.values.get("into", "")
            else:
                intent.take(step.values)
                if step.action != "save":
                    intent.deleted = step.action == "delete"
        return intent

    def place_in_line(self) -> tuple[bool, bool, int]:
        """Parents are saved before their parts, and deleted after them. A submission comes last."""
        rank, deleting = ORDER.index(self.type), bool(self.intent().deleted)
        return rank == len(ORDER) - 1, deleting, -rank if deleting else rank
