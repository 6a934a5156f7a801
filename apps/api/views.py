"""The bases of all endpoints: who may ask, what they may see, and how lists work."""

from functools import cache
from typing import Any, ClassVar, cast

from django.db import models
from django.utils.cache import add_never_cache_headers
from rest_framework import mixins, permissions, renderers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import User
from apps.api.authentication import SessionAuthentication, TokenAuthentication, require_named_user
from apps.api.errors import as_api_error
from apps.api.paging import Pages
from apps.api.parsing import JsonParser, OnlyJson
from apps.api.queries import listing, read_query
from apps.api.schema import EndpointSchema
from apps.api.serializers import Field, Strict
from fishproj.admission import count_request


class Endpoint(viewsets.GenericViewSet[Any]):
    authentication_classes = [TokenAuthentication, SessionAuthentication]
    permission_classes = [permissions.IsAuthenticated]
    parser_classes = [JsonParser]
    renderer_classes = [renderers.JSONRenderer]
    content_negotiation_class = OnlyJson
    metadata_class = None
    schema = EndpointSchema()
    lookup_url_kwarg = "id"
    lookup_value_converter = "uuid"

    query: dict[str, Any]

    @classmethod
    def query_fields(cls, action: str) -> dict[str, Field]:
        """The parameters that this action takes. Any other is refused."""
        return {}

    @classmethod
    @cache
    def query_serializer(cls, action: str) -> type[Strict]:
        return type("Query", (Strict,), dict(cls.query_fields(action)))

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def perform_authentication(self, request: Request) -> None:
        user_id = None
        try:
            user_id = request.user.pk
        finally:
            # A wrong token counts too.
            count_request(request._request, user_id)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require_named_user(request)
        if self.action:
            self.query = read_query(self.query_serializer(self.action), request.query_params)

    def body(self, serializer: type[Strict], partial: bool = False) -> dict[str, Any]:
        checked = serializer(data=self.request.data, partial=partial, context=self.get_serializer_context())
        checked.is_valid(raise_exception=True)
        return dict(checked.validated_data)

    def reply(self, row: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(row).data, status)

    def handle_exception(self, exc: Exception) -> Response:
        return as_api_error(exc).response()

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kwargs)


class RowEndpoint(mixins.ListModelMixin, mixins.RetrieveModelMixin, Endpoint):
    """Lists and reads the rows of the serializer's model that the user may see."""

    pagination_class = Pages
    # Each filter's name, with its lookup.
    filters: ClassVar[dict[str, str]] = {}
    orderings: ClassVar[tuple[str, ...]] = ()
    # For a model that has no order of its own.
    usual_order: ClassVar[tuple[str, ...]] = ()
    # What the serializer follows links to, beside users.
    related: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def model(cls) -> Any:
        return cast(Any, cls.serializer_class).Meta.model

    @classmethod
    def all_filters(cls) -> dict[str, str]:
        return {"project": "project", **cls.filters}

    @classmethod
    def all_orderings(cls) -> tuple[str, ...]:
        return cls.orderings

    @classmethod
    def query_fields(cls, action: str) -> dict[str, Field]:
        return listing(cls.model(), cls.all_filters(), cls.all_orderings()) if action == "list" else {}

    def visible(self) -> Any:
        return self.model().objects.visible_to(self.user)

    def get_queryset(self) -> models.QuerySet[Any]:
        model = self.model()
        if getattr(self, "swagger_fake_view", False):
            return cast(models.QuerySet[Any], model.objects.none())
        users = [field.name for field in model._meta.fields if field.related_model is User]
        rows: models.QuerySet[Any] = self.visible()
        return rows.select_related(*users, *self.related) if users or self.related else rows

    def filter_queryset(self, queryset: models.QuerySet[Any]) -> models.QuerySet[Any]:
        wanted = {path: self.query[name] for name, path in self.all_filters().items() if name in self.query}
        usual = self.usual_order or self.model()._meta.ordering
        order = [self.query["ordering"]] if "ordering" in self.query else usual
        # The id settles ties, or a row could be on two pages and another on none.
        return queryset.filter(**wanted).order_by(*order, "id")
