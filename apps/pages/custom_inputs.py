"""The inputs for a project's own fields on a record's form."""

from typing import Any

from django import forms

from apps.custom_fields.models import CustomField

Kind = CustomField.Kind


class CustomInput(forms.CharField):
    """A value that is sent back as it was shown stays as it is stored, even if it does not fit."""

    def __init__(self, field: CustomField, held: Any) -> None:
        self.custom_field, self.held, self.shown = field, held, field.as_text(held)
        warning = "" if field.fits(held) else "What was entered does not fit this field."
        super().__init__(
            label=field.name,
            required=False,
            initial=self.shown,
            help_text=f"{field.description} {warning}".strip(),
            widget=self._widget(),
        )

    def clean(self, value: Any) -> Any:
        typed = super().clean(value)
        return self.held if typed.split() == self.shown.split() else self.custom_field.parse(typed)

    def _widget(self) -> forms.Widget:
        field = self.custom_field
        if field.kind in (Kind.YES_NO, Kind.PICK_LIST):
            listed = ["yes", "no"] if field.kind == Kind.YES_NO else field.choices
            choices = {"": "Not given"} | {one: one for one in (*listed, self.shown) if one}
            return forms.Select(choices=list(choices.items()))
        if "\n" in self.shown:
            return forms.Textarea({"rows": 3})
        # A browser empties a number or date input that it cannot read.
        if field.kind == Kind.TEXT or not field.fits(self.held):
            return forms.TextInput()
        if field.kind == Kind.NUMBER:
            return forms.NumberInput({"step": "any"})
        return forms.DateInput({"type": "date"})
