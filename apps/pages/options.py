"""Form fields made from a method's declaration."""

from typing import Any

from django import forms

from fishproj.errors import InputError
from fishproj.estimators.core.options import OptionSpec, option_text


def choice_label(choice: str) -> str:
    return choice.replace("-", " ").replace("_", " ").capitalize()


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
