"""Reading and writing the files that people bring. No Django. Only `read_table` is public."""

from fishproj.tables.reading import read_table

__all__ = ["read_table"]
