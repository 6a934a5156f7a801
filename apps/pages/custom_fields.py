"""The pages on which a manager defines the project's own fields."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role, User
from apps.custom_fields.models import CustomField
from apps.custom_fields.queries import misfits
from apps.pages.editing import edit_page
from apps.pages.forms import RecordForm
from fishproj.estimators.core.wording import counted


class LinesField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [" ".join(line.split()) for line in super().clean(value).splitlines()]


class CustomFieldForm(RecordForm[CustomField]):
    choices = LinesField(
        required=False, widget=forms.Textarea({"rows": 4}), help_text="For a pick list, one on each line."
    )

    class Meta:
        model = CustomField
        fields = ["name", "record_type", "kind", "choices", "description", "shown_to_agency"]

    def prepare(self) -> None:
        if self.instance.version:
            del self.fields["record_type"]

    def after_save(self, record: CustomField, by: User) -> None:
        if found := misfits(record):
            records = counted(sum(found.values()), "record has", "records have")
            commonest = max(found, key=found.__getitem__)
            self.told.append(
                f"{records} a value that does not fit, such as “{commonest[:40]}”. Each is kept as entered."
            )


def custom_fields(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    order = CustomField.RecordType.values
    listed = sorted(CustomField.objects.filter(project=project), key=lambda one: order.index(one.record_type))
    return render(request, "custom_fields/list.html", {"project": project, "fields": listed})


def new_field(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    field = CustomField(project=fetch_project(request.user, project_id, Role.MANAGER))
    return edit_page(request, CustomFieldForm, field, then=field.get_absolute_url())


def edit_field(request: SignedInRequest, custom_field_id: UUID) -> HttpResponse:
    field = fetch(CustomField, request.user, custom_field_id, Role.MANAGER)
    intro = f"Recorded for each {field.noun}. No change here alters a value that has been entered."
    return edit_page(request, CustomFieldForm, field, intro=intro)
