"""How the endpoints describe themselves in the OpenAPI schema."""

import inspect
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from apps.api.errors import ErrorSerializer
from apps.api.serializers import for_editing

SUMMARIES = {
    "list": "List {many}",
    "retrieve": "Read one {one}",
    "create": "Add one {one}",
    "partial_update": "Change one {one}",
    "destroy": "Delete one {one}",
    "restore": "Restore a deleted {one}",
}


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "apps.api.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer", "description": "Made on your account page."}


class SessionScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "apps.api.authentication.SessionAuthentication"
    name = "session"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, Any]:
        description = "A write also needs the X-CSRFToken header."
        return {"type": "apiKey", "in": "cookie", "name": "sessionid", "description": description}


class EndpointSchema(AutoSchema):
    view: Any

    def get_summary(self) -> str | None:
        if not hasattr(self.view, "model") or self.view.action not in SUMMARIES:
            return None
        meta = self.view.model()._meta
        return SUMMARIES[self.view.action].format(one=meta.verbose_name, many=meta.verbose_name_plural)

    def get_description(self) -> str:  # type: ignore[override]
        return inspect.cleandoc(getattr(self.view, self.view.action).__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        query = self.view.query_serializer(self.view.action)
        return [query] if query().fields else []

    def get_request_serializer(self) -> Any:
        return (
            for_editing(self.view.serializer_class)
            if self._is("partial_update")
            else super().get_request_serializer()
        )

    def get_response_serializers(self) -> Any:
        row = super().get_response_serializers()
        return {201: row, 200: row} if self._is("create") else row

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            error = self.resolve_serializer(ErrorSerializer(), "response").ref
            content = {"application/json": {"schema": error}}
            operation["responses"]["4XX"] = {"description": "Refused; `code` says why.", "content": content}
        return operation

    def _is(self, action: str) -> bool:
        """Whether this is that action on a record, as against a row that has no versions."""
        return self.view.action == action and getattr(self.view, "keeps_versions", False)


def require_versions(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """drf-spectacular makes every field of a PATCH optional, but an edit must name its version."""
    for name, component in result["components"]["schemas"].items():
        if name.endswith("EditRequest"):
            component["required"] = ["version"]
    return result
