"""`section-removal` as the application runs it: classes share, and later passes are as marked fish show."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, Row, as_columns, as_rows, rows_with
from apps.studies.shared.tables.columns import BY_CALIBRATION, BY_MARKS, BY_SETTING, RATIO
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings

# The least standard deviation of the ratio among surveys with one gear. It is a judgement: nineteen surveys
# in twenty then lie within 0.12 of their mean. A few surveys cannot show that they differ less.
SURVEY_SPREAD = 0.06
_METHOD = "section-removal"


class Ratio(NamedTuple):
    value: float
    se: float


def ratio_in_another_survey(surveys: Sequence[Ratio]) -> Ratio:
    """The random-effects mean (DerSimonian and Laird 1986), with the error of predicting one more survey."""
    values, variances = [one.value for one in surveys], [one.se**2 for one in surveys]
    between = SURVEY_SPREAD**2
    if len(surveys) > 1:
        weights = [1 / variance for variance in variances]
        mean, total = fmean(values, weights), sum(weights)
        excess = (
            sum(w * (value - mean) ** 2 for w, value in zip(weights, values, strict=True)) - len(values) + 1
        )
        between = max(between, excess / (total - sum(w**2 for w in weights) / total))
    weights = [1 / (variance + between) for variance in variances]
    return Ratio(fmean(values, weights), math.sqrt(1 / sum(weights) + between))


@dataclass(frozen=True)
class LaterPasses:
    """What is known of later passes. A species with neither marks nor a ratio is fitted as `otherwise`."""

    marks: Columns = field(default_factory=dict)
    ratios: Mapping[str, Ratio] = field(default_factory=dict)
    otherwise: str = "constant"

    @classmethod
    def of(cls, tables: Mapping[str, Columns]) -> "LaterPasses":
        surveys = defaultdict(list)
        for row in as_rows(tables.get("ratios", {})):
            surveys[row["species"]].append(Ratio(row["ratio"], row["se"]))
        ratios = {species: ratio_in_another_survey(own) for species, own in surveys.items()}
        return cls(tables.get("marks", {}), ratios)

    @classmethod
    def as_found(cls, found: Findings) -> "LaterPasses":
        return cls(ratios={e.group["species"]: Ratio(e.value, e.se or 0) for e in found.of(RATIO) if e.value})

    def fit(self, calculation: Calculation, passes: Columns, frame: Columns | None = None) -> Result:
        """One species' marks say nothing of another's later passes, so each is given only its own."""
        found, classes = Findings(), classes_of(passes)
        for names, marks, options in self._calls(classes):
            tables = {"passes": of_species(passes, names), "sections": frame, "marks": marks}
            result = calculation.run(_METHOD, tables, ("species",), share_by="size_class", **options)
            is_set = "later-pass-ratio" in calculation.options.get(_METHOD, {})
            calibrated = "later_pass_ratio" in options and not is_set
            basis = BY_MARKS if marks else BY_CALIBRATION if calibrated else BY_SETTING
            found.include(
                replace(result, estimates=tuple(_with_basis(one, basis) for one in result.estimates))
            )
        # The sum of one class is added later, along with its biomass and its warnings.
        lone = {
            (species, ALL_SIZES) for species, own in classes.items() if len(own) == 1 and own != {ALL_SIZES}
        }

        def wanted(items: list[Any]) -> list[Any]:
            return [one for one in items if (one.group["species"], one.group.get("size_class")) not in lone]

        found.estimates, found.warnings = wanted(found.estimates), wanted(found.warnings)
        return found.result()

    def _calls(self, classes: Mapping[str, set[str]]) -> Iterator[tuple[list[str], Columns, dict[str, Any]]]:
        rest = []
        for species, own in classes.items():
            marks, ratio = rows_with(self.marks, species=species), self.ratios.get(species)
            options = {"later_pass_ratio": ratio.value, "later_pass_ratio_se": ratio.se} if ratio else {}
            if marks or ratio:
                yield [species], _summed(as_rows(marks)) if own == {ALL_SIZES} else marks, options
            else:
                rest.append(species)
        if rest:
            yield rest, {}, {"later_passes": self.otherwise}


def classes_of(passes: Columns) -> dict[str, set[str]]:
    classes = defaultdict(set)
    for species, size_class in zip(passes["species"], passes["size_class"], strict=True):
        classes[species].add(size_class)
    return classes


def of_species(table: Columns, names: Collection[str]) -> Columns:
    kept = [index for index, species in enumerate(table.get("species", ())) if species in names]
    return {name: [cells[index] for index in kept] for name, cells in table.items()} if kept else {}


def _with_basis(estimate: Estimate, basis: str) -> Estimate:
    return (
        replace(estimate, group={**estimate.group, "basis": basis})
        if estimate.quantity == RATIO
        else estimate
    )


def _summed(marks: Sequence[Row]) -> Columns:
    """The marks of all classes together, for passes that are."""
    keys = ("species", "section", "stratum", "site", "pass")
    sums: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    for row in marks:
        sums[tuple(row[key] for key in keys)].update({n: row[n] for n in ("released", "lost", "recaptured")})
    return as_columns(
        {**dict(zip(keys, key, strict=True)), "size_class": ALL_SIZES, **own} for key, own in sums.items()
    )
