"""A method's options on a page, made from its declaration."""

from typing import Any

from django import forms

from apps.pages.labels import choice_label
from fishproj.errors import InputError
from fishproj.estimators.core.options import OptionSpec, option_text


def option_label(spec: OptionSpec, text: str) -> str:
    """The value that an option had, as its form shows it. Formulas and names stay as they were typed."""
    if spec.type is bool:
        return "Yes" if spec.clean(text) else "No"
    if spec.choices:
        return choice_label(text)
    return text.replace(",", ", ") if spec.type is not str else text


def option_field(spec: OptionSpec, initial: Any = None, required: bool = False) -> forms.Field:
    """A field whose value is the option's text. Left empty, the option has its default."""

    def validate(value: str) -> None:
        try:
            spec.clean(value)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    default = option_text(spec.default)
    common: dict[str, Any] = {
        "label": spec.label,
        "help_text": spec.option.help,
        "required": required,
        "initial": initial,
        "validators": [validate],
    }
    if spec.type is bool:
        choices = [("", f"Default: {'yes' if spec.default else 'no'}"), ("1", "Yes"), ("0", "No")]
    elif spec.choices:
        empty = f"Default: {choice_label(default)}" if default else "Choose" if spec.required else "Default"
        choices = [("", empty), *((str(choice), choice_label(str(choice))) for choice in spec.choices)]
    else:
        return forms.CharField(max_length=2000, widget=forms.TextInput({"placeholder": default}), **common)
    return forms.ChoiceField(choices=choices, **common)
