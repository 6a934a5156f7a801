"""Choosing an analysis's records by the project's own fields."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from apps.analyses.account import Reason
from apps.custom_fields.models import CustomField
from apps.custom_fields.parsing import as_text
from apps.custom_fields.queries import having

Kind = CustomField.Kind
PREFIX = "custom-"
NOT_GIVEN = "(not given)"
_TESTS = {
    Kind.TEXT: ("is",),
    Kind.NUMBER: ("from", "to"),
    Kind.DATE: ("from", "to"),
    Kind.YES_NO: ("in",),
    Kind.PICK_LIST: ("in",),
}


@dataclass(frozen=True)
class Condition:
    """`accepts` is given a value as text, empty where there is none. `words` end "whose Girth is"."""

    field: CustomField
    accepts: Callable[[str], bool]
    words: str
    code: str = "custom-field"

    def failing(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return having(self.field, records, lambda text: not self.accepts(text))

    def reason(self, *, is_empty: bool) -> Reason:
        field, code = self.field, f"{self.code}-{self.field.id.hex}"
        if is_empty:
            return Reason(f"{code}-empty", f"have no “{field}” recorded for the {field.noun}")
        return Reason(code, f"are left out, as the {field.noun}'s “{field}” is not {self.words}")


def label_of(field: CustomField, text: str) -> str:
    return " ".join(field.as_text(text).split()) or NOT_GIVEN


def one_of(field: CustomField, labels: Collection[str], code: str = Condition.code) -> Condition:
    wanted = {" ".join(label.split()).casefold() for label in labels}
    return Condition(
        field, lambda text: label_of(field, text).casefold() in wanted, " or ".join(labels), code
    )


def between(field: CustomField, least: Any, most: Any) -> Condition:
    least, most = (one.isoformat() if isinstance(one, date) else one for one in (least, most))

    def accepts(text: str) -> bool:
        value: Any = field.read(text) if field.fits(text) else None
        return value is not None and (least is None or value >= least) and (most is None or value <= most)

    limits = (("from", least), ("up to", most))
    words = " ".join(f"{word} {as_text(limit)}" for word, limit in limits if limit is not None)
    return Condition(field, accepts, words)


def conditions(fields: Collection[CustomField], settings: Mapping[str, Any]) -> list[Condition]:
    found = []
    for field in fields:
        text, listed, least, most = (settings.get(_name(field, test)) for test in ("is", "in", "from", "to"))
        if text or listed:
            found.append(one_of(field, listed or [str(text)]))
        elif (least, most) != (None, None):
            found.append(between(field, least, most))
    return found


def filter_inputs(field: CustomField, stored: Mapping[str, Any]) -> dict[str, forms.Field]:
    """A stored filter that the field no longer allows is shown too, and refused until it is cleared."""
    tests = () if field.deleted_at else _TESTS[Kind(field.kind)]
    inputs = {}
    for test in ("is", "in", "from", "to"):
        name = _name(field, test)
        if test in tests:
            inputs[name] = _input(field, test, stored.get(name))
        elif name in stored:
            inputs[name] = forms.CharField(
                label=field.full_name, required=False, validators=[partial(_refuse, field)]
            )
    return inputs


def _name(field: CustomField, test: str) -> str:
    return f"{PREFIX}{field.id}-{test}"


def _input(field: CustomField, test: str, stored: Any) -> forms.Field:
    if test == "is":
        return forms.CharField(label=f"{field.full_name} is", required=False)
    if test == "in":
        listed = ["yes", "no"] if field.kind == Kind.YES_NO else field.choices
        # Records keep a choice that has been taken off the list, and so does a filter.
        kept = map(str, stored) if isinstance(stored, list) else ()
        return forms.MultipleChoiceField(
            label=field.full_name,
            required=False,
            choices=[(one, one) for one in dict.fromkeys([*listed, *kept, NOT_GIVEN])],
            widget=forms.CheckboxSelectMultiple,
        )
    kind = forms.FloatField if field.kind == Kind.NUMBER else forms.DateField
    return kind(label=f"{field.full_name}, {'from' if test == 'from' else 'up to'}", required=False)


def _refuse(field: CustomField, _: Any) -> None:
    change = "been deleted" if field.deleted_at else "become another kind"
    raise ValidationError(f"This field has {change}. Clear the filter, or have a manager undo that.")
