"""Finding the rows that add up other rows. Counting one would double the catch."""

import math
import re
from collections import Counter

from fishproj.tables import numbers
from fishproj.tables.sheet import Note, Sheet, is_missing

_WORDS = "totals?|totale[ns]?|totaal|totalt|totaux|sum|summe|summa|suma|gesamt|yhteensä"
_STEMS = ("tota", "sum", "gesamt", "yhteensä", "mean", "average", "min", "max")
_LABEL = re.compile(rf"((grand|sub|overall)[ -]?)?({_WORDS})\b.{{0,40}}|.{{1,60}} (sub-?)?totals?:?", re.I)
_BARE_LABEL = re.compile(rf"((grand|sub|overall)[ -]?)?({_WORDS}):?", re.I)
_SUMMARY = re.compile(r"(mean|average|min(imum)?|max(imum)?):?", re.I)


def drop_totals(sheet: Sheet) -> None:
    if len(sheet) < 2 or len(sheet.columns) < 2:
        return
    labelled: set[int] = set()
    for column in sheet.columns.values():
        texts = set(column)
        if not any(map("\n".join(texts).casefold().__contains__, _STEMS)):
            continue
        labels = {cell for cell in texts if _LABEL.fullmatch(cell) or _SUMMARY.fullmatch(cell)}
        # In a column of kinds, such as fork or total length, the word is a value like any other.
        labels = (
            {cell for cell, times in Counter(column).items() if cell in labels and times <= len(sheet) / 2}
            if labels
            else labels
        )
        labels -= _lone_extremes(sheet, column, labels)
        labelled.update(index for index, cell in enumerate(column if labels else ()) if cell in labels)
    last = len(sheet) - 1
    if not labelled and all(sheet.row(last)):
        return
    adder = _RunningTotals(sheet)
    found: set[int] = set()
    for index in sorted(labelled | {last}):
        if message := adder.judge(index, index in labelled):
            found.add(index)
            code = "totals-row" if message == _ADDS_UP else "totals-differ"
            if len(found) <= 5 or code == "totals-differ":
                sheet.notes.append(Note(code, message, sheet.row_numbers[index]))
            adder.set_aside(index)
    sheet.drop(found, "A row of totals")


def _lone_extremes(sheet: Sheet, column: list[str], labels: set[str]) -> set[str]:
    """MIN is a minnow too, and Max a name. With no other summary beside it, its figures must bear it out."""
    summaries = {label for label in labels if _SUMMARY.fullmatch(label)}
    words = {label.casefold() for label in summaries}
    leads = column is next(iter(sheet.columns.values()))
    if words != {"min"} and (words != {"max"} or leads):
        return set()
    index, extreme = min(map(column.index, summaries)), min if words == {"min"} else max
    for cells in sheet.columns.values():
        above = [number for cell in set(cells[:index]) for number in numbers.readings(cell).values()]
        own = numbers.readings(cells[index]).values()
        if index < 2 or (own and above and extreme(above) not in own):
            return summaries
    return summaries if sum(map(column.count, summaries)) > 1 else set()


_ADDS_UP = "A row of totals: left out."


class _RunningTotals:
    """Walks down a sheet, keeping each column's sum since the top and since the last totals row."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.position = self.rows_added = 0
        self.last_data_row = 0
        self.overall = [0.0] * len(sheet.columns)
        self.recent = [0.0] * len(sheet.columns)

    def judge(self, index: int, labelled: bool) -> str:
        """What to tell the user if this is a totals row; otherwise nothing."""
        cells = self.sheet.row(index)
        above = self.sheet.row(index - 1 if index > self.position else self.last_data_row)
        words = [cell for cell in cells if not is_missing(cell) and not numbers.readings(cell)]
        blanked = [
            old
            for cell, old in zip(cells, above, strict=True)
            if not cell.strip("-–—") and not is_missing(old)
        ]
        lost_a_name = any(not numbers.readings(old) and not is_missing(old) for old in blanked)
        if not labelled and (words or not lost_a_name):
            return ""
        self._add_to(index)
        figures = [(place, found) for place, cell in enumerate(cells) if (found := numbers.readings(cell))]
        agreeing = [
            any(
                math.isclose(one, sums[place]) and (one or not labelled)
                for one in found.values()
                for sums in (self.overall, self.recent)
            )
            for place, found in figures
        ]
        if not labelled:
            adds_up = self.rows_added > 1 and all(agreeing) and any(self.overall[p] for p, _ in figures)
            return _ADDS_UP if adds_up and is_missing(cells[0]) else ""
        leads = _LABEL.fullmatch(words[0]) or _SUMMARY.fullmatch(words[0])
        # A site may be called Total Creek, and one figure may equal a sum by chance.
        is_bare = _BARE_LABEL.fullmatch(words[0]) and len(words) == 1
        if any(agreeing) and (
            is_bare or (leads and len(words) == 1 and all(agreeing)) or (blanked and len(words) <= 3)
        ):
            return _ADDS_UP
        is_last = index == len(self.sheet) - 1 and _BARE_LABEL.fullmatch(cells[0])
        if not (
            leads
            and len(words) == 1
            and (lost_a_name or is_last or (blanked and is_bare and words[0] == cells[0]))
        ):
            return ""
        if not figures or _SUMMARY.fullmatch(words[0]):
            return _ADDS_UP
        place = figures[-1][0]
        name = list(self.sheet.columns)[place]
        return (
            f'A row of totals: left out. It gives {cells[place]} for "{name}", '
            f"but the rows above add up to {self.recent[place]:,.10g}."
        )

    def set_aside(self, index: int) -> None:
        self.position = index + 1
        self.recent = [0.0] * len(self.recent)

    def _add_to(self, end: int) -> None:
        for place, column in enumerate(self.sheet.columns.values()):
            cells = column[self.position : end]
            values = {cell: next(iter(numbers.readings(cell).values()), 0.0) for cell in set(cells)}
            added = sum(map(values.__getitem__, cells))
            self.overall[place] += added
            self.recent[place] += added
        if end > self.position:
            self.rows_added += end - self.position
            self.position, self.last_data_row = end, end - 1
