"""How a run is stored: as zip files of JSON, so that a page unpacks only the part that it shows."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from io import BytesIO
from operator import itemgetter
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.core.serializers.json import DjangoJSONEncoder

from apps.analyses.account import Account, AccountLine
from apps.analyses.contents import PLACE_KEYS, SampledSection, SampledSite, SampledSpecies, Sampling, Step
from fishproj.estimators import Diagnostic, Estimate, Result
from fishproj.estimators.core import Chart, Group
from fishproj.estimators.core.decisions import Decision

FORMAT = 1
# The stored keys of each thing, in the order of its class's fields. A field may be renamed, and a key never.
_STEP = ("method", "tables", "options", "by")
_SPECIES = ("name", "species_id", "size_classes")
_SECTION = ("name", "section_id", "river", "covers", "strata", "pools", "sites")
_SITE = ("name", "stratum", "site_id", "visit_id", "date", "provisional", "repeat")
_ACCOUNT_LINE = ("kind", "treatment", "code", "words", "species", "species_id", "number")
_SAMPLING = ("species", "sections", "origins", "on_provisional_run")

Packed = bytes | memoryview
# An estimate or a chart, with its place in the whole result.
Placed = tuple[int, Any]


class Outcome:
    """What a run found. Nearly all of a large one is of strata and sites, which are kept apart by section."""

    def __init__(self, packed: Packed) -> None:
        self._zip = ZipFile(BytesIO(packed))
        self._head = _read(self._zip, "head")

    @cached_property
    def result(self) -> Result:
        parts = [_read(self._zip, name) for name in ("outline", *self._head["sections"].values())]
        return self._with_figures(parts)

    @cached_property
    def outline(self) -> Result:
        """The result, less the estimates and charts of strata and sites."""
        return self._with_figures([_read(self._zip, "outline")])

    def within(self, section: str) -> Result:
        """The estimates and charts of one section's strata and sites."""
        name = self._head["sections"].get(section)
        return Result(**_figures([_read(self._zip, name)] if name else []))

    @cached_property
    def known(self) -> Counter[tuple[str, str]]:
        """How many estimates have a value, for each quantity and species that the result names."""
        return Counter({(quantity, species): count for quantity, species, count in self._head["known"]})

    @property
    def has_estimates(self) -> bool:
        return bool(self._head["known"])

    @cached_property
    def notes(self) -> list[Diagnostic]:
        return [Diagnostic(**note) for note in self._head["notes"]]

    @cached_property
    def sampling(self) -> Sampling:
        return _read_sampling(self._head["subjects"])

    @cached_property
    def account(self) -> Account:
        """Empty for a run of release 0.1.0, and for one that reads no field records."""
        return Account([AccountLine(*_values(line, _ACCOUNT_LINE)) for line in self._head.get("account", ())])

    def _with_figures(self, parts: list[Any]) -> Result:
        decisions = ({k: v for k, v in step.items() if k != "text"} for step in self._head["decisions"])
        return Result(
            method=self._head["method"],
            warnings=tuple(Diagnostic(**warning) for warning in self._head["warnings"]),
            decisions=tuple(Decision(**step) for step in decisions),
            **_figures(parts),
        )


def section_within(group: Group) -> str | None:
    """The section under which a figure is kept, unless it is in the outline."""
    is_part = ("site" in group or "stratum" in group) and group.keys() <= PLACE_KEYS
    return group.get("section") if is_part else None


def pack_outcome(result: Result, notes: list[Diagnostic], sampling: Sampling, account: Account) -> bytes:
    estimates, charts = _by_section(result.estimates), _by_section(result.charts)
    sections = [section for section in {**estimates, **charts} if section is not None]
    names = {section: f"section-{number}" for number, section in enumerate(sections, 1)}
    known: Counter[tuple[str, str]] = Counter()
    for estimate in result.estimates:
        known[estimate.quantity, estimate.group.get("species", "")] += estimate.value is not None
    head = {
        "method": result.method,
        "warnings": [warning.to_dict() for warning in result.warnings],
        "decisions": [step.to_dict() for step in result.decisions],
        "notes": [note.to_dict() for note in notes],
        "subjects": stored_sampling(sampling),
        "account": stored_account(account),
        "known": [[*key, count] for key, count in known.items()],
        "sections": names,
    }
    parts = {name: _part(estimates[key], charts[key]) for key, name in [(None, "outline"), *names.items()]}
    return _pack(head, parts)


