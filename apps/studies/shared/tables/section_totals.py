"""One species' totals by section, read from the result of a survey."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from apps.analyses.contents import SampledSection
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis
from apps.analyses.selection import Selection
from apps.rivers.models import Species
from apps.studies.shared.tables.columns import ALL_SECTIONS
from apps.surveys.models import Survey
from fishproj.estimators import Estimate
from fishproj.estimators.core.days import mean_date


@dataclass(frozen=True)
class SectionTotal:
    """`water` is equal for totals of the same sections, strata and, where only those count, sites."""

    survey: Survey
    section: str
    day: date
    abundance: Estimate
    catch: float | None
    water: frozenset[tuple[str, ...]]
    length_m: float | None


def totals_of(
    selection: Selection, analysis: Analysis, species: Species, size_class: str
) -> dict[str, SectionTotal]:
    """By section id, and under "" for all sections together if there are several."""
    outcome, found = selection.run_of(analysis).outcome, {}
    name = next((one.name for one in outcome.sampling.species if one.species_id == str(species.id)), None)
    figures = {
        (e.quantity, e.group.get("section")): e
        for e in outcome.result.estimates
        if (e.group.get("species"), e.group.get("size_class")) == (name, size_class)
        and e.group.keys() <= {"species", "size_class", "section"}
    }
    fished = [section for section in outcome.sampling.sections if section.sites]
    wholes: list[tuple[str, str | None, Sequence[SampledSection]]] = [
        (s.section_id, s.name, [s]) for s in fished
    ]
    if len(fished) > 1:
        wholes.append(("", None, outcome.sampling.sections))
    for key, section, parts in wholes:
        if (abundance := figures.get(("abundance", section))) is None or analysis.survey is None:
            continue
        catch, density = (figures.get((quantity, section)) for quantity in ("catch", "density_per_100m"))
        days = [date.fromisoformat(site.date) for part in parts for site in part.sites if not site.repeat]
        found[key] = SectionTotal(
            analysis.survey,
            section or ALL_SECTIONS,
            mean_date(days),
            abundance,
            catch.value if catch else None,
            frozenset(item for part in parts for item in _water(part)),
            100 * abundance.value / density.value if abundance.value and density and density.value else None,
        )
    return found


def _water(section: SampledSection) -> Iterator[tuple[str, ...]]:
    yield section.section_id, section.covers
    if section.covers != Covers.WHOLE:
        yield from ((section.section_id, stratum, covers) for stratum, covers in section.strata.items())
        alone = (site for site in section.sites if section.strata.get(site.stratum) != Covers.WHOLE)
        yield from ((site.site_id,) for site in alone)
