"""A survey's protocol: which fields its crews see, and which they must fill in.

`Survey.field_rules` holds a rule by each item's key. An item with none is where the survey's design puts it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst

from apps.custom_fields.models import CustomField
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import record_model


class Rule(models.TextChoices):
    HIDDEN = "hidden"
    SHOWN = "shown"
    REQUIRED = "required"


VISIT, PASS, FISH = "surveys.visit", "surveys.pass", "surveys.catch"
REDD, REDD_SIGHTING = "spawning.redd", "spawning.reddsighting"
CARCASS, CARCASS_SIGHTING = "spawning.carcass", "spawning.carcasssighting"
NOUNS = {
    VISIT: "visit",
    PASS: "pass",
    FISH: "fish",
    REDD: "redd",
    REDD_SIGHTING: "redd sighting",
    CARCASS: "carcass",
    CARCASS_SIGHTING: "carcass sighting",
}
SHOCKER_SETTINGS = (
    *("seconds", "volts", "hertz", "duty_cycle_percent", "pulse_width_ms", "waveform"),
    *("final_volts", "final_hertz", "final_duty_cycle_percent"),
)
# With a star, the screen cannot do without it: it may be required, but not hidden.
_FIELDS = {
    VISIT: "crew permit start_time end_time occasion purpose position end_position length_m widths_m area_m2 "
    "covered_percent depth_m max_depth_m water_temperature_c conductivity_us_cm conductivity_kind "
    "turbidity_ntu visibility_m discharge_m3_s at_night paper_total notes",
    PASS: f"*gear start_time end_time {' '.join(SHOCKER_SETTINGS)} block_nets effort_hours gear_count "
    "equipment observer set_on extra_effort position notes",
    FISH: "*length_mm weight_g size_class sex adipose_fin injury time river_km notes",
    REDD: "*name *species *position position_error_m x_m y_m elevation_m distance_m off_transect "
    "superimposed notes",
    REDD_SIGHTING: "*age_class fish_on_redd length_m width_m pit_depth_m tailspill_depth_m velocity_m_s "
    "substrate eggs",
    CARCASS: "*species *tag name length_mm length_kind sex adipose_fin spawned egg_retention_percent "
    "other_marks pit_code position notes",
    CARCASS_SIGHTING: "freshness",
}


@dataclass(frozen=True)
class Item:
    """What one rule is about: a field, the two of a position, or with no `names` a whole kind of record."""

    key: str
    type: str
    label: str
    names: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = tuple(Rule)

    @property
    def full_label(self) -> str:
        return f"{NOUNS[self.type].capitalize()}, {self.label}" if self.names else capfirst(self.label)

    @property
    def is_own(self) -> bool:
        return f".{CUSTOM_VALUES}." in self.key

    def is_filled_in(self, record: Any) -> bool:
        if self.is_own:
            return self.key.rpartition(".")[2] in record.custom_values
        return all(record.serializable_value(name) not in (None, "", []) for name in self.names)


@cache
def _built_in() -> tuple[Item, ...]:
    either = (Rule.HIDDEN, Rule.SHOWN)
    items = [Item(REDD, REDD, "redds", rules=either), Item(CARCASS, CARCASS, "carcasses", rules=either)]
    for kind, words in _FIELDS.items():
        for word in words.split():
            name = word.removeprefix("*")
            position = tuple(name.replace("position", one) for one in ("latitude", "longitude"))
            names = position if name.endswith("position") else (name,)
            field: Any = record_model(kind)._meta.get_field(names[0])
            is_tick = isinstance(field, models.BooleanField) and not field.null
            rules = (Rule.REQUIRED,) if name != word else either if is_tick else tuple(Rule)
            label = str(field.verbose_name).replace("latitude", "position")
            items.append(Item(f"{kind}.{name}", kind, label, names, rules))
    return tuple(items)


def items_of(project_id: UUID, *, with_deleted: bool = False) -> dict[str, Item]:
    """By key: all that a survey of this project can have a rule for."""
    fields = (CustomField.with_deleted if with_deleted else CustomField.objects).filter(project=project_id)
    own = [
        Item(f"{field.record_type}.{name}", field.record_type, field.name, (name,))
        for field in fields.filter(record_type__in=NOUNS)
        for name in [f"{CUSTOM_VALUES}.{field.key}"]
    ]
    return {item.key: item for item in (*_built_in(), *own)}


def in_force(rules: Mapping[str, str], project_id: UUID) -> dict[Item, Rule]:
    """A deleted own field keeps its rule, which holds again if the field is brought back."""
    items = items_of(project_id) if rules else {}
    return {item: Rule(rules[key]) for key, item in items.items() if rules.get(key) in item.rules}


def asked_for(rules: Mapping[str, str], project_id: UUID, kind: str) -> list[Item]:
    """The fields of one kind of record that are shown or required."""
    ruled = in_force(rules, project_id).items()
    return [item for item, rule in ruled if item.type == kind and item.names and rule != Rule.HIDDEN]


def validate(rules: Any, project_id: UUID) -> None:
    if not isinstance(rules, dict):
        raise ValidationError({"field_rules": 'Give rules by key, like {"surveys.visit.crew": "required"}.'})
    items = items_of(project_id, with_deleted=True) if rules else {}
    for key, rule in rules.items():
        if key not in items:
            raise ValidationError({"field_rules": f"“{key[:80]}” is no field that can have a rule."})
        if rule not in items[key].rules:
            allowed = " or ".join(items[key].rules)
            raise ValidationError({"field_rules": f"{items[key].full_label}: this can only be {allowed}."})


def in_words(rules: Mapping[str, str], project_id: UUID) -> str:
    items = items_of(project_id, with_deleted=True)
    return "; ".join(f"{item.full_label}: {rules[key]}" for key, item in items.items() if key in rules)