def pack_steps(steps: Iterable[Step]) -> bytes:
    return _pack({"steps": [_keyed(step, _STEP) for step in steps]}, {})


def unpack_steps(packed: Packed) -> list[Step]:
    return [Step(*_values(step, _STEP)) for step in _read(ZipFile(BytesIO(packed)), "head")["steps"]]


def stored_account(account: Account) -> list[dict[str, Any]]:
    return [_keyed(line, _ACCOUNT_LINE) for line in account.lines]


def stored_sampling(sampling: Sampling) -> dict[str, Any]:
    sections = [
        _keyed(section, _SECTION) | {"sites": [_keyed(site, _SITE) for site in section.sites]}
        for section in sampling.sections
    ]
    species = [_keyed(one, _SPECIES) for one in sampling.species]
    return _keyed(sampling, _SAMPLING) | {"species": species, "sections": sections}


def _read_sampling(stored: dict[str, Any]) -> Sampling:
    def section(own: dict[str, Any]) -> SampledSection:
        sites = [SampledSite(*_values(site, _SITE)) for site in own["sites"]]
        return SampledSection(*_values(own | {"sites": sites}, _SECTION))

    parts = {
        "species": [SampledSpecies(*_values(one, _SPECIES)) for one in stored["species"]],
        "sections": [section(one) for one in stored["sections"]],
        "origins": [(name, url) for name, url in stored["origins"]],
    }
    return Sampling(*_values(stored | parts, _SAMPLING))


def _keyed(thing: Any, keys: tuple[str, ...]) -> dict[str, Any]:
    return dict(zip(keys, vars(thing).values(), strict=True))


def _values(stored: dict[str, Any], keys: tuple[str, ...]) -> list[Any]:
    """Keys are only added at the end, so those that an older run lacks take their fields' defaults."""
    return [stored[key] for key in keys if key in stored]


def as_json(data: Any) -> bytes:
    return json.dumps(data, cls=DjangoJSONEncoder, allow_nan=False, separators=(",", ":")).encode()


def _by_section(items: Iterable[Estimate | Chart]) -> dict[str | None, list[Placed]]:
    found = defaultdict(list)
    for position, item in enumerate(items):
        found[section_within(item.group)].append((position, item))
    return found


def _part(estimates: list[Placed], charts: list[Placed]) -> dict[str, Any]:
    groups: dict[tuple[tuple[str, str], ...], int] = {}
    rows = [
        [
            at,
            e.quantity,
            groups.setdefault(tuple(e.group.items()), len(groups)),
            e.value,
            e.se,
            e.lower,
            e.upper,
        ]
        for at, e in estimates
    ]
    return {
        "groups": list(map(dict, groups)),
        "estimates": rows,
        "charts": [[at, chart.to_dict()] for at, chart in charts],
    }


def _figures(parts: list[Any]) -> dict[str, Any]:
    def in_order(placed: Iterator[Placed]) -> tuple[Any, ...]:
        return tuple(item for _, item in sorted(placed, key=itemgetter(0)))

    return {
        "estimates": in_order(
            (at, Estimate(quantity, part["groups"][group], value, se, lower, upper))
            for part in parts
            for at, quantity, group, value, se, lower, upper in part["estimates"]
        ),
        "charts": in_order((at, Chart.from_dict(chart)) for part in parts for at, chart in part["charts"]),
    }


def _pack(head: dict[str, Any], parts: dict[str, Any]) -> bytes:
    packed = BytesIO()
    with ZipFile(packed, "w") as file:
        for name, content in {"head": {"format": FORMAT, **head}, **parts}.items():
            file.writestr(ZipInfo(f"{name}.json"), as_json(content), ZIP_DEFLATED, compresslevel=3)
    return packed.getvalue()


def _read(file: ZipFile, name: str) -> Any:
    return json.loads(file.read(f"{name}.json"))
