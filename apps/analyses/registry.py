"""Where the engine finds the studies, which it does not import: in the list that `STUDIES` names."""

from functools import cache
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from fishproj.errors import InputError


@cache
def declared(part: str) -> list[Any]:
    """What all the studies give for one field of `Study`."""
    return [one for study in import_string(settings.STUDIES) for one in getattr(study, part)]


@cache
def by_name(part: str) -> dict[str, Any]:
    return {one.name: one for one in sorted(declared(part), key=lambda one: one.name)}


def recipe(name: str) -> Any:
    if name not in by_name("recipes"):
        raise InputError(f"The recipe must be one of: {', '.join(by_name('recipes'))}.")
    return by_name("recipes")[name]


def recipes_of_parts() -> list[str]:
    return [name for name, one in by_name("recipes").items() if one.is_part]
