"""Redd elevations, ratings, loggers and flows as tables. A band is a range of the flow that covers a redd."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from statistics import fmean
from uuid import UUID

import numpy as np

from apps.analyses.account import Reason
from apps.analyses.tidy import Columns, Row
from apps.datasets import spells
from apps.datasets.models import Rating, Series, Trace
from apps.studies.early_life.tables.brood import Brood
from apps.studies.early_life.tables.columns import FLOW_DAYS
from fishproj.errors import InputError
from fishproj.estimators.core import Floats
from fishproj.estimators.core.cells import as_text
from fishproj.estimators.core.wording import counted

LONGEST_FILLED_DAYS = 3
_NO_ELEVATION = Reason(
    "no-elevation", "have no elevation, and are taken to lie as the others of their time do"
)
_NO_RATING = Reason("no-rating", "are of a site with no stage rating, and are taken to lie as the others do")
_QUARTER_DAY = 6 * 3600
# After the last redd is dug: the days for which temperatures are read.
_TEMPERATURE_DAYS = 365


@dataclass(frozen=True)
class Logger:
    """`covered_at` is the discharge that just covers it."""

    series: Series
    covered_at: float
    trace: Trace


class Gravel:
    def __init__(self, brood: Brood) -> None:
        self.brood, self.selection, settings = brood, brood.selection, brood.selection.settings
        spans = list(map(brood.dug, brood.nests))
        self.first, self.last_dug = min(first for first, _ in spans), max(last for _, last in spans)
        self.days = np.arange(
            np.datetime64(self.first), np.datetime64(self.last_dug + timedelta(_TEMPERATURE_DAYS))
        )
        # Whole weeks, so that a dam's Sundays stay Sundays.
        self._shift = timedelta(weeks=round(settings["years_earlier"] * 365.25 / 7))
        if self._shift:
            message = (
                f"Flows and temperatures are those of {abs(self._shift.days):,} days {{}} than the redds'."
            )
            self.selection.note("other-year", message.format("earlier" if self._shift.days > 0 else "later"))
        self._ratings: dict[UUID | None, list[Rating]] = defaultdict(list)
        for rating in Rating.objects.filter(project=self.selection.analysis.project_id).select_related(
            "site"
        ):
            self._ratings[rating.site_id].append(rating)
        self.elevations, self.stages, self._redds_covered_at = self._read_elevations()
        self.loggers = sorted(map(self._logger, settings["loggers"]), key=lambda logger: logger.covered_at)
        self.flow = self._trace(settings["flow"]) if settings["flow"] else None
        self.edges = sorted(set(settings["bands_m3s"] or self._edges_between_loggers()))

    def temperatures(self) -> list[Row]:
        """Each band's daily mean and highest temperature."""
        rows, by_flow = [], self.selection.settings["temperatures"] == "by-flow"
        edges = [0, *self.edges]
        for low, high in pairwise(edges):
            band = f"{as_text(low)}-{as_text(high)}"
            own = [
                one for one in self.loggers if (not low or low < one.covered_at) and one.covered_at <= high
            ]
            if by_flow:
                daily = [self._by_flow(fmean(one.covered_at for one in own) if own else (low + high) / 2)]
            else:
                daily = [self._daily(one.trace, one.series.name) for one in own]
            if own and not by_flow:
                names = ", ".join(f"{one.series} (covered at {one.covered_at:.3g} m³/s)" for one in own)
                self.selection.note("band-loggers", f"Temperatures are from: {names}.", band=band)
            if daily:
                mean, highest = np.ma.masked_invalid(daily).mean(axis=0).filled(np.nan).round(3)
                rows += [
                    {"date": str(day), "band": band, "mean_c": float(mean[at]), "max_c": float(highest[at])}
                    for at, day in enumerate(self.days)
                    if np.isfinite(mean[at])
                ]
        if by_flow:
            message = (
                f"Temperatures are modelled: those of {self.loggers[0].series} while the flow covers a band, "
                f"and of {self.loggers[-1].series} while it does not. Warmth is missed wherever that logger "
                "was itself under water."
            )
            self.selection.note("modelled-temperatures", message)
        if higher := sum(flow > self.loggers[-1].covered_at for flow in self._redds_covered_at):
            message = (
                f"Higher than any logger, and so perhaps warmer than was measured: {counted(higher, 'redd')}."
            )
            self.selection.note("above-loggers", message)
        return rows

    def flows(self) -> Columns:
        if self.flow is None:
            return {}
        flow = self.flow.where(self.flow.within(self.first, self.last_dug + timedelta(days=FLOW_DAYS)))
        if not len(flow.times):
            return {}
        return {"time": np.datetime_as_string(flow.times).tolist(), "discharge_m3s": flow.values.tolist()}

    def _read_elevations(self) -> tuple[list[Row], list[Row], list[float]]:
        brood, walks = self.brood, self.brood.walks
        elevations, used, covering, unrated = [], {}, [], defaultdict[str, int](int)
        for nest in brood.nests:
            visit, level = nest.visit, nest.record.elevation_m
            if level is None:
                self.selection.ledger.by_rule([nest], _NO_ELEVATION)
                continue
            if (rating := Rating.in_force(self._ratings[visit.site_id], visit.date)) is None:
                unrated[walks.place(visit)] += 1
                self.selection.ledger.by_rule([nest], _NO_RATING)
                continue
            site = walks.place(visit) + (f", from {rating.valid_from}" if rating.valid_from else "")
            used[site] = rating
            covering.append(rating.covering(level))
            first, last = brood.dug(nest)
            elevations.append(
                {"date": walks.round_dates[walks.round_of[visit.id]].isoformat(), "site": site}
                | {"elevation_m": level, "redds": 1, "dug_about": (first + (last - first) / 2).isoformat()}
                | {"covered_at_m3s": round(covering[-1], 6)}
            )
        if not elevations:
            lacking = (
                f"There is no stage rating for {', '.join(unrated)}"
                if unrated
                else "No redd has an elevation"
            )
            raise InputError(f"{lacking}, so the flow that covers the redds is not known.")
        for site, number in unrated.items():
            self.selection.note(
                "no-rating", f"There is no stage rating for {counted(number, 'redd')}.", site=site
            )
        if unplaced := len(brood.nests) - len(elevations):
            message = (
                f"Taken to lie as the other redds of their time do: {counted(unplaced, 'redd')} with no "
                "elevation or no rating."
            )
            self.selection.note("elevation-assumed", message)
        stages = []
        for site, rating in used.items():
            self.selection.used(rating)
            points = zip(rating.discharges_m3_s, rating.stages_m, strict=True)
            stages += [{"site": site, "discharge_m3s": flow, "stage_m": level} for flow, level in points]
        return elevations, stages, covering

    def _logger(self, series: Series) -> Logger:
        covered_at = 0.0
        if series.elevation_m is None:
            self.selection.note(
                "channel-logger", f"{series} has no elevation, so it is taken to be always under water."
            )
        elif rating := Rating.in_force(self._ratings[series.site_id], self.last_dug - self._shift):
            covered_at = rating.covering(series.elevation_m)
            self.selection.used(rating)
        else:
            raise InputError(f'"{series}" has an elevation, but no site with a stage rating. Give it one.')
        trace = self._trace(series)
        if (dry := spells.in_the_air(series, trace)).any():
            leave_out = self.selection.settings["without_air"]
            fate = (
                "They were left out."
                if leave_out
                else "They were used, as in a dry redd's gravel they are real."
            )
            self.selection.note(
                "out-of-water",
                f"{series} seems to have been out of the water for {counted(dry.sum(), 'reading')}. {fate}",
            )
            trace = trace.where(~dry) if leave_out else trace
        return Logger(series, covered_at, trace)

    def _trace(self, series: Series) -> Trace:
        self.selection.used(series)
        first, last = (day.item() - self._shift for day in self.days[[0, -1]])
        trace = series.trace(first, last)
        if not len(trace.times):
            raise InputError(f'"{series}" has no readings between {first} and {last}.')
        return Trace(trace.times + np.timedelta64(self._shift, "s"), trace.values, trace.flags)

    def _edges_between_loggers(self) -> list[float]:
        """Each redd goes with the logger that is nearest to it in flow."""
        flows = sorted({logger.covered_at for logger in self.loggers})
        top = max(flows[-1], *(row["discharge_m3s"] for row in self.stages))
        return [float(f"{(low + high) / 2:.3g}") for low, high in pairwise(flows)] + [float(top)]

    def _by_flow(self, covered_at: float) -> Floats:
        assert self.flow is not None
        flow, clock = self.flow, self.selection.settings["flow"].utc_offset_minutes
        wet, dry = (_at(one, flow.times, clock) for one in (self.loggers[0], self.loggers[-1]))
        modelled = Trace(flow.times, np.where(flow.values < covered_at, dry, wet), flow.flags)
        return self._daily(modelled.where(np.isfinite(modelled.values)), "The modelled temperature")

    def _daily(self, trace: Trace, name: str) -> Floats:
        """Rows of the mean and the highest. A day counts if each of its quarters has a reading."""
        daily, seconds = np.full((2, len(self.days)), np.nan), trace.times.astype(np.int64)
        if len(seconds) < 2:
            return daily
        place = (trace.times.astype("datetime64[D]") - self.days[0]).astype(np.int64)
        read, firsts, counts = np.unique(place, return_index=True, return_counts=True)
        daily[:, read] = (
            np.add.reduceat(trace.values, firsts) / counts,
            np.maximum.reduceat(trace.values, firsts),
        )
        if np.median(np.diff(seconds)) > _QUARTER_DAY:
            self.selection.note(
                "coarse-readings", f"{name} has under four readings a day, so it misses the peaks."
            )
        else:
            quarters = np.add.reduceat(np.diff(seconds // _QUARTER_DAY, prepend=-1) != 0, firsts, dtype=int)
            daily[:, read[quarters < 4]] = np.nan
        known, filled = np.flatnonzero(np.isfinite(daily[0])).tolist(), 0
        for before, after in pairwise(known):
            if 1 < after - before <= LONGEST_FILLED_DAYS + 1:
                daily[:, before : after + 1] = np.linspace(
                    daily[:, before], daily[:, after], after - before + 1
                ).T
                filled += after - before - 1
        if filled:
            message = (
                f"{name} lacks all or part of {counted(filled, 'day')}, which took the line between the days "
                "around them. A warm spell then would be missed."
            )
            self.selection.note("days-filled", message)
        return daily


def _at(logger: Logger, times: spells.Times, utc_offset_minutes: int | None) -> Floats:
    """The logger's temperature at times of another clock; NaN outside its readings and in its gaps."""
    own, trace = logger.series.utc_offset_minutes, logger.trace
    if len(trace.times) < 2:
        return np.full(len(times), np.nan)
    ahead = 0 if own is None or utc_offset_minutes is None else 60 * (own - utc_offset_minutes)
    wanted, seconds = times.astype(np.int64) + ahead, trace.times.astype(np.int64)
    before = (np.searchsorted(seconds, wanted, "right") - 1).clip(0, len(seconds) - 2)
    values = np.interp(wanted, seconds, trace.values, left=np.nan, right=np.nan)
    return np.where(spells.before_gaps(trace.times)[before], np.nan, values)
