"""The common fishes that a project starts with, and finding a species by any of its names."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from apps.accounts.models import Project
from apps.records import write
from apps.rivers.models import Species


@cache
def _common() -> list[dict[str, str]]:
    with Path(__file__).with_name("common_species.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def _foreign_names() -> dict[str, list[str]]:
    """By scientific name, in French, Spanish, German, Norwegian and Swedish. They are model-labelled."""
    with Path(__file__).with_name("foreign_names.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    names = {row[0]: [name for cell in row[1:] for name in cell.split("|") if name] for row in rows}
    # Without its accent, a short name may be another word: "mört" is a roach, and "mort" is dead.
    return {
        species: own + [_without_accents(name) for name in own if len(name) > 4]
        for species, own in names.items()
    }


def _without_accents(name: str) -> str:
    return "".join(one for one in unicodedata.normalize("NFD", name) if not unicodedata.combining(one))


def common_names() -> set[str]:
    return {row["name"] for row in _common()}


@receiver(post_save, sender=Project)
def add_common_species(instance: Project, created: bool, raw: bool, **_: Any) -> None:
    if created and not raw:
        write.create_many(common_species(instance), by=None)


def common_species(project: Project) -> list[Species]:
    return [
        Species(
            project=project,
            name=row["name"],
            scientific_name=row["scientific_name"],
            code=row["code"],
            aliases=[alias for alias in row["aliases"].split("|") if alias],
            max_length_mm=float(row["max_length_mm"]),
        )
        for row in _common()
    ]


def name_key(name: str) -> str:
    """Names match whatever their case, spacing and punctuation."""
    return " ".join(re.findall(r"\w+", name.replace("_", " ").casefold()))


class SpeciesIndex:
    """Finds species by common name, then scientific name, code, alias and name in another language."""

    def __init__(self, species: Iterable[Species]) -> None:
        self._tiers: list[dict[str, list[Species]]] = [{}, {}, {}, {}, {}]
        for one in species:
            self.add(one)

    def add(self, species: Species) -> None:
        foreign = _foreign_names().get(species.scientific_name, [])
        names = ([species.name], [species.scientific_name], [species.code], species.aliases, foreign)
        for tier, texts in zip(self._tiers, names, strict=True):
            for key in {name_key(text) for text in texts} - {""}:
                tier.setdefault(key, []).append(species)

    def matches(self, name: str) -> list[Species]:
        """The species that go by this name. More than one means that a person must choose."""
        key = name_key(name)
        return next((tier[key] for tier in self._tiers if key in tier), [])
