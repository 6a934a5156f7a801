"""CPU time of `section-removal` with shared size classes and estimated later passes, on simulated catches."""

import time
from typing import Any

import numpy as np

from fishproj.estimators import section_removal

# Sections, sites in each, classes, and the mean fish of a class at a site.
SURVEYS = {
    "50 sites in 10 sections, 3 classes": (10, 5, 3, 30),
    "50 sites in 10 sections, 12 classes": (10, 5, 12, 8),
    "2,000 sites in 100 sections, 3 classes": (100, 20, 3, 30),
    "2,000 sites in one pool, 3 classes": (1, 2000, 3, 30),
    "330 sections of one site, 12 classes": (330, 1, 12, 4),
}


def survey(sections: int, sites: int, classes: int, mean: float) -> dict[str, list[int]]:
    rng = np.random.default_rng(0)
    places = np.indices((sections, sites, classes)).reshape(3, -1)
    left = rng.poisson(rng.gamma(2.5, mean / 2.5, places.shape[1]))
    capture, catches = rng.beta(16, 13, len(left)), []
    for earlier in range(3):
        catches.append(rng.binomial(left, capture * 0.85**earlier))
        left -= catches[-1]
    columns = dict(zip(("section", "site", "size_class"), np.tile(places, 3).tolist(), strict=True))
    return columns | {"pass": np.repeat([1, 2, 3], len(left)).tolist(), "catch": np.ravel(catches).tolist()}


def cpu_seconds(passes: dict[str, list[int]], options: dict[str, Any], by: tuple[str, ...] = ()) -> float:
    start = time.process_time()
    section_removal.run({"passes": passes}, options, by=by)
    return time.process_time() - start


def main() -> None:
    shared = {"share-by": "size_class"}
    print("| Survey | `--by` | `--share-by` | and `--later-passes estimated` |")
    for name, shape in SURVEYS.items():
        passes = survey(*shape)
        seconds = (
            cpu_seconds(passes, {}, ("size_class",)),
            cpu_seconds(passes, shared),
            cpu_seconds(passes, shared | {"later-passes": "estimated"}),
        )
        print(f"| {name} | {' | '.join(f'{one:.2f} s' for one in seconds)} |", flush=True)


if __name__ == "__main__":
    main()
