"""The periods and groups that a survival model is reported for."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from fishproj.estimators.core import Floats
from fishproj.estimators.core.cjs_model import CjsModel, FishKinds, pool_kinds
from fishproj.estimators.core.cjs_wording import PERIOD_KEYS
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.survival._inference import ModelProbability

SURVIVAL, RECAPTURE = 0, 1


class ReleaseCells:
    """A cell is an interval and a class of released fish: one first occasion and one level of each factor.

    Numeric covariates are at their means, but for those in `at`.
    """

    def __init__(self, model: CjsModel, at: Mapping[str, float] | None = None) -> None:
        self.model = model
        self.at = at or {}
        factors = {name: v for name, v in model.kinds.covariates.items() if isinstance(v, Factor)}
        classes, _ = pool_kinds(FishKinds(model.kinds.first, factors))
        self.interval, self.class_ = np.nonzero(np.arange(model.intervals)[:, None] >= classes.first)
        numbers = {
            name: model.standardised(name, np.full(len(self.interval), self.at.get(name, mean)))
            for name, (mean, _) in model.scales.items()
        }
        kinds = classes[self.class_]
        self.kinds = FishKinds(kinds.first, {**kinds.covariates, **numbers})

    def groups(self, part: int) -> list[tuple[dict[str, str], list[int]]]:
        """Each group that survival or recapture is reported for, with its cells."""
        found: dict[tuple[tuple[str, str], ...], list[int]] = {}
        for cell, interval in enumerate(self.interval.tolist()):
            group = {PERIOD_KEYS[part]: str(interval + 1 + part), **self.keys(part, cell)}
            found.setdefault(tuple(group.items()), []).append(cell)
        return [(dict(group), cells) for group, cells in found.items()]

    def keys(self, part: int, cell: int) -> dict[str, str]:
        """The cell's level of each categorical term in this part's formula."""
        keys, first = {}, self.kinds.first[cell]
        for name in self.model.formulas[part].variables:
            if isinstance(factor := self.kinds.covariates.get(name), Factor):
                keys[name] = factor.levels[factor.codes[cell]]
            elif name == "just_tagged":
                keys[name] = str(int(first == self.interval[cell]))
            elif name.startswith("cohort") and factor is None:
                keys["cohort"] = str(first + 1)
        return keys

    def numeric(self, part: int) -> list[str]:
        return [name for name in self.model.formulas[part].variables if name in self.model.scales]

    def chance(self, part: int, cell: int, *, whole_interval: bool = False) -> ModelProbability:
        rows, covered = self._rows[part]
        interval = self.interval[cell]
        fixed = self.model.fixed[interval] if part == RECAPTURE else np.nan
        power = self.model.durations[interval] if whole_interval else 1
        return ModelProbability(rows[cell], power, None if np.isnan(fixed) else fixed, covered[cell])

    @cached_property
    def _rows(self) -> list[tuple[Floats, list[bool]]]:
        """For each part, the cells' rows over all the coefficients, and whether the data cover them."""
        found, start, cells = [], 0, len(self.interval)
        for part, design in enumerate(self.model.designs):
            variables = self.model.variables(part, self.kinds, self.interval)
            rows = np.zeros((cells, self.model.size))
            rows[:, start : start + len(design.names)] = design.at(variables, cells)
            found.append((rows, design.covers(variables, cells).tolist()))
            start += len(design.names)
        return found
