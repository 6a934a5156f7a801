"""How often `cjs` stops on a lower likelihood peak than a wider search finds, in simulated sparse data.

Each study tags 25 to 80 fish over 4 to 6 occasions, and its model has a covariate that in truth does nothing.
"""

import argparse
import time

import numpy as np

from fishproj.estimators.core.cjs_model import CjsModel
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.newton import ascend

MODELS = (
    ("~time", "~time"),
    ("~time + x", "~1"),
    ("~time*x", "~time"),
    ("~x", "~time + x"),
    ("~time + just_tagged", "~x"),
)
OTHER_STARTS = 30


def study(rng: np.random.Generator, survival: str, recapture: str) -> CjsModel:
    occasions, fish = rng.integers(4, 7), rng.integers(25, 81)
    first, phi, p = rng.integers(0, occasions - 1, fish), rng.uniform(0.4, 0.9), rng.uniform(0.15, 0.5)
    seen, alive = np.zeros((fish, occasions), bool), np.zeros(fish, bool)
    for occasion in range(occasions):
        alive &= rng.random(fish) < phi
        seen[:, occasion] = alive & (rng.random(fish) < p) | (first == occasion)
        alive |= first == occasion
    histories = Histories(seen, np.ones(fish), np.zeros(fish, bool))
    return CjsModel(histories, {"x": rng.normal(size=fish)}, *map(parse_formula, (survival, recapture)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=7)
    arguments = parser.parse_args()
    rng, runs = np.random.default_rng(arguments.seed), arguments.runs
    missed, warned, missed_unwarned, seconds = 0, 0, 0, 0.0
    for run in range(runs):
        model = study(rng, *MODELS[run % len(MODELS)])
        began = time.process_time()
        fit = model.fit()
        seconds += time.process_time() - began
        with np.errstate(all="ignore"):
            starts = (rng.normal(0, (1.5, 3)[start % 2], model.size) for start in range(OTHER_STARTS))
            ends = [ascend(model.evaluate, start) for start in starts]
        higher = any(reached and end.log_likelihood > fit.log_likelihood + 0.01 for end, reached in ends)
        missed += higher
        warned += fit.several_peaks
        missed_unwarned += higher and not fit.several_peaks
    print(f"Of {runs} fits, {warned} warn of several peaks. A fit takes {seconds / runs:.2f} s of CPU.")
    print(f"{missed} miss a higher one, {missed_unwarned} of them with no warning.")


if __name__ == "__main__":
    main()
