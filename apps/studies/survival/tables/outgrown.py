"""Following the fish of a length class when some grow past its limits between two surveys.

Fish do not shrink. So where the later survey has more fish between a limit and some length than the earlier
had, the rest came from below the limit. That is all of them if the year classes do not overlap in length,
and otherwise the least that crossed.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.db.models import Sum

from apps.analyses.models import Analysis
from apps.analyses.selection import Selection
from apps.studies.shared.tables.section_totals import SectionTotal, totals_of
from apps.studies.shared.tables.size_classes import Classes
from apps.surveys.models import Catch
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators.core.intervals import log_interval

# Longer fish than this allows for have arrived, and have not grown.
_FASTEST_MM_A_DAY = 1.0
# An excess of fish is taken as real if it is over so many standard errors.
_CLEAR = 2
# Year classes whose lengths are within this share of one another may overlap.
_NEAR = 0.1


class _Fish(NamedTuple):
    """A length, the fish of a total that it stands for, and their variance as a sample."""

    length_mm: float
    number: float
    variance: float


@dataclass(frozen=True)
class Sizes:
    """One water in one survey: its total in each class, and the lengths measured in each."""

    classes: Classes
    totals: dict[str, SectionTotal]
    lengths: dict[str, Counter[float]]

    @classmethod
    def of(cls, selection: Selection, analysis: Analysis, key: str, total: SectionTotal) -> "Sizes":
        """`key` is as in `totals_of`. The lengths are of the very visits that the totals rest on."""
        species, sampling = selection.settings["species"], selection.run_of(analysis).outcome.sampling
        classes = Classes.in_survey(total.survey, species)
        names = (
            name for one in sampling.species if one.species_id == str(species.id) for name in one.size_classes
        )
        by_class = {
            name: totals_of(selection, analysis, species, name) for name in names if name != ALL_SIZES
        }
        sites = (site for one in sampling.sections if key in ("", one.section_id) for site in one.sites)
        measured = Catch.objects.filter(
            fishing_pass__visit__in=[site.visit_id for site in sites if not site.repeat],
            species=species,
            length_mm__gt=0,
            count__gt=0,
        ).exclude(fate=Catch.Fate.SEEN)
        lengths: dict[str, Counter[float]] = defaultdict(Counter)
        # These fish are in the account of the run that gave the totals.
        with selection.watch.excused():
            numbers = list(measured.order_by().values_list("length_mm").annotate(Sum("count")))
        for length, number in numbers:
            lengths[classes.of(length, "") or UNSIZED][length or 0] += number
        return cls(classes, {name: own[key] for name, own in by_class.items() if key in own}, lengths)

    def number(self, size_class: str) -> float:
        """A class with no estimate has at least its catch."""
        total = self.totals.get(size_class)
        return (total.abundance.value or total.catch or 0) if total else 0

    def variance(self, size_class: str) -> float:
        return (self.totals[size_class].abundance.se or 0) ** 2 if size_class in self.totals else 0

    def fish(self, limit: float, reach: float, *, unmeasured_at_end: bool) -> list[_Fish]:
        """Those from the limit up to the reach. A class with no lengths is put at one of its ends."""
        found: list[_Fish] = []
        for name, (start, end) in self.classes.ranges.items():
            if limit <= start < reach and (number := self.number(name)):
                at = min(end, reach) if unmeasured_at_end else start
                lengths = self.lengths.get(name) or Counter(
                    {at: math.ceil(self.totals[name].catch or number)}
                )
                each = number / lengths.total()
                found += [_Fish(mm, n * each, n * each**2) for mm, n in lengths.items() if mm <= reach]
        return found


class _Crossing(NamedTuple):
    number: float = 0
    variance: float = 0
    # Whether more may have crossed, hidden among the fish that were above the limit already.
    is_least: bool = False


def _crossing(before: Sizes, after: Sizes, limit: float, days: int) -> _Crossing:
    if not 0 < limit < math.inf or limit not in (start for start, _ in after.classes.ranges.values()):
        return _Crossing()
    reach = limit + _FASTEST_MM_A_DAY * days
    older = before.fish(limit, reach, unmeasured_at_end=False)
    later = after.fish(limit, reach, unmeasured_at_end=True)
    steps = [(one.length_mm, -one.number, one.variance) for one in older]
    steps += [(one.length_mm, one.number, 0) for one in later]
    best, score, excess, variance = _Crossing(), 0.0, 0.0, 0.0
    longest = max((mm for own in after.lengths.values() for mm in own if mm < limit), default=limit)
    for length, number, more in sorted(steps):
        excess, variance = excess + number, variance + 2 * more
        if (clear := excess - _CLEAR * math.sqrt(variance)) > score:
            best, score, longest = _Crossing(excess, variance), clear, length
    reaches_limit = longest >= limit * (1 - _NEAR)
    overlap = any(one.length_mm <= max(longest, limit) * (1 + _NEAR) for one in older)
    return best._replace(is_least=reaches_limit and overlap)


def followed(
    selection: Selection, before: SectionTotal, after: SectionTotal, sizes: tuple[Sizes, Sizes]
) -> SectionTotal:
    """The later total of the same class, with the fish that grew out of it and less those that grew in."""
    name, days = before.abundance.group["size_class"], (after.day - before.day).days
    span = f"{before.survey} to {after.survey}"
    if name not in sizes[0].classes.ranges:
        _note_rise(selection, before, span, sizes)
        return after
    if (value := after.abundance.value) is None or not sizes[0].number(name):
        return after
    start, end = sizes[0].classes.ranges[name]
    entered, left = (_crossing(*sizes, limit, days) for limit in (start, end))
    if left.is_least or (entered.is_least and sizes[0].fish(0, start, unmeasured_at_end=False)):
        message = (
            f"{span}: year classes may overlap in length at a limit of the {name}, so fish that grew past it "
            "cannot all be told from the others, and this ratio may be far from survival. Give the later "
            "survey size classes of its own, or compare all sizes."
        )
        selection.note("classes-overlap", message, section=before.section)
    if not left.number and not entered.number:
        return after
    changes = [f"takes in about {left.number:,.0f} that had grown past {end:g} mm"] * bool(left.number)
    changes += [f"leaves out about {entered.number:,.0f} that had grown into the class"] * bool(
        entered.number
    )
    message = f"{span}: the later total of {name} {', and '.join(changes)}, as their lengths show."
    selection.note("outgrown", message, section=before.section)
    # The classes come from the same sites, so their errors are taken to go together.
    larger = [other for other, (limit, _) in sizes[1].classes.ranges.items() if limit >= end]
    part = left.number / (sum(map(sizes[1].number, larger)) or 1)
    se = (after.abundance.se or 0) + part * sum(math.sqrt(sizes[1].variance(other)) for other in larger)
    se = math.sqrt(se**2 + left.variance + entered.variance)
    value = max(value + left.number - entered.number, 0)
    known = value > 0 and (after.abundance.se is not None or not after.abundance.value)
    lower, upper = log_interval(value, se, selection.analysis.confidence) if known else (None, None)
    abundance = replace(after.abundance, value=value, se=se if known else None, lower=lower, upper=upper)
    return replace(after, abundance=abundance)


def _note_rise(selection: Selection, before: SectionTotal, span: str, sizes: tuple[Sizes, Sizes]) -> None:
    """Stages that crews record have no lengths to follow a fish by."""
    name = before.abundance.group["size_class"]
    for other in sorted(sizes[1].totals.keys() - {name, UNSIZED}):
        first, later = (one.number(other) for one in sizes)
        if later - first > _CLEAR * math.sqrt(first + sum(one.variance(other) for one in sizes)):
            message = (
                f"{span}: the {other} rose from {first:,.0f} to {later:,.0f}. Any {name} that were later "
                f"recorded as {other} count here as dead. If some were, compare all sizes."
            )
            selection.note("classes-overlap", message, section=before.section)


def note_other_classes(
    selection: Selection, before: SectionTotal, after: SectionTotal, sizes: tuple[Sizes, Sizes]
) -> None:
    """Fish that a ratio of two classes may miss, or take in wrongly."""
    first, later = (total.abundance.group["size_class"] for total in (before, after))
    said = [
        f"about {one.number(UNSIZED):,.0f} fish of {total.survey} have no class, and are not in the ratio"
        for total, one in zip((before, after), sizes, strict=True)
        if one.number(UNSIZED)
    ]
    if (
        first != later
        and later in sizes[0].classes.ranges
        and sizes[0].classes.ranges == sizes[1].classes.ranges
    ):
        if stayed := sizes[1].number(first):
            said.append(f"about {stayed:,.0f} were {first} later, and count as dead unless they are new fish")
        if already := sizes[0].number(later):
            said.append(f"about {already:,.0f} were {later} at first, and any still so count as survivors")
    if said:
        message = f"{before.survey} to {after.survey}: {'; '.join(said)}."
        selection.note("other-classes", message, section=before.section)
