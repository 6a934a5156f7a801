"""`occurrence`: what affects whether any fish is seen."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.cells import MISSING_NUMBERS
from fishproj.estimators.core.design_matrix import Factor, Variable, independent_columns, read_variable
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart
from fishproj.estimators.core.glm import GlmFit, fit_logistic
from fishproj.estimators.core.information import aic, report_ranking
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.reporting import (
    add_nulls,
    add_share,
    label,
)
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import column_label, counted
from fishproj.estimators.core.yearly import YEAR

_MOST_TERMS = 8
_MOST_COLUMNS = 120
_EVENTS_A_COEFFICIENT = 5
_SUMMARIES = ("mcfadden_r_squared", "sensitivity", "specificity")
_SHARE = "Share of visits with fish"

ABOUT = About(
    question="What affects seeing any fish?",
    use_when="Many visits, over years, found none of a species, and you want to know whether habitat or "
    "conditions explain which did.",
    quantities=(
        Quantity("occurrence", "Share of visits with fish"),
        Quantity("coefficient", "Coefficient in the full model", "log odds"),
        Quantity("weight", "Akaike weight"),
        Quantity("aic", "AIC"),
        Quantity("delta_aic", "AIC above the best"),
        Quantity("mcfadden_r_squared", "McFadden's R²"),
        Quantity("sensitivity", "Mean fitted chance where fish were seen"),
        Quantity("specificity", "Mean fitted chance of none where none was seen"),
    ),
    assumptions=(
        "Visits are independent. Repeat visits to a site make the errors too small.",
        "It is the chance that fish are both there and seen. It cannot correct a count.",
    ),
    formulas=(
        "Logistic regression of count > 0. The models are a constant, and centred year and year² with every "
        "subset of the terms, all fitted to the same rows.",
        "AIC = −2·lnL + 2k. McFadden's R² = 1 − lnL/lnL of the constant. Coefficients have Wald intervals.",
        "A column of text is a factor, with its first level in text order as the baseline.",
    ),
    citations=("Copeland et al. (2005)", "Burnham and Anderson (2002)"),
    checked_against="An independent calculation.",
    example=Example(
        {
            "visits": {
                "year": [2019, 2020, 2021, 2022] * 4,
                "count": [0, 3, 0, 7, 2, 0, 5, 1, 0, 0, 4, 0, 6, 2, 0, 9],
                "width_m": [3, 6, 7, 8, 5, 4, 9, 4, 6, 3, 5, 5, 8, 7, 3, 10],
            }
        },
        {"terms": "log(width_m)"},
    ),
    slow=True,
)

VISITS = Rows(
    "One row for each visit, with a column for each term.",
    YEAR,
    Column("count", "number", "The fish seen; 0 if none.", minimum=0),
)

# A term multiplies its parts. Each is a column's name, and whether its logarithm is taken.
Term = tuple[tuple[str, bool], ...]


@method(ABOUT)
def occurrence(
    visits: Annotated[Table, VISITS],
    *,
    terms: Annotated[
        tuple[str, ...],
        Option("Columns that may matter, such as channel_type,log(width_m). a:b is an interaction."),
    ] = (),
    confidence: Confidence = 0.95,
) -> Result:
    """Rank logistic models of whether a visit saw any fish."""
    found, parsed = Findings(), _parse(terms)
    names = list(dict.fromkeys(name for term in parsed.values() for name, _ in term))
    visits = _complete_rows(visits, names, found)
    variables = {name: read_variable(visits, name) for name in names}
    seen, years = (visits.numbers("count") > 0).astype(np.float64), visits.numbers("year")
    centred = years - years.mean()
    base = {"intercept": np.ones(len(seen)), "year": centred, "year^2": centred**2}
    blocks = {text: _columns(visits, term, variables) for text, term in parsed.items()}
    if sum(map(len, blocks.values())) > _MOST_COLUMNS:
        raise InputError(
            f"The terms make over {_MOST_COLUMNS} coefficients. Use columns with fewer categories."
        )
    _report_shares(found, seen, years, variables, confidence)
    models = {"null": {"intercept": base["intercept"]}}
    for size in range(len(blocks) + 1):
        for chosen in itertools.combinations(blocks, size):
            models["+".join(["year", *chosen])] = base | {
                k: v for text in chosen for k, v in blocks[text].items()
            }
    full = list(models.values())[-1]
    if np.ptp(seen) == 0:
        report_ranking(found, dict.fromkeys(models, math.nan), "aic")
        for name in full:
            found.add("coefficient", {"term": name}, None)
        message = f"Fish were seen on {'every' if seen[0] else 'no'} visit, so there is nothing to explain."
        add_nulls(found, {}, _SUMMARIES, "separation", message)
        return found.result()
    fits = {}
    for done, (name, columns) in enumerate(models.items()):
        report_progress(done, len(models))
        fits[name] = fit_logistic(np.column_stack(list(columns.values())), seen)
    report_ranking(found, {name: aic(fit.log_likelihood, fit.rank) for name, fit in fits.items()}, "aic")
    _report_full_model(found, full, list(fits.values())[-1], fits["null"], seen, confidence)
    return found.result()


def _parse(terms: Sequence[str]) -> dict[str, Term]:
    parsed: dict[str, Term] = {}
    for text in terms:
        parts = []
        for part in text.split(":"):
            match = re.fullmatch(r"log\s*\(([^()]+)\)|([^()]+)", part.strip(), re.IGNORECASE)
            if not match:
                raise InputError(f'Option terms, value "{text[:80]}": write a column, log(column), or a:b.')
            parts.append((column_key(match[1] or match[2]), bool(match[1])))
        if parts == [("year", False)] or any(name == "count" for name, _ in parts):
            raise InputError(f'Option terms, value "{text[:80]}": year and count are in every model already.')
        parsed[":".join(map(_name, parts))] = tuple(parts)
    if len(parsed) > _MOST_TERMS:
        raise InputError(f"Option terms: give {_MOST_TERMS} at most, as every subset of them is fitted.")
    return parsed


def _name(part: tuple[str, bool]) -> str:
    return f"log({part[0]})" if part[1] else part[0]


def _complete_rows(visits: Table, names: list[str], found: Findings) -> Table:
    visits.require(*names)
    # "NA" is missing in a column of text as it is in one of numbers.
    blanked = {
        name: ["" if text.casefold() in MISSING_NUMBERS else text for text in visits.text(name)]
        for name in names
    }
    kept = {name: visits.text(name) for name in ("year", "count")} | blanked
    table = Table(kept, source=visits.source, row_numbers=visits.row_numbers)
    table = usable_rows(table, found, *(Column(name, "text", "") for name in names))
    if not len(table):
        raise InputError("the table has no row with all the values needed.", source=visits.source)
    return table


def _columns(visits: Table, term: Term, variables: Mapping[str, Variable]) -> dict[str, Floats]:
    columns = {"": np.ones(len(visits))}
    for name, logged in term:
        variable = variables[name]
        if logged:
            visits.refuse_where(visits.numbers(name) <= 0, name, "this must be above 0 to have a logarithm.")
        if not isinstance(variable, Factor):
            centre = variable.mean() if name == "year" else 0
            own = {_name((name, logged)): np.log(variable) if logged else variable - centre}
        elif len(columns) * len(variable.levels) > _MOST_COLUMNS:
            raise InputError(
                f'The column "{name}" has too many categories to be a term: {len(variable.levels):,}.'
            )
        else:
            own = {
                f"{name}={level}": 1.0 * (variable.codes == code)
                for code, level in enumerate(variable.levels)
                if code
            }
        columns = {f"{a}:{b}" if a else b: x * y for a, x in columns.items() for b, y in own.items()}
    return columns


def _report_full_model(
    found: Findings, columns: Mapping[str, Floats], fit: GlmFit, null: GlmFit, seen: Floats, confidence: float
) -> None:
    design = np.column_stack(list(columns.values()))
    # With too few years, say, the later of the columns that repeat each other are left out.
    kept = independent_columns(design)
    reduced = fit if fit.full_rank else fit_logistic(design[:, kept], seen)
    figures = dict(zip(kept, zip(reduced.coefficients, reduced.se, strict=False), strict=False))
    for index, name in enumerate(columns):
        group = {"term": name}
        if fit.diverged:
            found.add("coefficient", group, None)
        elif index not in figures:
            message = "This term only repeats the ones before it, which carry its effect. Leave it out."
            add_nulls(found, group, ["coefficient"], "confounded-parameters", message)
        else:
            value, se = figures[index]
            found.add("coefficient", group, value, se, *intervals.symmetric(value, se, confidence))
    if fit.diverged:
        message = (
            "Some terms part the visits with fish from the rest exactly, so the coefficients have no "
            "limit. Drop a term, or join rare categories."
        )
        found.warn("separation", {}, message)
    elif (rarer := min(seen.sum(), (1 - seen).sum())) < _EVENTS_A_COEFFICIENT * fit.rank:
        message = (
            f"The rarer outcome has only {counted(rarer, 'visit')}, for {fit.rank} coefficients. Use fewer "
            "terms."
        )
        found.warn("small-sample", {}, message)
    found.add("mcfadden_r_squared", {}, 1 - fit.log_likelihood / null.log_likelihood)
    found.add("sensitivity", {}, fit.fitted[seen == 1].mean())
    found.add("specificity", {}, 1 - fit.fitted[seen == 0].mean())


def _report_shares(
    found: Findings, seen: Floats, years: Floats, variables: Mapping[str, Variable], confidence: float
) -> None:
    add_share(found, "occurrence", {}, seen.sum(), len(seen), confidence)
    distinct = np.unique(years)
    for year in distinct:
        add_share(
            found,
            "occurrence",
            {"year": label(year)},
            seen[years == year].sum(),
            (years == year).sum(),
            confidence,
        )
    figures = zip(*((e.value, e.lower, e.upper) for e in found.estimates[1:]), strict=True)
    layer = Layer("points", "Observed", distinct, *figures)
    found.draw(Chart("Occurrence by year", Axis("Year"), Axis(_SHARE, from_zero=True), (layer,)))
    for name, variable in list(variables.items())[: MOST_CHARTS - 1]:
        classes, start = (
            variable if isinstance(variable, Factor) else _quartile_classes(variable),
            len(found.estimates),
        )
        for code, level in enumerate(classes.levels):
            if len(within := seen[classes.codes == code]):
                add_share(
                    found,
                    "occurrence",
                    {"covariate": name, "class": level},
                    within.sum(),
                    len(within),
                    confidence,
                )
        found.draw(
            estimates_chart(
                f"Occurrence by {column_label(name).lower()}", _SHARE, found.estimates[start:], "class"
            )
        )


def _quartile_classes(values: Floats) -> Factor:
    cuts = np.unique([float(f"{cut:.4g}") for cut in np.quantile(values, [0.25, 0.5, 0.75])])
    middle = [f"over {low:g} to {high:g}" for low, high in itertools.pairwise(cuts)]
    return Factor((f"up to {cuts[0]:g}", *middle, f"over {cuts[-1]:g}"), np.searchsorted(cuts, values))
