"""Each section's total, paired with the next of the same water."""

from collections.abc import Sequence

from apps.analyses.models import Analysis
from apps.analyses.selection import Selection
from apps.studies.shared.tables.section_totals import SectionTotal, totals_of
from apps.surveys.size_names import ALL_SIZES

# A season's survey may come a little late, but with more than this between them one is missing.
_LONGEST_GAP_DAYS = 450
# Within this time, a size class holds mostly the same fish.
_SAME_CLASS_DAYS = 270
# Lengths of water that differ by the first share are remarked on, and by the second are not compared.
_SIZE_NOTED, _SIZE_REFUSED = 0.02, 0.1


def paired_totals(selection: Selection) -> list[tuple[SectionTotal, SectionTotal]]:
    """Each total with the next of the same water. For a form with the fields of `SeasonsForm`."""
    settings, pairs = selection.settings, []
    classes = settings["size_class"], settings["later_size_class"] or settings["size_class"]
    analyses = list(settings["totals"].select_related("survey"))
    earlier, later = (
        _of_season(selection, analyses, season, size_class)
        for season, size_class in zip((settings["season"], settings["later_season"]), classes, strict=True)
    )
    for key, before in sorted(earlier, key=lambda item: (item[0] != "", item[1].section, item[1].day)):
        following = [
            total
            for other, total in later
            if other == key and total.day > before.day and total.survey != before.survey
        ]
        after = min(following, key=lambda total: total.day, default=None)
        if after is None:
            continue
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
            pairs.append((before, after))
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


def _of_season(
    selection: Selection, analyses: Sequence[Analysis], season: str, size_class: str
) -> list[tuple[str, SectionTotal]]:
    found: list[tuple[str, SectionTotal]] = []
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
        found += totals.items()
    return found


def _change_in_size(before: SectionTotal, after: SectionTotal) -> float:
    """A moved boundary, or a site fished at another length, would pass for survival."""
    if before.length_m is None or after.length_m is None:
        return 0
    return abs(after.length_m / before.length_m - 1)
