"""Capture histories as an input file for program MARK (.inp)."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core.histories import read_histories

_NOT_COVARIATES = ("tag", "history", "count")


def inp_lines(table: Table, group_columns: Sequence[str], remarks: Sequence[str] = ()) -> Iterator[str]:
    """A line for each row: its tag as a comment, its history, a frequency for each group, and its covariates.

    The covariates are the other columns of numbers. MARK allows no blank, so a missing value is the mean.
    """
    histories, groups = read_histories(table), sorted(table.groups(*group_columns))
    keys = list(zip(*map(table.text, group_columns), strict=True)) or [()] * len(table)
    notes = [
        *remarks,
        f"{histories.occasions} occasions. A negative frequency is of fish that were not released.",
    ]
    notes += [f"Group {number}: {', '.join(key) or 'all fish'}" for number, key in enumerate(groups, 1)]
    covariates = []
    for name in table.names:
        try:
            values = table.numbers(name)
        except InputError:
            continue
        blank = np.isnan(values)
        if name.casefold() not in (*_NOT_COVARIATES, *group_columns) and not blank.all():
            covariates.append(np.where(blank, np.nanmean(values).round(3), values))
            filled = f" (missing, and given the mean, in {blank.sum()} rows)" if blank.any() else ""
            notes.append(f"Covariate {len(covariates)}: {name}{filled}")
    yield from (f"{_comment(note)}\r\n" for note in notes)
    counts = np.where(histories.lost, -histories.count, histories.count).astype(int)
    for row, (tag, history) in enumerate(zip(table.text("tag"), table.text("history"), strict=True)):
        frequencies = (str(counts[row] if key == keys[row] else 0) for key in groups)
        numbers = (np.format_float_positional(values[row], trim="-") for values in covariates)
        yield " ".join([*([_comment(tag)] if tag else []), history, *frequencies, *numbers]) + ";\r\n"


def _comment(text: str) -> str:
    """Nothing in it may end the comment or the record, and MARK reads only ASCII."""
    return f"/* {re.sub(r'[^ -~]|[*;]', '?', text)} */"
