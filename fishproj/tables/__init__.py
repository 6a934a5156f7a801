"""Reading and writing the files that people bring. No Django."""

from fishproj.tables.reading import read_sheets, read_table

__all__ = ["read_sheets", "read_table"]
