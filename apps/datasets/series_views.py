"""The pages of flow and temperature series, and of stage ratings."""

from calendar import monthrange
from datetime import date, timedelta
from typing import Any
from uuid import UUID

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBadRequest, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.datasets import spells
from apps.datasets.models import Rating, Series
from apps.datasets.plots import rating_chart, series_chart
from apps.datasets.series_forms import PeriodForm, RatingForm, SeriesForm
from apps.pages.editing import edit_page
from apps.pages.units import units_of
from fishproj.estimators.core.wording import counted
from fishproj.tables.writing import csv_lines

_KINDS = {spells.GAP: "Gap", spells.OUT_OF_WATER: "Out of the water", spells.RESET_CLOCK: "Clock reset"}
_MARGIN = timedelta(days=2)


def series(request: SignedInRequest, series_id: UUID) -> HttpResponse:
    series = fetch(Series, request.user, series_id)
    form, units, whole = PeriodForm(request.GET), units_of(series.project), series.trace()
    chosen = form.cleaned_data if form.is_valid() else {}
    first, last = chosen.get("first") or date.min, chosen.get("last") or date.max
    reset = spells.by_reset_clock(whole.times, series.project.today)
    dated = whole.where(~reset)
    dry, within = spells.in_the_air(series, dated), dated.within(first, last)
    shown = dated.where(within)
    found = spells.gaps_in(dated.times) + spells.spells_of(spells.OUT_OF_WATER, dated.times[dry])
    found = [spell for spell in found if spell.end.date() >= first and spell.start.date() <= last]
    found = spells.spells_of(spells.RESET_CLOCK, whole.times[reset]) + sorted(found, key=lambda s: s.start)
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    context: dict[str, Any] = {
        "project": series.project,
        "series": series,
        "form": form,
        "stored": len(whole.times),
        "narrowed": any(chosen.values()),
        "periods": _periods(dated.times, shown.times),
        "page": page,
        "spells": [_described(spell) for spell in page],
        "gaps": sum(spell.kind == spells.GAP for spell in found),
        "dry": int(dry[within].sum()),
        "reset": int(reset.sum()),
        "rating": Rating.in_force(
            Rating.objects.filter(site=series.site_id), min(last, series.project.today)
        ),
    }
    if len(shown.times):
        figures = {"Least": shown.values.min(), "Mean": shown.values.mean(), "Greatest": shown.values.max()}
        context |= {
            "chart": series_chart(series, shown, dry[within], units),
            "readings": len(shown.times),
            "span": [shown.times[end].item().date() for end in (0, -1)],
            "figures": {name: units.text(round(value, 2), series.unit) for name, value in figures.items()},
            "provisional": sum(
                int(count)
                for flag, count in zip(*np.unique(shown.flags, return_counts=True), strict=True)
                if "P" in flag.split(":")
            ),
        }
    return render(request, "datasets/series.html", context)


def series_csv(request: SignedInRequest, series_id: UUID) -> HttpResponseBase:
    series, form = fetch(Series, request.user, series_id), PeriodForm(request.GET)
    if not form.is_valid():
        return HttpResponseBadRequest("Give the first and last days like 2024-03-01, in that order.")
    trace = series.trace(form.cleaned_data["first"] or date.min, form.cleaned_data["last"] or date.max)
    flags = np.where(spells.in_the_air(series, trace) & (trace.flags == ""), spells.OUT_OF_WATER, trace.flags)
    rows = zip(
        np.datetime_as_string(trace.times).tolist(), trace.values.tolist(), flags.tolist(), strict=True
    )
    return StreamingHttpResponse(
        csv_lines(["time", series.column_name, "flag"], rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": f'attachment; filename="{series.quantity}.csv"'},
    )


def new_series(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    intro = (
        "To add readings, import a file and give it this name when asked. An import can also make the series."
    )
    return edit_page(request, SeriesForm, Series(project=project), intro=intro)


def edit_series(request: SignedInRequest, series_id: UUID) -> HttpResponse:
    series = fetch(Series, request.user, series_id, Role.BIOLOGIST)
    return edit_page(request, SeriesForm, series, trail=[series])


def rating(request: SignedInRequest, rating_id: UUID) -> HttpResponse:
    rating = fetch(Rating, request.user, rating_id)
    loggers = Series.objects.filter(site=rating.site_id).exclude(elevation_m=None).order_by("elevation_m")
    context = {
        "project": rating.project,
        "rating": rating,
        "chart": rating_chart(rating, units_of(rating.project)),
        "loggers": [
            (one, round(rating.covering(level), 1), level > rating.stages_m[-1], level < rating.stages_m[0])
            for one in loggers
            if (level := one.elevation_m) is not None
        ],
    }
    return render(request, "datasets/rating.html", context)


def new_rating(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    intro = (
        "How high the water stands at a site at each discharge. It tells what flow covers a redd or logger."
    )
    return edit_page(request, RatingForm, Rating(project=project), intro=intro)


def edit_rating(request: SignedInRequest, rating_id: UUID) -> HttpResponse:
    rating = fetch(Rating, request.user, rating_id, Role.BIOLOGIST)
    intro = "This corrects the rating. If the bed has shifted, add a new rating from that date instead."
    return edit_page(request, RatingForm, rating, trail=[rating], intro=intro)


def _periods(every: spells.Times, shown: spells.Times) -> list[tuple[str, date, date]]:
    """Links that narrow the chart: the years, and the months of a period of up to about one."""
    years = np.unique(every.astype("datetime64[Y]")).tolist()
    months = np.unique(shown.astype("datetime64[M]")).tolist()
    periods = [(str(day.year), day, day.replace(month=12, day=31)) for day in years if len(years) > 1]
    if 1 < len(months) <= 15:
        periods += [
            (f"{day:%b %Y}", day, day.replace(day=monthrange(day.year, day.month)[1])) for day in months
        ]
    return periods


def _described(spell: spells.Spell) -> dict[str, Any]:
    hours = (spell.end - spell.start) / timedelta(hours=1)
    length = counted(round(hours / 24), "day") if hours >= 48 else counted(round(hours), "hour")
    is_charted = spell.kind != spells.RESET_CLOCK
    return {
        "kind": _KINDS[spell.kind],
        # As text, as the series' own clock is not to be moved into any time zone.
        "start": spell.start.isoformat(" ", "minutes"),
        "end": spell.end.isoformat(" ", "minutes"),
        "size": counted(spell.readings, "reading")
        if spell.readings
        else length
        if hours >= 1
        else "under an hour",
        "around": ((spell.start - _MARGIN).date(), (spell.end + _MARGIN).date()) if is_charted else None,
    }
