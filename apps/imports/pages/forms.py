import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms
from django.core.files.base import ContentFile

from apps.imports.models import Import
from apps.imports.pipeline import KINDS, LONGEST_NAME, SKIP
from apps.imports.reading.amending import ERRORS, LEAVE_OUT
from apps.imports.reading.table import IGNORE, OWN

# Django takes a thousand fields in a request.
MOST_FIELDS = 950
FEWEST_PASSES_OFFERED = 6
PLACEMENT = {
    "survey": "Left empty: the file's own, or one a year; for spawning and traps, one a season.",
    "river": "Left empty: the file's own, or the project's only river.",
    "section": "Left empty: the file's own, or one section that you can split later.",
}


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [super(FilesField, self).clean(file, initial) for file in data or ()]


class UploadForm(forms.Form):
    chosen = FilesField(
        label="Files",
        required=False,
        help_text="Choose related files together, such as visits, passes and fish.",
    )
    pasted = forms.CharField(
        label="Or paste cells from a spreadsheet",
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"spellcheck": "false", "wrap": "off"}),
        help_text="Include the row of column names. Above some 20,000 rows, upload a file instead.",
    )

    def clean(self) -> None:
        if self.cleaned_data.get("pasted", "").strip():
            pasted = ContentFile(
                self.cleaned_data["pasted"].encode(errors="replace"), name="Pasted cells.txt"
            )
            self.cleaned_data.setdefault("chosen", []).append(pasted)
        if not self.errors and not self.cleaned_data.get("chosen"):
            raise forms.ValidationError("Choose a file, or paste some cells.")


class Asked(NamedTuple):
    """One question, or a table of like ones under a `title`."""

    title: str
    fields: list[forms.BoundField]


class AnswersForm(forms.Form):
    """Everything that a person can say about an upload. A field's name is the key of its answer."""

    def __init__(self, upload: Import, data: Any = None, *, table_shown: int | None = None) -> None:
        super().__init__(data, auto_id=False)
        self.upload = upload
        preview = upload.preview
        self.open = self._grouped(preview.get("questions", ()))
        self.settled = self._grouped(
            [q for q in preview.get("settled", ()) if not q["key"].startswith("kind")]
        )
        self.tables = [
            self._table(table)
            for place, table in enumerate(preview.get("tables", ()))
            if table_shown in (None, place)
        ]
        self.placement = [
            self._add(
                key,
                forms.CharField(max_length=LONGEST_NAME, help_text=text),
                upload.answers.get(key, ""),
                f"{key}-names",
            )
            for key, text in PLACEMENT.items()
            if key not in self.fields
        ]

    def answers(self) -> dict[str, str]:
        """What the person changed. A field that was not sent is not an answer taken back."""
        changed = {key: str(self.cleaned_data[key]) for key in self.changed_data if key in self.data}
        if not any(key.startswith("column:") for key in changed):
            return changed
        # Columns of counts are recognised as a set, so a change to one would lose the others.
        shown = {key: str(field.initial) for key, field in self.fields.items() if key.startswith("column:")}
        return {key: held for key, held in shown.items() if re.fullmatch(r"spread|pass-\d+", held)} | changed

    def _add(self, key: str, field: forms.Field, initial: str, suggestions: str = "") -> forms.BoundField:
        field.required, field.initial = False, initial
        field.widget.attrs["id"] = f"answer-{len(self.fields)}"
        if suggestions:
            field.widget.attrs["list"] = suggestions
        self.fields[key] = field
        return self[key]

    def _grouped(self, questions: list[dict[str, Any]]) -> list[Asked]:
        groups: dict[str, list[dict[str, Any]]] = {}
        for question in questions:
            groups.setdefault(question.get("group") or question["key"], []).append(question)
        return [
            Asked(
                title if len(alike) > 1 else "",
                [self._question(one, in_table=len(alike) > 1) for one in alike],
            )
            for title, alike in groups.items()
        ]

    def _question(self, question: dict[str, Any], *, in_table: bool) -> forms.BoundField:
        key, current = question["key"], question["answer"] or question["assumed"]
        choices = [(choice["value"], choice["label"]) for choice in question["choices"]]
        field: forms.Field
        if choices and not current and len(choices) <= 4 and not in_table:
            field = forms.ChoiceField(choices=choices, widget=forms.RadioSelect)
        elif choices:
            field = forms.ChoiceField(choices=choices if current else [("", "Choose…"), *choices])
        elif question["input"] == "date":
            field = forms.CharField(max_length=40, widget=forms.DateInput(attrs={"type": "date"}))
        else:
            field = forms.CharField(max_length=LONGEST_NAME)
        field.label = question["subject" if in_table else "text"]
        is_species = question["input"] == "species"
        if is_species and not current and not in_table:
            field.help_text = "A name that the project lacks is added to its species."
        bound = self._add(key, field, current, "species-names" if is_species else "")
        if not current and not choices and not self.is_bound:
            # Shown filled in, yet still a change when it is sent back.
            field.initial = question["suggested"]
        return bound

    def _table(self, table: dict[str, Any]) -> dict[str, Any]:
        kinds = [*((name, kind.label) for name, kind in KINDS.items()), (SKIP, "Nothing to import")]
        key, kind = f"kind@{table['file']}", None
        if key not in self.fields:
            kind = self._add(key, forms.ChoiceField(label="This table holds", choices=kinds), table["kind"])
        choices = _meanings(table) if table["kind"] in KINDS else []
        columns = []
        for column in table["columns"]:
            bound = None
            if choices and len(self.fields) < MOST_FIELDS:
                choice = forms.ChoiceField(choices=choices)
                choice.widget.attrs["aria-label"] = f"What {column['name']} holds"
                bound = self._add(f"column:{column['name']}@{table['file']}", choice, _meaning(column))
            columns.append(column | {"choice": bound})
        return table | {"kind_choice": kind, "columns": columns}


def _meanings(table: dict[str, Any]) -> list[tuple[str, Any]]:
    fields = {one.name: one.label for one in KINDS[table["kind"]].fields}
    choices: list[tuple[str, Any]] = [(IGNORE, "Not read"), (OWN, "Own field")]
    if "spread" in fields:
        last = max(FEWEST_PASSES_OFFERED, *((column.get("pass") or 0) + 1 for column in table["columns"]))
        choices.append(("Passes", [(f"pass-{n}", f"Catch of pass {n}") for n in range(1, last + 1)]))
    return [*choices, ("Fishproj's fields", sorted(fields.items(), key=lambda pair: pair[1]))]


def _meaning(column: dict[str, Any]) -> str:
    if column.get("own_field"):
        return OWN
    return f"pass-{column['pass']}" if column.get("pass") else column["field"] or IGNORE


def button_answers(upload: Import, sent: Mapping[str, Any]) -> dict[str, str]:
    """Those of the buttons that leave out every row with an error, and that drop answers with no effect."""
    answers = dict.fromkeys(upload.preview.get("idle_answers", ()) if "drop-idle" in sent else (), "")
    for table in upload.preview.get("tables", ()) if "leave-out-errors" in sent else ():
        if "account" in table:
            answers[f"{LEAVE_OUT}@{table['file']}"] = f"{table['account']['left_out']} {ERRORS}".strip()
    return answers
