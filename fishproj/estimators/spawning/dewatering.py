"""`dewatering`: the hours of a day for which the flow leaves redds dry."""

import math
from datetime import datetime, timedelta
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Example,
    Findings,
    Floats,
    Integers,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.cells import as_text
from fishproj.estimators.core.days import date_of, dates_of
from fishproj.estimators.core.wording import counted

_DAY = 86_400
_DAY_TYPES = ("weekday", "saturday", "sunday")
_MOST_THRESHOLDS = 50
_MOST_POINTS = 600

_EXAMPLE_FLOWS = [
    140, 150, 420, 550, 530, 300, 140, 145, 380, 500, 480, 260, 135, 140, 210, 280, 270, 180,
]  # fmt: skip

ABOUT = About(
    question="For how many hours a day are redds out of the water?",
    use_when="A dam changes the flow through the day and the week, and you know the discharges that just "
    "cover the redds.",
    quantities=(
        Quantity("dewatered_hours_per_day", "Time below the discharge", "hours a day"),
        Quantity("daily_min_m3s", "Mean of the days' lowest flows", "m³/s"),
        Quantity("daily_max_m3s", "Mean of the days' highest flows", "m³/s"),
        Quantity("days", "Days with readings", "days"),
    ),
    assumptions=(
        "Readings are evenly spaced, in local time, and those that are missing are like the rest.",
        "The flow at the redds is the flow at the gauge, with no delay.",
    ),
    formulas=(
        "Hours = 24 × the share of readings below the discharge, by month and for "
        "weekdays, Saturdays and Sundays.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation. The source does not print its flows.",
    example=Example(
        {
            "flows": {
                "time": [f"2024-03-{day:02}T{hour:02}:00" for day in (1, 2, 3) for hour in range(0, 24, 4)],
                "discharge_m3s": _EXAMPLE_FLOWS,
            }
        },
        {"thresholds-m3s": "227,340"},
    ),
)

FLOWS = Rows(
    "One row for each reading, evenly spaced.",
    Column("time", "moment", "The date and local time."),
    Column("discharge_m3s", "number", "The discharge.", minimum=0),
)


@method(ABOUT)
def dewatering(
    flows: Annotated[Table, FLOWS],
    *,
    thresholds_m3s: Annotated[
        tuple[float, ...],
        Option("Discharges below which redds are dry, such as 227,340.", "Thresholds (m³/s)", minimum=0),
    ],
) -> Result:
    """Give the hours below each discharge, and the day's range of flow, by month and kind of day."""
    thresholds = sorted(set(thresholds_m3s))
    if not 1 <= len(thresholds) <= _MOST_THRESHOLDS:
        raise InputError(f"Give from 1 to {_MOST_THRESHOLDS} thresholds of discharge.")
    found = Findings()
    seconds, discharge = _read(found, flows)
    days, firsts, readings = np.unique(seconds // _DAY, return_index=True, return_counts=True)
    lowest, highest = np.minimum.reduceat(discharge, firsts), np.maximum.reduceat(discharge, firsts)
    below = np.array([np.add.reduceat(discharge < limit, firsts, dtype=float) for limit in thresholds])
    periods: dict[tuple[str, int], list[int]] = {}
    for index, day in enumerate(dates_of(days)):
        periods.setdefault((day.isoformat()[:7], max(day.weekday() - 4, 0)), []).append(index)
    for (month, kind), rows in sorted(periods.items()):
        group = {"month": month, "day_type": _DAY_TYPES[kind]}
        for limit, dry in zip(thresholds, below[:, rows].sum(axis=1), strict=True):
            found.add(
                "dewatered_hours_per_day",
                group | {"discharge_m3s": as_text(limit)},
                24 * dry / readings[rows].sum(),
            )
        found.add("daily_min_m3s", group, lowest[rows].mean())
        found.add("daily_max_m3s", group, highest[rows].mean())
        found.add("days", group, len(rows))
    _warn_of_spacing(found, seconds)
    _draw(found, days, lowest, highest, dict(zip(thresholds, 24 * below / readings, strict=True)))
    return found.result()


def _read(found: Findings, flows: Table) -> tuple[Integers, Floats]:
    """The readings in order, with times in seconds that divide into the ordinals of their days."""
    second = timedelta(seconds=1)
    seconds = np.array(
        [(moment - datetime.min) // second + _DAY for moment in flows.moments("time") if moment]
    )
    discharge = flows.numbers("discharge_m3s")
    order = np.lexsort((discharge, seconds))
    seconds, discharge = seconds[order], discharge[order]
    same_time = np.append(False, np.diff(seconds) == 0)
    copies = same_time & np.append(False, np.diff(discharge) == 0)
    if copies.any():
        found.warn(
            "rows-dropped", {}, f"Left out as copies of other rows: {counted(copies.sum(), 'reading')}."
        )
    if repeats := (same_time & ~copies).sum():
        message = (
            f"The same time has another discharge in {counted(repeats, 'row')}, and all were used. That is "
            "right where the clocks went back; otherwise two gauges may be mixed."
        )
        found.warn("repeated-time", {}, message)
    return seconds[~copies], discharge[~copies]


def _warn_of_spacing(found: Findings, seconds: Integers) -> None:
    times = np.unique(seconds)
    gaps = np.diff(times)
    lengths, often = np.unique(gaps, return_counts=True)
    step = int(lengths[often.argmax()]) if len(gaps) else _DAY
    if missing := np.maximum(np.round(gaps / step) - 1, 0).sum():
        worst = int(gaps.argmax())
        message = (
            f"The series lacks {counted(missing, 'reading')}. The longest gap is {gaps[worst] / 3600:,.4g} "
            f"hours, from {date_of(times[worst] // _DAY)}. The figures are of the readings that there are."
        )
        found.warn("data-gap", {}, message)
    if (gaps < step / 2).any():
        message = "Some readings are much closer together than the rest, so their hours count for too much."
        found.warn("uneven-readings", {}, message)
    if step >= _DAY:
        message = "There is at most one reading a day, which cannot show how the flow changes within a day."
        found.warn("coarse-readings", {}, message)
    elif times[0] % _DAY > step or _DAY - times[-1] % _DAY > step:
        message = (
            "The first or last day is covered only in part, so its lowest or highest flow may be missed."
        )
        found.warn("season-not-covered", {}, message)


def _draw(
    found: Findings, days: Integers, lowest: Floats, highest: Floats, hours: dict[float, Floats]
) -> None:
    def spans(lines: int) -> Integers:
        return np.arange(0, len(days), math.ceil(len(days) * max(lines, 3) / (3 * _MOST_POINTS)))

    starts, across = spans(2), Axis("Date", "date")
    layers = [
        Layer("line", "Highest", dates_of(days[starts]), np.maximum.reduceat(highest, starts)),
        Layer("line", "Lowest", dates_of(days[starts]), np.minimum.reduceat(lowest, starts)),
    ]
    found.draw(
        Chart("The daily range of flow", across, Axis("Discharge (m³/s)", from_zero=True), tuple(layers))
    )
    starts = spans(len(hours))
    widths = np.diff(starts, append=len(days))
    layers = [
        Layer(
            "line",
            f"Below {as_text(limit)} m³/s",
            dates_of(days[starts]),
            np.add.reduceat(dry, starts) / widths,
        )
        for limit, dry in hours.items()
    ]
    found.draw(Chart("Time out of the water", across, Axis("Hours a day", from_zero=True), tuple(layers)))
