"""The rows and warnings of a fitted survival model."""

from collections.abc import Mapping

import numpy as np

from fishproj.estimators.core import Findings, Group
from fishproj.estimators.core.cjs_wording import group_words, value_words
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.survival._cells import RECAPTURE, SURVIVAL, ReleaseCells
from fishproj.estimators.survival._inference import CjsInference, ParameterEstimate, confounded_by_time_alone

_QUANTITIES = ("survival", "recapture_probability")
_STEMS = ("survival", "recapture")
_USELESS_WIDTH = 0.9


class CjsReport:
    def __init__(self, found: Findings, inference: CjsInference, *, per_unit: bool) -> None:
        self.found = found
        self.inference = inference
        self.model = inference.model
        self.per_unit = per_unit
        self.cells = ReleaseCells(self.model)
        self.last_is_weak = False

    def rates(self, part: int, cells: ReleaseCells, more_keys: Group) -> None:
        for keys, members in cells.groups(part):
            group = {**keys, **more_keys}
            figure = self.inference.product(cells.chance(part, members[0]))
            self._add(_QUANTITIES[part], group, figure)
            self._explain(_subject(part, group), group, figure)
            if part == SURVIVAL and self.per_unit:
                whole = self.inference.product(cells.chance(part, members[0], whole_interval=True))
                self._add("interval_survival", group, whole)
                if whole.state != figure.state:
                    self._explain(f"{_subject(part, group)}, over its whole length,", group, whole)
            if part == SURVIVAL and figure.state in ("confounded", "undetermined"):
                self._products(cells, group, members)

    def slopes(self, part: int) -> None:
        """The logit at the covariates' means, and its change with one standard deviation of each."""
        for name in self.cells.numeric(part):
            mean, sd = self.model.scales[name]
            higher = ReleaseCells(self.model, {name: mean + (sd or 1)})
            for keys, (cell, *_) in self.cells.groups(part):
                here, there = self.cells.chance(part, cell), higher.chance(part, cell)
                if here.known is not None:
                    continue
                group = {**keys, "covariate": name}
                slope = self.inference.logit(there.row - here.row, covered=here.covered and there.covered)
                self._add(f"{_STEMS[part]}_slope", group, slope)
                if slope.state != self.inference.product(here).state and slope.value is None:
                    message = (
                        f"{_subject(part, keys)} has no slope that these data determine: too few fish were "
                        "seen again, or they hardly differ. Try one slope for all periods and groups."
                    )
                    self.found.warn("confounded-parameters", group, message)
                level = self.inference.logit(here.row, covered=here.covered)
                if name == self.cells.numeric(part)[0] and level.value is not None:
                    self._add(f"{_STEMS[part]}_logit", keys, level)

    def covariates(self) -> None:
        for name, (mean, sd) in self.model.scales.items():
            self.found.add("covariate_mean", {"covariate": name}, mean)
            self.found.add("covariate_sd", {"covariate": name}, sd)
        if self.model.scales and self.inference.fit:
            means = " and ".join(value_words(name, mean) for name, (mean, _) in self.model.scales.items())
            message = (
                f"Figures that name no other value are for a fish of {means}, the mean at tagging. They are "
                "not averages over all the fish, so quote that value with them."
            )
            self.found.warn("held-at-mean", {}, message)

    def last_interval(self) -> None:
        """Warn where only a covariate or a group parts the last survival from the last recapture."""
        model, last = self.model, str(self.model.intervals)
        given = any(
            e.quantity == "survival" and e.group["interval"] == last and e.value is not None
            for e in self.found.estimates
        )
        self.last_is_weak = given and confounded_by_time_alone(model)
        if self.last_is_weak:
            message = (
                "Survival in the last period and recapture at its end are nearly confounded: only the "
                "form of the "
                "model parts them. Quote neither alone, unless that recapture probability is known and given."
            )
            for group in ({"interval": last}, {"occasion": str(model.intervals + 1)}):
                self.found.warn("weakly-identified", group, message)

    def cumulative(self) -> None:
        """Survival of the fish tagged first, from their release to the end of each interval."""
        cells, classes = self.cells, {}
        factors = {n for n, values in cells.kinds.covariates.items() if isinstance(values, Factor)}
        for cell in np.flatnonzero(cells.interval == 0).tolist():
            keys = {key: level for key, level in cells.keys(SURVIVAL, cell).items() if key in factors}
            classes[tuple(keys.items())] = np.flatnonzero(cells.class_ == cells.class_[cell]).tolist()
        for levels, path in classes.items():
            chances = [cells.chance(SURVIVAL, cell, whole_interval=True) for cell in path]
            for end in range(1, len(chances) + 1):
                figure = self.inference.product(*chances[:end])
                # At 0 or 1 a product says no more than its parts, and cannot show that one is undetermined.
                if figure.state == "estimated":
                    self._add("cumulative_survival", {"interval": str(end), **dict(levels)}, figure)

    def _products(self, cells: ReleaseCells, group: Group, members: list[int]) -> None:
        """Survival × recapture. It gains recapture's keys only where that differs within the group."""
        differs = len({cells.chance(RECAPTURE, cell).row.tobytes() for cell in members}) > 1
        for_group: dict[tuple[tuple[str, str], ...], int] = {}
        for cell in members:
            keys = {**group, **(cells.keys(RECAPTURE, cell) if differs else {})}
            for_group.setdefault(tuple(keys.items()), cell)
        for items, cell in for_group.items():
            recapture = cells.chance(RECAPTURE, cell)
            figure = self.inference.product(cells.chance(SURVIVAL, cell, whole_interval=True), recapture)
            if figure.value is not None and recapture.known is None:
                self._add("survival_times_recapture", dict(items), figure)
                self._explain(f"{_subject(SURVIVAL, dict(items))} times recapture", dict(items), figure)

    def _add(self, quantity: str, group: Group, figure: ParameterEstimate) -> None:
        self.found.add(quantity, group, figure.value, figure.se, figure.lower, figure.upper)

    def _explain(self, subject: str, group: Group, figure: ParameterEstimate) -> None:
        if figure.state == "boundary":
            message = (
                f"{subject} lies on the boundary, at {figure.value:.0f}, and so has no interval. That "
                "usually means sparse data, not certainty. Try a model with fewer effects."
            )
            self.found.warn("boundary-estimate", group, message)
        elif (figure.upper or 0) - (figure.lower or 0) > _USELESS_WIDTH:
            message = f"{subject} could be almost anything from 0 to 1. Try a model with fewer effects."
            self.found.warn("uninformative-interval", group, message)
        elif figure.state == "confounded":
            message = (
                f"{subject} is confounded: this model cannot tell a fish that died from one that was missed "
                "then, and gives only the product of survival and recapture. To part them, hold recapture "
                "constant, give its known value, or add a later occasion."
            )
            self.found.warn("confounded-parameters", group, message)
        elif figure.state == "undetermined":
            message = (
                f"{subject} is confounded in these data: other values fit as well, because too few such fish "
                "were released or seen again. Join occasions or groups, or try a model with fewer effects."
            )
            self.found.warn("confounded-parameters", group, message)


def _subject(part: int, group: Mapping[str, str]) -> str:
    if part == SURVIVAL:
        subject = f"Survival from occasion {group['interval']} to {int(group['interval']) + 1}"
    else:
        subject = f"Recapture probability on occasion {group['occasion']}"
    return f"{subject} ({words})" if (words := group_words(group)) else subject
