import csv
import io
import tempfile
from pathlib import Path
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from apps.datasets.models import Dataset
from apps.pages.forms import RecordForm
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core import Rows
from fishproj.tables import read_table

_MOST_ROWS_EDITED = 2000


def read_given(
    pasted: str, file: "UploadedFile[Any] | None", rows: Rows | None = None
) -> tuple[Table, list[str]]:
    """An uploaded or pasted table, and what the reader left out or assumed."""
    name = Path(file.name or "table").name if file else "the pasted table"
    told: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table" + "".join(filter(str.isascii, Path(name).suffix[:8])))
        with path.open("wb") as copy:
            copy.writelines(file.chunks() if file else [pasted.encode(errors="replace")])
        return read_table(path, rows, notify=told.append, source=name), told


class DatasetForm(RecordForm[Dataset]):
    file = forms.FileField(label="Upload a file", required=False)
    pasted = forms.CharField(
        label="Or paste or edit the cells",
        required=False,
        strip=False,
        widget=forms.Textarea({"class": "cells", "wrap": "off", "spellcheck": "false"}),
        help_text="The first row names the columns.",
    )
    reason = forms.CharField(label="What was revised", required=False, max_length=500)

    class Meta:
        model = Dataset
        fields = ["name", "origin"]

    def prepare(self) -> None:
        if not self.instance.version:
            del self.fields["reason"]
        elif len(self.instance.rows) <= _MOST_ROWS_EDITED:
            self.initial = {**self.initial, "pasted": _as_text(self.instance)}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        pasted, file = data.get("pasted", "").replace("\r\n", "\n"), data.get("file")
        if (
            not file
            and self.instance.version
            and pasted.strip() in ("", self.initial.get("pasted", "").strip())
        ):
            return data
        if not file and not pasted.strip():
            raise forms.ValidationError("Upload a file, or paste the table's cells.")
        try:
            table, self.told = read_given(pasted, file)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        self.instance.fill(table)
        return data


def _as_text(dataset: Dataset) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([dataset.columns, *dataset.rows])
    return text.getvalue()
