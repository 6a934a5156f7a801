"""Flow, stage and temperature over time: USGS files, HOBO loggers, and plain tables."""

import re
from collections import defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from apps.datasets.models import Readings, Series
from apps.datasets.spells import OUT_OF_WATER, out_of_water
from apps.imports.kinds import parameters
from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.parameters import PARAMETERS, STATISTICS
from apps.imports.matching.plan import Tally
from apps.imports.reading.headers import reassign
from apps.imports.reading.table import IGNORE, Table
from apps.imports.values.logger_clocks import read_times
from fishproj.tables import dates, units, vocabulary
from fishproj.tables.sheet import Sheet, squash
from fishproj.tables.vocabulary import Field

DISCHARGE, TEMPERATURE, STAGE = QUANTITIES = tuple(quantity.value for quantity in Series.Quantity)
USGS, WATER_DATA, HOBO = "usgs-rdb", "usgs-water-data", "hobo"

FIELDS = (
    Field("date", "Date, or date and time", f"{vocabulary.DATE.synonyms} time{{,stamp}} datetime*"),
    Field("time", "Time of day", "time clock"),
    Field(
        "site",
        "Gauge or logger",
        f"{{gauge,gage,logger}}{{,id,no,number,name}} serial{{,no,number}} {vocabulary.SITE.synonyms}",
    ),
    vocabulary.DISCHARGE,
    Field(
        TEMPERATURE,
        "Water temperature",
        "{,mean}{water,,stream}{temperature,temp} wtemp",
        units.CELSIUS,
        many=True,
    ),
    vocabulary.STAGE,
    Field("flag", "Qualifier", "qualifier flag quality"),
    *parameters.FIELDS,
)
_WATER_DATA_COLUMNS = {
    "monitoringlocationid": "site",
    "time": "date",
    "parametercode": "parameter",
    "value": "value",
    "unitofmeasure": "unit",
    "statisticid": "statistic",
    "timeseriesid": "sensor",
    "approvalstatus": "approval",
    "qualifier": "flag",
}
# What gauges, loggers and their programs write for a reading that they lack.
_NO_DATA = re.compile(r"-9{3,}(\.9+)?|-99\.9+|-888\.8+|-[67]999|-3276[78]")
_APPROVALS = {"approved": "A", "provisional": "P"}
_POSSIBLE_C = (-60, 98)
_USGS_VALUE = re.compile(r"(?:\w+?_)?(000\d\d)(?:_(\d{5}))?")
_LABELS = {DISCHARGE: "m³/s", TEMPERATURE: "°C", STAGE: "m"}


class Measurement(NamedTuple):
    time: datetime
    value: float
    flag: str
    index_in_sheet: int


def _is_hobo(sheet: Sheet) -> bool:
    return any(
        re.search(r"LGR S/N|^Date.?Time, ?GMT|^Date-Time \(|^Ch: ?\d", name, re.IGNORECASE)
        for name in sheet.columns
    )


def _published(sheet: Sheet) -> dict[str, str]:
    fields = dict.fromkeys(map(squash, sheet.columns), IGNORE)
    if {"agencycd", "siteno", "datetime"} <= fields.keys():
        sheet.format = USGS
        values = {name: found[1] for name in sheet.columns if (found := _USGS_VALUE.fullmatch(name))}
        fields |= {squash(name): PARAMETERS[code][0] for name, code in values.items() if code in PARAMETERS}
        return fields | {"siteno": "site", "datetime": "date"}
    if {"monitoringlocationid", "parametercode", "time", "value"} <= fields.keys():
        sheet.format = WATER_DATA
        return fields | _WATER_DATA_COLUMNS
    if not _is_hobo(sheet):
        return {}
    sheet.format = HOBO
    meanings = {"date": "date", "time": "time", "temp": TEMPERATURE, "level": STAGE}
    for name in sheet.columns:
        named = re.match(r"(?:ch\d+)?(?:water)?(date|time|temp|level)", squash(name))
        # A channel that its owner has named keeps its unit.
        other = (
            TEMPERATURE if re.search(r", ?°[CF]$", name) and not re.search("(?i)dew|air", name) else IGNORE
        )
        fields[squash(name)] = meanings[named[1]] if named else other
    return fields


def _fits(table: Table, context: Context) -> bool:
    parameters.settle_layout(table)
    if "date" not in table and any(map(dates.has_time, table.distinct("time")[:1])):
        reassign(table, "time", "date")
    if table.sheet.format in (USGS, WATER_DATA, HOBO):
        return True
    others = [
        field
        for field in vocabulary.VISIT
        if field.name in ("visit", "crew", "site_length", "width", "area", "end_time")
    ]
    others += [vocabulary.SPECIES, vocabulary.COUNT, vocabulary.LENGTH, vocabulary.TAG]
    unread = [name for name in table.unread if name != "#"]
    is_fieldwork = any(field.rank(name) is not None for name in unread for field in others)
    is_dense = len(table.unread) < 4 and (
        "site" not in table or len(table) > 20 * len(table.distinct("site"))
    )
    is_dense = is_dense or squash(table.column("site")).startswith(("gauge", "gage", "logger"))
    is_long = "parameter" in table and "value" in table
    return "date" in table and (is_long or (table.has_any(*QUANTITIES) and is_dense)) and not is_fieldwork


