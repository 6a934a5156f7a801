"""JSON in and JSON out. What no database could store is refused here, for every endpoint at once."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework import negotiation, parsers, renderers
from rest_framework.request import Request

from apps.api.errors import ApiError

DEEPEST_NESTING = 10
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class JsonParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        try:
            data = read_json(stream.read().decode("utf-8-sig"))
        except ValueError as error:
            raise ApiError("malformed", f"The body cannot be read ({error}). Send JSON in UTF-8.") from None
        if not isinstance(data, dict):
            raise ApiError("malformed", "Send one JSON object, with names and values between { and }.")
        return data


def read_json(text: str) -> Any:
    try:
        data = json.loads(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    _check(data, 0)
    return data


def _check(value: Any, depth: int) -> None:
    if depth > DEEPEST_NESTING:
        raise ValueError("it is nested too deeply")
    if isinstance(value, str) and UNSTORABLE.search(value):
        raise ValueError("a text holds a null or half a character")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("a number is not finite")
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(inner, depth + 1)


class OnlyJson(negotiation.BaseContentNegotiation):
    """Replies are JSON whatever the Accept header says."""

    def select_parser(self, request: Request, parsers: Iterable[parsers.BaseParser]) -> parsers.BaseParser:
        if request.content_type.partition(";")[0].strip().lower() != JsonParser.media_type:
            raise ApiError("not-json", 'Send JSON, with the header "Content-Type: application/json".')
        return JsonParser()

    def select_renderer(
        self, request: Request, renderers: Iterable[renderers.BaseRenderer], format_suffix: str | None = None
    ) -> tuple[renderers.BaseRenderer, str]:
        return next(iter(renderers)), JsonParser.media_type
