"""One species' part of the survey's dashboard, and of a section's page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from apps.analyses.contents import SampledSection, SampledSite, SampledSpecies
from apps.analyses.covers import Covers
from apps.analyses.remarks import Remark, about_section, remarks
from apps.pages.figures import interval_layer
from apps.studies.shared.pages.later_passes import later_pass_line
from apps.studies.shared.pages.length_limits import Offer, offer_in
from apps.studies.shared.pages.results import Figures, SectionResults
from apps.studies.shared.pages.sentences import section_sentence, species_sentence
from fishproj.estimators import Diagnostic
from fishproj.estimators.core import Axis, Chart, Layer
from fishproj.estimators.core.wording import CATCH_ROSE, joined

MOST_SITES_CHARTED = 40
_MOST_SITES_NAMED = 3


@dataclass(frozen=True)
class PlaceRow:
    """A place, with its figures by size class."""

    name: str
    figures: list[Figures]
    covers: str = Covers.SITE
    section: SampledSection | None = None


@dataclass(frozen=True)
class Panel:
    species: SampledSpecies
    sentence: str
    later_passes: str
    charts: list[Chart]
    rows: list[PlaceRow]
    warnings: list[Remark]
    weighed: bool
    # It reads the fish themselves, so only a page that shows it asks for it.
    length_limits: Callable[[], Offer | None]


@dataclass(frozen=True)
class SitePanel:
    site: SampledSite
    chart: Chart | None
    classes: list[tuple[Figures, list[int]]]

    @property
    def has_own_figures(self) -> bool:
        return any(figures.carle_strub for figures, _ in self.classes)


@dataclass(frozen=True)
class UnitRow:
    """One size class in one unit, with its count on each dive and its catch on each pass."""

    site: SampledSite
    figures: Figures
    dives: list[int]
    passes: list[int]


def survey_panel(
    results: SectionResults, species: SampledSpecies, page: Sequence[SampledSection] | None = None
) -> Panel:
    """With a `page`, the rows and charts are of those sections only. The sentence and total are of all."""
    sections = results.sections(species)
    shown = sections if page is None else [one for one in page if one in sections]
    rows = [PlaceRow(s.name, results.by_class(species, section=s.name), s.covers, s) for s in shown]
    # With one section, its sites make the more telling picture.
    if len(sections) == 1:
        sites = sections[0].sites
        charts = _site_charts(
            results, species, sections[0], sites if page is None else sites[:MOST_SITES_CHARTED]
        )
    else:
        charts = _charts(results, "section", rows)
    if len(sections) > 1 and results.covers(species) == Covers.WHOLE:
        rows = [*rows, PlaceRow("All sections", results.by_class(species), Covers.WHOLE)]
    sentence = species_sentence(results, species)
    return _panel(results, species, sections, sentence, charts, rows, _warnings(results, species))


def section_panel(
    results: SectionResults, species: SampledSpecies, section: SampledSection, sites: Sequence[SampledSite]
) -> Panel:
    rows = [PlaceRow(section.name, results.by_class(species, section=section.name), section.covers)]
    for stratum, covers in section.strata.items() if len(section.strata) > 1 else ():
        rows.append(
            PlaceRow(stratum, results.by_class(species, section=section.name, stratum=stratum), covers)
        )
    warnings = about_section(_warnings(results, species), results.sampling, section)
    sentence, charts = (
        section_sentence(results, species, section),
        _site_charts(results, species, section, sites),
    )
    return _panel(results, species, [section], sentence, charts, rows, warnings)


def _panel(
    results: SectionResults,
    species: SampledSpecies,
    sections: list[SampledSection],
    sentence: str,
    charts: list[Chart],
    rows: list[PlaceRow],
    warnings: list[Diagnostic],
) -> Panel:
    if not all(row.figures[-1].abundance for row in rows):
        sentence += _where_catch_rose(warnings)
    said, weighed = remarks(warnings, results.sampling), species.name in results.weighed
    line = later_pass_line(results, species, sections)
    return Panel(
        species, sentence, line, charts, rows, said, weighed, partial(offer_in, results.run, species)
    )


def _where_catch_rose(warnings: list[Diagnostic]) -> str:
    rose = [one.group for one in warnings if one.message.startswith(CATCH_ROSE)]
    sites = list(
        {(group["section"], group["site"]): group["site"] for group in rose if "site" in group}.values()
    )
    where = f" at {joined(sites) if len(sites) <= _MOST_SITES_NAMED else f'{len(sites)} sites'}" * bool(sites)
    return f" {CATCH_ROSE} from pass to pass{where}." if rose else ""


def site_panels(
    results: SectionResults, species: SampledSpecies, section: SampledSection, sites: Sequence[SampledSite]
) -> list[SitePanel]:
    panels, charts = [], results.run.outcome.within(section.name).charts
    ratio = (found.value if (found := results.later_pass_ratio(species)) else None) or 1
    for site, row in _site_rows(results, species, section, sites):
        by_class = [
            results.catches[species.name, name, section.name, site.name] for name in species.size_classes
        ]
        totals = [[sum(one) for one in zip(*by_class, strict=True)]] if row.figures[-1].is_total else []
        classes = list(zip(row.figures, by_class + totals, strict=True))
        place = {"species": species.name, "section": section.name, "stratum": site.stratum, "site": site.name}
        own = next((chart for chart in charts if chart.group == place), None)
        panels.append(
            SitePanel(
                site,
                _depletion_chart(classes[: len(by_class)], ratio)
                if all(len(one) > 1 for one in by_class)
                else own,
                classes,
            )
        )
    return panels


def unit_rows(results: SectionResults, species: SampledSpecies, section: SampledSection) -> list[UnitRow]:
    """The habitat units of a snorkel survey, which are too many for a panel each."""

    def counts(site: SampledSite, figures: Figures, method: str) -> list[int]:
        return results.counts[species.name, figures.size_class, section.name, site.name, method]

    return [
        UnitRow(site, figures, counts(site, figures, "dive"), counts(site, figures, "electrofishing"))
        for site, row in _site_rows(results, species, section, section.sites)
        for figures in [one for one in row.figures if one.catch and not one.is_total] or row.figures[-1:]
    ]


def _warnings(results: SectionResults, species: SampledSpecies) -> list[Diagnostic]:
    outcome = results.run.outcome
    listed = [*outcome.outline.warnings, *(note for note in outcome.notes if note.code == "unsized-fish")]
    return [warning for warning in listed if warning.group.get("species") in (species.name, None)]


def _site_rows(
    results: SectionResults, species: SampledSpecies, section: SampledSection, sites: Sequence[SampledSite]
) -> list[tuple[SampledSite, PlaceRow]]:
    rows = []
    for site in sites:
        place = {"section": section.name, "stratum": site.stratum, "site": site.name}
        if results.has({"species": species.name, "size_class": species.size_classes[0], **place}):
            rows.append((site, PlaceRow(site.name, results.by_class(species, **place))))
    return rows


def _site_charts(
    results: SectionResults, species: SampledSpecies, section: SampledSection, sites: Sequence[SampledSite]
) -> list[Chart]:
    if results.dived:
        place = {"section": section.name}
        strata = section.strata.items()
        rows = [
            PlaceRow(name, results.by_class(species, **place, stratum=name), covers)
            for name, covers in strata
        ]
        return _charts(results, "habitat", rows)
    charts = _charts(results, "site", [row for _, row in _site_rows(results, species, section, sites)])
    if len(sites) == len(section.sites):
        return charts
    return [
        replace(one, title=f"{one.title}: {len(sites)} of the {len(section.sites):,} sites") for one in charts
    ]


def _charts(results: SectionResults, places: str, rows: Sequence[PlaceRow]) -> list[Chart]:
    """Density; and numbers of fish, where they are of like things and not of the sites fished alone."""
    covers = {row.covers for row in rows}
    shown = [("density", "Density", f"Fish {results.density_unit}")]
    if covers in ({Covers.WHOLE}, {Covers.SITE}):
        shown.append(("abundance", "Number of fish", "Fish"))
    # The classes alone would hide the fish that have no estimate but in all sizes.
    needs_total = any(row.figures[-1].abundance and not one.abundance for row in rows for one in row.figures)
    charts = []
    for quantity, title, label in shown:
        if not any(getattr(figures, quantity).value for row in rows for figures in row.figures):
            continue
        layers = tuple(
            interval_layer(
                first.label,
                [row.name for row in rows],
                [getattr(row.figures[index], quantity) for row in rows],
            )
            for index, first in enumerate(rows[0].figures)
            if not first.is_total or needs_total
        )
        axes = Axis(label, from_zero=True), Axis(places.capitalize(), "category")
        charts.append(Chart(f"{title} by {places}, with {results.level} intervals", *axes, layers))
    return charts


def _depletion_chart(classes: list[tuple[Figures, list[int]]], ratio: float) -> Chart:
    layers = []
    for figures, catches in classes:
        passes = [str(number) for number in range(1, len(catches) + 1)]
        layers.append(Layer("points", figures.label, passes, catches))
        fish, chance = figures.abundance.value, figures.capture_probability.value
        if fish and chance:
            expected: list[float] = []
            for earlier in range(len(catches)):
                expected.append((fish - sum(expected)) * min(chance * ratio**earlier, 1))
            layers.append(Layer("line", figures.label, passes, expected))
    title = (
        "Catch by pass; lines are what the estimate expects"
        if len(layers) > len(classes)
        else "Catch by pass"
    )
    return Chart(title, Axis("Pass", "category"), Axis("Fish caught", from_zero=True), tuple(layers))
