"""Simulate seasons from the stock synthesis, refit each, and report bias, coverage and speed.

The truth is Table 6.2 of Korman (2009): constant recruitment, mortality by habitat, movement by length.
The sampling is that study's sparser one (7 redd counts, 5 trips, 175 aged fish), as in its Table 6.5.
"""

import argparse
import time
from typing import Any

import numpy as np

from fishproj.estimators import Table, stock_synthesis
from fishproj.estimators.core import Findings
from fishproj.estimators.spawning.synthesis.model import AGES, Constants, SynthesisModel
from fishproj.estimators.spawning.synthesis.parameters import HABITATS, Variant, parameters_of
from fishproj.estimators.spawning.synthesis.season import MIDPOINTS_MM, read_season

VARIANT = Variant("constant", "habitat", "length")
# (quantity, habitat): the true value, and the bias in per cent that Table 6.5 prints
TRUTH = {
    ("total_redds", ""): (2000, 0.4),
    ("peak_week", ""): (15, 0.5),
    ("spawn_alpha", ""): (10, 2.9),
    ("fry_per_redd", ""): (1000, -2.9),
    ("low_habitat_fraction", ""): (0.56, 0.4),
    ("weekly_growth_coefficient", ""): (0.015, 7.8),
    ("emergence_length_mm", ""): (20, 0.1),
    ("one_year_length_mm", ""): (135, -1.0),
    ("length_cv", ""): (0.1, 3.8),
    ("base_mortality", "low"): (0.15, -0.6),
    ("base_mortality", "high"): (0.05, -2.5),
    ("max_movement", ""): (0.15, -5.7),
    ("movement_length_50_mm", ""): (50, 3.8),
    ("movement_scale_mm", ""): (2, 3.4),
}
REDD_WEEKS, TRIPS, AGED, LONGEST_AGED_MM = (
    np.array([7, 11, 14, 16, 18, 22, 25]),
    (29, 33, 37, 41, 49),
    175,
    90,
)
KNOWN: dict[str, Any] = {
    "efforts": [
        {"week": week, "habitat": habitat, "fraction_sampled": share}
        for week in TRIPS
        for habitat, share in zip(HABITATS, (0.022, 0.047), strict=True)
    ],
    "incubations": {"week": range(1, 53), "incubation_weeks": [10] * 12 + [9] * 12 + [8] * 28},
    "habitats": stock_synthesis.about.example.tables["habitats"],
}


def true_model() -> SynthesisModel:
    efforts, incubations, habitats = map(Table.of, KNOWN.values())
    season = read_season(Findings(), Table({}), efforts, None, None, incubations, habitats, forced=False)
    held = Table.from_rows({"quantity": q, "habitat": h, "value": v} for (q, h), (v, _) in TRUTH.items())
    return SynthesisModel(season, parameters_of(VARIANT, TRIPS, {}, held, Findings()), Constants())


def simulate(model: SynthesisModel, rng: np.random.Generator) -> dict[str, Any]:
    course = model.run(np.zeros((1, 0)))
    length = course.length_at(AGES)[:, 0]
    by_age = course.catch_by_age.sum(axis=(0, 1))[:, 0] * (length <= LONGEST_AGED_MM)
    aged = rng.choice(len(AGES), AGED, p=by_age / by_age.sum())
    return KNOWN | {
        "redds": {"week": REDD_WEEKS, "redds": rng.poisson(model.visible(course, REDD_WEEKS)[:, 0])},
        "ages": {
            "age_weeks": AGES[aged],
            "length_mm": rng.normal(length[aged], length[aged] * course.named["length_cv"]),
        },
        "catches": [
            {"week": TRIPS[trip], "habitat": HABITATS[habitat], "length_mm": MIDPOINTS_MM[size], "count": n}
            for (habitat, trip, size), n in np.ndenumerate(rng.poisson(course.catch[..., 0]))
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seasons", type=int, default=100)
    seasons, rng, model = parser.parse_args().seasons, np.random.default_rng(2009), true_model()
    results, seconds = [], []
    for seed in range(seasons):
        tables, start = simulate(model, rng), time.process_time()
        results.append(stock_synthesis.run(tables, {**vars(VARIANT), "seed": seed}))
        seconds.append(time.process_time() - start)
    print(f"CPU for one fit from ten starts: median {np.median(seconds):.1f} s, slowest {max(seconds):.1f} s")
    for code in ("no-convergence", "multiple-optima", "confounded-parameters", "overdispersed"):
        print(f"{code}: {sum(code in result.codes() for result in results)} of {seasons}")
    print(
        "| parameter | truth | bias % (± its se) | median bias % | published bias % | intervals that cover |"
    )
    for (quantity, habitat), (truth, published) in TRUTH.items():
        found = [result.get(quantity, **({"habitat": habitat} if habitat else {})) for result in results]
        errors = np.array([100 * (e.value / truth - 1) for e in found if e.value is not None])
        covers = [e.lower <= truth <= e.upper for e in found if e.lower is not None and e.upper is not None]
        print(
            f"| {f'{quantity} {habitat}'.strip()} | {truth:g} | {errors.mean():+.1f} ± "
            f"{errors.std(ddof=1) / len(errors) ** 0.5:.1f} | {np.median(errors):+.1f} | {published:+.1f} | "
            f"{sum(covers)} of {len(covers)} |"
        )


if __name__ == "__main__":
    main()
