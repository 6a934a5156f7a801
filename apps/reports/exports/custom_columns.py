"""The columns of a project's own fields, which follow a table's usual ones."""

from collections.abc import Mapping, Sequence
from typing import Any

from apps.custom_fields.models import CustomField
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record
from apps.reports.exports.extent import Extent


class CustomColumns:
    """`paths` start the lookup from a row to each record whose fields it is to have.

    A header is like `fish:Girth`. None of ours has a colon, and no spreadsheet takes it for a formula.
    """

    def __init__(self, extent: Extent, paths: Mapping[type[Record], str]) -> None:
        found = {path: CustomField.of(model, extent.project.id, extent.user) for model, path in paths.items()}
        self._fields = [fields for fields in found.values() if fields]
        self.lookups = [path + CUSTOM_VALUES for path, fields in found.items() if fields]
        self.meanings = {
            f"{field.noun}:{field.name}": (
                f"The project's own field ({field.get_kind_display().lower()}). {field.description}".strip()
            )
            for fields in self._fields
            for field in fields
        }

    def cells(self, row: Sequence[Any]) -> list[Any]:
        """For a row that ends with what `lookups` gave."""
        held = row[len(row) - len(self.lookups) :]
        return [
            field.as_cell(values.get(field.key)) if values else None
            for fields, values in zip(self._fields, held, strict=True)
            for field in fields
        ]
