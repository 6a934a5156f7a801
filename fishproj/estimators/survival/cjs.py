"""`cjs`: the survival of tagged fish, by the Cormack-Jolly-Seber model."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    At,
    Confidence,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Table,
    method,
)
from fishproj.estimators.core.cjs_wording import value_words
from fishproj.estimators.core.drawing import MOST_CHARTS
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.core.reading import points_at
from fishproj.estimators.core.table import column_key
from fishproj.estimators.survival import _cjs_charts as charts
from fishproj.estimators.survival import _study as shared
from fishproj.estimators.survival._cells import RECAPTURE, SURVIVAL, ReleaseCells
from fishproj.estimators.survival._cjs_report import CjsReport
from fishproj.estimators.survival._inference import CjsInference
from fishproj.estimators.survival._study import HISTORIES, CHat, CjsData, Durations, FixRecapture

ABOUT = About(
    question="How many tagged fish survive?",
    use_when=(
        "Fish were tagged one by one and sought on at least two later occasions: surveys through a year, or "
        "traps and dams down a river. Test the fit and compare models first."
    ),
    quantities=(
        Quantity("survival", "Survival"),
        Quantity("interval_survival", "Survival over the whole interval"),
        Quantity("cumulative_survival", "Survival since the first occasion"),
        Quantity("recapture_probability", "Recapture probability"),
        Quantity("survival_times_recapture", "Survival × recapture probability"),
        Quantity("survival_logit", "Logit of survival at the mean"),
        Quantity("survival_slope", "Change in the logit of survival per standard deviation"),
        Quantity("recapture_logit", "Logit of recapture at the mean"),
        Quantity("recapture_slope", "Change in the logit of recapture per standard deviation"),
        Quantity("covariate_mean", "Mean at tagging"),
        Quantity("covariate_sd", "Standard deviation at tagging"),
        *shared.FIT_QUANTITIES,
    ),
    assumptions=shared.ASSUMPTIONS,
    formulas=(
        "φ is survival from one occasion to the next, and p the chance of being caught if alive. Each is "
        "linear on the logit scale. With durations d, φ is per unit of time and φᵈ is used.",
        shared.FORMULA_TERMS,
        "From its first capture to its last, a fish contributes φ·p for each occasion on which it was caught "
        "and φ·(1 − p) for each on which it was missed. If released again it also contributes χ, the chance "
        "of never being seen again: χ(last) = 1, χ(t) = 1 − φ(t) + φ(t)·(1 − p(t+1))·χ(t+1).",
        "The covariance is ĉ times the pseudo-inverse of the exact Hessian. Errors are by the delta method, "
        "and intervals are formed on the logit scale. Estimates within 0.0001 of 0 or 1 have none.",
        "Survival since the first occasion multiplies the intervals of fish tagged then, with "
        "their covariance.",
        shared.AICC,
    ),
    citations=("Lebreton et al. (1992)", "Brakensiek (2002)"),
    checked_against=(
        "The R package marked 1.2.8 on simulated fish, with and without lengths, and an independent "
        "calculation on the Prairie Creek histories of Brakensiek (2002)."
    ),
    example=Example({"histories": shared.EXAMPLE}, {"recapture": "~1"}),
)

_MOST_PREDICTIONS = 100


@method(ABOUT)
def cjs(
    histories: Annotated[Table, HISTORIES],
    *,
    survival: Annotated[str, Option("What survival depends on, such as ~time + length_mm.")] = "~time",
    recapture: Annotated[str, Option("What the chance of recapture depends on; ~1 for nothing.")] = "~time",
    c_hat: CHat = 1,
    at: At = None,
    fix_recapture: FixRecapture = None,
    durations: Durations = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate survival and recapture probability by period and group, at the covariates' means."""
    found, study = Findings(), CjsData(histories, c_hat, fix_recapture, durations)
    model = study.model(parse_formula(survival), parse_formula(recapture))
    wanted = list(_predictions(histories, at or {}))
    totals = Findings()
    fit = study.fit(model, totals, {})
    if model is None:
        for interval in range(1, study.histories.occasions):
            found.add("survival", {"interval": str(interval)}, None)
            found.add("recapture_probability", {"occasion": str(interval + 1)}, None)
    else:
        report = CjsReport(found, CjsInference(model, fit, c_hat, confidence), per_unit=durations is not None)
        for part in (SURVIVAL, RECAPTURE):
            report.rates(part, report.cells, {})
            for name, text, value in wanted:
                if name in report.cells.numeric(part):
                    report.rates(part, ReleaseCells(model, {name: value}), {name: text})
                    _warn_if_outside(found, study, name, text, value)
            report.slopes(part)
        report.last_interval()
        report.cumulative()
        report.covariates()
        if fit:
            _draw(found, report)
    found.include(totals.result())
    found.add("sample_size", {}, study.releases)
    found.add_or_null("aicc", {}, study.score(model, fit))
    study.warn_of_recaptures(found)
    return found.result()


def _predictions(table: Table, at: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str, float]]:
    """Each column, value as typed and number to predict at."""
    pairs = dict.fromkeys((column_key(name), text) for name, texts in at.items() for text in texts)
    if len(pairs) > _MOST_PREDICTIONS:
        raise InputError(f"Option at: give at most {_MOST_PREDICTIONS} values.")
    for name, text in pairs:
        table.require(name)
        yield name, text, points_at({name: [text]}, name)[text]


def _warn_if_outside(found: Findings, study: CjsData, name: str, text: str, value: float) -> None:
    seen = study.table.numbers(name)[study.histories.count > 0]
    if not np.min(seen) <= value <= np.max(seen):
        message = (
            f"No fish of {value_words(name, value)} was tagged: they ran from {seen.min():g} to "
            f"{seen.max():g}. The figures for it rest on the shape of the curve alone."
        )
        found.warn("extrapolation", {name: text}, message)


def _draw(found: Findings, report: CjsReport) -> None:
    inference, shown = report.inference, report.cells
    how = {"per_unit": report.per_unit, "last_is_weak": report.last_is_weak}
    found.draw(charts.by_period(inference, shown, SURVIVAL, **how))
    curves = (charts.by_covariate(inference, shown, name, **how) for name in shown.numeric(SURVIVAL))
    found.charts += islice(chain.from_iterable(curves), MOST_CHARTS - 2)
    found.draw(charts.by_period(inference, shown, RECAPTURE, **how))
