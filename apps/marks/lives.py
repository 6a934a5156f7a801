"""All that is on record of the fish that wore a tag."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from apps.marks.handlings import Handling, name_fish
from apps.marks.models import Mark
from apps.pages.labels import day_label
from apps.pages.units import Units
from apps.surveys.models import Catch
from fishproj.estimators.core import Axis, Chart, Layer
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.wording import counted

# A fish is followed through so many changes of tag. Slips can chain codes together without end.
_MOST_LINKS = 4
_MOST_POINTS = 200


class Stage(NamedTuple):
    """A handling, and what had changed since the one before."""

    handling: Handling
    days: int | None
    growth: str
    moved: str


@dataclass(frozen=True)
class Life:
    handlings: list[Handling]
    units: Units

    @property
    def first(self) -> Handling:
        return self.handlings[0]

    @property
    def last(self) -> Handling:
        return self.handlings[-1]

    @property
    def codes(self) -> list[str]:
        marks = (mark for handling in self.handlings for mark in handling.marks)
        return list(dict.fromkeys(mark.code for mark in marks if mark.kind in Mark.TAGS and mark.code))

    def stages(self) -> list[Stage]:
        stages, measured = [], None
        for before, now in zip([None, *self.handlings], self.handlings, strict=False):
            days = (now.visit.date - before.visit.date).days if before else None
            growth, moved = growth_between(measured, now), distance_between(before, now) or None
            stages.append(Stage(now, days, self._change(growth, "mm"), self._change(moved, "km")))
            measured = now if now.length_mm else measured
        return stages

    def _change(self, amount: float | None, metric: str) -> str:
        return "" if amount is None else f"{'−' if amount < 0 else '+'}{self.units.text(abs(amount), metric)}"

    def sentence(self) -> str:
        first, last = self.first, self.last
        verb = "tagged" if first.having(Mark.Event.GIVEN, *Mark.TAGS) else "first read"
        size = f" of {self.units.text(first.length_mm, 'mm')}" if first.length_mm else ""
        parts = [
            f"{first.catch.species}{size}, {verb} at {first.visit.site} on {day_label(first.visit.date)}."
        ]
        if last is not first:
            times = "once" if len(self.handlings) == 2 else f"{len(self.handlings) - 1:,} times, last"
            days = counted((last.visit.date - first.visit.date).days, "day")
            parts.append(f"Seen again {times} at {last.visit.site}, {days} later.")
        elif last.released:
            parts.append("It has not been seen since.")
        measured = [handling for handling in self.handlings if handling.length_mm]
        if len(measured) > 1 and (growth := growth_between(measured[0], measured[-1])) and growth > 0:
            parts.append(f"It had grown {self.units.text(growth, 'mm')}.")
        if end := next((handling for handling in self.handlings if not handling.released), None):
            fate = "was kept" if end.catch.fate == Catch.Fate.KEPT else "died"
            parts.append(f"It {fate} on {day_label(end.visit.date)}.")
        return " ".join(parts)

    def doubts(self) -> list[str]:
        doubts = []
        if not self.first.having(Mark.Event.GIVEN, *Mark.TAGS):
            doubts.append("No tagging is on record before its first reading. Check the code and the dates.")
        if any(not handling.released for handling in self.handlings[:-1]):
            doubts.append("It was read again after it died or was kept. Check the code and the fate.")
        if (
            len(
                species := dict.fromkeys(
                    str(handling.catch.species) for handling in self.handlings if handling.in_hand
                )
            )
            > 1
        ):
            doubts.append(f"It was recorded as {' and as '.join(species)}.")
        return doubts

    def charts(self) -> list[Chart]:
        shown = [self.handlings[index] for index in spaced(len(self.handlings), _MOST_POINTS)]
        charts = []
        for title, label, unit, values in (
            ("Length", "Length (mm)", "mm", [handling.length_mm for handling in shown]),
            ("Position on the river", "River km", "km", [handling.river_km for handling in shown]),
        ):
            known = [
                (h.visit.date, self.units[unit].shown(v))
                for h, v in zip(shown, values, strict=True)
                if v is not None
            ]
            if len({day for day, _ in known}) > 1:
                x, y = zip(*known, strict=True)
                layers = (Layer("line", title, x, y), Layer("points", title, x, y))
                charts.append(Chart(title, Axis("Date", "date"), Axis(self.units.label(label, unit)), layers))
        return charts


def growth_between(before: Handling | None, after: Handling) -> float | None:
    """None unless both were measured, and not in different ways, such as fork and total length."""
    if before is None or before.length_mm is None or after.length_mm is None:
        return None
    kinds = {before.catch.length_kind, after.catch.length_kind} - {""}
    return round(after.length_mm - before.length_mm, 3) if len(kinds) < 2 else None


def distance_between(before: Handling | None, after: Handling) -> float | None:
    """The change in river km; None unless both positions are known, and on one river."""
    if before is None or before.river_km is None or after.river_km is None:
        return None
    same_river = before.visit.section.river_id == after.visit.section.river_id
    return round(after.river_km - before.river_km, 3) if same_river else None


def lives_of(code: str, visible: QuerySet[Mark], units: Units) -> tuple[list[Life], list[str]]:
    """Each fish that wore this tag, the latest first, and any doubts about who was who."""
    tags, codes = visible.filter(kind__in=Mark.TAGS).exclude(code="").order_by(), {code}
    wearers = set(tags.filter(code=code).values_list("catch", flat=True))
    for _ in range(_MOST_LINKS):
        linked = set(tags.filter(catch__in=wearers).values_list("code", flat=True))
        if linked <= codes:
            break
        codes |= linked
        wearers = set(tags.filter(code__in=codes).values_list("catch", flat=True))
    catches = Catch.objects.filter(id__in=wearers)
    marks: dict[UUID, list[Mark]] = defaultdict(list)
    for mark in visible.filter(catch__in=wearers):
        marks[mark.catch_id].append(mark)
    related = ("species", *(f"fishing_pass__visit__{name}" for name in ("site", "section", "survey")))
    handlings = [Handling(catch, marks[catch.id]) for catch in catches.prefetch_related(*related)]
    handlings.sort(key=Handling.moment)
    doubts = list(dict.fromkeys(message for message, _ in name_fish(handlings)))
    fish: dict[str, list[Handling]] = defaultdict(list)
    for handling in handlings:
        fish[handling.fish].append(handling)
    lives = [Life(listed, units) for listed in reversed(fish.values())]
    return [life for life in lives if code in life.codes], doubts
