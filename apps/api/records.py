"""The endpoint of a type of record. Every write goes through `apps.records.write`."""

from typing import Any, NoReturn, cast

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import require_role
from apps.accounts.models import Membership, Project, Role
from apps.api.custom_values import with_changes
from apps.api.errors import ApiError
from apps.api.serializers import Field, ReasonSerializer, for_editing, reason_field, version_field
from apps.api.views import RowEndpoint
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import LIVE, Record


class RecordEndpoint(RowEndpoint):
    """A subclass names its serializer, and any filters and orderings of its own."""

    keeps_versions = True
    # A write must find a deleted record too, to tell a repeat from a conflict.
    finds_deleted: tuple[str, ...] = ("partial_update", "destroy", "restore")

    @classmethod
    def all_filters(cls) -> dict[str, str]:
        return {**super().all_filters(), "updated_since": "updated_at__gte"}

    @classmethod
    def all_orderings(cls) -> tuple[str, ...]:
        return (*cls.orderings, "created_at", "updated_at")

    @classmethod
    def query_fields(cls, action: str) -> dict[str, Field]:
        if action == "destroy":
            return {"version": version_field(), "reason": reason_field()}
        if action in ("list", "retrieve"):
            help_text = "Deleted records too, or only those. Agency staff never see them."
            deleted = serializers.ChoiceField(["include", "only"], required=False, help_text=help_text)
            return {**super().query_fields(action), "deleted": deleted}
        return {}

    def visible(self) -> Any:
        deleted = "include" if self.action in self.finds_deleted else self.query.get("deleted")
        if not deleted:
            return super().visible()
        staff = Membership.objects.filter(user=self.user, role=Role.AGENCY).values("project")
        rows = self.model().with_deleted.visible_to(self.user).exclude(~LIVE, project__in=staff)
        return rows.exclude(LIVE) if deleted == "only" else rows

    def create(self, request: Request) -> Response:
        """Sending the same record again, with the same id, gives 200 and adds nothing."""
        model = self.model()
        project_id = self._project_of_parent()
        require_role(self.user, project_id, model.CREATE_ROLE or model.WRITE_ROLE)
        values = self.body(cast(Any, self.serializer_class))
        reason = values.pop("reason", "")
        if CUSTOM_VALUES in values:
            values[CUSTOM_VALUES] = with_changes(model(), project_id, values[CUSTOM_VALUES])
        record = model(**values)
        saved = self._save(record, reason)
        return self.reply(saved, 201 if saved is record else 200)

    def partial_update(self, request: Request, id: Any) -> Response:
        """Send the version that you last saw, and the fields to change."""
        stored = self.fetch(self.model().WRITE_ROLE)
        values = self.body(for_editing(cast(Any, self.serializer_class)), partial=True)
        if "version" not in values:
            raise ValidationError({"version": "Send the version that this edit replaces."})
        reason = values.pop("reason", "")
        # The edit is laid over the record as its sender saw it, so that a conflict holds what they meant.
        edit = write.as_of(stored, values.pop("version"))
        if CUSTOM_VALUES in values:
            values[CUSTOM_VALUES] = with_changes(edit, edit.project_id, values[CUSTOM_VALUES])
        for name, value in values.items():
            setattr(edit, name, value)
        return self.reply(self._save(edit, reason))

    def destroy(self, request: Request, id: Any) -> Response:
        """Its parts are deleted with it. Nothing is erased: it can be restored."""
        record = self.fetch(self.model().WRITE_ROLE)
        record.version = self.query["version"]
        try:
            write.delete(record, by=self.user, reason=self.query.get("reason", ""))
        except write.StaleEdit as stale:
            self.refuse_stale(stale.stored)
        return Response(status=204)

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def restore(self, request: Request, id: Any) -> Response:
        """What was deleted along with it comes back too."""
        record = self.fetch(self.model().WRITE_ROLE)
        return self.reply(write.restore(record, by=self.user, **self.body(ReasonSerializer)))

    def fetch(self, needed: Role) -> Any:
        record = self.get_object()
        require_role(self.user, record.project_id, needed)
        return record

    def refuse_stale(self, stored: Record) -> NoReturn:
        message = f"This {stored._meta.verbose_name} has changed meanwhile. Look at it again first."
        raise ApiError("stale", message, current=self.get_serializer(stored).data)

    def _project_of_parent(self) -> Any:
        """The parent comes before the other fields: it decides whether the user may ask at all."""
        name = self.model().PARENT
        link = cast(Any, self.get_serializer()).fields[name]
        try:
            parent = link.run_validation(link.get_value(self.request.data))
        except serializers.ValidationError as error:
            if error.get_codes() != ["does_not_exist"]:
                raise serializers.ValidationError({name: error.detail}) from None
            problem = f"There is no such {link.label.lower()} among those that you may see."
            raise ApiError(
                "not-found", f"{problem} Check its id, or send it first.", {name: [problem]}
            ) from None
        return parent.id if isinstance(parent, Project) else parent.project_id

    def _save(self, record: Record, reason: str) -> Record:
        try:
            return write.save(record, by=self.user, reason=reason)
        except write.StaleEdit as stale:
            taken = f"Another {record._meta.verbose_name} has this id. To change that one, send a PATCH."
            code, problem = ("stale", str(stale)) if record.version else ("id-taken", taken)
            raise ApiError(
                code,
                f"{problem} Your version is kept as a conflict, and has changed nothing.",
                current=self.get_serializer(stale.stored).data,
                conflict=stale.keep(by=self.user).id,
            ) from None
