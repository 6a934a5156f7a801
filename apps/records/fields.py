"""Model fields and validators that records share."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower

from apps.records.models import LIVE

LARGEST_READING = 1e12


def is_reading(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_READING


def validate_reading(value: float) -> None:
    if not math.isfinite(value) or abs(value) > LARGEST_READING:
        raise ValidationError("Enter an ordinary number.")


def validate_above_zero(value: float) -> None:
    if value <= 0:
        raise ValidationError("This must be above 0. Leave it empty if it is not known.")


def reading(
    label: str, help_text: str = "", *, validators: tuple[Any, ...] = ()
) -> "models.FloatField[Any, float | None]":
    """A measurement from the field. Any number is saved; an impossible one stops approval instead."""
    return models.FloatField(
        label, null=True, blank=True, help_text=help_text, validators=[validate_reading, *validators]
    )


def size(label: str, help_text: str = "") -> "models.FloatField[Any, float | None]":
    """A length or area that totals are scaled by."""
    return reading(label, help_text, validators=(validate_above_zero,))


def degrees(label: str, limit: int) -> "models.FloatField[Any, float | None]":
    limits = (MinValueValidator(-limit), MaxValueValidator(limit))
    return reading(label, "Decimal degrees, WGS 84.", validators=limits)


def validate_texts(value: Any) -> None:
    if not isinstance(value, list) or not all(isinstance(text, str) and text.isprintable() for text in value):
        raise ValidationError("Give a list of texts.")


def validate_readings(value: Any) -> None:
    if not isinstance(value, list) or not all(map(is_reading, value)):
        raise ValidationError("Give a list of numbers.")


def unique_name(*within: str, name: str, message: str) -> models.UniqueConstraint:
    """No two live records with the same parents have one name, in any letter case."""
    return models.UniqueConstraint(
        *within, Lower("name"), condition=LIVE, name=name, violation_error_message=message
    )
