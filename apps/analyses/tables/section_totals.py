"""One species' totals by section, read from the results of surveys, and paired from season to season."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from apps.analyses.asking import Ask
from apps.analyses.contents import Covers, SectionSubject
from apps.analyses.models import Analysis
from apps.rivers.models import Species
from apps.surveys.models import Survey
from apps.surveys.models.plans import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core.days import mean_date

ALL_SECTIONS = "All sections"
# A season's survey may come a little late, but with more than this between them one is missing.
_LONGEST_GAP_DAYS = 450
# Within this time, a size class holds mostly the same fish.
_SAME_CLASS_DAYS = 270
# Lengths of water that differ by the first share are remarked on, and by the second are not compared.
_SIZE_NOTED, _SIZE_REFUSED = 0.02, 0.1


@dataclass(frozen=True)
class Total:
    """`water` is equal for totals of the same sections, strata and, where only those count, sites."""

    survey: Survey
    section: str
    day: date
    abundance: Estimate
    catch: float | None
    water: frozenset[tuple[str, ...]]
    length_m: float | None


def totals_of(ask: Ask, analysis: Analysis, species: Species, size_class: str) -> dict[str, Total]:
    """By section id, and under "" for all sections together if there are several."""
    outcome, found = ask.run_of(analysis).outcome, {}
    name = next((one.name for one in outcome.subjects.species if one.species_id == str(species.id)), None)
    figures = {
        (e.quantity, e.group.get("section")): e
        for e in outcome.result.estimates
        if (e.group.get("species"), e.group.get("size_class")) == (name, size_class)
        and e.group.keys() <= {"species", "size_class", "section"}
    }
    fished = [section for section in outcome.subjects.sections if section.sites]
    wholes: list[tuple[str, str | None, Sequence[SectionSubject]]] = [
        (s.section_id, s.name, [s]) for s in fished
    ]
    if len(fished) > 1:
        wholes.append(("", None, outcome.subjects.sections))
    for key, section, parts in wholes:
        if (abundance := figures.get(("abundance", section))) is None or analysis.survey is None:
            continue
        catch, density = (figures.get((quantity, section)) for quantity in ("catch", "density_per_100m"))
        days = [date.fromisoformat(site.date) for part in parts for site in part.sites if not site.repeat]
        found[key] = Total(
            analysis.survey,
            section or ALL_SECTIONS,
            mean_date(days),
            abundance,
            catch.value if catch else None,
            frozenset(item for part in parts for item in _water(part)),
            100 * abundance.value / density.value if abundance.value and density and density.value else None,
        )
    return found


def _water(section: SectionSubject) -> Iterator[tuple[str, ...]]:
    yield section.section_id, section.covers
    if section.covers != Covers.WHOLE:
        yield from ((section.section_id, stratum, covers) for stratum, covers in section.strata.items())
        alone = (site for site in section.sites if section.strata.get(site.stratum) != Covers.WHOLE)
        yield from ((site.site_id,) for site in alone)


def paired_totals(ask: Ask) -> list[tuple[Total, Total]]:
    """Each total with the next of the same water. For a form with the fields of `SeasonsForm`."""
    settings, pairs = ask.settings, []
    classes = settings["size_class"], settings["later_size_class"] or settings["size_class"]
    analyses = list(settings["totals"].select_related("survey"))
    earlier, later = (
        _of_season(ask, analyses, season, size_class)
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
            ask.note(
                "long-gap",
                f"{span} is left out, as well over a year lies between them.",
                section=before.section,
            )
        elif before.water != after.water or _change_in_size(before, after) > _SIZE_REFUSED:
            message = f"{span} is left out, as the two totals are not of the same water or the same sites."
            ask.note("other-water", message, section=before.section)
        else:
            pairs.append((before, after))
            if (change := _change_in_size(before, after)) > _SIZE_NOTED:
                message = f"{span}: the length of water differs by {change:.0%}, and so may the ratio."
                ask.note("other-water", message, section=before.section)
    if classes[0] == classes[1] and any(
        (after.day - before.day).days > _SAME_CLASS_DAYS for before, after in pairs
    ):
        fish = "the fish of all sizes" if classes[0] == ALL_SIZES else f"the {classes[0]}"
        message = (
            f"After most of a year, {fish} are largely new fish, so these ratios are not survival. Follow a "
            "class into the one that it grows into, such as fry into parr."
        )
        ask.note("new-recruits", message)
    return pairs


def _of_season(
    ask: Ask, analyses: Sequence[Analysis], season: str, size_class: str
) -> list[tuple[str, Total]]:
    found: list[tuple[str, Total]] = []
    for analysis in analyses:
        if analysis.survey is None or season not in ("", analysis.survey.season):
            if analysis.survey and not analysis.survey.season:
                ask.note("no-season", f"{analysis.survey} is left out, as it has no season. Give it one.")
            continue
        totals = totals_of(ask, analysis, ask.settings["species"], size_class)
        if not totals:
            ask.note(
                "no-total", f"{analysis.survey} has no total of {ask.settings['species']}, {size_class}."
            )
        found += totals.items()
    return found


def _change_in_size(before: Total, after: Total) -> float:
    """A moved boundary, or a site fished at another length, would pass for survival."""
    if before.length_m is None or after.length_m is None:
        return 0
    return abs(after.length_m / before.length_m - 1)