def _plan(sheets: list[Table], context: Context) -> None:
    known = {series.name.casefold(): series for series in context.plan.stored(Series)}
    planned: defaultdict[Series, dict[datetime, tuple[float, str]]] = defaultdict(dict)
    rows: list[list[str | int | None]] = []
    for table in sheets:
        spread = parameters.spread_parameters(table, QUANTITIES, is_usgs=table.sheet.format == WATER_DATA)
        times, offset = read_times(table)
        gauges = [text.removeprefix("USGS-") for text in table.texts("site", 60)]
        for column, quantity in (pair for pair in table.meanings.items() if pair[1] in QUANTITIES):
            for gauge, readings in _readings(table, quantity, column, times, gauges).items():
                instrument = gauge or _serial(table, column)
                name = _name(table, quantity, column, instrument, spread.get(column, ""))
                if name.casefold() not in known:
                    river = context.inquiry.given("river")
                    series = Series(
                        name=name, quantity=quantity, instrument=instrument, utc_offset_minutes=offset
                    )
                    series.river = context.places.river(river, table.at()) if river else None
                    known[name.casefold()] = context.plan.add(series, table.at(column=column))
                series = known[name.casefold()]
                if series.quantity != quantity:
                    context.inquiry.error(
                        "series-differs",
                        f"The series “{series}” holds another quantity. Give another name.",
                        table.at(column=column),
                    )
                _check(table, column, readings)
                _merge(series, readings, offset, planned[series], table, context)
                values = [reading.value for reading in readings]
                span = [f"{one.time:%Y-%m-%d %H:%M}" for one in (readings[0], readings[-1])]
                figures = [f"{figure:,.3f}" for figure in (min(values), fmean(values), max(values))]
                rows.append([f"{name} ({_LABELS[quantity]})", *span, *figures, len(readings)])
                context.plan.totals["readings"] += len(readings)
                table.mark_stored(reading.index_in_sheet for reading in readings)
        table.account.set_aside_the_rest("Has no reading, or repeats the time of another row")
    context.plan.tallies.append(
        Tally("Series", ["Series", "From", "To", "Least", "Mean", "Greatest", "Readings"], rows, 4)
    )


def _readings(
    table: Table, quantity: str, column: str, times: list[datetime | None], gauges: list[str]
) -> dict[str, list[Measurement]]:
    if not table.distinct(column=column):
        return {}
    if table.sheet.format == USGS and (code := _USGS_VALUE.fullmatch(column)) and code[1] in PARAMETERS:
        table.fix_unit(quantity, PARAMETERS[code[1]][1], column=column)
    elif degrees := re.search(r"[°º*]\s?([CF])\b", column):
        table.fix_unit(quantity, degrees[1].lower(), column=column)
    elif quantity == TEMPERATURE:
        is_warm = min((one for one in table.figures(column).values() if one > -99), default=0) > 30
        table.unit(quantity, column=column, sure=not is_warm, likely="f" if is_warm else "c")
    else:
        table.unit(quantity, column=column, sure=False)
    values = _values(table, quantity, column)
    flags = table.texts("flag", 60, column=f"{column}_cd" if f"{column}_cd" in table.sheet.columns else "")
    if f"{column}_cd" in table.sheet.columns:
        table.superseded[f"{column}_cd"] = "flag"
    if "approval" in table:
        # As the USGS's older files write it, so that the same reading from either is the same.
        states = [_APPROVALS.get(text.casefold(), text[:20]) for text in table.texts("approval")]
        flags = [":".join(filter(None, pair))[:60] for pair in zip(states, flags, strict=True)]
    found: defaultdict[str, dict[datetime, Measurement]] = defaultdict(dict)
    for index, (time, value, flag) in enumerate(zip(times, values, flags, strict=True)):
        if time is None or value is None:
            continue
        first = found[gauges[index]].setdefault(time, Measurement(time, value, flag, index))
        if first.value != value:
            message = (
                f"Row {table.at(first.index_in_sheet).row} is for the same time, and is the one that is kept."
            )
            table.inquiry.warn("same-time", message, table.at(index, column=column))
    if column not in table.derived and (empty := values.count(None)):
        table.inquiry.note(
            "no-reading", f"{empty:,} of the {len(table):,} rows have no reading.", table.at(column=column)
        )
    in_order = {gauge: sorted(readings.values()) for gauge, readings in found.items()}
    return {gauge: _flag_dry(own) if quantity == TEMPERATURE else own for gauge, own in in_order.items()}


