"""The likelihood against a plain loop over fish, and its derivatives against differences."""

import itertools

import numpy as np
import pytest

from benchmarks.cjs_peaks import MODELS, OTHER_STARTS, study
from fishproj.estimators.core.bootstrap import resample_counts
from fishproj.estimators.core.cjs_model import CjsModel
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.likelihood import jacobian, maximize


def model_of(survival, recapture, fish=120, **options):
    rng = np.random.default_rng(3)
    seen = rng.random((fish, 5)) < 0.35
    seen[np.arange(fish), rng.integers(0, 3, fish)] = True
    histories = Histories(seen, rng.integers(1, 4, fish).astype(float), rng.random(fish) < 0.2)
    covariates = {
        "length_mm": rng.normal(90, 12, fish),
        "sex": Factor.of(rng.choice(["F", "M"], fish).tolist()),
    }
    return CjsModel(histories, covariates, parse_formula(survival), parse_formula(recapture), **options)


def chance(seen, lost, phi, p):
    first, last = np.flatnonzero(seen)[[0, -1]]
    never_again = 1
    for t in reversed(range(last, len(phi))):
        never_again = 1 - phi[t] + phi[t] * (1 - p[t]) * never_again
    steps = [phi[t] * (p[t] if seen[t + 1] else 1 - p[t]) for t in range(first, last)]
    return np.prod(steps) * (1 if lost else never_again)


def test_the_likelihood_and_its_derivatives():
    model = model_of(
        "~time + just_tagged*length_mm", "~sex + time3", durations=[1, 2.5, 0.5, 3], fixed={4: 0.6}
    )
    histories, at = model.histories, model.generic_point
    chances = list(map(chance, histories.seen, histories.lost, *model.rates(at)))

    point = model.evaluate(at)

    assert point.log_likelihood == pytest.approx(histories.count @ np.log(chances))
    assert point.gradient == pytest.approx(
        jacobian(lambda x: model.evaluate(x).log_likelihood, at)[0], abs=1e-5
    )
    assert -point.information == pytest.approx(jacobian(lambda x: model.evaluate(x).gradient, at), abs=1e-5)


@pytest.mark.parametrize(
    ("survival", "recapture", "fixed"),
    [
        ("~time", "~time", {}),
        ("~time", "~time", {5: 1}),
        ("~time", "~time", {3: 0}),
        ("~time", "~time", {5: 0}),
        ("~time*sex", "~time*sex", {}),
        ("~time*sex", "~time", {}),
        ("~time + length_mm", "~time", {}),
        ("~time*cohort", "~time*just_tagged", {}),
    ],
)
def test_parameters_are_the_rank_over_every_possible_history(survival, recapture, fixed):
    model = model_of(survival, recapture, fish=30, fixed=fixed)
    histories = model.histories
    released = np.flatnonzero(~(histories.lost & (histories.first == histories.last)))

    def chances(coefficients):
        phi, p = model.rates(coefficients)
        return [
            chance([0] * histories.first[row] + [1, *rest], False, phi[row], p[row])
            for row in released
            for rest in itertools.product([0, 1], repeat=4 - histories.first[row])
        ]

    assert model.parameters == np.linalg.matrix_rank(jacobian(chances, model.generic_point), tol=1e-7)


def test_a_refit_to_other_counts_finds_the_peak_that_a_general_search_does():
    model = model_of("~time + length_mm", "~sex", fish=3000)
    counts = resample_counts(np.random.default_rng(1), model.histories.count)
    covariates = model._fish.covariates
    fresh = CjsModel(model.histories.with_counts(counts), covariates, *model.formulas)

    def surface(coefficients):
        point = fresh.evaluate(coefficients)
        return point.log_likelihood, point.gradient

    refit = model.fit(counts, model.fit().coefficients)

    assert refit.converged
    peak = maximize(surface, [np.zeros(model.size)], with_gradient=True, covariance=False)
    assert refit.log_likelihood == pytest.approx(peak.log_likelihood, abs=1e-5)


def test_the_highest_peak_is_found_where_it_is_a_step_in_a_covariate():
    rng = np.random.default_rng(7)
    rng.normal(size=(OTHER_STARTS, study(rng, *MODELS[0]).size))

    # Scattered starts end at -86.66. A wide search from outside finds this one.
    assert study(rng, *MODELS[1]).fit().log_likelihood == pytest.approx(-84.008, abs=0.001)
