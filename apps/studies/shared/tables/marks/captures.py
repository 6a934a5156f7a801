"""A fish in hand, and the batch marks that it may bear."""

import re
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from apps.marks.models import Mark
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.visits import Fish

_ADIPOSE = re.compile(r"(hatchery )?ad(ip(ose)?)?\.?[ -]?(fin)?[ -]?(clip(ped)?)?")


class Batch(NamedTuple):
    """A clip or dye mark. What was not noted of it may be anything."""

    kind: str
    code: str
    colour: str

    @classmethod
    def of(cls, mark: Mark) -> "Batch":
        return cls(mark.kind, mark.code, mark.colour.strip().casefold())

    @property
    def is_adipose(self) -> bool:
        return self.kind == Mark.Kind.CLIP and bool(_ADIPOSE.fullmatch(self.code))

    def matches(self, other: "Batch") -> bool:
        named = _one_name(self.code, other.code) or (self.is_adipose and other.is_adipose)
        coloured = self.colour == other.colour or not (self.colour and other.colour)
        return self.kind == other.kind and named and coloured

    def explains(self, seen: "Batch") -> bool:
        """Whether a mark seen may be this one. Hatcheries clip the adipose, so that must be given by name."""
        return self.matches(seen) and bool(self.code or not seen.is_adipose)


def _one_name(first: str, second: str) -> bool:
    """Crews shorten "upper caudal" to "UC"."""
    if first == second or not (first and second):
        return True
    short, words = sorted((re.findall(r"[^\W_]+", name) for name in (first, second)), key=len)
    initials = [word[0] for word in words] if len(words) > 1 else words
    return bool(short) and "".join(short) in ("".join(words), "".join(initials))


@dataclass(frozen=True)
class Capture:
    """One fish, or a count of like fish, in hand. A `record` that is shared among classes makes several.

    `fish` names it if a tag does. `tag_known` says that it came with a tag whose release is on record, and
    `nameless` that it had lost its tag, or bore one that was not read or that no record explains.
    """

    record: Fish
    visit_id: UUID
    reach: Reach
    occasion: int
    count: int
    released: bool
    fish: str
    tag_known: bool
    nameless: bool
    seen: frozenset[Batch]
    given: frozenset[Batch]
    size_class: str = ""

    @property
    def pass_id(self) -> UUID:
        return self.record.pass_id

    @property
    def length_mm(self) -> float | None:
        return self.record.length_mm

    @property
    def weight_g(self) -> float | None:
        return self.record.weight_g
