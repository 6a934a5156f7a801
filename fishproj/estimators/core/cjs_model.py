"""A Cormack-Jolly-Seber model of given capture histories: set up once, and fitted as often as needed.

`cjs_likelihood` has the model and its symbols (Lebreton et al. 1992). Here formulas become design matrices,
like fish are pooled into kinds, and Newton's method climbs from several starts, since sparse data can give
the likelihood several peaks.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from fishproj.errors import InputError
from fishproj.estimators.core.cjs_hops import Cells, hop
from fishproj.estimators.core.cjs_likelihood import CERTAIN, CjsBlock, CjsCounts
from fishproj.estimators.core.design_matrix import DesignMatrix, Factor, Variable, build_design, read_variable
from fishproj.estimators.core.formulas import Formula
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.newton import LikelihoodPoint, ascend
from fishproj.estimators.core.table import Floats, Integers, Table

_BUILT_IN = re.compile(r"(time|cohort)(\d{0,3})|just_tagged", re.ASCII)
_RESERVED = ("history", "count", "interval", "occasion", "covariate")
# Survival over a typical interval, and recapture probability.
_STARTS = ((0.6, 0.4), (0.9, 0.15), (0.3, 0.75))
# Further starts are scattered about the first: how many, and by how many logits.
_NEAR_STARTS, _FAR_STARTS, _LAST_STARTS = (10, 1.5), (20, 3.0), (40, 2.5)
# The far ones are for data with fewer recaptures than this for each coefficient.
_FEW_A_COEFFICIENT = 20
# With fewer than this, and more than one peak, the search hops on from the highest: until so many hops in a
# row have found none higher, or up to so many in all.
_VERY_FEW_A_COEFFICIENT = 10
_IDLE_HOPS, _MOST_HOPS = 80, 300
_TIE = 1e-7
# A lower peak counts as another answer if it is between so many units of log-likelihood behind.
_OTHER_PEAK = (0.01, 2.0)
# Blocks of this many cells stay in the processor's cache, so that time grows only as the fish do.
_BLOCK_CELLS = 6000
_MOST_COEFFICIENTS = 400
_MOST_WORK = 3e9


def covariate_names(*formulas: Formula) -> list[str]:
    """The names in these formulas that must be columns of the table."""
    names = dict.fromkeys(name for formula in formulas for name in formula.variables)
    return [name for name in names if not _BUILT_IN.fullmatch(name)]


def read_covariates(table: Table, *formulas: Formula) -> dict[str, Variable]:
    """The columns that the formulas use. Refuses unknown terms, reserved names and blanks."""
    for formula in formulas:
        for name in formula.variables:
            if name in _RESERVED or (_BUILT_IN.fullmatch(name) and name in table):
                problem = "this name has a meaning of its own in a survival model. Rename the column."
                raise InputError(problem, source=table.source, column=name)
            if not _BUILT_IN.fullmatch(name) and name not in table:
                columns = [column for column in table.names if column not in _RESERVED]
                raise InputError(
                    f'The formula "{formula.text[:80]}" names "{name}", which is not known. It may use: '
                    f"{', '.join(['time', 'just_tagged', 'cohort', *columns])}."
                )
    return {name: read_variable(table, name) for name in covariate_names(*formulas)}


@dataclass(frozen=True)
class FishKinds:
    """Kinds of fish: the occasion of first capture, from 0, and covariates with the numbers standardised."""

    first: Integers
    covariates: Mapping[str, Variable]

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Integers | NDArray[np.bool_]) -> "FishKinds":
        return FishKinds(self.first[rows], {name: values[rows] for name, values in self.covariates.items()})


@dataclass(frozen=True)
class CjsFit:
    """The coefficients are survival's, then recapture's. `information` is the negated Hessian.

    `rivals` are the coefficients at which other starts ended with the same likelihood. `several_peaks`
    says that one ended a little lower, so that the data support other answers too.
    """

    coefficients: Floats
    log_likelihood: float
    information: Floats
    converged: bool
    rivals: tuple[Floats, ...] = ()
    several_peaks: bool = False


class CjsModel:
    """Survival and recapture probability, each linear on the logit scale.

    `covariates` have a value for each row of the histories. `fixed` holds recapture probabilities by
    occasion, counted from 1. Some fish must have been released before the last occasion.
    """

    def __init__(
        self,
        histories: Histories,
        covariates: Mapping[str, Variable],
        survival: Formula,
        recapture: Formula,
        durations: Sequence[float] | None = None,
        fixed: Mapping[int, float] | None = None,
    ) -> None:
        self.histories = histories
        self.formulas = (survival, recapture)
        self.intervals = histories.occasions - 1
        self.durations = np.ones(self.intervals) if durations is None else np.array(durations, float)
        if len(self.durations) != self.intervals:
            raise InputError(
                f"The histories have {histories.occasions} occasions, so {self.intervals} durations are "
                f"needed, not {len(self.durations)}."
            )
        self.fixed = np.full(self.intervals, np.nan)
        for occasion, probability in (fixed or {}).items():
            self.fixed[occasion - 2] = probability
        used = {name: covariates[name] for name in covariate_names(survival, recapture)}
        self.scales = {
            name: _mean_and_sd(values, histories.count)
            for name, values in used.items()
            if not isinstance(values, Factor)
        }
        self._fish = FishKinds(
            histories.first, {name: self.standardised(name, v) for name, v in used.items()}
        )
        never_released = (histories.first == histories.last) & histories.lost
        self._rows = np.flatnonzero(
            (histories.count > 0) & (histories.first < self.intervals) & ~never_released
        )
        self.kinds, self._kind_of_row = pool_kinds(self._fish[self._rows])
        self.designs, self._blocks = self._lay_out()
        self.size = sum(len(design.names) for design in self.designs)
        self._tallies = self._tally(histories.count)

    def standardised(self, name: str, values: Variable) -> Variable:
        if isinstance(values, Factor):
            return values
        mean, sd = self.scales[name]
        return (values - mean) / (sd or 1)

    def variables(self, part: int, kinds: FishKinds, interval: Integers) -> dict[str, Variable]:
        """What the formula of survival (part 0) or recapture (1) sees of each kind in its interval."""
        found = dict(kinds.covariates)
        factors = {
            "time": Factor(tuple(str(t + 1 + part) for t in range(self.intervals)), interval),
            "cohort": Factor(tuple(str(t + 1) for t in range(self.intervals + 1)), kinds.first),
        }
        found |= factors | {"just_tagged": (kinds.first == interval).astype(float)}
        for name in self.formulas[part].variables:
            match = _BUILT_IN.fullmatch(name)
            if match and match[2] and match[2] in (factor := factors[match[1]]).levels:
                found[name] = (factor.codes == factor.levels.index(match[2])).astype(float)
        return found

    def fit(self, counts: Floats | None = None, start: Floats | None = None) -> CjsFit:
        """Fit from several fixed starts, or for a quick refit from one.

        `counts` replace those of the histories' rows, as in a bootstrap; a row that had 0 must keep it.
        """
        tallies = self._tallies if counts is None else self._tally(counts)
        peaks: list[LikelihoodPoint] = []

        def climb(point: Floats) -> LikelihoodPoint:
            with np.errstate(all="ignore"):
                peak, reached = ascend(lambda at: self.evaluate(at, tallies), point, next(iter(peaks), None))
            if reached and not any(peak is known for known in peaks):
                peaks.append(peak)
                peaks.sort(key=lambda known: -known.log_likelihood)
            return peak

        ends = [climb(point) for point in (self._starts() if start is None else [start])]
        if start is None and not (peaks and self._is_sharp(peaks[0])):
            # Sparse data can give several peaks, far apart.
            rng = np.random.default_rng(1)
            sparse = counts is None and self.histories.recaptured.sum() < _FEW_A_COEFFICIENT * self.size
            for number, reach in (_NEAR_STARTS, _FAR_STARTS) if sparse else (_NEAR_STARTS,):
                ends += map(climb, self._starts()[0] + rng.normal(0, reach, (number, self.size)))
            if counts is None and self._is_rugged(peaks):
                self._hop_on(peaks, climb, rng)
                # A peak that differs in several intervals at once is beyond a hop.
                height, (number, reach) = peaks[0].log_likelihood, _LAST_STARTS
                ends += map(climb, rng.normal(0, reach, (number, self.size)))
                if peaks[0].log_likelihood > height + _OTHER_PEAK[0]:
                    self._hop_on(peaks, climb, rng)
        best = peaks[0] if peaks else ends[0]
        rivals = [peak.coefficients for peak in peaks[1:] if peak.log_likelihood > best.log_likelihood - _TIE]
        least, most = _OTHER_PEAK
        several = any(least < best.log_likelihood - peak.log_likelihood < most for peak in peaks)
        return CjsFit(
            best.coefficients, best.log_likelihood, best.information, bool(peaks), tuple(rivals), several
        )

    def _is_rugged(self, peaks: Sequence[LikelihoodPoint]) -> bool:
        very_sparse = self.histories.recaptured.sum() < _VERY_FEW_A_COEFFICIENT * self.size
        heights = [peak.log_likelihood for peak in peaks] or [0]
        return bool(very_sparse and np.ptp(heights) > _OTHER_PEAK[0])

    def _hop_on(
        self, peaks: list[LikelihoodPoint], climb: Callable[[Floats], object], rng: np.random.Generator
    ) -> None:
        """`climb` adds each new peak to `peaks`, and keeps the highest first."""
        parts, idle = [], 0
        for design, formula, cells in zip(self.designs, self.formulas, self._in_use(), strict=True):
            kind, interval = np.nonzero(cells)
            measures = (self.kinds.covariates[name] for name in formula.variables if name in self.scales)
            parts.append(Cells(design.matrix, interval, [np.asarray(values)[kind] for values in measures]))
        for _ in range(_MOST_HOPS):
            best = peaks[0]
            climb(hop(parts, best.coefficients, rng))
            idle = 0 if peaks[0].log_likelihood > best.log_likelihood + _OTHER_PEAK[0] else idle + 1
            if idle == _IDLE_HOPS:
                return

    def evaluate(self, coefficients: Floats, tallies: Sequence[CjsCounts] | None = None) -> LikelihoodPoint:
        value, gradient, information = 0.0, np.zeros(self.size), np.zeros((self.size, self.size))
        for (block, _), counted in zip(self._blocks, tallies or self._tallies, strict=True):
            more = block.evaluate(coefficients, counted)
            value, gradient, information = value + more[0], gradient + more[1], information + more[2]
        return LikelihoodPoint(coefficients, value, gradient, information)

    def rates(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """For each row of the histories and each interval: survival over all of it, and recapture at its end.

        Intervals before a fish's first capture are included.
        """
        (survival, recapture), kind_of_row = self._everyone
        split = survival.shape[1]
        phi = expit(survival @ coefficients[:split]).reshape(-1, self.intervals) ** self.durations
        p = expit(recapture @ coefficients[split:]).reshape(-1, self.intervals)
        return phi[kind_of_row], np.where(np.isnan(self.fixed), p, self.fixed)[kind_of_row]

    @cached_property
    def generic_point(self) -> Floats:
        """Coefficients with no special relation among them."""
        return self._starts()[0] + np.random.default_rng(0).uniform(-0.4, 0.4, self.size)

    @cached_property
    def confounded(self) -> Floats:
        """As columns, the directions at `generic_point` in which no history's chance changes."""
        rows = [block.history_gradients(self.generic_point) for block, _ in self._blocks]
        triangles = [np.asarray(np.linalg.qr(part, mode="r")) for part in rows if len(part)]
        _, singular, directions = np.linalg.svd(np.concatenate([*triangles, np.zeros((1, self.size))]))
        return np.asarray(directions[int((singular > 1e-10 * singular.max()).sum()) :].T, float)

    @property
    def parameters(self) -> int:
        """K: how many parameters the model's structure lets one estimate, whatever the data."""
        return self.size - int(self.confounded.shape[1])

    @cached_property
    def _everyone(self) -> tuple[list[Floats], Integers]:
        kinds, kind_of_row = pool_kinds(self._fish)
        kind, interval = np.divmod(np.arange(len(kinds) * self.intervals), self.intervals)
        matrices = [
            design.at(self.variables(part, kinds[kind], interval), len(kind))
            for part, design in enumerate(self.designs)
        ]
        return matrices, kind_of_row

    def _in_use(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """By kind and interval, where survival and where recapture is estimated."""
        at_large = self.kinds.first[:, None] <= np.arange(self.intervals)
        return at_large, at_large & np.isnan(self.fixed)

    def _lay_out(self) -> tuple[list[DesignMatrix], list[tuple[CjsBlock, tuple[slice, slice]]]]:
        """The two designs, cut into blocks, each with its place among all intervals and kinds."""
        in_use, designs = self._in_use(), []
        for part, cells in enumerate(in_use):
            kind, interval = np.nonzero(cells)
            variables = self.variables(part, self.kinds[kind], interval)
            designs.append(build_design(self.formulas[part], variables, len(kind)))
        size = sum(len(design.names) for design in designs)
        if size > _MOST_COEFFICIENTS or in_use[0].sum() * size**2 > _MOST_WORK:
            raise InputError(
                f"This model has {size:,} coefficients for {len(self.kinds):,} kinds of fish, which is too "
                "large to fit. Use fewer interactions or occasions, or round the covariates."
            )
        offsets = [np.concatenate([[0], cells.sum(axis=1).cumsum()]) for cells in in_use]
        fixed_logits = np.nan_to_num(logit(self.fixed), nan=0, posinf=CERTAIN, neginf=-CERTAIN)
        blocks, start = [], 0
        while start < len(self.kinds):
            earliest = int(self.kinds.first[start])
            stop = min(start + _BLOCK_CELLS // (self.intervals - earliest), len(self.kinds))
            parts = []
            for design, cells, offset in zip(designs, in_use, offsets, strict=True):
                dense = np.zeros((len(design.names), self.intervals - earliest, stop - start))
                kind, interval = np.nonzero(cells[start:stop, earliest:])
                dense[:, interval, kind] = design.matrix[offset[start] : offset[stop]].T
                parts.append(dense)
            block = CjsBlock(
                parts[0], parts[1], self.durations[earliest:, None], fixed_logits[earliest:, None]
            )
            blocks.append((block, (slice(earliest, None), slice(start, stop))))
            start = stop
        return designs, blocks

    @cached_property
    def _events(self) -> list[tuple[Integers, Integers]]:
        """For each tally, the rows that add to it and the cells that they add to."""
        histories, steps = self.histories.take(self._rows), np.arange(self.intervals)
        survived = (histories.first[:, None] <= steps) & (steps < histories.last[:, None])
        vanished = (histories.last[:, None] == steps) & ~histories.lost[:, None]
        places = map(np.nonzero, (survived, survived & histories.seen[:, 1:], vanished))
        return [(self._rows[row], step * len(self.kinds) + self._kind_of_row[row]) for row, step in places]

    def _tally(self, counts: Floats) -> list[CjsCounts]:
        shape = (self.intervals, len(self.kinds))
        whole = [
            np.bincount(cells, counts[rows], shape[0] * shape[1]).reshape(shape)
            for rows, cells in self._events
        ]
        return [CjsCounts(*(tally[place].astype(float) for tally in whole)) for _, place in self._blocks]

    @cached_property
    def _levels(self) -> list[Floats]:
        """For each design, the coefficients that come nearest to a logit of 1 everywhere."""
        return [
            np.asarray(np.linalg.lstsq(x.T @ x, x.sum(axis=0), rcond=None)[0], float)
            for x in (design.matrix for design in self.designs)
        ]

    def _is_sharp(self, peak: LikelihoodPoint) -> bool:
        """Whether every estimable direction has a standard error well under one logit."""
        return bool((np.linalg.eigvalsh(peak.information)[self.size - self.parameters :] > 4).all())

    def _starts(self) -> list[Floats]:
        per_unit = 1 / self.durations.mean()
        return [
            np.concatenate([self._levels[0] * max(logit(phi**per_unit), -30), self._levels[1] * logit(p)])
            for phi, p in _STARTS
        ]


def _mean_and_sd(values: Floats, counts: Floats) -> tuple[float, float]:
    present = values[counts > 0]
    if np.ptp(present) == 0:
        return float(present[0]), 0.0
    mean = float(np.average(values, weights=counts))
    return mean, float(np.sqrt(counts @ np.square(values - mean) / (counts.sum() - 1)))


def pool_kinds(fish: FishKinds) -> tuple[FishKinds, Integers]:
    """The distinct kinds in order of first capture, and which of them each fish is."""
    _, examples, kind = np.unique(fish.first, return_index=True, return_inverse=True)
    for values in fish.covariates.values():
        codes = values.codes if isinstance(values, Factor) else np.unique(values, return_inverse=True)[1]
        keys = kind * (codes.max(initial=0) + 1) + codes
        _, examples, kind = np.unique(keys, return_index=True, return_inverse=True)
    return fish[examples], kind
