"""`redd-life`: how long a redd stays visible."""

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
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
    Group,
    Integers,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.days import dates_of, ordinals
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart, spaced
from fishproj.estimators.core.intervals import lognormal
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import counted

_OPEN_END = 0.1

ABOUT = About(
    question="How long does a redd stay visible?",
    use_when="The redds at a site were mapped, or flagged and revisited, from before spawning until they had "
    "faded. The answer turns repeated counts into a season's total.",
    quantities=(
        Quantity("survey_life_weeks", "Redd life", "weeks"),
        Quantity("new_redds", "New redds", "redds"),
        Quantity("old_redds", "Sightings of old redds"),
        Quantity("faded_redds", "Redds that faded", "redds"),
        Quantity("redd_weeks", "Area under the counts", "redd-weeks"),
    ),
    assumptions=(
        "Redds that come and go between surveys are missed, and mapped redds in one square metre count as "
        "one. Both make the life too long.",
        "Redds that are there on the first or the last survey have part of their life unseen, "
        "which makes it too short.",
    ),
    formulas=(
        "A mapped redd is its square of a 1 m grid. Against the survey before, an occupied square is new or "
        "old, and a vacated one has faded. A named redd is new once, and visible from its "
        "first sighting to its last.",
        "Life = redd-weeks/new redds, where redd-weeks is the trapezoid area under the counts.",
        "The overall life is the plain mean of the sites. Its error is their SD/√sites, with lognormal "
        "bounds on Student's t.",
    ),
    citations=("Korman (2009)",),
    checked_against="The three sites and their mean in Korman (2009), from the printed totals; the grid, "
    "against an independent calculation.",
    example=Example(
        {
            "redds": {
                "site": ["Bar"] * 9,
                "date": ["2024-02-01"]
                + ["2024-02-15"] * 2
                + ["2024-02-29"] * 3
                + ["2024-03-14"] * 2
                + ["2024-03-28"],
                "x_m": [None, 3.2, 8.5, 3.4, 8.6, 12.1, 8.4, 12.3, None],
                "y_m": [None, 1.5, 4.2, 1.6, 4.1, 2.7, 4.4, 2.5, None],
            }
        }
    ),
)

REDDS = Rows(
    "One row for each redd visible on each survey, with its position or its name; a survey with none has one "
    "row with neither. Or one row for each site, with its new redds and redd-weeks.",
    Column("site", "text", "The site."),
    Column("date", "date", "The day of the survey.", optional=True),
    Column("x_m", "number", "The redd's position along the site.", optional=True),
    Column("y_m", "number", "Its position across the site.", optional=True),
    Column("redd", "text", "Its flag or name, if there are no columns of positions.", optional=True),
    Column("new_redds", "count", "For totals by site: the new redds of all surveys.", optional=True),
    Column(
        "redd_weeks", "number", "For totals by site: the area under the counts.", optional=True, minimum=0
    ),
)


@dataclass(frozen=True)
class _ReddCounts:
    """For each survey of a site, in order: its day, and the redds that were new and visible."""

    days: Integers
    new: Integers
    visible: Integers


@method(ABOUT)
def redd_life(redds: Annotated[Table, REDDS], *, confidence: Confidence = 0.95) -> Result:
    """Divide each site's redd-weeks by its new redds, and average the sites."""
    found = Findings()
    if "date" in redds and ("x_m" in redds or "y_m" in redds or "redd" in redds):
        lives = _from_sightings(found, redds)
    elif "new_redds" in redds or "redd_weeks" in redds:
        lives = _from_totals(found, redds)
    else:
        problem = (
            'the columns needed are "date", "x_m" and "y_m"; or "date" and "redd"; or "new_redds" and '
            '"redd_weeks".'
        )
        raise InputError(problem, source=redds.source)
    by_site = found.of("survey_life_weeks")
    found.charts.insert(0, estimates_chart("Redd life by site", "Weeks", by_site, "site"))
    _add_mean(found, [life for life in lives if life is not None], confidence)
    return found.result()


def _from_totals(found: Findings, redds: Table) -> list[float | None]:
    redds = usable_rows(redds, found, Column("new_redds", "count", ""), Column("redd_weeks", "number", ""))
    new, weeks = redds.numbers("new_redds"), redds.numbers("redd_weeks")
    return [
        _add_site(found, {"site": site}, new[rows].sum(), weeks[rows].sum())
        for (site,), rows in redds.groups("site").items()
    ]


