"""The form of a visit's page: the tally grid and one single fish, saved together so that neither is lost."""

import uuid
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import BadRequest, ValidationError
from django.http import QueryDict

from apps.accounts.models import User
from apps.pages.forms import reason_field
from apps.records import write
from apps.surveys import tally
from apps.surveys.checks import VisitSheet
from apps.surveys.forms import species_choices
from apps.surveys.models import Catch, Pass, Visit
from apps.surveys.models.visits import MOST_FISH_IN_A_ROW

SPARE_ROWS = 5
_STATUSES = [("completed", "Done"), ("open", "Open"), ("aborted", "Aborted"), ("not-fished", "Not fished")]


class EntryForm(forms.Form):
    gear = forms.ChoiceField(choices=[("", "Not recorded"), *Pass.Gear.choices], required=False)
    fish_id = forms.UUIDField(widget=forms.HiddenInput, required=False)
    fish_pass = forms.TypedChoiceField(label="Pass", coerce=int, required=False)
    fish_species = forms.ChoiceField(label="Species", required=False)
    fish_length = forms.FloatField(
        label="Length (mm)", required=False, widget=forms.TextInput({"inputmode": "decimal"})
    )
    fish_weight = forms.FloatField(
        label="Weight (g)", required=False, widget=forms.TextInput({"inputmode": "decimal"})
    )
    fish_class = forms.CharField(label="Stage", required=False, max_length=60)
    fish_fate = forms.ChoiceField(label="Fate", choices=Catch.Fate.choices, required=False)

    comment = forms.CharField(label="Why these are accepted", required=False, max_length=500)

    def __init__(self, sheet: VisitSheet, data: QueryDict | None, initial: dict[str, Any]) -> None:
        self.visit = sheet.visit
        self.layout = tally.Layout.of(sheet) if data is None else self._shown(data)
        super().__init__(data, initial={"fish_id": uuid.uuid4(), "gear": self.layout.gear, **initial})
        self.units = sheet.units
        for name, metric in (("fish_length", "mm"), ("fish_weight", "g")):
            self.fields[name].label = self.units.label(str(self.fields[name].label), metric)
        usual = {row[0] for row in self.layout.rows} | {str(catch.species_id) for catch in sheet.catches}
        species = [("", "Choose a species"), *species_choices(self.visit.project_id, usual)]
        self.fields["fish_species"].choices = species  # type: ignore[attr-defined]
        numbers = dict.fromkeys(column[1] for column in self.layout.columns)
        self.fields["fish_pass"].choices = [(n, str(n)) for n in numbers]  # type: ignore[attr-defined]
        for row in range(len(self.layout.rows), self.row_count):
            self._add(f"species-{row}", forms.ChoiceField(choices=species, required=False), "Another species")
            stage = forms.CharField(
                max_length=60, required=False, widget=forms.TextInput({"placeholder": "size class"})
            )
            self._add(f"class-{row}", stage, "Its size class")
        for column in range(len(self.layout.columns)):
            self._add_column(column)
        if self.visit.status == Visit.Status.APPROVED:
            self.fields["reason"] = reason_field()
            self.fields["reason"].required = False

    @property
    def row_count(self) -> int:
        return len(self.layout.rows) + SPARE_ROWS

    @property
    def signed_layout(self) -> str:
        return signing.dumps(asdict(self.layout), salt=__name__, compress=True)

    @property
    def adds_fish(self) -> bool:
        return any(self.cleaned_data.get(name) is not None for name in ("fish_length", "fish_weight"))

    def grid(self) -> Iterator[dict[str, Any]]:
        for row in range(self.row_count):
            cells = [self[f"count-{row}-{column}"] for column in range(len(self.layout.columns))]
            if row < len(self.layout.rows):
                yield {
                    "species": self.layout.rows[row][1],
                    "size_class": self.layout.rows[row][2],
                    "cells": cells,
                }
            else:
                yield {
                    "spare": True,
                    "species": self[f"species-{row}"],
                    "size_class": self[f"class-{row}"],
                    "cells": cells,
                }

    def statuses(self) -> list[forms.BoundField]:
        return [self[f"status-{column}"] for column in range(len(self.layout.columns))]

    def seconds(self) -> list[forms.BoundField]:
        return [self[f"seconds-{column}"] for column in range(len(self.layout.columns))]

    def problems(self) -> list[str]:
        """Every error, each with the name of its cell."""
        return [
            f"{self.fields[name].label or name.capitalize()}: {error}" if name in self.fields else str(error)
            for name, errors in self.errors.items()
            for error in errors
        ]

    def clean(self) -> None:
        listed = {tally.row_key(species, size_class) for species, _, size_class in self.layout.rows}
        for row in filter(self._row_has_counts, range(len(self.layout.rows), self.row_count)):
            key = tally.row_key(
                self.cleaned_data.get(f"species-{row}", ""), self.cleaned_data.get(f"class-{row}", "")
            )
            if not key[0]:
                self.add_error(f"species-{row}", "Choose the species that these counts are of.")
            elif key in listed:
                self.add_error(f"species-{row}", "This species and class has a row already. Use that one.")
            listed.add(key)
        if self.adds_fish:
            for name in ("fish_species", "fish_pass"):
                if name not in self.errors and not self.cleaned_data.get(name):
                    self.add_error(name, "This is needed for a single fish.")

    def store(self, by: User) -> None:
        """Write what was typed. Call it in a transaction, with the form valid."""
        self.by, self.reason = by, self.cleaned_data.get("reason", "")
        Visit.objects.select_for_update(no_key=True).filter(id=self.visit.id).first()
        clashes = [
            clash for column in range(len(self.layout.columns)) for clash in self._store_column(column)
        ]
        if clashes:
            advice = "Save again to replace that with what is typed here."
            raise ValidationError(
                [f"Someone else has saved {clash} meanwhile. {advice}" for clash in clashes]
            )
        if self.adds_fish:
            self._store_fish()

    def _shown(self, data: QueryDict) -> tally.Layout:
        try:
            layout = tally.Layout(**signing.loads(str(data.get("layout", "")), salt=__name__))
        except signing.BadSignature:
            raise BadRequest from None
        if layout.visit != str(self.visit.id):
            raise BadRequest
        return layout

    def _add(self, name: str, field: forms.Field, label: str) -> None:
        field.label = field.widget.attrs["aria-label"] = label
        self.fields[name] = field

    def _add_column(self, column: int) -> None:
        pass_id, number, status, seconds = self.layout.columns[column]
        choices = _STATUSES if pass_id else [("", "–"), *_STATUSES]
        field: forms.Field = forms.ChoiceField(choices=choices, initial=status, required=False)
        self._add(f"status-{column}", field, f"Status of pass {number}")
        shown = None if seconds is None else f"{seconds:.12g}"
        field = forms.FloatField(
            initial=shown, required=False, widget=forms.TextInput({"inputmode": "decimal"})
        )
        self._add(f"seconds-{column}", field, f"Seconds of pass {number}")
        for row in range(self.row_count):
            known = row < len(self.layout.rows)
            field = forms.IntegerField(
                initial=self.layout.counts[row][column] if known else None,
                min_value=0,
                max_value=MOST_FISH_IN_A_ROW,
                required=False,
                widget=forms.TextInput({"inputmode": "numeric", "data-count": column}),
                error_messages={"min_value": "A catch cannot be negative."},
            )
            name = " ".join(self.layout.rows[row][1:]).strip() if known else "Another species"
            self._add(f"count-{row}-{column}", field, f"{name}, pass {number}")

    def _row_has_counts(self, row: int) -> bool:
        columns = range(len(self.layout.columns))
        return any(self.cleaned_data.get(f"count-{row}-{column}") is not None for column in columns)

    def _typed_over(self, column: int) -> Iterator[tuple[int, str, str, int | None, int | None]]:
        """Each changed cell of a column: its row, species, class, the count shown and the count typed."""
        for row in range(self.row_count):
            if row < len(self.layout.rows):
                (species, _, size_class), shown = self.layout.rows[row], self.layout.counts[row][column]
            else:
                species, size_class = self.cleaned_data[f"species-{row}"], self.cleaned_data[f"class-{row}"]
                shown = None
            if (typed := self.cleaned_data[f"count-{row}-{column}"]) != shown:
                yield row, species, size_class, shown, typed

    def _store_column(self, column: int) -> Iterator[str]:
        """Store a pass and its counts. Yields the cells that someone else has changed too."""
        pass_id, number, status, seconds = self.layout.columns[column]
        data, cells = self.cleaned_data, list(self._typed_over(column))
        typed = {
            "status": data[f"status-{column}"] or status,
            "seconds": data[f"seconds-{column}"],
            "gear": data["gear"],
        }
        shown = {"status": status, "seconds": seconds, "gear": self.layout.gear}
        changes = {name: value for name, value in typed.items() if value != shown[name]}
        fishing_pass = tally.find_pass(self.visit, pass_id, number)
        if not (cells or changes.keys() - {"gear"} or (changes and fishing_pass)):
            return
        fishing_pass = fishing_pass or Pass(visit=self.visit, number=number, gear=data["gear"])
        for name, value in changes.items():
            setattr(fishing_pass, name, value)
        fishing_pass = write.save(fishing_pass, by=self.by, reason=self.reason)
        for row, species, size_class, was, count in cells:
            stored = tally.total(tally.tallied(fishing_pass, species, size_class))
            name = f"count-{row}-{column}"
            if stored in (was, count) or (
                name in self.layout.clashes and self.layout.clashes[name] == stored
            ):
                tally.set_count(fishing_pass, species, size_class, count, by=self.by, reason=self.reason)
            else:
                self.layout.clashes[name] = stored
                yield f"{'no count' if stored is None else stored} for {self.fields[name].label}"

    def _store_fish(self) -> None:
        data, number = self.cleaned_data, self.cleaned_data["fish_pass"]
        fishing_pass = tally.find_pass(self.visit, None, number)
        if fishing_pass is None:
            # Its first fish opens a pass, and shows that the one before is over.
            for earlier in self.visit.passes.filter(number__lt=number, status=Pass.Status.OPEN):
                earlier.status = Pass.Status.COMPLETED
                write.save(earlier, by=self.by, reason=self.reason)
            opened = Pass(visit=self.visit, number=number, status=Pass.Status.OPEN, gear=data["gear"])
            fishing_pass = write.save(opened, by=self.by, reason=self.reason)
        fish = Catch(
            id=data["fish_id"] or uuid.uuid4(),
            fishing_pass=fishing_pass,
            species_id=data["fish_species"],
            size_class=data["fish_class"],
            length_mm=data["fish_length"] and self.units["mm"].stored(data["fish_length"]),
            weight_g=data["fish_weight"] and self.units["g"].stored(data["fish_weight"]),
            fate=data["fish_fate"] or Catch.Fate.RELEASED,
        )
        try:
            write.save(fish, by=self.by, reason=self.reason)
        except write.StaleEdit:
            # The back button brought up a form that was sent before, and another fish was typed into it.
            fish.id = uuid.uuid4()
            write.save(fish, by=self.by, reason=self.reason)
