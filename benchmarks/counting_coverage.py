"""The error of totals from single passes and from dives, and how often their 95% intervals hold the truth.

Every survey is simulated. A section has 200 sites or units, whose fish are patchily spread (gamma, shape 4).
"""

import argparse
import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from fishproj.estimators import Estimate, habitat_survey, removal, section_removal, section_total, single_pass

SITES = 200
Survey = Callable[[np.random.Generator], tuple[Estimate, int]]


def population(rng: np.random.Generator, mean: float, sites: int) -> np.ndarray:
    return rng.poisson(rng.gamma(4, mean / 4, sites))


def fished(rng: np.random.Generator, fish: int, chance: float, passes: int) -> list[int]:
    shares = chance * (1 - chance) ** np.arange(passes)
    return rng.multinomial(fish, [*shares, 1 - shares.sum()])[:-1].tolist()


def single_passes(
    mean: float, capture: float, estimator: str, rng: np.random.Generator
) -> tuple[Estimate, int]:
    """Thirty sites fished once, calibrated by thirty others fished three times."""

    def chance() -> float:
        return rng.beta(30 * capture, 30 * (1 - capture))

    catches = {
        str(site): fished(rng, fish, chance(), 3) for site, fish in enumerate(population(rng, mean, 30))
    }
    known = removal(
        [
            {"site": site, "pass": n, "catch": c}
            for site, own in catches.items()
            for n, c in enumerate(own, 1)
        ],
        interval="normal",
    )
    calibrations = [
        {"site": site, "catch": own[0]}
        | {q: known.get(q, site=site).value for q in ("abundance", "capture_probability")}
        for site, own in catches.items()
        if any(own)
    ]
    fish = population(rng, mean, SITES)
    once = [{"site": str(site), "catch": rng.binomial(fish[site], chance())} for site in range(30)]
    if estimator == "section-removal":
        earlier = [
            {"site": f"K{site}", "pass": n, "catch": c}
            for site, own in catches.items()
            for n, c in enumerate(own, 1)
        ]
        result = section_removal([{"section": "S", "pass": 1} | row for row in earlier + once])
    else:
        result = single_pass(once, calibrations, estimator=estimator)
    sites = [
        {"section": "S", "length_m": 1, "abundance": e.value, "se": e.se or 0, **e.group}
        | {"calibration_se": result.get("calibration_se", **e.group).value}
        for e in result.estimates
        if e.quantity == "abundance" and e.group.get("site", "").isdigit()
    ]
    return section_total(sites, [{"section": "S", "length_m": SITES}]).get("abundance"), int(fish.sum())


def dives(
    mean: float, seen: float, check: str, estimator: str, rng: np.random.Generator
) -> tuple[Estimate, int]:
    """Sixty units dived, and twenty of them dived four times or electrofished three times at 0.6."""
    fish, rows = population(rng, mean, SITES), []
    for unit in range(60):
        counts = {
            "dive": rng.binomial(fish[unit], seen, 4 if unit < 20 and check == "repeat dives" else 1).tolist()
        }
        if unit < 20 and check == "electrofishing":
            counts[check] = fished(rng, fish[unit], 0.6, 3)
        rows += [
            {"survey": "S", "habitat": "H", "unit": unit, "method": method, "pass": number, "count": count}
            for method, own in counts.items()
            for number, count in enumerate(own, 1)
        ]
    result = habitat_survey(rows, [{"habitat": "H", "units": SITES}], auxiliary="none", estimator=estimator)
    return result.get("abundance", survey="S"), int(fish.sum())


def summary(survey: Survey, runs: int) -> str:
    rng = np.random.default_rng(1)
    results = [survey(rng) for _ in range(runs)]
    error = np.median([total.value / truth - 1 for total, truth in results])
    return f"{error:+.0%} | {np.mean([total.lower <= truth <= total.upper for total, truth in results]):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs = parser.parse_args().runs
    for estimator, mean, capture in itertools.product(
        ("section-removal", "mcp", "slr"), (15, 80), (0.4, 0.65)
    ):
        figures = summary(partial(single_passes, mean, capture, estimator), runs)
        print(f"| Single passes, `{estimator}` | {mean} | {capture} | {figures} |")
    checks = (
        ("repeat dives", "jackknife"),
        ("electrofishing", "jackknife-adjusted"),
        ("electrofishing", "jackknife"),
    )
    for (check, estimator), seen in itertools.product(checks, (0.6, 0.9)):
        name = f"{check}, `{estimator}`" if check == "electrofishing" else check
        figures = summary(partial(dives, 15, seen, check, estimator), runs)
        print(f"| Dives, by {name} | 15 | {seen} | {figures} |")


if __name__ == "__main__":
    main()
