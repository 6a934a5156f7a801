"""`carcass-escapement`: spawners, from carcasses that were tagged and found again."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.bootstrap import Bootstrap, bootstrap, resample_counts
from fishproj.estimators.core.cjs_wording import SEVERAL_PEAKS
from fishproj.estimators.core.histories import COUNT_WITH_LOSSES, HISTORY, Histories, read_histories
from fishproj.estimators.core.reporting import add_positive, warn_if_too_wide
from fishproj.estimators.core.wording import counted
from fishproj.estimators.spawning._carcass_covariates import CarcassCovariates, read_with_means
from fishproj.estimators.spawning._carcass_models import (
    FEWEST_SURVEYS,
    CarcassCjs,
    FirstRecoveries,
    OpenPopulationFit,
    fit_jolly_seber,
)
from fishproj.estimators.spawning._spawners import ESCAPEMENT

_FEW_RECOVERIES = 10
_OPEN_END = 0.05

_EXAMPLE = {
    "100000": 3, "110000": 2, "120000": 1, "010000": 21, "011000": 7, "012000": 5, "010200": 3, "020000": 11,
    "001000": 58, "001100": 15, "001200": 16, "001020": 9, "001120": 5, "001002": 3, "002000": 33,
    "000100": 49, "000110": 12, "000120": 14, "000102": 8, "000112": 4, "000200": 30,
    "000010": 27, "000012": 10, "000020": 14, "000002": 16,
}  # fmt: skip

ABOUT = About(
    question="How many fish spawned, going by their carcasses?",
    use_when="Crews walked the same water four or more times, tagged carcasses, left them, and recorded the "
    "tags that they found again. A carcass that is chopped leaves the study. The closed estimators are "
    "for continuing an old series: they run high.",
    quantities=(
        ESCAPEMENT,
        Quantity("unadjusted_escapement", "Spawners, before Schaefer's estimate is adjusted", "fish"),
        Quantity("carcasses_handled", "Carcasses handled", "carcasses"),
        Quantity("carcasses_tagged", "Carcasses tagged", "carcasses"),
        Quantity("carcasses_recovered", "Tagged carcasses found again", "carcasses"),
        Quantity("abundance", "Carcasses present", "carcasses"),
        Quantity("survival", "Share of carcasses that stay findable"),
        Quantity("recruits", "New carcasses that lasted to the next survey", "carcasses"),
        Quantity("recapture_probability", "Chance of finding a carcass"),
    ),
    assumptions=(
        "Tagged and untagged carcasses last equally long and are equally easy to find, and no tag is lost.",
        "Every survey covers the same water, and the surveys span the die-off: carcasses chopped on the "
        "first and fish that die after the last but one are not in the total.",
        "Within an interval, fish die at an even rate.",
    ),
    formulas=(
        "On survey j of K, n carcasses are handled, m of them tagged, and R are left with a tag. r of those "
        "are found later, and z are found before and after, but not on it.",
        "cjs: the chances φ of staying findable and p of being found are fitted as for tagged fish, with a "
        "chop as a loss on capture. Nⱼ = Σ1/p over the carcasses handled, and φⱼ is the "
        "mean over all carcasses.",
        "jolly-seber: M = m + (R+1)z/(r+1), N = (n+1)M/(m+1) and φⱼ = Mⱼ₊₁/(Mⱼ − mⱼ + Rⱼ).",
        "For both, Bⱼ = Nⱼ₊₁ − φⱼ(Nⱼ − nⱼ + Rⱼ) and f(φ) = ln φ/(φ−1). Spawners = N₂f(φ₁) + ΣBⱼf(φⱼ), for j "
        "from 2 to K−2.",
        "pooled-petersen: (T+1)(C+1)/(R+1) − 1, from the totals tagged, examined and recovered "
        "for the first time.",
        "schaefer: ΣRᵢⱼ(Tᵢ/Rᵢ.)(Cⱼ/R.ⱼ), less those tagged from the second survey on.",
        "But for pooled-petersen, errors and percentile bounds come from resampling carcasses and refitting. "
        "With the interval spawners, those estimated never to have been found are drawn too, so that the "
        "number handled varies as it would between seasons.",
        "Carcasses that were put back untagged count in N, but are not taken off it as chops are.",
    ),
    citations=("Bergman, Nielson and Low (2012)", "Schwarz et al. (1993)", "Seber (1982)", "Taylor (1974)"),
    checked_against="An independent calculation, whose figures by survey agree with mra 2.16.11 and FSA "
    "0.10.0, and simulation. No published figure has been reproduced.",
    example=Example(
        {"histories": {"history": list(_EXAMPLE), "count": list(_EXAMPLE.values())}}, {"bootstrap": 20}
    ),
    slow=True,
)

HISTORIES = Rows(
    "One row for each carcass or each history, with any columns that the formulas use.",
    replace(
        HISTORY,
        help="A digit for each survey: 0 not seen, 1 seen and left tagged, 2 chopped. Keep it as text.",
    ),
    replace(COUNT_WITH_LOSSES, help="Carcasses with this history; 1 without the column."),
    Column(
        "put_back",
        "count",
        "1 if it was left in the river with no tag. Write its history as a chop at first sight.",
        optional=True,
        maximum=1,
    ),
)

Estimator = Annotated[
    Literal["cjs", "jolly-seber", "schaefer", "pooled-petersen"],
    Option("The first two let carcasses come and go; the last two do not, and run high."),
]
Durations = Annotated[
    tuple[float, ...] | None,
    Option("For cjs, the length of each interval, such as 1,1,2,1 weeks.", minimum=1e-3, maximum=1e5),
]
Interval = Annotated[
    Literal["carcasses", "spawners"],
    Option(
        "What is resampled: the carcasses handled, as agencies do, or all the spawners, found or not. The "
        "first gives intervals that are a little too narrow."
    ),
]
Row = tuple[str, Group]


@dataclass(frozen=True)
class _EscapementReport:
    found: Findings
    carcasses: Histories
    put_back: NDArray[np.bool_]
    resamples: int
    interval: str
    seed: int
    confidence: float

    def add(self, rows: Sequence[Row], values: Floats, refit: Callable[[Floats], Floats | None]) -> None:
        """Add the figures, the escapement first, with errors from refits to resampled counts."""

        def resampled(rng: np.random.Generator) -> Floats | None:
            counts = self._resample(rng, values[0])
            return refit(counts) if self.carcasses.with_counts(counts).recaptured.any() else None

        estimated = math.isfinite(values[0])
        repeats = bootstrap(resampled, self.resamples * estimated, self.seed, len(rows))
        repeats.warn_of_failures(self.found, {})
        for index, (row, value) in enumerate(zip(rows, values, strict=True)):
            self.found.add(
                *row, value if math.isfinite(value) else None, *repeats.errors(index, self.confidence)
            )
            if not index:
                warn_if_too_wide(self.found, "Tag more of the carcasses, or survey more often.")
        if estimated and repeats.errors(0, self.confidence)[0] is None:
            message = (
                "There is no interval. It comes from resampling the carcasses: ask for 500 resamples or more."
            )
            self.found.warn("no-standard-error", {}, message)

    def _resample(self, rng: np.random.Generator, escapement: float) -> Floats:
        counts = self.carcasses.count
        if self.interval == "carcasses":
            return resample_counts(rng, counts)
        never_found = np.clip(escapement - counts.sum(), 0, 1e15)
        return resample_counts(rng, np.append(counts, never_found))[:-1]

    def give_up(self, code: str, message: str) -> None:
        self.found.add("escapement", {}, None)
        self.found.warn(code, {}, message)


@method(ABOUT)
def carcass_escapement(
    histories: Annotated[Table, HISTORIES],
    *,
    estimator: Estimator = "cjs",
    survival: Annotated[str, Option("For cjs, what staying findable depends on, such as ~length_mm.")] = "~1",
    recapture: Annotated[str, Option("For cjs, what being found depends on, such as ~time + sex.")] = "~1",
    durations: Durations = None,
    bootstrap: Bootstrap = 0,
    interval: Interval = "carcasses",
    seed: Seed = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate the fish that died in the surveyed water over the season."""
    carcasses, found = read_histories(histories, chops=True, fewest=1), Findings()
    put_back = histories.numbers("put_back") == 1
    untagged = carcasses.lost & (carcasses.first == carcasses.last)
    histories.refuse_where(
        put_back & ~untagged, "put_back", "this is only for a history with a single 2 and no 1."
    )
    report = _EscapementReport(found, carcasses, put_back, bootstrap, interval, seed, confidence)
    covariates = None
    if estimator == "cjs":
        covariates = read_with_means(histories, carcasses.count, survival, recapture, found)
    first, is_open = FirstRecoveries.of(carcasses), estimator in ("cjs", "jolly-seber")
    recovered = first.recovered.sum()
    if not recovered:
        report.give_up("no-recaptures", "No tagged carcass was found again, so the share missed is unknown.")
    if is_open and carcasses.occasions < FEWEST_SURVEYS:
        if recovered:
            found.add("escapement", {}, None)
        message = (
            f"An open model needs {FEWEST_SURVEYS} surveys or more, and there are {carcasses.occasions}."
        )
        found.warn("insufficient-data", {}, message)
    elif recovered and covariates:
        _by_cjs(report, covariates, durations)
    elif recovered and is_open:
        _by_jolly_seber(report)
    elif recovered:
        _by_closed_model(report, first, estimator)
    if not is_open:
        message = (
            "A closed model assumes that no carcass arrives or vanishes between surveys. They do, so it runs "
            "high, often by a quarter or more. Use it only to continue an old series."
        )
        found.warn("closed-model-on-open-population", {}, message)
    found.add("carcasses_handled", {}, carcasses.count.sum())
    found.add("carcasses_tagged", {}, first.tagged.sum())
    found.add("carcasses_recovered", {}, recovered)
    _warn_of_escapement(found, carcasses, recovered, is_open)
    _draw(found, carcasses)
    return found.result()


