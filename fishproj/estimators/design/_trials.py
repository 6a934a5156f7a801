"""What the simulations share: their limits, their scenarios, and the summary of many trials."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    Axis,
    Chart,
    Column,
    Findings,
    Floats,
    Group,
    Integers,
    Layer,
    Option,
    Quantity,
    Table,
)
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.reporting import add_nulls

Replicates = Annotated[int, Option("How many surveys to simulate.", minimum=1, maximum=100_000)]

SCENARIO = Column("scenario", "text", "Its name.", blank="refuse")
MOST_FISH = 10_000_000
ABUNDANCE = Column(
    "abundance", "count", "The true number of fish.", blank="refuse", minimum=1, maximum=MOST_FISH
)
UNITS = Column(
    "units", "count", "How many sites the water could hold.", blank="refuse", minimum=1, maximum=1e6
)
UNIT_CV = Column(
    "unit_cv",
    "number",
    "How patchy the fish are: SD over mean, among sites.",
    blank="refuse",
    minimum=0,
    maximum=10,
)
FAILURE_RATE = Quantity("failure_rate", "Share of surveys with no estimate")
TRIAL_QUANTITIES = (
    Quantity("coverage", "Share of intervals that hold the truth"),
    Quantity("relative_bias", "Bias, as a share of the truth"),
    Quantity("mean_estimate", "Mean estimate", "fish"),
    Quantity("sd_estimate", "SD of the estimates", "fish"),
    Quantity("mean_interval_length", "Mean length of the interval", "fish"),
    FAILURE_RATE,
)

_TOLERATED_FAILURES = 0.1
_EVEN = 1e-4


def scenarios(table: Table) -> Iterator[tuple[int, Group]]:
    refuse_repeats(table, "scenario")
    return ((row, {"scenario": name}) for row, name in enumerate(table.text("scenario")))


def limit_work(amount: float, most: int, of: str) -> None:
    if amount > most:
        raise InputError(f"This would simulate {amount:,.0f} {of}, and the limit is {most:,}. Ask for fewer.")


def fish_at_sites(
    rng: np.random.Generator, surveys: int, fish: int, units: int, sites: int, cv: float
) -> Integers:
    """The fish at each sampled site, a row for each survey. The unsampled units count as one."""
    sizes = np.array([*[1] * sites, units - sites], dtype=np.float64)
    if cv < _EVEN:
        shares = np.tile(sizes / units, (surveys, 1))
    else:
        # Gamma weights, rescaled to add up to 1.
        shares = np.zeros((surveys, sites + 1))
        shares[:, sizes > 0] = rng.dirichlet(sizes[sizes > 0] / cv**2, surveys)
    return rng.multinomial(fish, shares / shares.sum(axis=1, keepdims=True))[:, :sites]


def remove(
    rng: np.random.Generator, fish: Integers, capture: Floats, passes: int, ratio: float = 1
) -> Integers:
    """The catches, with the passes along a new last axis. Each catches `ratio` times as well as the last."""
    catches, left = [], fish
    for earlier in range(passes):
        catches.append(rng.binomial(left, capture * ratio**earlier))
        left = left - catches[-1]
    return np.stack(catches, axis=-1)


def report_failures(found: Findings, group: Group, failed: float) -> None:
    found.add("failure_rate", group, failed)
    if failed > _TOLERATED_FAILURES:
        message = (
            f"{failed:.0%} of the simulated surveys gave no estimate. The other figures leave those out."
        )
        found.warn("many-failures", group, message)


def report_trials(found: Findings, group: Group, truth: float, trials: Floats) -> None:
    """`trials` has a row of estimate, lower and upper bound for each survey, with NaN for what is lacking."""
    value, lower, upper = trials[~np.isnan(trials[:, 0])].T
    report_failures(found, group, 1 - len(value) / len(trials))
    if not len(value):
        names = (quantity.name for quantity in TRIAL_QUANTITIES if quantity != FAILURE_RATE)
        add_nulls(found, group, names, "insufficient-data", "No simulated survey gave an estimate.")
        return
    found.add("mean_estimate", group, value.mean())
    found.add("relative_bias", group, value.mean() / truth - 1)
    found.add("sd_estimate", group, value.std(ddof=1) if len(value) > 1 else np.nan)
    bounded, closed = ~np.isnan(lower), ~np.isnan(upper - lower)
    if not bounded.any():
        message = "The estimates have no interval, as when only one site of many is fished."
        add_nulls(found, group, ("coverage", "mean_interval_length"), "insufficient-data", message)
        return
    # An interval with no upper end holds every number above its lower one.
    found.add("coverage", group, np.mean(((lower <= truth) & ~(upper < truth))[bounded]))
    found.add("mean_interval_length", group, np.mean((upper - lower)[closed]) if closed.any() else np.nan)


def draw_by_scenario(found: Findings, quantities: Sequence[Quantity]) -> None:
    for quantity in quantities:
        rows = [estimate for estimate in found.estimates if estimate.quantity == quantity.name][:60]
        points = Layer("points", "", [row.value for row in rows], [row.group["scenario"] for row in rows])
        label = f"{quantity.label} ({quantity.unit})" if quantity.unit else quantity.label
        found.draw(
            Chart(quantity.label, Axis(label, from_zero=True), Axis("Scenario", "category"), (points,))
        )
