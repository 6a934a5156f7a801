"""`cjs-goodness-of-fit`: the m-array, and whether fish fare alike as a survival model assumes."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Alpha,
    Axis,
    Chart,
    Example,
    Findings,
    Floats,
    Group,
    Layer,
    Quantity,
    Result,
    Table,
    method,
)
from fishproj.estimators.core.histories import Histories, read_histories
from fishproj.estimators.core.hypothesis import ChiSquare, chi_square_table, chi_square_tail, p_text
from fishproj.estimators.survival._study import EXAMPLE, HISTORIES

ABOUT = About(
    question="Does the survival model fit?",
    use_when="Before comparing survival models. It finds effects that they need, and gives the ĉ for them.",
    quantities=(
        Quantity("c_hat", "Overdispersion (ĉ)"),
        Quantity("c_hat_without_3sr", "Overdispersion (ĉ) for models with a tagging effect"),
        Quantity("chi_square", "χ²"),
        Quantity("df", "Degrees of freedom"),
        Quantity("p_value", "P"),
        Quantity("released", "Released", "fish"),
        Quantity("recaptured", "Ever caught again", "fish"),
        Quantity("first_recaptures", "Next caught on this occasion", "fish"),
        Quantity("newly_tagged_released", "Released newly tagged", "fish"),
        Quantity("newly_tagged_recaptured", "Of the newly tagged, ever caught again", "fish"),
    ),
    assumptions=(
        "The model tested lets survival and recapture differ by time, and by nothing else. Covariates are "
        "ignored, so real differences between lengths or groups show as lack of fit.",
        "It needs three occasions, and four for tests 3.Sm and 2.C.",
    ),
    formulas=(
        "Test 3.SR: are newly tagged fish seen again as often as those tagged before? It finds harm from "
        "tagging, and fish that were only passing through.",
        "Test 3.Sm: of those seen again, are the two seen equally soon?",
        "Test 2.C: are fish that were missed on an occasion next caught at the same times as those that were "
        "caught? Columns with an expected count under 2 are joined, from the last.",
        "Each is Pearson's χ² without continuity correction, summed over occasions. ĉ = χ²/df; use 1 if it "
        "is less. For a model with time*just_tagged, test 3.SR is left out.",
    ),
    citations=("Burnham et al. (1987)", "Brakensiek (2002)"),
    checked_against=(
        "The m-array printed by Brakensiek (2002), and an independent calculation of the tests. Program "
        "RELEASE joins sparse cells in another way, and can differ there."
    ),
    example=Example({"histories": EXAMPLE}),
)

_MEANINGS = {
    "3.SR": "Newly tagged fish were not seen again as often as those tagged before: tagging may harm them, "
    "or some were passing through. Add a tagging effect to survival.",
    "3.Sm": "Newly tagged fish were next seen at other times than those tagged before. Try a tagging or "
    "cohort effect on recapture.",
    "2.C": "Being caught changed when a fish was next caught: fish may shun the gear, or differ in how "
    "easily they are caught. Try groups or length on recapture, and use ĉ.",
}
_SMALL_EXPECTED = 2
_LARGEST_C_HAT = 4


@method(ABOUT)
def cjs_goodness_of_fit(histories: Annotated[Table, HISTORIES], *, alpha: Alpha = 0.05) -> Result:
    """Tests 2 and 3 of the model in which survival and recapture both vary with time."""
    found, read = Findings(), read_histories(histories)
    made: dict[str, list[ChiSquare]] = {name: [] for name in _MEANINGS}
    parts = Findings()
    for name, occasion, table in sorted(_tables(read), key=lambda part: list(made).index(part[0])):
        test, group = chi_square_table(table), {"test": name, "occasion": str(occasion + 1)}
        made[name] += [test] if test else []
        _add_sum(parts, group, [test] if test else [])
        if test and (test.expected < _SMALL_EXPECTED).any():
            message = (
                f"Test {name} on occasion {occasion + 1} rests on very few fish, so its P value is rough."
            )
            parts.warn("small-expected-counts", group, message)
    everything = [test for tests in made.values() for test in tests]
    _add_c_hat(found, everything, [*made["3.Sm"], *made["2.C"]])
    _add_sum(found, {}, everything)
    for name, tests in made.items():
        p_value = _add_sum(found, {"test": name}, tests)
        if p_value is not None and p_value < alpha:
            found.warn(
                "lack-of-fit", {"test": name}, f"Test {name} fails ({p_text(p_value)}). {_MEANINGS[name]}"
            )
    found.include(parts.result())
    _add_m_array(found, read)
    return found.result()


def _tables(histories: Histories) -> Iterator[tuple[str, int, Floats]]:
    array, final = histories.m_array(), histories.occasions - 1
    for at in range(1, final):
        released = histories.seen[:, at] & ~(histories.lost & (histories.last == at))
        new, again, soon = histories.first == at, histories.last > at, histories.seen[:, at + 1]
        rows = histories.count * np.array([released & new, released & ~new])
        yield "3.SR", at, rows @ np.array([again, ~again]).T
        if at < final - 1:
            yield "3.Sm", at, rows @ np.array([soon, again & ~soon]).T
            yield "2.C", at, _joined(np.array([array[:at, at + 1 :].sum(axis=0), array[at, at + 1 :]]))


def _joined(table: Floats) -> Floats:
    """The table with each sparse column, from the last, added to its neighbour."""
    while (test := chi_square_table(table)) and test.observed.shape[1] > 2:
        sparse = np.flatnonzero((test.expected < _SMALL_EXPECTED).any(axis=0))
        if not len(sparse):
            break
        column, table = sparse[-1], test.observed.copy()
        table[:, column - 1 if column else 1] += table[:, column]
        table = np.delete(table, column, axis=1)
    return table


def _add_sum(found: Findings, group: Group, tests: Sequence[ChiSquare]) -> float | None:
    statistic, df = sum(test.statistic for test in tests), sum(test.df for test in tests)
    p_value = chi_square_tail(statistic, df) if df else None
    found.add("chi_square", group, statistic if df else None)
    found.add("df", group, df)
    found.add("p_value", group, p_value)
    if not df:
        what = f"Test {group['test']}" if group else "The test of fit"
        when = f" on occasion {group['occasion']}" if "occasion" in group else ""
        message = f"{what}{when} could not be made: there are too few occasions, or too few fish to compare."
        found.warn("insufficient-data", group, message)
    return p_value


def _add_c_hat(found: Findings, everything: Sequence[ChiSquare], without_3sr: Sequence[ChiSquare]) -> None:
    overall, rest = (
        sum(test.statistic for test in tests) / sum(test.df for test in tests) if tests else None
        for tests in (everything, without_3sr)
    )
    found.add("c_hat", {}, overall)
    found.add("c_hat_without_3sr", {}, rest)
    if overall is not None and rest is None:
        message = "Only test 3.SR could be made, so there is no ĉ for models with a tagging effect. Use 1."
        found.warn("insufficient-data", {}, message)
    if overall is not None and overall > _LARGEST_C_HAT:
        message = (
            f"ĉ is {overall:.1f}. Above {_LARGEST_C_HAT}, the model lacks something that wider intervals "
            "cannot make up for. See which test fails, and add that effect or split the fish into groups."
        )
        found.warn("overdispersed", {}, message)


def _add_m_array(found: Findings, histories: Histories) -> None:
    array, released, again = histories.m_array(), histories.released[:-1], histories.seen_again[:-1]
    new_released, new_again = np.zeros((2, len(released)))
    for at in range(len(released)):
        occasion, new = str(at + 1), histories.take(histories.first == at)
        new_released[at], new_again[at] = new.released[at], new.seen_again[at]
        found.add("released", {"occasion": occasion}, released[at])
        found.add("recaptured", {"occasion": occasion}, again[at])
        found.add("newly_tagged_released", {"occasion": occasion}, new_released[at])
        found.add("newly_tagged_recaptured", {"occasion": occasion}, new_again[at])
        for later in range(at + 1, histories.occasions):
            group = {"release_occasion": occasion, "occasion": str(later + 1)}
            found.add("first_recaptures", group, array[at, later])
    occasions = [str(at + 1) for at in range(len(released))]
    layers = (
        Layer("bars", "Newly tagged", occasions, new_again / new_released),
        Layer("bars", "Tagged before", occasions, (again - new_again) / (released - new_released)),
    )
    across, up = Axis("Occasion of release", "category"), Axis("Share caught again")
    found.draw(Chart("Fish ever caught again, by when they were tagged", across, up, layers))
