"""Values that the survey requires, and that were left out. static/field/rules/required.js does the same."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from apps.records.models import Change, record_model
from apps.surveys import protocol
from apps.surveys.checks.sheet import Findings, VisitSheet, impossible
from apps.surveys.checks.visit import ELECTRIC
from apps.surveys.models import Catch, Pass, SizeClass, Visit
from apps.surveys.protocol import Item, Rule

_OF_SPAWNING = (protocol.REDD, protocol.REDD_SIGHTING, protocol.CARCASS, protocol.CARCASS_SIGHTING)
# The condition from which a redd can no longer be measured.
_FADING = 3


@impossible
def missing_values(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if visit.cancelled_because or visit.purpose == Visit.Purpose.INVENTORY:
        return
    for item in _required(sheet):
        records = _records(sheet, item.type)
        if lacking := [one for one in records if not item.is_filled_in(one) and _needs(one, item, sheet)]:
            first, *others = lacking
            where = "the visit" if first is visit else f"“{first}”"
            more = f" and {len(others):,} more" if others else ""
            yield f"Required, but missing from {where}{more}: {item.label}.", first


def _required(sheet: VisitSheet) -> list[Item]:
    """An approved visit is not held to what its survey has come to require since."""
    visit = sheet.visit
    keys = [key for key, rule in visit.survey.field_rules.items() if rule == Rule.REQUIRED]
    if keys and visit.approved_at:
        since = Change.objects.filter(record_id=visit.survey_id, made_at__gt=visit.approved_at)
        if change := since.order_by("made_at", "version").first():
            then = (change.before or {}).get("field_rules", {})
            keys = [key for key in keys if then.get(key) == Rule.REQUIRED]
    return [item for key, item in sheet.pile.look_up(_items).items() if key in keys] if keys else []


def _records(sheet: VisitSheet, kind: str) -> list[Any]:
    if kind in _OF_SPAWNING:
        return sheet.pile.look_up(_spawning_records)[kind, sheet.visit.id]
    on_sheet: dict[str, list[Any]] = {
        protocol.VISIT: [sheet.visit],
        protocol.PASS: sheet.passes,
        protocol.FISH: sheet.catches,
    }
    return on_sheet[kind]


def _needs(record: Any, item: Item, sheet: VisitSheet) -> bool:
    """False where there was nothing to fill in."""
    name = item.names[0]
    match item.type:
        case protocol.PASS:
            is_idle = name in protocol.SHOCKER_SETTINGS and record.gear not in ("", *ELECTRIC)
            return record.status != Pass.Status.NOT_FISHED and not is_idle
        case protocol.FISH if name == "size_class":
            limited = sheet.pile.look_up(_classed_by_length)
            has_limits = any((record.species_id, one) in limited for one in (None, sheet.visit.survey_id))
            return bool(record.count) and not (record.length_mm is not None and has_limits)
        case protocol.FISH:
            return bool(record.count == 1 and record.fate != Catch.Fate.SEEN)
        case protocol.REDD_SIGHTING:
            return (record.age_class or 0) < _FADING
        case protocol.CARCASS:
            return _is_examined(record, sheet)
        case protocol.CARCASS_SIGHTING:
            return _is_examined(record.carcass, sheet)
    return True


def _is_examined(carcass: Any, sheet: VisitSheet) -> bool:
    """As against one of a tally of untagged chops."""
    if carcass.tag or carcass.length_mm is not None:
        return bool(carcass.count == 1)
    sightings = _records(sheet, protocol.CARCASS_SIGHTING)
    is_chopped = any(one.carcass_id == carcass.id and one.action == "chopped" for one in sightings)
    return carcass.count == 1 and not is_chopped


def _items(sheets: list[VisitSheet]) -> dict[str, Item]:
    return protocol.items_of(sheets[0].visit.project_id)


def _classed_by_length(sheets: list[VisitSheet]) -> set[tuple[UUID, UUID | None]]:
    classes = SizeClass.objects.filter(project=sheets[0].visit.project_id).exclude(from_length_mm=None)
    return set(classes.values_list("species", "survey"))


def _spawning_records(sheets: list[VisitSheet]) -> dict[tuple[str, UUID], list[Any]]:
    found = defaultdict(list)
    for kind in _OF_SPAWNING:
        model: Any = record_model(kind)
        records = model.objects.filter(visit__in=[sheet.visit for sheet in sheets])
        for record in records.select_related("carcass") if kind == protocol.CARCASS_SIGHTING else records:
            found[kind, record.visit_id].append(record)
    return found
