"""The answer in a sentence."""

from django.utils.text import capfirst, get_text_list

from apps.analyses.contents import SampledSection, SampledSpecies
from apps.analyses.covers import Covers
from apps.pages.figures import Figure
from apps.rivers.species import common_names
from apps.studies.shared.pages.results import Figures, SectionResults
from apps.studies.shared.pages.zeros import inferred_zeros, is_inferred
from apps.surveys.models import Pass
from apps.surveys.size_names import ALL_SIZES, class_label
from fishproj.estimators.core.wording import counted

_PROPER = frozenset(
    {"American", "Arctic", "Atlantic", "Chinook", "Dolly", "Eurasian", "European", "Pacific", "Sacramento"}
)
_SECTIONS_NAMED = 3
_WATER: dict[str, str] = {
    Covers.WHOLE: "in ",
    Covers.PART: "in the surveyed part of ",
    Covers.SITES_FISHED: "at the sites fished in ",
}


def in_sentence(name: str) -> str:
    """A species' name in the middle of a sentence. Names not known to be common nouns keep their case."""
    is_listed = name in common_names() and name.split()[0] not in _PROPER
    return name[0].lower() + name[1:] if is_listed else name


def fish_of_class(species: str, size_class: str) -> str:
    """Like "brown trout (fry)". A class that is only a code is said to be one."""
    if size_class == ALL_SIZES:
        return in_sentence(species)
    return f"{in_sentence(species)} ({'size class ' * size_class.isdecimal()}{class_label(size_class)})"


def species_sentence(results: SectionResults, species: SampledSpecies) -> str:
    sections = results.sections(species)
    if not sections:
        return f"No total for {in_sentence(species.name)}: it was sought only on repeat visits."
    if len(sections) == 1:
        return section_sentence(results, species, sections[0])
    return _of_sections(results, species, sections) + _caveats(results, species, sections)


def section_sentence(results: SectionResults, species: SampledSpecies, section: SampledSection) -> str:
    return _of_section(results, species, section) + _caveats(results, species, [section])


def sites_fished(number: int, *, dived: bool = False) -> str:
    noun, done = ("unit", "sampled") if dived else ("site", "fished")
    return f"at the {counted(number, noun) if number > 1 else f'one {noun}'} {done}"


def _of_sections(results: SectionResults, species: SampledSpecies, sections: list[SampledSection]) -> str:
    size_class = results.classes(species)[-1]
    overall = results.figures(species, size_class)
    name, known_classes = _fish(species, overall), _known_classes(results, species)
    where = f"in {_named(sections)}"
    if results.covers(species) != Covers.WHOLE:
        where = f"in the water fished {where}"
    if results.covers(species) == Covers.WHOLE or overall.catch == 0:
        return _total(results, overall, name, where) + known_classes
    densities = [(results.figures(species, size_class, section=s.name).density, s.name) for s in sections]
    known = sorted(((d.value, d.text, section) for d, section in densities if d.value is not None))
    if len(known) < 2 and overall.abundance:
        return _total(results, overall, name, f"in the water fished in {len(sections)} sections")
    if len(known) < 2:
        found = f"{overall.catch or 0:,} {name} {_were(overall.catch)} {_found(results)}."
        return f"{found} There is no total for all the sections.{known_classes}"
    (_, least, sparsest), (_, most, densest) = known[0], known[-1]
    water = {one.name: _WATER[one.covers] + one.name for one in sections}
    return (
        f"From about {least} {name} {results.density_unit} {water[sparsest]}, "
        f"to about {most} {water[densest]}."
    )


def _named(sections: list[SampledSection]) -> str:
    """A total of other sections is another figure, so a few are named."""
    if len(sections) > _SECTIONS_NAMED:
        return f"the {len(sections)} sections surveyed"
    return f"{get_text_list([one.name for one in sections], 'and')} together"


def _of_section(results: SectionResults, species: SampledSpecies, section: SampledSection) -> str:
    figures = results.figures(species, results.classes(species)[-1], section=section.name)
    name, known = _fish(species, figures), _known_classes(results, species, section=section.name)
    if section.covers == Covers.WHOLE:
        return _total(results, figures, name, f"in {section.name}") + known
    if results.dived and section.covers == Covers.PART:
        return _total(results, figures, name, f"in the part of {section.name} that was surveyed") + known
    group = {"species": species.name, "size_class": species.size_classes[0], "section": section.name}
    sites = sum(
        results.has({**group, "stratum": s.stratum, "site": s.name}) for s in section.sites if not s.repeat
    )
    where = sites_fished(sites, dived=results.dived)
    if section.covers == Covers.PART:
        where = f"in the surveyed part of {section.name}"
    if figures.density and figures.catch:
        density = figures.density
        said = f"About {density.text} {name} {density.unit} {where}{_interval(results, density)}"
        has_interval = density.interval and not density.too_wide
        return said + " The interval is for that water, not for the whole section." * bool(has_interval)
    return _total(results, figures, name, where) + known


def _caveats(results: SectionResults, species: SampledSpecies, sections: list[SampledSection]) -> str:
    """Which sizes and gear the figure is of, and which of its zeros are inferred."""
    zeros = inferred_zeros(results.run)
    if is_inferred(zeros, species.species_id, ""):
        return " This zero is inferred."
    pools = {part for section in sections for pool in section.pools for part in pool.split(" / ")}
    gears = [label.lower() for label in Pass.Gear.labels if label in pools - {Pass.Gear.OTHER.label}]
    covered = ["all sizes together"] * (len(species.size_classes) > 1)
    covered += [f"fished by {get_text_list(gears, 'and')}"] * bool(gears)
    said = f" {capfirst(', '.join(covered))}." if covered else ""
    stages = [name for name in species.size_classes if is_inferred(zeros, species.species_id, name)]
    return said + f" None were {' or '.join(stages)}: an inferred zero." * bool(stages)


def _fish(species: SampledSpecies, figures: Figures) -> str:
    """Figures of a single size class must not read as those of all sizes, but a zero is of them all."""
    first, *others = species.size_classes
    return fish_of_class(species.name, ALL_SIZES if others or figures.catch == 0 else first)


def _were(number: int | None) -> str:
    return "was" if number == 1 else "were"


def _total(results: SectionResults, figures: Figures, name: str, where: str) -> str:
    if figures.catch is None and not figures.abundance:
        return f"There is no total of {name} {where}."
    if figures.catch == 0:
        return f"No {name} were {_found(results)} {where}. That does not prove that there are none."
    if results.dived and not figures.abundance:
        found = f"{figures.catch:,} {name} {_were(figures.catch)} counted"
        return f"{found} {where}. That is an index, not the number present."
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