def _from_sightings(found: Findings, redds: Table) -> list[float | None]:
    redds = usable_rows(redds, found, Column("date", "date", ""))
    mapped = "x_m" in redds or "y_m" in redds
    keys: Sequence[Hashable] = _squares(found, redds) if mapped else redds.text("redd")
    days, lives = ordinals(redds), []
    for (site,), rows in redds.groups("site").items():
        group, seen = {"site": site}, {day: set[Hashable]() for day in sorted(set(days[rows]))}
        for row in rows:
            if keys[row]:
                seen[days[row]].add(keys[row])
        surveys = _ReddCounts(
            np.array(list(seen)), *(_by_square if mapped else _by_name)(list(seen.values()))
        )
        new, visible = int(surveys.new.sum()), surveys.visible
        lives.append(_add_site(found, group, new, float(np.trapezoid(visible, surveys.days)) / 7))
        found.add("old_redds", group, visible.sum() - new)
        found.add("faded_redds", group, new - visible[-1])
        if lives[-1] and (visible[0] + visible[-1]) > _OPEN_END * new:
            message = (
                f"Of {counted(new, 'redd')}, {visible[0]:,} were there on the first survey and "
                f"{visible[-1]:,} on the last. Part of their life was not seen, so redd life is too short."
            )
            found.warn("season-not-covered", group, message)
        if len(found.charts) < MOST_CHARTS - 1:
            found.draw(_chart(group, surveys))
    return lives


def _squares(found: Findings, redds: Table) -> list[tuple[float, float] | None]:
    redds.require("x_m", "y_m")
    x, y = np.floor(redds.numbers("x_m")), np.floor(redds.numbers("y_m"))
    if halves := int(np.count_nonzero(np.isnan(x) != np.isnan(y))):
        found.warn(
            "rows-dropped", {}, f"Left out for want of one of its two coordinates: {counted(halves, 'redd')}."
        )
    return [
        None if math.isnan(along + across) else (along, across) for along, across in zip(x, y, strict=True)
    ]


def _by_square(surveys: list[set[Hashable]]) -> tuple[Integers, Integers]:
    new = [len(now - before) for before, now in itertools.pairwise([set[Hashable](), *surveys])]
    return np.array(new), np.array([len(squares) for squares in surveys])


def _by_name(surveys: list[set[Hashable]]) -> tuple[Integers, Integers]:
    last = {name: index for index, names in enumerate(surveys) for name in names}
    first = {name: index for index, names in reversed(list(enumerate(surveys))) for name in names}
    new, ended = (
        np.bincount(np.array([*when.values()], int), minlength=len(surveys)) for when in (first, last)
    )
    return new, np.cumsum(new - ended) + ended


def _add_site(found: Findings, group: Group, new: float, weeks: float) -> float | None:
    life = weeks / new if new and weeks else None
    found.add("survey_life_weeks", group, life)
    found.add("new_redds", group, new)
    found.add("redd_weeks", group, weeks)
    if life is None:
        reason = "The site was not surveyed again" if new else "No redd was found here"
        found.warn("insufficient-data", group, f"{reason}, so it has no redd life and is not in the mean.")
    return life


def _add_mean(found: Findings, lives: list[float], confidence: float) -> None:
    if not lives:
        found.add("survey_life_weeks", {}, None)
        found.warn(
            "insufficient-data", {}, "No site had redds that were followed from one survey to the next."
        )
    elif len(lives) == 1:
        found.add("survey_life_weeks", {}, lives[0])
        found.warn(
            "no-standard-error", {}, "One site cannot show how redd life varies, so there is no interval."
        )
    else:
        mean, se = float(np.mean(lives)), float(np.std(lives, ddof=1)) / math.sqrt(len(lives))
        found.add("survey_life_weeks", {}, mean, se, *lognormal(mean, se, confidence, len(lives) - 1))


def _chart(group: Group, surveys: _ReddCounts) -> Chart:
    shown = spaced(len(surveys.days), 400)
    dates = dates_of(surveys.days[shown])
    layers = (
        Layer("stacked", "New", dates, surveys.new[shown]),
        Layer("stacked", "Old", dates, (surveys.visible - surveys.new)[shown]),
    )
    return Chart(
        "Redds visible on each survey", Axis("Date", "date"), Axis("Redds", from_zero=True), layers, group
    )
