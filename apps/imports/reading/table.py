"""A sheet whose columns have meanings. It reads them as values, and reports each cell that it cannot."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from apps.imports.reading.account import Account
from apps.imports.reading.inquiry import YES_OR_NO, Inquiry, Level, Origin
from fishproj.tables import dates, numbers
from fishproj.tables.languages import TRUTHS
from fishproj.tables.sheet import Ambiguous, Sheet, is_missing, squash
from fishproj.tables.units import Unit
from fishproj.tables.vocabulary import Field

T = TypeVar("T")

IGNORE, OWN = "ignore", "own"
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]{1,20}) ?(\D\S{0,11})")
_ROUGH = re.compile(r"(?:~|≈|ca?\.|approx\.?) ?(.+)|(.+?) ?\(.*\)", re.IGNORECASE)


class Table:
    def __init__(self, sheet: Sheet, fields: Iterable[Field], inquiry: Inquiry) -> None:
        self.sheet = sheet
        self.source = sheet.source
        self.inquiry = inquiry
        self.fields = {field.name: field for field in fields}
        # The field of each column that is read, with the best column for a field first.
        self.meanings: dict[str, str] = {}
        # Columns whose meaning a person gave, or a published format fixes.
        self.fixed: set[str] = set()
        self.units: dict[str, Unit] = {}
        # Columns that are not in the file, but follow from it or from a linked table.
        self.derived: set[str] = set()
        # How far the file's timestamps run ahead of local time.
        self.clock_ahead = timedelta()
        # The order of day and month, once a format or a column has settled it.
        self.date_order = ""
        # Columns of the file that a derived one stands in for, with their fields.
        self.superseded: dict[str, str] = {}
        self.account = Account(sheet)
        # Columns that a person asked to keep as the project's own fields.
        self.own: set[str] = set()
        # Columns of counts whose pass their name does not tell.
        self.pass_columns: dict[str, int] = {}
        # The rows, by their numbers in the file, that another table's rows link to.
        self.linked_rows: set[int] = set()
        # Its rows are not visits: they only lend their details to those of a table of smaller places.
        self.only_lends = False

    def __len__(self) -> int:
        return len(self.sheet)

    def __contains__(self, field: str) -> bool:
        return field in self.meanings.values()

    def has_any(self, *fields: str) -> bool:
        return any(field in self for field in fields)

    def columns(self, field: str) -> list[str]:
        return [column for column, meaning in self.meanings.items() if meaning == field]

    def column(self, field: str) -> str:
        return next(iter(self.columns(field)), "")

    @property
    def unread(self) -> list[str]:
        """Columns with values whose meaning nobody knows."""
        known = self.meanings.keys() | self.fixed
        return [name for name, cells in self.sheet.columns.items() if name not in known and any(cells)]

    def derive(self, field: str, name: str, cells: list[str]) -> None:
        """Let these cells stand for a field, in place of any column of the file."""
        for column in self.columns(field):
            self.superseded[column] = self.meanings.pop(column)
            self.fixed.add(column)
        self.sheet.columns[name], self.meanings[name] = cells, field
        self.derived.add(name)

    def mark_stored(self, indices: Iterable[int]) -> None:
        """Account for rows whose content is planned, or is in the project already."""
        self.account.mark_stored(map(self.sheet.row_numbers.__getitem__, indices))

    def set_aside_rows(self, indices: Iterable[int], reason: str) -> None:
        """Account for rows that the caller passes over. The first reason given for a row stands."""
        for index in indices:
            self.account.rows_aside.setdefault(self.sheet.row_numbers[index], reason)

    def drop_rows(self, indices: set[int], reason: str) -> None:
        """Set rows aside and take them out of the table, which shifts the indices of later ones."""
        self.set_aside_rows(indices, reason)
        self.sheet.drop(indices)

    def set_aside_column(self, column: str, reason: str) -> None:
        self.meanings.pop(column, None)
        self.fixed.add(column)
        self.account.columns_aside[column] = reason

    def fix_unit(self, field: str, unit: str, *, column: str = "") -> None:
        """For a published format, which says what its columns' names do not."""
        if (column := column or self.column(field)) and not self.inquiry.given(self.key("unit", column)):
            self.units |= [(column, one) for one in self.fields[field].units if one.name == unit]

    def key(self, topic: str, column: str = "") -> str:
        """The key of a question on this sheet. An answer that names no sheet holds for all of them."""
        general = f"{topic}:{column}" if column else topic
        own = f"{general}@{self.source}"
        is_own = self.inquiry.peek(own) or (
            self.inquiry.has_several_tables and not self.inquiry.peek(general)
        )
        return own if is_own else general

    def at(self, index: int | None = None, field: str = "", *, column: str = "") -> Origin:
        column = column or self.column(field)
        if index is None:
            return Origin(self.source, None, column)
        value = self.sheet.columns[column][index] if column else ""
        return Origin(self.source, self.sheet.row_numbers[index], column, value or None)

    def distinct(self, field: str = "", *, column: str = "") -> list[str]:
        cells = self.sheet.columns.get(column or self.column(field), ())
        return [text for text in dict.fromkeys(cells) if not is_missing(text)]

    def holds_whole_numbers(self, column: str) -> bool:
        texts = self.distinct(column=column)
        return bool(texts) and all(any(n % 1 == 0 for n in numbers.readings(t).values()) for t in texts)

    def convert(
        self, field: str, read: Callable[[str], T], *, level: Level = "warning", column: str = ""
    ) -> list[T | None]:
        """Each cell's value, or None. `read` raises ValueError with what to say of a cell that it refuses."""
        column = column or self.column(field)
        if not column:
            return [None] * len(self)
        self.account.columns_read.add(column)
        values: dict[str, T] = {}
        refused: dict[str, str] = {}
        for text in self.distinct(column=column):
            try:
                values[text] = read(text)
            except ValueError as error:
                refused[text] = f"{error}{'' if level == 'error' else ' It is left empty.'}"
        self.report_cells(column, refused, level, f"bad-{field}".replace("_", "-"))
        return list(map(values.get, self.sheet.columns[column]))

    def report_cells(self, column: str, messages: Mapping[str, str], level: Level, code: str) -> None:
        for index, text in enumerate(self.sheet.columns[column] if messages else ()):
            if text in messages:
                self.inquiry.report(level, code, messages[text], self.at(index, column=column))

    def texts(self, field: str, longest: int = 120, *, column: str = "") -> list[str]:
        def read(text: str) -> str:
            if len(text) > longest:
                raise ValueError(f"This is longer than the {longest:,} characters that can be stored.")
            return text if text.isprintable() else "".join(filter(str.isprintable, text))

        return [text or "" for text in self.convert(field, read, level="error", column=column)]

    def labels(self, field: str, longest: int = 120, *, column: str = "") -> list[str]:
        """Names, where those that differ only in letter case are spelt as they first appear."""
        texts, first = self.texts(field, longest, column=column), dict[str, str]()
        usual = {text: first.setdefault(text.casefold(), text) for text in dict.fromkeys(texts)}
        return list(map(usual.__getitem__, texts))

    def notes(self, longest: int = 2000) -> list[str]:
        parts = [self.texts("notes", 1_000_000, column=column) for column in self.columns("notes")]
        if len(parts) < 2:
            return [text[:longest] for text in parts[0]] if parts else [""] * len(self)
        return [" ".join(filter(None, texts))[:longest] for texts in zip(*parts, strict=True)]

    def flags(self, field: str) -> list[bool | None]:
        return self.choices(field, TRUTHS)

    def choices(self, field: str, meanings: Mapping[str, T], *, level: Level = "warning") -> list[T | None]:
        def read(text: str) -> T:
            for key in (squash(text), squash(text.split()[0])):
                if key in meanings:
                    return meanings[key]
            raise ValueError(f"This is not known as a value for “{self.fields[field].label}”.")

        return self.convert(field, read, level=level)

    def figures(self, column: str, *, whole: bool = False, brackets: bool = False) -> dict[str, float]:
        """The number for each of a column's texts that is one."""
        self.account.columns_read.add(column)
        key = self.key("decimal-mark")
        style = self.inquiry.peek(key).casefold()
        try:
            if style not in (numbers.POINT, numbers.COMMA):
                return numbers.read_numbers(self.sheet, column, whole=whole, brackets=brackets)
            choices = {numbers.POINT: "A point", numbers.COMMA: "A comma"}
            self.inquiry.ask(key, "What marks the decimals?", choices)
        except Ambiguous as doubt:
            choices = {style: f"{number}: a decimal {style}" for style, number in doubt.readings.items()}
            style = self.inquiry.ask(
                key, f"{self._place_of(column, doubt.value)} What number is it?", choices
            )
        return numbers.read_numbers(self.sheet, column, style=style or numbers.POINT, brackets=brackets)

    def signed_figures(self, column: str) -> dict[str, float]:
        """As `figures`, for what can be below zero. There (1.2) is taken for −1.2, and that is shown."""
        found = self.figures(column, brackets=True)
        if bracketed := [text for text in found if text.startswith("(")]:
            text = f"{self._place_of(column, bracketed[0])} What do the brackets mean?"
            choices = {"negative": "The figure is below zero", "positive": "Nothing: it is above zero"}
            if (
                self.inquiry.ask(self.key("brackets", column), text, choices, assumed="negative")
                != "positive"
            ):
                found |= {text: 0 - found[text] for text in bracketed}
            read_as = {text: f"This is read as {found[text]:g}." for text in bracketed}
            self.report_cells(column, read_as, "warning", "in-brackets")
        return found

    def whole_numbers(
        self, field: str, least: int = 0, most: int = 10_000_000, *, column: str = "", level: Level = "error"
    ) -> list[int | None]:
        column = column or self.column(field)
        found = self.figures(column, whole=True) if column else {}

        def read(text: str) -> int:
            if text not in found or found[text] % 1:
                raise ValueError("This is not a whole number.")
            if found[text] < 0 <= least:
                raise ValueError("This cannot be negative.")
            if not least <= found[text] <= most:
                raise ValueError(f"This must be from {least:,} to {most:,}.")
            return int(found[text])

        return self.convert(field, read, level=level, column=column)

    def measures(self, field: str, *, column: str = "", positive: bool = True) -> list[float | None]:
        """Measurements in the stored unit. One that cannot be used is left empty, with a warning."""
        column = column or self.column(field)
        if not self.distinct(column=column):
            return [None] * len(self)
        found = self.figures(column) if positive else self.signed_figures(column)
        with_units = self._with_own_units(field, column, found)
        unit = self.unit(field, column=column) if found or not with_units else None
        rough = {}
        for text in self.distinct(column=column):
            parts = None if text in found or len(text) > 60 else _ROUGH.fullmatch(text)
            if parts and (read_as := numbers.readings(parts[1] or parts[2])):
                found[text] = next(iter(read_as.values()))
                rough[text] = f"This is read as {found[text]:g}."
        self.report_cells(column, rough, "warning", "rough-number")

        def read(text: str) -> float:
            if text in with_units and (with_units[text] > 0 or not positive):
                return with_units[text]
            if text not in found or abs(found[text]) > 1e8:
                raise ValueError("This is not a number.")
            if (positive and found[text] <= 0) or found[text] in (-999, -9999):
                raise ValueError("No measurement can be this; it is taken to mean “not measured”.")
            return unit.to_metric(found[text]) if unit else found[text]

        return self.convert(field, read, column=column)

    def _with_own_units(self, field: str, column: str, plain: Mapping[str, float]) -> dict[str, float]:
        """Cells such as "11.2 cm", in the stored unit. One such as "1,250 g" follows the decimal mark."""
        texts = (text for text in self.distinct(column=column) if text not in plain)
        parts = {
            text: (found[1], unit)
            for text in texts
            if (found := _WITH_UNIT.fullmatch(text)) and (unit := self.fields[field].unit_named(found[2]))
        }
        if not parts:
            return {}
        cells = [parts[cell][0] if cell in parts else cell for cell in self.sheet.columns[column]]
        bare = Table(replace(self.sheet, columns=self.sheet.columns | {column: cells}), (), self.inquiry)
        figures = bare.figures(column)
        return {
            text: unit.to_metric(figures[number])
            for text, (number, unit) in parts.items()
            if abs(figures.get(number, 1e9)) <= 1e8
        }

    def unit(self, field: str, *, column: str = "", sure: bool = True, likely: str = "") -> Unit | None:
        """The unit that a column's name states. Else the `likely` one is assumed, or asked if not `sure`."""
        column, known = column or self.column(field), {unit.name: unit for unit in self.fields[field].units}
        if known and column not in self.units:
            key, stated = self.key("unit", column), self.fields[field].unit_in(column)
            likely = likely or next(iter(known))
            if stated is None or self.inquiry.given(key):
                text = f'In what unit is "{column}"? It has {", ".join(self.distinct(column=column)[:4])}.'
                choices = {name: unit.label.capitalize() for name, unit in known.items()}
                sure = sure and self.inquiry.given("usual-units") != "us"
                answer = self.inquiry.ask(
                    key, text, choices, suggested=likely, assumed=likely if sure else ""
                )
                stated = known[answer]
            self.units[column] = stated
        return self.units.get(column)

    def moments(self, field: str, *, column: str = "", level: Level = "error") -> list[datetime | None]:
        column = column or self.column(field)
        texts = self.distinct(column=column)
        found = {text: ways for text in texts if (ways := dates.readings(text))}
        order = self._date_order(column, found)
        found |= self._swapped_back(column, found)

        def read(text: str) -> datetime:
            if text not in found:
                raise ValueError("This is not a date. Write it as year-month-day, like 2024-08-31.")
            if moment := found[text].get("") or found[text].get(order):
                return moment
            raise ValueError(
                f"The column's dates are read {order.replace('-', ' ')}, and this one cannot be."
            )

        return self.convert(field, read, level=level, column=column)

    def days(self, field: str, *, column: str = "", level: Level = "error") -> list[date | None]:
        """A plain date is never shifted, nor is one at midnight, which is how programs write plain dates."""
        moments = self.moments(field, column=column, level=level)
        local = {
            one: self.local(one).date() if one.time() != time() else one.date() for one in set(moments) if one
        }
        return [moment and local[moment] for moment in moments]

    def local(self, moment: datetime) -> datetime:
        """By the project's clock, if it is in UTC. Any other offset is the crew's own."""
        if moment.utcoffset() == timedelta():
            return moment.astimezone(ZoneInfo(self.inquiry.given("time-zone"))).replace(tzinfo=None)
        return moment.replace(tzinfo=None) - self.clock_ahead

    def times(self, field: str) -> list[time | None]:
        def read(text: str) -> time:
            if (moment := dates.readings(text).get("")) and moment.tzinfo:
                return self.local(moment).time()
            if (clock := dates.read_time(text)) is None:
                raise ValueError("This is not a time of day.")
            return clock.replace(tzinfo=None)

        return self.convert(field, read)

    def require(self, field: str, values: list[Any]) -> None:
        """Every row needs this. Cells that were refused have been reported already."""
        if (column := self.column(field)) and not all(values):
            for index, text in enumerate(self.sheet.columns[column]):
                if is_missing(text):
                    message = f"Every row needs its {self.fields[field].label.lower()}."
                    self.inquiry.error(f"no-{field}", message, self.at(index, field))

    def fill_down(self, *fields: str) -> None:
        """Offer to repeat a cell into the empty ones below it, as on paper or under merged cells."""
        for column in filter(None, map(self.column, fields)):
            cells = self.sheet.columns[column]
            if not cells or not cells[0] or ("" not in cells and '"' not in cells):
                continue
            row = self.sheet.row_numbers[next(i for i, cell in enumerate(cells) if cell in ("", '"'))]
            text = f'{self.source}, row {row}: "{column}" is empty. Does an empty cell repeat the one above?'
            if self.inquiry.ask(self.key("fill-down", column), text, YES_OR_NO, suggested="yes") == "yes":
                for index in range(1, len(cells)):
                    if cells[index] in ("", '"'):
                        cells[index] = cells[index - 1]

    def _date_order(self, column: str, found: dict[str, dict[str, datetime]]) -> str:
        key, heading = self.key("date-order"), squash(column)
        if all("" in read for read in found.values()):
            return ""
        if self.inquiry.given(key):
            orders = (dates.DAY_FIRST, dates.MONTH_FIRST, dates.YEAR_FIRST)
            choices = {order: order.replace("-", " ").capitalize() for order in orders}
            return self.inquiry.ask(key, "In what order are the dates written?", choices) or orders[0]
        if "ddmmyy" in heading or "mmddyy" in heading:
            return dates.DAY_FIRST if "ddmmyy" in heading else dates.MONTH_FIRST
        try:
            order = dates.settled_order(found)
            self.date_order = self.date_order or order
            return order
        except Ambiguous as doubt:
            if self.date_order in doubt.readings:
                return self.date_order
            if order := self._order_of_other_dates(column, doubt):
                return order
            text = f"{self._place_of(column, doubt.value)} What date is it?"
            choices = {order: f"{day}: {order.replace('-', ' ')}" for order, day in doubt.readings.items()}
            return self.inquiry.ask(key, text, choices) or next(iter(choices))

    def _swapped_back(
        self, column: str, found: dict[str, dict[str, datetime]]
    ) -> dict[str, dict[str, datetime]]:
        if not (swapped := dates.swapped_back(found)):
            return {}
        text, other = next(iter(swapped.items()))
        question = (
            f"{self._place_of(column, text)} Other dates there are written another way, as when a "
            "spreadsheet has swapped day and month. What date is it?"
        )
        choices = {"no": dates.spelled(found[text][""]), "yes": f"{dates.spelled(other)}: swap them back"}
        is_swapped = self.inquiry.ask(self.key("swapped-dates"), question, choices) == "yes"
        return {text: {"": moment} for text, moment in swapped.items()} if is_swapped else {}

    def _order_of_other_dates(self, column: str, doubt: Ambiguous) -> str:
        others = [name for name in self.sheet.columns if "date" in name.casefold() and name != column]
        found = [dates.readings(text) for name in others for text in self.distinct(column=name)]
        fitting = [order for order in doubt.readings if all(order in r for r in found if r and "" not in r)]
        return fitting[0] if len(fitting) == 1 else ""

    def _place_of(self, column: str, value: str) -> str:
        row = self.sheet.row_numbers[self.sheet.columns[column].index(value)]
        return f'{self.source}, row {row}, has "{value}" under "{column}".'
