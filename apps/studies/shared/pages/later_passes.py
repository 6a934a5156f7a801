"""The line under a removal headline: what it takes of later passes, and the figure if that were otherwise."""

from apps.analyses.contents import SampledSection, SampledSpecies
from apps.analyses.covers import Covers
from apps.pages.figures import Figure
from apps.studies.shared.pages.results import SectionResults
from apps.studies.shared.tables.columns import BY_CALIBRATION, BY_MARKS, IF_CONSTANT, IF_FALLING

_BASES = {BY_MARKS: "This uses the marked fish", BY_CALIBRATION: "This uses a calibration from marked fish"}


def later_pass_line(results: SectionResults, species: SampledSpecies, sections: list[SampledSection]) -> str:
    """It is of the same fish and water as the headline for these sections."""
    ratio = results.later_pass_ratio(species)
    figures = _beside_headline(results, species, sections, IF_CONSTANT if ratio else IF_FALLING)
    if ratio:
        basis = _BASES.get(ratio.group["basis"], "This follows the biologist's setting")
        usual = " and ".join(f"{figure.in_brackets}{words}" for figure, words in figures)
        said = f"{basis}: each later pass is about {ratio.value:.0%} as effective as the one before."
        return said + f" The usual estimate, with all passes alike, is {usual}." * bool(usual)
    if not figures:
        return ""
    said = "This takes later passes to catch as well as the first. If they catch worse, as they often do,"
    if any(figure.too_wide or not figure.interval for figure, _ in figures):
        return f"{said} there are more."
    return f"{said} the range is {', and '.join(f'{figure.interval}{words}' for figure, words in figures)}."


def _beside_headline(
    results: SectionResults, species: SampledSpecies, sections: list[SampledSection], variant: str
) -> list[tuple[Figure, str]]:
    """Each figure with the words that follow it."""
    size_class, unit = results.classes(species)[-1], f" {results.density_unit}"
    place = {"section": sections[0].name} if len(sections) == 1 else {}
    if not results.figures(species, size_class, **place).catch:
        return []
    found = [(results.figures(species, size_class, variant, **place).abundance, "")]
    if any(section.covers != Covers.WHOLE for section in sections):
        densities = [(results.figures(species, size_class, section=s.name).density, s.name) for s in sections]
        known = [
            name
            for *_, name in sorted((d.value, d.text, name) for d, name in densities if d.value is not None)
        ]
        if len(known) >= min(len(sections), 2):
            found = [
                (
                    results.figures(species, size_class, variant, section=name).density,
                    unit + f" in {name}" * (not place),
                )
                for name in dict.fromkeys((known[0], known[-1]))
            ]
    return [(figure, words) for figure, words in found if figure.value]
