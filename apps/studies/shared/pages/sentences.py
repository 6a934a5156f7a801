"""The answer in a sentence."""

from apps.analyses.contents import SampledSection, SampledSpecies
from apps.analyses.covers import Covers
from apps.pages.figures import Figure
from apps.rivers.species import common_names
from apps.studies.shared.pages.results import Figures, SectionResults
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators.core.wording import counted

_PROPER = frozenset(
    {"American", "Arctic", "Atlantic", "Chinook", "Dolly", "Eurasian", "European", "Pacific", "Sacramento"}
)


def in_sentence(name: str) -> str:
    """A species' name in the middle of a sentence. Names not known to be common nouns keep their case."""
    is_listed = name in common_names() and name.split()[0] not in _PROPER
    return name[0].lower() + name[1:] if is_listed else name


def species_sentence(results: SectionResults, species: SampledSpecies) -> str:
    sections = results.sections(species)
    if not sections:
        return f"No total for {in_sentence(species.name)}: it was sought only on repeat visits."
    if len(sections) == 1:
        return section_sentence(results, species, sections[0])
    name, size_class = _fish(species), results.classes(species)[-1]
    overall = results.figures(species, size_class)
    where = f"in the {len(sections)} sections surveyed"
    if results.covers(species) == Covers.WHOLE or overall.catch == 0:
        return _total(results, overall, name, where) + _known_classes(results, species)
    densities = [(results.figures(species, size_class, section=s.name).density, s.name) for s in sections]
    known = sorted(((d.value, d.text, section) for d, section in densities if d.value is not None))
    if len(known) < 2 and overall.abundance:
        return _total(results, overall, name, f"in the water fished in {len(sections)} sections")
    if len(known) < 2:
        return (
            f"{overall.catch or 0:,} {name} were {_found(results)}. There is no total for all the sections."
        )
    (_, least, sparsest), (_, most, densest) = known[0], known[-1]
    return f"From about {least} {name} {results.density_unit} in {sparsest}, to about {most} in {densest}."


def section_sentence(results: SectionResults, species: SampledSpecies, section: SampledSection) -> str:
    name, size_class = _fish(species), results.classes(species)[-1]
    figures = results.figures(species, size_class, section=section.name)
    if section.covers == Covers.WHOLE:
        known = _known_classes(results, species, section=section.name)
        return _total(results, figures, name, f"in {section.name}") + known
    if results.dived and section.covers == Covers.PART:
        return _total(results, figures, name, f"in the part of {section.name} that was surveyed")
    group = {"species": species.name, "size_class": species.size_classes[0], "section": section.name}
    sites = sum(
        results.has({**group, "stratum": s.stratum, "site": s.name}) for s in section.sites if not s.repeat
    )
    noun, done = ("unit", "sampled") if results.dived else ("site", "fished")
    where = f"at the {counted(sites, noun) if sites > 1 else f'one {noun}'} {done}"
    if section.covers == Covers.PART:
        where = f"in the surveyed part of {section.name}"
    if figures.density and figures.catch:
        density = figures.density
        return f"About {density.text} {name} {density.unit} {where}{_interval(results, density)}"
    return _total(results, figures, name, where)


def _fish(species: SampledSpecies) -> str:
    """Figures of a single size class must not read as those of all sizes."""
    (first, *others), name = species.size_classes, in_sentence(species.name)
    return name if others or first == ALL_SIZES else f"{name} ({first})"


def _total(results: SectionResults, figures: Figures, name: str, where: str) -> str:
    if not figures.catch:
        return f"No {name} were {_found(results)} {where}. That does not prove that there are none."
    if results.dived and not figures.abundance:
        return f"{figures.catch:,} {name} were counted {where}. That is an index, not the number present."
    if not figures.abundance:
        return f"At least {figures.catch:,} {name} {where}: so many were caught, but they give no total."
    return f"About {figures.abundance.text} {name} {where}{_interval(results, figures.abundance)}"


def _known_classes(results: SectionResults, species: SampledSpecies, **place: str) -> str:
    """Where all sizes have no total, such as when fry were too small to mark: the classes that have one."""
    *classes, total = results.by_class(species, **place)
    return "".join(
        f" {one.label[0].upper()}{one.label[1:]}: about "
        f"{one.abundance.text}{_interval(results, one.abundance)}"
        for one in classes
        if one.abundance.value and not total.abundance
    )


def _found(results: SectionResults) -> str:
    return "counted" if results.dived else "caught"


def _interval(results: SectionResults, figure: Figure) -> str:
    if figure.too_wide or not figure.interval:
        return ". The data are too few to say how sure that is."
    return f", {results.level} interval {figure.interval}."
