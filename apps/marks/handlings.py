"""A handling of a fish with its marks, and which tagged fish it was."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time

from apps.marks.models import Mark
from apps.surveys.models import Catch, Visit


@dataclass
class Handling:
    """A catch record and its marks. `fish` names a tagged individual by its first tag, or is empty."""

    catch: Catch
    marks: list[Mark] = field(default_factory=list)
    fish: str = ""

    @property
    def visit(self) -> Visit:
        return self.catch.fishing_pass.visit

    def having(self, event: str, *kinds: str) -> list[Mark]:
        return [mark for mark in self.marks if mark.event == event and (not kinds or mark.kind in kinds)]

    @property
    def released(self) -> bool:
        return self.catch.fate in (Catch.Fate.RELEASED, Catch.Fate.SEEN)

    @property
    def in_hand(self) -> bool:
        """Not merely detected, as by an antenna, which cannot tell the species."""
        return self.catch.fate != Catch.Fate.SEEN

    @property
    def river_km(self) -> float | None:
        return self.visit.site.river_km if self.catch.river_km is None else self.catch.river_km

    @property
    def length_mm(self) -> float | None:
        """An impossible length counts as not measured."""
        return self.catch.length_mm if self.catch.length_mm and self.catch.length_mm > 0 else None

    def moment(self) -> tuple[date, time, int, datetime]:
        """Puts handlings in order of time."""
        catch = self.catch
        return self.visit.date, catch.time or time.min, catch.fishing_pass.number, catch.created_at


def name_fish(handlings: Iterable[Handling]) -> list[tuple[str, str]]:
    """Set `fish` on handlings that are in order of time, and return each doubt with its tag.

    Two tags on one fish are one fish. A tag given again after its fish died, or shed it, is on another.
    """
    wearer: dict[str, str] = {}
    uses: dict[str, int] = defaultdict(int)
    dead: set[str] = set()
    doubts = []
    for handling in handlings:
        tags = [mark for mark in handling.marks if mark.kind in Mark.TAGS and mark.code]
        if tags and handling.catch.count != 1:
            doubts.append(("One tag is on a count of several fish, so it identifies none.", tags[0].code))
        if not tags or handling.catch.count != 1:
            continue
        for tag in tags:
            if tag.event == Mark.Event.GIVEN and tag.code in wearer:
                if wearer[tag.code] in dead:
                    del wearer[tag.code]
                else:
                    doubts.append(("This tag was recorded as new twice. It is taken as one fish.", tag.code))
        known = list(dict.fromkeys(wearer[tag.code] for tag in tags if tag.code in wearer))
        if len(known) > 1:
            doubts.append(
                (
                    f"One fish bore the tags of two: {' and '.join(known)}. It is taken as the first.",
                    tags[0].code,
                )
            )
        if not known:
            uses[first := tags[0].code] += 1
            known = [first if uses[first] == 1 else f"{first} (fish {uses[first]})"]
        handling.fish = known[0]
        for tag in tags:
            if tag.event == Mark.Event.LOST:
                wearer.pop(tag.code, None)
            else:
                wearer[tag.code] = handling.fish
        if not handling.released:
            dead.add(handling.fish)
    return doubts
