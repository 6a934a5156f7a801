"""Series in long form, where one column names what each row's value is. They get a column each."""

import re
from collections import defaultdict
from typing import NamedTuple

from apps.imports.reading.headers import reassign
from apps.imports.reading.table import Table
from apps.imports.reading.words import map_values
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

FIELDS = (
    Field("parameter", "What the row's value is", "{parameter,param,variable,characteristic}{,code,cd,name}"),
    Field("value", "The value of that parameter", "value result{,value,measurevalue}"),
    Field("unit", "The value's unit", "unit{,s,ofmeasure} uom"),
    Field("statistic", "Whether a mean, least or greatest", "{statistic,stat}{,id,cd,code}"),
    Field("sensor", "Sensor, where a gauge has several", "timeseriesid sensor{,id}"),
    Field("approval", "Whether approved or provisional", "approval{,status,level}"),
)
# The USGS's codes.
PARAMETERS = {
    "00060": ("discharge", "cfs"),
    "00065": ("stage", "ft"),
    "00010": ("temperature", "c"),
    "00011": ("temperature", "f"),
}
STATISTICS = {"00001": "daily greatest", "00002": "daily least", "00003": "daily mean", "00011": ""}
_MOST_SERIES = 30


class Channel(NamedTuple):
    quantity: str
    statistic: str
    # Which of a gauge's sensors, counted from 1, where it has several.
    sensor: int
    parameter: str
    unit: str

    @property
    def name(self) -> str:
        return f"{self.statistic} {self.quantity} {self.sensor or ''}".strip()


def settle_layout(table: Table) -> None:
    """Several parameters are never one quantity. With no parameters, a unit or sensor is a logger."""
    if "value" not in table and len(table.distinct("parameter")) > 1:
        for column in [name for name in table.meanings if table.fields["value"].rank(name) is not None][:1]:
            table.meanings[column] = "value"
    if "parameter" in table and "value" in table:
        return
    if squash(table.column("unit")) == "unit":
        reassign(table, "unit", "site")
    if len(table.distinct("sensor")) > 1:
        reassign(table, "sensor", "site")
    for field in FIELDS:
        reassign(table, field.name, None)


def spread_parameters(table: Table, quantities: tuple[str, ...], *, is_usgs: bool) -> dict[str, str]:
    """Derive a column for each parameter, unit, statistic and sensor. Returns what each one's series is."""
    if "parameter" not in table or "value" not in table:
        return {}

    def known(text: str) -> str | None:
        if is_usgs:
            return PARAMETERS.get(text.zfill(5), ("other",))[0]
        return next((name for name in quantities if table.fields[name].rank(text) is not None), None)

    choices = {name: table.fields[name].label for name in quantities} | {
        "other": "Something else: leave it out"
    }
    meant = map_values(table, "parameter", choices, known)
    rows = list(
        zip(meant, *map(table.texts, ("site", "parameter", "statistic", "sensor", "unit")), strict=True)
    )
    sensors: defaultdict[tuple[str | None, ...], set[tuple[str, str]]] = defaultdict(set)
    for quantity, gauge, parameter, statistic, sensor, _ in set(rows):
        sensors[quantity, gauge, statistic].add((parameter, sensor))
    channels = {}
    for row in dict.fromkeys(rows):
        quantity, gauge, parameter, statistic, sensor, unit = row
        if quantity in quantities and quantity:
            alike = sorted(sensors[quantity, gauge, statistic])
            number = alike.index((parameter, sensor)) + 1 if len(alike) > 1 else 0
            label = STATISTICS.get(statistic.zfill(5), statistic)
            channels[row] = Channel(quantity, label, number, parameter, unit)
    if len(set(channels.values())) > _MOST_SERIES:
        message = f"A gauge has more than {_MOST_SERIES} series here. Check which column holds what."
        table.inquiry.error("too-many-series", message, table.at())
        return {}
    of_row = list(map(channels.get, rows))
    if others := [index for index, channel in enumerate(of_row) if channel is None]:
        table.set_aside_rows(others, "Neither flow, stage nor water temperature")
        message = f"Only flow, stage and water temperature are read. Rows of something else: {len(others):,}."
        table.inquiry.warn("other-parameter", message, table.at(others[0], "parameter"))
    names: dict[str, str] = {}
    value = table.column("value")
    for channel in dict.fromkeys(channels.values()):
        column = f"{value} of {channel.name}" + f" in {channel.unit}" * bool(channel.unit)
        cells = table.sheet.columns.get(column) if column in names else [""] * len(table)
        table.sheet.columns[column] = [
            cell if own == channel else held
            for cell, own, held in zip(table.sheet.columns[value], of_row, cells or (), strict=True)
        ]
        table.meanings[column], names[column] = channel.quantity, channel.name
        table.derived.add(column)
        _fix_unit(table, channel, column, is_usgs=is_usgs)
    return names


def _fix_unit(table: Table, channel: Channel, column: str, *, is_usgs: bool) -> None:
    field = table.fields[channel.quantity]
    spelt = re.sub("^degrees?", "deg", squash(channel.unit))
    stated = next((unit.name for unit in field.units if spelt in unit.spellings.split()), "")
    if not channel.unit and is_usgs:
        stated = PARAMETERS.get(channel.parameter.zfill(5), ("", ""))[1]
    elif not channel.unit and (unit := field.unit_in(channel.parameter)):
        stated = unit.name
    table.fix_unit(channel.quantity, stated, column=column)
