from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count, groupby, pairwise
from typing import Any, Self
from uuid import UUID, uuid5

import numpy as np
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from numpy.typing import NDArray

from apps.accounts.models import Role
from apps.records import fields
from apps.records.models import LIVE, Record
from apps.rivers.models import River, Site
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core import Floats

MOST_CELLS = 1_000_000
_MOST_RATING_POINTS = 2000
_MONTH_SECONDS = 31 * 24 * 3600


class Dataset(Record):
    """A table of outside figures, or of any input that has no form. Its history keeps every version."""

    name = models.CharField(max_length=120)
    origin = models.CharField("where it is from", max_length=500, blank=True)
    columns = models.JSONField(default=list, validators=[fields.validate_texts], help_text="Their names.")
    rows = models.JSONField(default=list, blank=True, help_text="Each a list of texts, numbers and nulls.")

    class Meta:
        ordering = ["name"]
        constraints = [
            fields.unique_name(
                "project", name="dataset_name", message="There is a table of this name already."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("dataset", args=[self.id])

    def clean(self) -> None:
        if not isinstance(self.rows, list) or not all(self._is_row(row) for row in self.rows):
            raise ValidationError({"rows": "Each row needs a text, a number or null for every column."})
        if len(self.rows) * len(self.columns) > MOST_CELLS:
            raise ValidationError({"rows": f"A table holds at most {MOST_CELLS:,} cells."})
        try:
            if len(self.table().names) < len(self.columns):
                raise InputError("two columns have the same name.")
        except InputError as error:
            raise ValidationError({"columns": str(error)}) from None

    @classmethod
    def free_name(cls, project_id: UUID, wanted: str) -> str:
        taken = {
            name.casefold() for name in cls.objects.filter(project=project_id).values_list("name", flat=True)
        }
        names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
        return next(name for name in names if name.casefold() not in taken)

    def _is_row(self, row: Any) -> bool:
        def is_cell(cell: Any) -> bool:
            return cell is None or fields.is_reading(cell) or (isinstance(cell, str) and "\0" not in cell)

        return isinstance(row, list) and len(row) == len(self.columns) and all(map(is_cell, row))

    def table(self) -> Table:
        columns = {name: [row[index] for row in self.rows] for index, name in enumerate(self.columns)}
        return Table(columns, source=self.name)

    def fill(self, table: Table) -> None:
        self.columns = list(table.names)
        self.rows = [list(row) for row in zip(*table.columns().values(), strict=True)]


@dataclass(frozen=True)
class Trace:
    """Readings in order of time, by the series' own clock."""

    times: NDArray[np.datetime64]
    values: Floats
    flags: NDArray[np.str_]

    def where(self, kept: NDArray[np.bool_]) -> "Trace":
        return Trace(self.times[kept], self.values[kept], self.flags[kept])

    def within(self, first: date, last: date) -> NDArray[np.bool_]:
        days = self.times.astype("datetime64[D]")
        return (days >= np.datetime64(first)) & (days <= np.datetime64(last))


class Series(Record):
    """Discharge, stage or temperature over time. Its clock keeps one offset, with no daylight saving."""

    READ_ROLE = Role.AGENCY

    class Quantity(models.TextChoices):
        DISCHARGE = "discharge", "Discharge (m³/s)"
        TEMPERATURE = "temperature", "Water temperature (°C)"
        STAGE = "stage", "Stage (m)"

    name = models.CharField(max_length=120)
    quantity = models.CharField(max_length=12, choices=Quantity)
    river = models.ForeignKey(River, on_delete=models.RESTRICT, null=True, blank=True, related_name="series")
    site = models.ForeignKey(Site, on_delete=models.RESTRICT, null=True, blank=True, related_name="series")
    instrument = models.CharField("gauge or logger number", max_length=60, blank=True)
    elevation_m = fields.reading("logger's elevation (m)")
    utc_offset_minutes = models.SmallIntegerField(
        "clock's offset from UTC (minutes)",
        null=True,
        blank=True,
        validators=[MinValueValidator(-720), MaxValueValidator(840)],
    )
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "series"
        constraints = [
            fields.unique_name(
                "project", name="series_name", message="There is a series of this name already."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("series", args=[self.id])

    def complete(self, stored: Self | None) -> None:
        if stored and stored.quantity != self.quantity and self.blocks.exists():
            problem = f"Its readings are in {stored.unit}. Make a new series for another quantity."
            raise ValidationError({"quantity": problem})

    @property
    def unit(self) -> str:
        return {"discharge": "m³/s", "temperature": "°C", "stage": "m"}[self.quantity]

    @property
    def column_name(self) -> str:
        return {"discharge": "discharge_m3s", "temperature": "temperature_c", "stage": "stage_m"}[
            self.quantity
        ]

    @property
    def clock(self) -> str:
        if self.utc_offset_minutes is None:
            return "As in its files"
        hours, minutes = divmod(abs(self.utc_offset_minutes), 60)
        return f"UTC{'−' if self.utc_offset_minutes < 0 else '+'}{hours:02}:{minutes:02}, all year"

    def trace(self, first: date = date.min, last: date = date.max) -> Trace:
        """The readings of these days. Where two are for one moment, the one stored later stands."""
        blocks = list(self.blocks.filter(month__range=(first.replace(day=1), last)).order_by("-created_at"))
        starts = [np.datetime64(block.month, "s") + np.array(block.seconds, np.int64) for block in blocks]
        times = np.concatenate([np.array([], "datetime64[s]"), *starts])
        values = np.concatenate([[], *(block.values for block in blocks)])
        flagged = (np.array(b.flags) if b.flags else np.full(len(b.values), "") for b in blocks)
        flags = np.concatenate([np.array([], np.str_), *flagged])
        _, latest = np.unique(times, return_index=True)
        trace = Trace(times[latest], values[latest], flags[latest])
        return trace.where(trace.within(first, last))


class Readings(Record):
    """Up to a month of a series. A logger makes 35,000 readings a year, too many for a record each."""

    READ_ROLE = Role.AGENCY
    PARENT = "series"

    series = models.ForeignKey(Series, on_delete=models.CASCADE, related_name="blocks")
    month = models.DateField(help_text="Its first day.")
    seconds = models.JSONField(
        default=list, validators=[fields.validate_readings], help_text="Since the month began, rising."
    )
    values = models.JSONField(default=list, validators=[fields.validate_readings])
    flags = models.JSONField(
        default=list, blank=True, validators=[fields.validate_texts], help_text="None, or one for each value."
    )

    class Meta:
        ordering = ["month", "created_at"]
        verbose_name = verbose_name_plural = "readings"

    def __str__(self) -> str:
        return f"{self.series}, {self.month:%B %Y}"

    def clean(self) -> None:
        if self.month.day != 1:
            raise ValidationError({"month": "Give the month's first day."})
        if len(self.seconds) != len(self.values) or len(self.flags) not in (0, len(self.values)):
            raise ValidationError("Give one time for each value, and either no flags or one for each.")
        if any(earlier >= later for earlier, later in pairwise([-1, *self.seconds, _MONTH_SECONDS])):
            raise ValidationError({"seconds": "The times must rise, and lie within the month."})

    @classmethod
    def of(cls, series: Series, readings: Sequence[tuple[datetime, float, str]]) -> Iterator["Readings"]:
        """Unsaved blocks for readings of (time, value, flag), no two of them at one time."""
        for month, listed in groupby(sorted(readings), lambda reading: reading[0].date().replace(day=1)):
            times, values, flags = zip(*listed, strict=True)
            start = datetime(month.year, month.month, 1)
            yield cls(
                series=series,
                month=month,
                seconds=[int((time - start).total_seconds()) for time in times],
                values=list(values),
                flags=list(flags) if any(flags) else [],
            )


class Rating(Record):
    """The elevation of the water at a site, at each of some discharges. It is straight between them."""

    READ_ROLE = Role.AGENCY
    PARENT = "site"

    site = models.ForeignKey(Site, on_delete=models.RESTRICT, related_name="ratings")
    valid_from = models.DateField(
        null=True, blank=True, help_text="It holds until the site's next rating. Empty for the first."
    )
    discharges_m3_s = models.JSONField("discharges (m³/s)", validators=[fields.validate_readings])
    stages_m = models.JSONField("elevations of the water (m)", validators=[fields.validate_readings])
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["site__name", "valid_from"]
        verbose_name = "stage rating"
        constraints = [
            models.UniqueConstraint(
                fields=["site", "valid_from"],
                condition=LIVE,
                name="one_rating_a_date",
                violation_error_message="This site has a rating from this date already.",
            ),
            models.UniqueConstraint(
                fields=["site"],
                condition=LIVE & models.Q(valid_from=None),
                name="one_first_rating",
                violation_error_message="This site has a rating already. Give this one a date.",
            ),
        ]

    def __str__(self) -> str:
        since = f", from {self.valid_from.isoformat()}" if self.valid_from else ""
        return f"Rating of {self.site.name}{since}"

    def get_absolute_url(self) -> str:
        return reverse("rating", args=[self.id])

    def clean(self) -> None:
        flows, levels = self.discharges_m3_s, self.stages_m
        if not all(
            isinstance(listed, list) and all(map(fields.is_reading, listed)) for listed in (flows, levels)
        ):
            return
        if len(flows) != len(levels) or not 2 <= len(flows) <= _MOST_RATING_POINTS:
            raise ValidationError(
                f"Give 2 to {_MOST_RATING_POINTS:,} discharges, and as many elevations. There are "
                f"{len(flows)} and {len(levels)}."
            )
        if flows[0] < 0 or any(lower >= higher for lower, higher in pairwise(flows)):
            raise ValidationError(
                {"discharges_m3_s": "Each must be above the one before, and none negative."}
            )
        if any(lower > higher for lower, higher in pairwise(levels)) or levels[0] == levels[-1]:
            raise ValidationError({"stages_m": "The water must rise with the discharge."})

    def covering(self, elevation_m: float) -> float:
        """The least discharge that covers this elevation; beyond the rating, that at its end."""
        return float(np.interp(-elevation_m, np.negative(self.stages_m[::-1]), self.discharges_m3_s[::-1]))

    @staticmethod
    def in_force(ratings: Iterable["Rating"], day: date) -> "Rating | None":
        """Of one site's ratings, the one that holds on this day."""
        begun = (rating for rating in ratings if (rating.valid_from or date.min) <= day)
        return max(begun, key=lambda rating: rating.valid_from or date.min, default=None)

    @staticmethod
    def every_one_in(project_id: UUID) -> UUID:
        """An id that stands for all a project's ratings, later ones too, for an analysis to rest on."""
        return uuid5(project_id, "ratings")
