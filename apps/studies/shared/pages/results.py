"""Looking figures up in a run."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from apps.analyses.contents import SampledSection, SampledSpecies
from apps.analyses.covers import Covers
from apps.analyses.models import Run, figure_key
from apps.analyses.packing import section_within
from apps.analyses.tidy import as_rows
from apps.pages.figures import Figure, percent
from apps.pages.units import units_of
from apps.studies.shared.tables.columns import RATIO
from apps.surveys.size_names import ALL_SIZES, class_label
from fishproj.estimators import Estimate


@dataclass(frozen=True)
class Figures:
    """What a run says of one size class in one place."""

    size_class: str
    is_total: bool
    abundance: Figure
    density: Figure
    biomass: Figure
    capture_probability: Figure
    catch: int | None
    # What divers saw, by area. It is not a density.
    index: Figure
    # At a site whose figure is pooled with others: what its own passes give.
    carle_strub: Figure

    @property
    def label(self) -> str:
        return class_label(self.size_class)


class SectionResults:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.sampling = run.outcome.sampling
        self.level = percent(run.confidence)
        self._parts: dict[str | None, dict[frozenset[tuple[str, str]], dict[str, Estimate]]] = {}
        known = +run.outcome.known
        by_area, by_length = (
            sum(count for (quantity, _), count in known.items() if quantity == wanted)
            for wanted in ("density_per_m2", "density_per_100m")
        )
        self._by_area = by_area >= by_length
        self.units = units_of(run.project)
        self.density_unit = self.units["per 100 m²" if self._by_area else "per 100 m"].symbol
        self.biomass_unit = self.units["kg"].symbol
        self.dived = "habitat-survey" in run.step_methods
        self.weighed = {species for quantity, species in known if quantity == "biomass_kg"}

    def classes(self, species: SampledSpecies) -> list[str]:
        """The species' size classes, then their total. An older run has none for a single class."""
        own = [name for name in species.size_classes if name != ALL_SIZES]
        has_total = len(own) != 1 or self.has({"species": species.name, "size_class": ALL_SIZES})
        return [*own, ALL_SIZES] if has_total else own

    def sections(self, species: SampledSpecies) -> list[SampledSection]:
        """The sections in which the species was sought."""
        group = {"species": species.name, "size_class": species.size_classes[0]}
        return [section for section in self.sampling.sections if self.has({**group, "section": section.name})]

    def covers(self, species: SampledSpecies) -> Covers:
        return Covers.together([section.covers for section in self.sections(species)])

    def has(self, group: dict[str, str]) -> bool:
        return ("catch" if self.dived else "abundance") in self._estimates(group)

    def _estimates(self, group: dict[str, str]) -> dict[str, Estimate]:
        """By quantity. A section's strata and sites are unpacked when first asked for."""
        section, outcome = section_within(group), self.run.outcome
        if section not in self._parts:
            part = self._parts[section] = defaultdict(dict)
            for one in (outcome.outline if section is None else outcome.within(section)).estimates:
                part[frozenset(one.group.items())][one.quantity] = one
        return self._parts[section].get(frozenset(group.items()), {})

    def figures(self, species: SampledSpecies, size_class: str, variant: str = "", **place: str) -> Figures:
        """A `variant` follows the quantities' names, for the figures on another assumption."""
        estimates = self._estimates(group := {"species": species.name, "size_class": size_class, **place})

        def of(quantity: str, unit: str = "", *, whole: bool = False) -> Figure:
            quantity += variant
            figure = Figure.of(estimates.get(quantity), unit, whole=whole)
            return replace(figure, corrected=figure_key(quantity, group) in self.run.corrected)

        by_area = of("density_per_m2").times(100, "per 100 m²")
        catch = of("catch").value
        return Figures(
            size_class,
            is_total=size_class == ALL_SIZES and species.size_classes != [ALL_SIZES],
            abundance=of("abundance", whole=True),
            density=self.units.figure(by_area if self._by_area else of("density_per_100m", "per 100 m")),
            biomass=self.units.figure(of("biomass_kg", "kg")),
            capture_probability=of("capture_probability"),
            catch=None if catch is None else round(catch),
            index=self.units.figure(of("count_per_m2").times(100, "per 100 m²")),
            carle_strub=of("carle_strub_abundance", whole=True),
        )

    def later_pass_ratio(self, species: SampledSpecies) -> Estimate | None:
        """None where all passes are taken to catch alike."""
        return self._ratios.get(species.name)

    @cached_property
    def _ratios(self) -> dict[str, Estimate]:
        estimates = self.run.outcome.outline.estimates
        return {one.group["species"]: one for one in estimates if one.quantity == RATIO and one.value}

    def commonest_first(self) -> list[SampledSpecies]:
        return sorted(self.sampling.species, key=lambda one: -(self.by_class(one)[-1].catch or 0))

    def by_class(self, species: SampledSpecies, **place: str) -> list[Figures]:
        return [self.figures(species, size_class, **place) for size_class in self.classes(species)]

    @cached_property
    def catches(self) -> dict[tuple[str, ...], list[int]]:
        """The catch by pass that went into the run, by species, size class, section and site."""
        found: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for step in self.run.steps:
            if step.method in ("section-removal", "removal"):
                own: dict[tuple[str, ...], list[int]] = defaultdict(list)
                passes = step.tables["passes"]
                keys = zip(
                    *(passes[name] for name in ("species", "size_class", "section", "site")), strict=True
                )
                for key, catch in zip(keys, passes["catch"], strict=True):
                    own[key].append(catch)
                found |= own
        return found

    @cached_property
    def counts(self) -> dict[tuple[str, ...], list[int]]:
        """Likewise for habitat units, with last in the key whether by `dive` or `electrofishing`."""
        found: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for row in as_rows(self.run.steps[0].tables["counts"]) if self.dived else ():
            for size_class in {row["size_class"], ALL_SIZES}:
                own = found[row["species"], size_class, row["section"], row["unit"], row["method"]]
                own += [0] * (row["pass"] - len(own))
                own[row["pass"] - 1] += row["count"]
        return found
