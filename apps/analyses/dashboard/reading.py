"""Looking figures up in a run."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from apps.analyses.contents import Covers, SectionSubject, SpeciesSubject
from apps.analyses.models import Run
from apps.analyses.tables import as_rows
from apps.pages.figures import Figure, percent
from apps.pages.units import units_of
from apps.surveys.models.plans import ALL_SIZES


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


class Reading:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.subjects = run.outcome.subjects
        self.level = percent(run.confidence)
        self._estimates = {(e.quantity, frozenset(e.group.items())): e for e in run.outcome.result.estimates}
        known = [e for e in run.outcome.result.estimates if e.value is not None]
        places = {
            quantity: {(e.group.get("section"), e.group.get("site")) for e in known if e.quantity == quantity}
            for quantity in ("density_per_m2", "density_per_100m")
        }
        self._by_area = len(places["density_per_m2"]) >= len(places["density_per_100m"])
        self.units = units_of(run.project)
        self.density_unit = self.units["per 100 m²" if self._by_area else "per 100 m"].symbol
        self.biomass_unit = self.units["kg"].symbol
        self.dived = any(step.method == "habitat-survey" for step in run.steps)
        self.weighed = {e.group["species"] for e in known if e.quantity == "biomass_kg"}

    def classes(self, species: SpeciesSubject) -> list[str]:
        """The species' size classes, and their total where there are several."""
        return [*species.size_classes, ALL_SIZES] if len(species.size_classes) > 1 else species.size_classes

    def sections(self, species: SpeciesSubject) -> list[SectionSubject]:
        """The sections in which the species was sought."""
        group = {"species": species.name, "size_class": species.size_classes[0]}
        return [section for section in self.subjects.sections if self.has({**group, "section": section.name})]

    def covers(self, species: SpeciesSubject) -> Covers:
        return Covers.together([section.covers for section in self.sections(species)])

    def has(self, group: dict[str, str]) -> bool:
        return ("catch" if self.dived else "abundance", frozenset(group.items())) in self._estimates

    def figures(self, species: SpeciesSubject, size_class: str, **place: str) -> Figures:
        group = frozenset({"species": species.name, "size_class": size_class, **place}.items())

        def of(quantity: str, unit: str = "", *, whole: bool = False) -> Figure:
            return Figure.of(self._estimates.get((quantity, group)), unit, whole=whole)

        by_area = of("density_per_m2").times(100, "per 100 m²")
        catch = of("catch").value
        return Figures(
            size_class,
            is_total=size_class == ALL_SIZES and len(species.size_classes) > 1,
            abundance=of("abundance", whole=True),
            density=self.units.figure(by_area if self._by_area else of("density_per_100m", "per 100 m")),
            biomass=self.units.figure(of("biomass_kg", "kg")),
            capture_probability=of("capture_probability"),
            catch=None if catch is None else round(catch),
            index=self.units.figure(of("count_per_m2").times(100, "per 100 m²")),
        )

    def by_class(self, species: SpeciesSubject, **place: str) -> list[Figures]:
        return [self.figures(species, size_class, **place) for size_class in self.classes(species)]

    @cached_property
    def catches(self) -> dict[tuple[str, ...], list[int]]:
        """The catch by pass that went into the run, by species, size class, section and site."""
        found: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for step in self.run.steps:
            if step.method in ("section-removal", "removal"):
                own: dict[tuple[str, ...], list[int]] = defaultdict(list)
                for row in as_rows(step.tables["passes"]):
                    own[row["species"], row["size_class"], row["section"], row["site"]].append(row["catch"])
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
