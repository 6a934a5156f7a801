"""A file becomes a table."""

import csv
from pathlib import Path

from fishproj.errors import InputError
from fishproj.estimators.core import Rows, Table


def read_table(path: Path, rows: Rows | None = None) -> Table:
    """Read a CSV file. `rows` declares the columns that the caller is looking for."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            numbered = [(number, line) for number, line in enumerate(csv.reader(file), 1) if any(line)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"the file cannot be read ({error}).", source=path.name) from None
    if not numbered:
        raise InputError("the file is empty.", source=path.name)
    (_, header), *body = numbered
    for number, line in body:
        if len(line) != len(header):
            problem = f"there are {len(line)} cells, and the header has {len(header)}."
            raise InputError(problem, source=path.name, row=number)
    columns = {name: [line[index] for _, line in body] for index, name in enumerate(header)}
    return Table(columns, source=path.name, row_numbers=[number for number, _ in body])
