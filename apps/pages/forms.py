"""Forms that edit a record through the one write path."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, TypeVar
from uuid import UUID

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import BLANK_CHOICE_DASH
from django.forms.models import construct_instance

from apps.accounts.models import InProject, User
from apps.custom_fields.models import CustomField
from apps.pages.custom_inputs import CustomInput
from apps.pages.history import differences
from apps.pages.units import each, units_of
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES, merged
from apps.records.models import Record

R = TypeVar("R", bound=Record)


class ListField(forms.CharField):
    """A list of texts, typed with commas between them."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[Any]:
        return [item.strip() for item in super().clean(self.prepare_value(value)).split(",") if item.strip()]


class NumberListField(forms.CharField):
    """A list of numbers, typed with spaces between them. Commas could be decimal marks."""

    def prepare_value(self, value: Any) -> Any:
        return " ".join(f"{number:.12g}" for number in value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[float | None]:
        number = forms.FloatField(
            error_messages={"invalid": "Type numbers with spaces between them, like 4.2 5."}
        )
        words = super().clean(" ".join(map(str, value)) if isinstance(value, list) else value).split()
        return [number.clean(word.rstrip(",;")) for word in words if word.strip(",;")]


def every_field(model: type[Record], but: tuple[str, ...] = ()) -> list[str]:
    """`RecordForm` adds the project's own fields by itself."""
    but = (*but, CUSTOM_VALUES)
    return [field.name for field in model.content_fields() if field.editable and field.name not in but]


def reason_field() -> forms.CharField:
    return forms.CharField(
        label="Reason for the change",
        max_length=500,
        help_text="These data are approved. The history keeps it.",
    )


def fit_to_project(form: forms.BaseForm, project_id: UUID) -> None:
    """Offer only this project's records, and the browser's own pickers for dates and times."""
    for field in form.fields.values():
        _name_the_blank(field)
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            if issubclass(field.queryset.model, InProject):
                field.queryset = field.queryset.filter(project=project_id)
        elif isinstance(field, forms.DateField):
            field.widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        elif isinstance(field, forms.TimeField):
            field.widget = forms.TimeInput({"type": "time"}, "%H:%M")


def _name_the_blank(field: forms.Field) -> None:
    dashes, words = BLANK_CHOICE_DASH[0], "Choose…" if field.required else "Not given"
    if isinstance(field, forms.ModelChoiceField):
        field.empty_label = words if field.empty_label == dashes[1] else field.empty_label
    elif isinstance(field, forms.ChoiceField):
        listed: Any = field.choices
        field.choices = [("", words) if choice == dashes else choice for choice in listed]


@contextmanager
def errors_to(form: forms.BaseForm) -> Iterator[None]:
    """One transaction. If a write in it is refused, the form shows why and keeps what was typed."""
    try:
        with transaction.atomic():
            yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, problems in by_field.items():
            shown = name in form.fields and not form[name].is_hidden
            form.add_error(name if shown else None, ValidationError(problems))
    except PermissionDenied as refusal:
        form.add_error(None, str(refusal))


class RecordForm(forms.ModelForm[R]):
    """Carries the record's id, so that sending it twice adds nothing, and the version that it replaces."""

    # If given, the other fields are folded away until one of them has a value.
    USUAL: ClassVar[tuple[str, ...]] = ()

    record_id = forms.UUIDField(widget=forms.HiddenInput, required=False)
    replaces = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**30, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial: dict[str, Any] = {
            **self.initial,
            "record_id": self.instance.id,
            "replaces": self.instance.version,
        }
        # What the user should hear of once the record is saved.
        self.told: list[str] = []
        self.usual = list(self.USUAL)
        fit_to_project(self, self.instance.project_id)
        self._add_custom_inputs()
        self.prepare()
        self._guards_figures = bool(self.instance.version) and self.instance.is_under_approved_visits()
        if self._guards_figures:
            self.fields["reason"] = reason_field()
            self.fields["reason"].required = False
            self.fields["reason"].help_text = "Needed for a change that moves approved figures."
        self._units = units_of(self.instance.project)
        for name, field in self.fields.items():
            if metric := self._units.of_field(name):
                field.label = self._units.label(str(field.label), metric)
                self.initial[name] = each(self._units[metric].shown, self.initial.get(name))

    def prepare(self) -> None:
        """Adjust the fields to the record in hand."""

    def moving_figures(self) -> list[str]:
        """The changed fields that figures rest on. Giving a size that was missing corrects nothing."""
        moving = (name for name in self.instance.MOVES_FIGURES if name in self.changed_data)
        return [name for name in moving if getattr(self.instance, name) is not None]

    def clean(self) -> dict[str, Any] | None:
        moving = self.moving_figures() if self._guards_figures else []
        if moving and not self.cleaned_data.get("reason"):
            changed = "; ".join(str(self.fields[name].label) for name in moving)
            self.add_error("reason", f"Approved figures rest on what you changed ({changed}). Give a reason.")
        return super().clean()

    def _add_custom_inputs(self) -> None:
        held = getattr(self.instance, CUSTOM_VALUES, {})
        self._custom = {
            f"custom-{field.key}": CustomInput(field, held.get(field.key))
            for field in CustomField.of(type(self.instance), self.instance.project_id)
        }
        self.fields.update(self._custom)
        if self.usual:
            self.usual += self._custom

    def usual_fields(self) -> list[forms.BoundField]:
        names = [*self.usual, "reason"] if self.usual else self.fields
        return [self[name] for name in names if name in self.fields and not self[name].is_hidden]

    def more_fields(self) -> list[forms.BoundField]:
        usual = {field.name for field in self.usual_fields()}
        return [field for field in self.visible_fields() if field.name not in usual]

    def has_more(self) -> bool:
        return any(field.value() or field.errors for field in self.more_fields())

    def after_save(self, record: R, by: User) -> None:
        """Further writes, in the same transaction."""

    def choices_of(self, name: str) -> "forms.ModelChoiceField[Any]":
        field = self.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        return field

    def _post_clean(self) -> None:
        for name, typed in self.cleaned_data.items():
            if (metric := self._units.of_field(name)) and typed == self.initial[name]:
                # Converting there and back must not alter a figure that nobody touched.
                self.cleaned_data[name] = getattr(self.instance, name)
            elif metric:
                self.cleaned_data[name] = each(self._units[metric].stored, typed)
        # Validating the record is the write path's job.
        construct_instance(self, self.instance)
        # A form that was opened before a field was added does not send it, and must not clear it.
        typed_values = {
            one.custom_field.key: self.cleaned_data[name]
            for name, one in self._custom.items()
            if name in self.cleaned_data and self.add_prefix(name) in self.data
        }
        if typed_values:
            setattr(self.instance, CUSTOM_VALUES, merged(getattr(self.instance, CUSTOM_VALUES), typed_values))

    def store(self, by: User) -> R | None:
        """The saved record; or None, with the reasons among the form's errors."""
        if not self.is_valid():
            return None
        record = self.instance
        if not record.version:
            record.id = self.cleaned_data["record_id"] or record.id
        elif self.cleaned_data["replaces"]:
            record.version = self.cleaned_data["replaces"]
        try:
            with errors_to(self):
                record = write.save(record, by=by, reason=self.cleaned_data.get("reason", ""))
                self.after_save(record, by)
        except write.StaleEdit as stale:
            self._offer_again(stale)
        return None if self.errors else record

    def _offer_again(self, stale: write.StaleEdit) -> None:
        data = self.data.copy()  # type: ignore[attr-defined]
        if stale.edit.version:
            changes = differences(
                type(stale.edit),
                stale.edit.project_id,
                stale.edit.content(),
                stale.stored.content(),
                self._units,
            )
            theirs = "; ".join(f"{change.label}: {change.after}" for change in changes)
            self.add_error(None, f"{stale} It now has {theirs}. Save again to replace that with yours.")
            data[self.add_prefix("replaces")] = stale.stored.version
        else:
            self.add_error(None, f'This form has already saved "{stale.stored}". Save again to add another.')
            data[self.add_prefix("record_id")] = ""
        self.data = data
