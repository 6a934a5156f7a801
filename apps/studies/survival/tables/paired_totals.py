"""Each section's total, paired with the next of the same water."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from apps.analyses.models import Analysis
from apps.analyses.selection import Selection
from apps.rivers.models import Section
from apps.studies.shared.tables.columns import ALL_SECTIONS
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.section_totals import SectionTotal, totals_of
from apps.studies.survival.tables.outgrown import Sizes, followed, note_other_classes
from apps.surveys.size_names import ALL_SIZES

# A season's survey may come a little late, but with more than this between them one is missing.
_LONGEST_GAP_DAYS = 450
# Within this time, a size class holds mostly the same fish.
_SAME_CLASS_DAYS = 270
# Lengths of water that differ by the first share are remarked on, and by the second are not compared.
_SIZE_NOTED, _SIZE_REFUSED = 0.02, 0.1


class _Total(NamedTuple):
    """`key` is as in `totals_of`."""

    analysis: Analysis
    key: str
    total: SectionTotal


def paired_totals(selection: Selection) -> list[tuple[SectionTotal, SectionTotal]]:
    """Each total with the next of the same water. For a form with the fields of `SeasonsForm`."""
    settings, pairs = selection.settings, []
    classes = settings["size_class"], settings["later_size_class"] or settings["size_class"]
    analyses = list(settings["totals"].select_related("survey"))
    earlier, later = (
        _of_season(selection, analyses, season, size_class)
        for season, size_class in zip((settings["season"], settings["later_season"]), classes, strict=True)
    )
    earlier, later = _named_apart(earlier, later)
    for first in sorted(earlier, key=lambda one: (one.key != "", one.total.section, one.total.day)):
        before = first.total
        following = [
            one
            for one in later
            if one.total.section == before.section
            and one.total.day > before.day
            and one.analysis.survey != before.survey
        ]
        if not following:
            continue
        second = min(following, key=lambda one: one.total.day)
        after = second.total
        span = f"{before.survey} to {after.survey}"
        if (after.day - before.day).days > _LONGEST_GAP_DAYS:
            selection.note(
                "long-gap",
                f"{span} is left out, as well over a year lies between them.",
                section=before.section,
            )
        elif before.water != after.water or _change_in_size(before, after) > _SIZE_REFUSED:
            message = f"{span} is left out, as the two totals are not of the same water or the same sites."
            selection.note("other-water", message, section=before.section)
        else:
            pairs.append((before, _of_the_same_fish(selection, first, second)))
            if (change := _change_in_size(before, after)) > _SIZE_NOTED:
                message = f"{span}: the length of water differs by {change:.0%}, and so may the ratio."
                selection.note("other-water", message, section=before.section)
    if classes[0] == classes[1] and any(
        (after.day - before.day).days > _SAME_CLASS_DAYS for before, after in pairs
    ):
        fish = "the fish of all sizes" if classes[0] == ALL_SIZES else f"the {classes[0]}"
        message = (
            f"After most of a year, {fish} are largely new fish, so these ratios are not survival. Follow a "
            "class into the one that it grows into, such as fry into parr."
        )
        selection.note("new-recruits", message)
    return pairs


def _of_the_same_fish(selection: Selection, first: _Total, second: _Total) -> SectionTotal:
    before, after = first.total, second.total
    classes = {total.abundance.group["size_class"] for total in (before, after)}
    if ALL_SIZES in classes:
        return after
    sizes = Sizes.of(selection, *first), Sizes.of(selection, *second)
    note_other_classes(selection, before, after, sizes)
    if len(classes) > 1 or (after.day - before.day).days > _SAME_CLASS_DAYS:
        return after
    return followed(selection, before, after, sizes)


def _named_apart(*seasons: list[_Total]) -> list[list[_Total]]:
    """Each water under one name that is its own. A survey tells apart only the sections that it has."""
    ids = {place[0] for season in seasons for one in season for place in one.total.water}
    sections = {str(one.id): one for one in Section.with_deleted.filter(id__in=ids).select_related("river")}
    names = {str(pk): name for pk, name in section_names(sections.values()).items()}

    def rivers(one: _Total) -> str:
        return ", ".join(sorted({sections[pk].river.name for pk, *_ in one.total.water if pk in sections}))

    wholes = {rivers(one) for season in seasons for one in season if not one.key}

    def named(one: _Total) -> _Total:
        name = names[one.key] if one.key else ALL_SECTIONS + f" ({rivers(one)})" * (len(wholes) > 1)
        return one._replace(total=replace(one.total, section=name))

    return [list(map(named, season)) for season in seasons]


def _of_season(
    selection: Selection, analyses: Sequence[Analysis], season: str, size_class: str
) -> list[_Total]:
    found: list[_Total] = []
    for analysis in analyses:
        if analysis.survey is None or season not in ("", analysis.survey.season):
            if analysis.survey and not analysis.survey.season:
                selection.note(
                    "no-season", f"{analysis.survey} is left out, as it has no season. Give it one."
                )
            continue
        totals = totals_of(selection, analysis, selection.settings["species"], size_class)
        if not totals:
            selection.note(
                "no-total",
                f"{analysis.survey} has no total of {selection.settings['species']}, {size_class}.",
            )
        found += [_Total(analysis, key, total) for key, total in totals.items()]
    return found


def _change_in_size(before: SectionTotal, after: SectionTotal) -> float:
    """A moved boundary, or a site fished at another length, would pass for survival."""
    if before.length_m is None or after.length_m is None:
        return 0
    return abs(after.length_m / before.length_m - 1)