def _values(table: Table, quantity: str, column: str) -> list[float | None]:
    """Without the codes for no data: known ones, nines far above all else, and impossible temperatures."""
    values, figures = table.measures(quantity, column=column, positive=False), table.figures(column)
    nines = {text for text, figure in figures.items() if re.fullmatch(r"-?99+(\.9+)?", f"{figure:.12g}")}
    greatest = max((abs(figure) for text, figure in figures.items() if text not in nines), default=1000)
    least = min((figure for text, figure in figures.items() if text not in nines), default=0)
    codes = {text for text, figure in figures.items() if figure < 0 and _NO_DATA.fullmatch(f"{figure:.12g}")}
    codes |= {text for text in nines if figures[text] > max(10 * greatest, 990) or figures[text] < 0 <= least}
    cells = table.sheet.columns[column]
    read = dict(zip(cells, values, strict=True))
    if quantity == TEMPERATURE:
        codes |= {
            text for text, value in read.items() if value and not _POSSIBLE_C[0] < value < _POSSIBLE_C[1]
        }
    told = {
        text: "This is taken to mean that there is no reading." for text in codes if read[text] is not None
    }
    table.report_cells(column, told, "warning", "no-data-code")
    return [None if text in codes else value for text, value in zip(cells, values, strict=True)]


def _flag_dry(readings: list[Measurement]) -> list[Measurement]:
    times = np.array([one.time for one in readings], "datetime64[s]")
    dry = out_of_water(times, np.array([one.value for one in readings], float))
    return [
        one._replace(flag=OUT_OF_WATER) if is_dry and not one.flag else one
        for one, is_dry in zip(readings, dry, strict=True)
    ]


def _serial(table: Table, column: str) -> str:
    found = re.search(
        r"(?:S/N|Serial Number):? ?(\d{1,60})", " ".join((column, *table.sheet.preamble)), re.IGNORECASE
    )
    return found[1] if found else ""


def _name(table: Table, quantity: str, column: str, instrument: str, parameter: str) -> str:
    code = _USGS_VALUE.fullmatch(column) if table.sheet.format == USGS else None
    what = f"{STATISTICS.get(code[2], '')} {quantity}".strip() if code else quantity
    alike = [other for other in table.columns(quantity) if not code or other.endswith(column[-6:])]
    what += f" {alike.index(column) + 1}" if len(alike) > 1 else ""
    what = parameter or what
    where = (
        f"USGS {instrument}"
        if code or table.sheet.format == WATER_DATA
        else f"Logger {instrument}"
        if table.sheet.format == HOBO and instrument
        else instrument
    )
    usual = f"{where or table.source.rsplit('.', 1)[0][:80]} {what}"
    key = table.key("series", f"{instrument} {what}".strip())
    return table.inquiry.ask(
        key, "What is the series called? A name that the project has adds to that series.", assumed=usual
    )[:120]


def _check(table: Table, column: str, readings: list[Measurement]) -> None:
    for code, flagged, message in (
        (
            OUT_OF_WATER,
            [one for one in readings if one.flag == OUT_OF_WATER],
            "No stream is this cold or this warm, or changes so much in a day, so the logger seems to "
            "have been out of the water. It is flagged.",
        ),
        (
            "provisional",
            [
                one
                for one in readings
                if table.sheet.format in (USGS, WATER_DATA) and "P" in re.split("[:, ]", one.flag)
            ],
            "This is provisional, and the USGS may revise it.",
        ),
    ):
        if flagged:
            text = f"{message} Readings like this: {len(flagged):,}."
            table.inquiry.warn(code, text, table.at(flagged[0].index_in_sheet, column=column))
    steps = [(later.time - earlier.time, later) for earlier, later in pairwise(readings)]
    usual = sorted(step for step, _ in steps)[len(steps) // 2] if steps else timedelta()
    for step, later in steps:
        if step > max(3 * usual, timedelta(days=1)):
            message = f"There is a gap of {step / timedelta(days=1):.0f} days before this reading."
            table.inquiry.warn("gap", message, table.at(later.index_in_sheet, "date"))


def _merge(
    series: Series,
    readings: list[Measurement],
    offset: int | None,
    held: dict[datetime, tuple[float, str]],
    table: Table,
    context: Context,
) -> None:
    """Plan the readings that the series lacks, and those that the file revises."""
    if series.version and not held:
        trace = series.trace()
        held |= dict(
            zip(
                trace.times.tolist(),
                zip(trace.values.tolist(), trace.flags.tolist(), strict=True),
                strict=True,
            )
        )
    shift = timedelta(
        minutes=0
        if offset is None or series.utc_offset_minutes is None
        else series.utc_offset_minutes - offset
    )
    fresh = [
        (one.time + shift, one) for one in readings if held.get(one.time + shift) != (one.value, one.flag)
    ]
    if revised := [one for time, one in fresh if time in held and held[time][0] != one.value]:
        message = (
            f"{len(revised):,} readings, from this one on, differ from those that “{series}” has. "
            "The file's will stand."
        )
        context.inquiry.warn("readings-revised", message, table.at(revised[0].index_in_sheet))
    held |= {time: (one.value, one.flag) for time, one in fresh}
    first_of_month = {time.date().replace(day=1): one.index_in_sheet for time, one in reversed(fresh)}
    for block in Readings.of(series, [(time, one.value, one.flag) for time, one in fresh]):
        context.plan.add(block, table.at(first_of_month[block.month]))


KIND = Kind("series", "Flow, stage or temperature over time", FIELDS, _fits, _plan, _published)