def _by_closed_model(report: _EscapementReport, first: FirstRecoveries, estimator: str) -> None:
    if estimator == "schaefer":
        rows: list[Row] = [("escapement", {}), ("unadjusted_escapement", {})]
        report.add(
            rows,
            first.schaefer(),
            lambda counts: FirstRecoveries.of(report.carcasses.with_counts(counts)).schaefer(),
        )
        return
    value, se = first.petersen()
    add_positive(report.found, "escapement", {}, value, se, report.confidence)
    if not se:
        message = (
            "The formula gives a standard error of 0. That is not certainty: carcasses may have been missed."
        )
        report.found.warn("zero-variance", {}, message)


def _by_jolly_seber(report: _EscapementReport) -> None:
    def refit(counts: Floats) -> OpenPopulationFit:
        return fit_jolly_seber(report.carcasses.with_counts(counts))

    _report_open(report, fit_jolly_seber(report.carcasses), refit, "or use the cjs estimator")


def _by_cjs(
    report: _EscapementReport, covariates: CarcassCovariates, durations: Sequence[float] | None
) -> None:
    model = CarcassCjs(report.carcasses, covariates, durations)
    fit = model.fit()
    if fit is None:
        report.give_up("no-convergence", "The model could not be fitted. Try simpler formulas, such as ~1.")
        return
    _report_open(report, fit, model.fit, "or use simpler formulas, such as ~1")
    if model.several_peaks:
        report.found.warn("multiple-optima", {}, SEVERAL_PEAKS)
    if model.confounded and not math.isfinite(fit.escapement):
        message = "The tagged carcasses cannot tell all of this model's rates apart. Use simpler formulas."
        report.found.warn("confounded-parameters", {}, message)
    elif math.isnan(fit.recapture[-1]):
        message = "On the last survey, lasting and being found cannot be told apart. The total needs neither."
        report.found.warn("confounded-parameters", {"occasion": str(report.carcasses.occasions)}, message)


