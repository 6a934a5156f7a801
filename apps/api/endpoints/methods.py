from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.errors import ApiError
from apps.api.serializers import Strict
from apps.api.views import Endpoint
from fishproj import estimators
from fishproj.errors import InputError


def objects(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=help_text)


class MethodSerializer(Strict):
    """An estimator's declaration: what it answers, takes, gives and assumes."""

    name = serializers.CharField()
    family = serializers.CharField()
    question = serializers.CharField()
    use_when = serializers.CharField()
    quantities = objects("Each has name, label and unit. The first is the headline.")
    assumptions = serializers.ListField(child=serializers.CharField())
    formulas = serializers.ListField(child=serializers.CharField())
    citations = serializers.ListField(child=serializers.CharField())
    checked_against = serializers.CharField()
    example = serializers.DictField(help_text="Small tables and options that show it at work.")
    slow = serializers.BooleanField()
    tables = objects("Each has name, required, help and columns.")
    options = objects("Each has name, label, required, help, choices and default.")


class Methods(Endpoint):
    # This describes the reply, which is the declaration's own `to_dict`.
    serializer_class = MethodSerializer
    lookup_url_kwarg = "name"
    lookup_value_converter = "str"

    @extend_schema(summary="List methods")
    def list(self, request: Request) -> Response:
        """All of them at once, as a plain list."""
        return Response([estimators.load(name).to_dict() for name in estimators.catalogue()])

    @extend_schema(summary="Read one method")
    def retrieve(self, request: Request, name: str) -> Response:
        try:
            return Response(estimators.load(name).to_dict())
        except InputError as error:
            raise ApiError("not-found", str(error)) from None
