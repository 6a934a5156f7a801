"""A biologist's overrides of the two-event decisions. They are kept in the analysis's inputs."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators.core.options import option_text

Override = dict[str, Any]

# Which decision an override is of: the species' id, the size class, the river's name and the step.
KEYS = ("species", "size_class", "river", "step")
OVERRIDABLE = (
    *("min-length-mm", "max-length-mm", "closure", "growth", "split-lengths", "length-breaks-mm"),
    *("pool-sections", "section-groups", "section-order", "estimator", "composition-event", "class-mm"),
)
_MOST = 500


class OverridesField(forms.JSONField):
    """A list of objects, each with the `KEYS`, its `options` and a `reason`."""

    def __init__(self) -> None:
        super().__init__(required=False, widget=forms.HiddenInput)

    def clean(self, value: Any) -> list[Override]:
        listed = super().clean(value) or []
        if not isinstance(listed, list) or len(listed) > _MOST:
            raise forms.ValidationError(f"Give a list of at most {_MOST}.")
        return [_cleaned(override) for override in listed]


def find(overrides: Iterable[Override], key: Mapping[str, str]) -> Override | None:
    return next((one for one in overrides if all(one[name] == key[name] for name in KEYS)), None)


def _cleaned(override: Any) -> Override:
    texts = (*KEYS, "reason")
    if not (
        isinstance(override, dict)
        and all(isinstance(override.get(name), str) and override[name].strip() for name in texts)
        and isinstance(override.get("options"), dict)
    ):
        raise forms.ValidationError(f"Each needs its {', '.join(texts)} and options.")
    if unknown := override["options"].keys() - set(OVERRIDABLE):
        raise forms.ValidationError(f'"{min(unknown)}" is not one of: {", ".join(OVERRIDABLE)}.')
    specs = estimators.load("two-event").options
    try:
        options = {
            name: option_text(specs[name].clean(text))
            for name, value in override["options"].items()
            if (text := option_text(value))
        }
    except InputError as error:
        raise forms.ValidationError(str(error)) from None
    return {name: override[name] for name in texts} | {"options": options}