def _report_open(
    report: _EscapementReport,
    fit: OpenPopulationFit,
    refit: Callable[[Floats], OpenPopulationFit | None],
    advice: str,
) -> None:
    def refitted(counts: Floats) -> Floats | None:
        again = refit(counts)
        return replace(again, put_back=report.put_back).figures() if again else None

    found, fit = report.found, replace(fit, put_back=report.put_back)
    rows: list[Row] = [("escapement", {})]
    for quantity, key, first, values in (
        ("abundance", "occasion", 2, fit.abundance),
        ("survival", "interval", 1, fit.survival),
        ("recruits", "interval", 2, fit.recruits),
        ("recapture_probability", "occasion", 2, fit.recapture),
    ):
        rows += [(quantity, {key: str(first + index)}) for index in range(len(values))]
    report.add(rows, fit.figures(), refitted)
    if not math.isfinite(fit.escapement):
        weak = np.flatnonzero(~(fit.survival > 0) | np.isnan(fit.abundance))[0] + 1
        message = (
            f"Too few tags link surveys {weak} and {weak + 1} to say how many carcasses lasted or were "
            f"missed. Join sparse surveys with their neighbours, {advice}."
        )
        found.warn("insufficient-data", {}, message)
    for interval in np.flatnonzero(fit.recruits < -1e-9) + 2:
        message = (
            "New carcasses come out below 0, as they can by chance when few fish die. The total keeps this."
        )
        found.warn("negative-recruits", {"interval": str(interval)}, message)
    for interval in np.flatnonzero(fit.survival > 1 + 1e-12) + 1:
        message = "The share that lasted comes out above 1, which is impossible. The total rests on it."
        found.warn("survival-above-one", {"interval": str(interval)}, message)


