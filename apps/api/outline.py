"""The OpenAPI schema, rearranged for a person to read: a resource, its fields, then what can be done."""

from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]

FORMATS = {"uuid": "UUID", "date": "date", "date-time": "date and time", "time": "time", "uri": "address"}
TYPES = {"string": "text", "integer": "whole number", "number": "number", "boolean": "true or false"}
METHODS = ["get", "post", "patch", "delete"]


@dataclass(frozen=True)
class Entry:
    """A field or a parameter."""

    name: str
    kind: str
    help: str
    choices: list[str]
    required: bool
    read_only: bool


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    summary: str
    description: str
    # By heading: its parameters, body and reply, where those are not the resource's own fields.
    tables: dict[str, list[Entry]]
    takes_fields: bool


@dataclass
class Resource:
    slug: str
    description: str
    fields: list[Entry]
    operations: list[Operation] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.slug.replace("-", " ").capitalize()


def outline(document: Json) -> list[Resource]:
    components = document["components"]["schemas"]
    resources: dict[str, Resource] = {}
    own: dict[str, str] = {}
    for path, methods in document["paths"].items():
        for method in sorted(methods, key=METHODS.index):
            operation = methods[method]
            slug, reply = operation["tags"][0], _reply_name(operation, components)
            if slug not in resources:
                own[slug] = reply
                needed = components.get(f"{reply}Request", {}).get("required", [])
                # A reply that is a file has no fields.
                described = components[reply] if reply else {"properties": {}}
                fields = _entries(described | {"required": needed}, read_only=not needed)
                resources[slug] = Resource(slug, described.get("description", ""), fields)
            resources[slug].operations.append(_operation(method, path, operation, own[slug], components))
    return list(resources.values())


def _operation(method: str, path: str, operation: Json, own: str, components: Json) -> Operation:
    body, reply = _name(_schema_of(operation.get("requestBody", {}))), _reply_name(operation, components)
    takes_fields = body.removeprefix("Patched").removesuffix("Request").removesuffix("Edit") == own
    tables = {
        "Parameters": [
            _entry(one["name"], one["schema"] | one, one.get("required", False))
            for one in operation.get("parameters", [])
            if one["in"] == "query"
        ],
        "Body": _entries(components[body]) if body and not takes_fields else [],
        "Reply": _entries(components[reply] | {"required": []}) if reply not in ("", own) else [],
    }
    shown = {heading: entries for heading, entries in tables.items() if entries}
    return Operation(
        method, path, operation["summary"], operation.get("description", ""), shown, takes_fields
    )


def _schema_of(message: Json) -> Json:
    schema: Json = message.get("content", {}).get("application/json", {}).get("schema", {})
    return schema


def _name(schema: Json) -> str:
    return str(schema.get("items", schema).get("$ref", "")).rpartition("/")[2]


def _reply_name(operation: Json, components: Json) -> str:
    """The component that the reply holds one or a list of."""
    name = _name(_schema_of(operation["responses"][min(operation["responses"])]))
    return _name(components[name]["properties"]["results"]) if name.startswith("Paginated") else name


def _entries(component: Json, read_only: bool = False) -> list[Entry]:
    required = component.get("required", [])
    return [
        _entry(name, schema | {"readOnly": False} if read_only else schema, name in required)
        for name, schema in component["properties"].items()
    ]


def _entry(name: str, schema: Json, required: bool) -> Entry:
    choices = [str(choice) for choice in schema.get("enum", []) if choice]
    kind = "one of" if choices else _kind(schema)
    return Entry(name, kind, schema.get("description", ""), choices, required, schema.get("readOnly", False))


def _kind(schema: Json) -> str:
    if schema.get("type") == "array":
        return f"list, each {_kind(schema['items'])}"
    kind = FORMATS.get(schema.get("format", "")) or TYPES.get(schema.get("type", ""), "JSON")
    return f"{kind} or null" if schema.get("nullable") else kind
