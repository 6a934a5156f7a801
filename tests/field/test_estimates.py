"""The device's estimates are the server's."""

import json
import random
from pathlib import Path

import pytest

from fishproj.estimators.marks.petersen import petersen
from fishproj.estimators.passes.removal import removal

CASES = json.loads(Path(__file__).with_name("estimates.json").read_text())
FIGURES = ("value", "lower", "upper")
REMOVAL = "(rules, all) => all.map(rules.removal)"


def figures(answers):
    return [one[name] for one in answers for name in FIGURES]


def by_place(result):
    found = [one for one in result.estimates if one.quantity == "abundance" and one.group]
    return [{name: getattr(one, name) for name in FIGURES} for one in found]


def servers_removal(sites):
    rows = [(str(site), *one) for site, counts in enumerate(sites) for one in enumerate(counts, 1)]
    passes = dict(zip(("site", "pass", "catch"), map(list, zip(*rows, strict=True)), strict=True))
    return by_place(removal(passes, no_depletion="void"))


def servers_petersen(counts):
    columns = dict(
        zip(("marked", "captured", "recaptured"), map(list, zip(*counts, strict=True)), strict=True)
    )
    return by_place(petersen({"stratum": list(map(str, range(len(counts)))), **columns}, interval="exact"))


def test_the_server_gives_the_shared_answers():
    catches, counts = (
        [one["catches"] for one in CASES["removal"]],
        [one["counts"] for one in CASES["petersen"]],
    )

    assert figures(servers_removal(catches)) == figures(CASES["removal"])
    assert figures(servers_petersen(counts)) == pytest.approx(figures(CASES["petersen"]))


def test_the_device_gives_the_shared_answers_and_the_servers_on_random_catches(rule):
    catches, counts = (
        [one["catches"] for one in CASES["removal"]],
        [one["counts"] for one in CASES["petersen"]],
    )
    rng = random.Random(1)
    sites = [
        [round(first * ratio**number * rng.uniform(0.6, 1.4)) for number in range(rng.randint(2, 5))]
        for first, ratio in ((rng.choice([2, 8, 30, 200]), rng.uniform(0.1, 1)) for _ in range(300))
    ]

    assert figures(rule("estimates", REMOVAL, catches)) == figures(CASES["removal"])
    assert figures(rule("estimates", REMOVAL, sites)) == figures(servers_removal(sites))
    answers = rule("estimates", "(rules, all) => all.map((one) => rules.petersen(...one))", counts)
    assert figures(answers) == pytest.approx(figures(CASES["petersen"]))


def test_the_advice_to_fish_on(rule):
    worth = "(rules, all) => all.map((one) => rules.isAnotherPassWorthIt(one, rules.removal(one)))"
    assert rule("estimates", worth, [[5, 9, 10], [12], [10, 6], [0, 1], [50, 48]]) == [True] * 5
    assert rule("estimates", worth, [[60, 15, 2], [29, 14, 6], [3, 0], [0, 0]]) == [False] * 4

    wanted = "(rules, all) => all.map((one) => rules.recapturesWanted(...one))"
    more, *others = rule("estimates", wanted, [[40, 30, 6], [160, 150, 41], [5, 5, 2]])
    assert others == [0, None]
    again = [6 + more - 1, 6 + more]
    strata = {"stratum": ["short", "enough"], "marked": [40, 40], "captured": [5 * r for r in again]}
    found = petersen({**strata, "recaptured": again}).estimates
    short, enough = (one.value for one in found if one.quantity == "relative_precision" and one.group)
    assert short > 0.25 >= enough