def _warn_of_escapement(found: Findings, carcasses: Histories, recovered: float, is_open: bool) -> None:
    escapement, handled = found.estimates[0].value, carcasses.count.sum()
    if escapement is None:
        return
    if recovered < _FEW_RECOVERIES:
        message = f"The estimate rests on only {counted(recovered, 'carcass', 'carcasses')} found again."
        found.warn("few-recaptures", {}, message)
    if escapement < handled:
        message = (
            f"The estimate is under the {handled:,.0f} carcasses handled. At least that many fish died here."
        )
        found.warn("below-count", {}, message)
    shares = carcasses.newly_marked / handled
    ends = [
        f"{share:.0%} on the {end}"
        for end, share in (("first", shares[0]), ("last", shares[-1]))
        if share > _OPEN_END
    ]
    if is_open and ends:
        message = (
            f"Many carcasses were new at an end of the season ({' and '.join(ends)} survey). Fish that died "
            "well before the first survey, or after the last but one, are not in the total."
        )
        found.warn("season-not-covered", {}, message)


def _draw(found: Findings, carcasses: Histories) -> None:
    survey, numbers = Axis("Survey", "category"), Axis("Carcasses", from_zero=True)
    if present := found.of("abundance"):
        labels, values, lower, upper = zip(
            *((e.group["occasion"], e.value, e.lower, e.upper) for e in present), strict=True
        )
        points = Layer("points", "Estimate", labels, values, lower, upper)
        found.draw(Chart("Carcasses present at each survey", survey, numbers, (points,)))
    surveys = [str(number) for number in range(1, carcasses.occasions + 1)]
    layers = (
        Layer("stacked", "New", surveys, carcasses.newly_marked),
        Layer("stacked", "Found with a tag", surveys, carcasses.recaptured),
    )
    found.draw(Chart("Carcasses handled on each survey", survey, numbers, layers))
