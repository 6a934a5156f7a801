"""The speed of the carcass bootstrap, and the bias and coverage of escapement in simulated seasons.

Fish die around the middle of ten weekly surveys. A carcass lasts a week with chance 0.65 and is found
with chance 0.4. A quarter are chopped at first sight, and half of the recoveries.
"""

import argparse
import time
from collections import Counter
from typing import Any

import numpy as np

from fishproj.estimators import carcass_escapement

SURVEYS, LASTING, FINDING = 10, 0.65, 0.4


def simulate(fish: int, rng: np.random.Generator, spread_weeks: float = 1.4) -> list[str]:
    """The histories of the carcasses that were found."""
    died = rng.normal(4.2, spread_weeks, fish)
    gone = died + rng.exponential(-1 / np.log(LASTING), fish)
    digits = np.zeros((fish, SURVEYS), int)
    for survey in range(SURVEYS):
        found = (died < survey) & (survey < gone) & (rng.random(fish) < FINDING) & (digits < 2).all(axis=1)
        digits[:, survey] = found * (1 + (rng.random(fish) < np.where(digits.any(axis=1), 0.5, 0.25)))
    return ["".join(map(str, row)) for row in digits if row.any()]


def pooled(histories: list[str]) -> list[dict[str, Any]]:
    return [{"history": history, "count": count} for history, count in Counter(histories).items()]


def speed(rng: np.random.Generator) -> None:
    histories = simulate(7000, rng, spread_weeks=2)[:3000]
    table = {
        "history": histories,
        "sex": rng.choice(["F", "M"], 3000),
        "length_mm": rng.normal(750, 90, 3000),
    }
    print("500 refits on 3,000 carcasses, a row each")
    for survival, recapture in (("~1", "~1"), ("~time", "~time"), ("~sex", "~sex"), ("~sex", "~length_mm")):
        options, start = {"survival": survival, "recapture": recapture, "bootstrap": 500}, time.process_time()
        se = carcass_escapement.run({"histories": table}, options).get("escapement").se
        print(
            f"  survival {survival}, recapture {recapture}: {time.process_time() - start:.1f} s "
            f"of CPU, se {se:.0f}"
        )


def accuracy(fish: int, seasons: int, resamples: int, rng: np.random.Generator) -> None:
    tables = [{"histories": pooled(simulate(fish, rng))} for _ in range(seasons)]
    print(f"{seasons} seasons of {fish:,} fish")
    choices: dict[str, dict[str, Any]] = {
        f"cjs, resampling {kind}": {"interval": kind, "bootstrap": resamples}
        for kind in ("carcasses", "spawners")
    }
    choices |= {name: {"estimator": name} for name in ("jolly-seber", "schaefer", "pooled-petersen")}
    for name, options in choices.items():
        runs = [carcass_escapement.run(table, options | {"seed": seed}) for seed, table in enumerate(tables)]
        found = [run.get("escapement") for run in runs]
        values = [estimate.value for estimate in found if estimate.value is not None]
        held = [e.lower <= fish <= e.upper for e in found if e.lower is not None and e.upper is not None]
        coverage = f", coverage {np.mean(held):.1%}" if held else ""
        bias = f"bias {np.mean(values) / fish - 1:+.1%}, " if values else ""
        print(f"  {name}: {bias}no estimate in {seasons - len(values)}{coverage}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seasons", type=int, default=200)
    parser.add_argument("--resamples", type=int, default=200)
    parser.add_argument("--fish", type=int, default=3000)
    arguments, rng = parser.parse_args(), np.random.default_rng(1)
    speed(rng)
    accuracy(arguments.fish, arguments.seasons, arguments.resamples, rng)


if __name__ == "__main__":
    main()
