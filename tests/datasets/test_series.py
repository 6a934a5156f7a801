from datetime import date, datetime, timedelta

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.datasets import spells
from apps.datasets.models import Rating, Readings, Series
from apps.datasets.plots import MOST_POINTS
from apps.records import write

START = datetime(2024, 3, 1)


def every(minutes, count, start=START):
    return [start + timedelta(minutes=minutes * index) for index in range(count)]


def as_times(*runs):
    return np.array([time for run in runs for time in run], "datetime64[s]")


def stored(cast, times, values, quantity="temperature"):
    series = cast.save(Series(project=cast.project, name="Logger", quantity=quantity))
    readings = [(time, float(value), "") for time, value in zip(times, values, strict=True)]
    write.create_many(list(Readings.of(series, readings)), by=None)
    return series


def test_a_gap_is_long_beside_its_neighbours_and_a_new_interval_is_none():
    times = as_times(every(15, 96), every(60, 24, datetime(2024, 3, 2)), every(60, 24, datetime(2024, 3, 5)))

    assert spells.gaps_in(times) == [spells.Spell("gap", datetime(2024, 3, 2, 23), datetime(2024, 3, 5))]


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_the_shortest_series_have_no_spells(count):
    times = as_times(every(15, count))

    assert not spells.gaps_in(times)
    assert not spells.by_reset_clock(times, date(2025, 1, 1)).any()
    assert not spells.out_of_water(times, np.full(count, 9.0)).any()


def test_out_of_water_is_an_impossible_reading_or_a_day_that_swings_like_air():
    days = [[8, 8, 9, 40, 9, 8], [4, 6, 12, 19, 14, 7], [8, 9, 12, 16, 13, 9]]

    dry = spells.out_of_water(as_times(every(240, 18)), np.ravel(days).astype(float))

    assert dry.reshape(3, 6).sum(axis=1).tolist() == [1, 6, 0]


def test_a_reset_clock_is_told_from_an_old_daily_record():
    zero, today = datetime(2000, 1, 1), date(2025, 1, 1)
    logger = as_times(every(60, 5, zero), every(60, 9), every(60, 2, datetime(2099, 1, 1)))

    assert spells.by_reset_clock(logger, today).tolist() == [True] * 5 + [False] * 9 + [True] * 2
    assert not spells.by_reset_clock(as_times(every(1440, 5, zero), every(1440, 9)), today).any()
    assert not spells.by_reset_clock(as_times(every(60, 50, zero)), today).any()


def test_a_long_series_is_thinned_without_losing_its_extremes_or_its_gap(cast, client):
    times = every(15, 20_000) + every(15, 5000, datetime(2025, 1, 1))
    values = np.full(len(times), 9.0)
    values[12_345] = 41
    series = stored(cast, times, values)
    client.force_login(cast.agency)

    page = client.get(series.get_absolute_url())

    line, dry = page.context["chart"].layers
    assert len(line.x) <= MOST_POINTS
    assert (max(filter(None, line.upper)), line.y.count(None), dry.y) == (41, 1, (41,))
    assert [spell["kind"] for spell in page.context["spells"]] == ["Out of the water", "Gap"]


def test_a_period_narrows_the_chart_and_the_download(cast, client):
    series = stored(cast, every(60, 3, datetime(1970, 1, 1)) + every(60, 240), range(243), "discharge")
    client.force_login(cast.agency)
    period = {"first": "2024-03-02", "last": "2024-03-02"}

    page = client.get(series.get_absolute_url(), period)
    lines = b"".join(
        client.get(reverse("series-csv", args=[series.id]), period).streaming_content
    ).splitlines()

    assert page.context["chart"].layers[0].y == tuple(range(27, 51))
    assert page.context["reset"] == 3
    assert (len(lines), lines[1][:22]) == (25, b"2024-03-02T00:00:00,27")
    assert "no readings in this period" in client.get(series.get_absolute_url(), {"first": "9999-12-31"}).text
    assert "valid date" in client.get(series.get_absolute_url(), {"first": "soon"}).text


def test_a_us_project_sees_its_own_units(cast, client):
    series = stored(cast, every(60, 2), [10, 20])
    type(cast.project).objects.update(units="us")
    client.force_login(cast.agency)

    chart = client.get(series.get_absolute_url()).context["chart"]

    assert (chart.layers[0].y, chart.y.label) == ((50, 68), "Water temperature (°F)")


def test_only_a_biologist_edits_and_no_outsider_reads(cast, outsider, client):
    series = stored(cast, every(60, 2), [10, 20])
    rating = cast.save(Rating(site=cast.site("Bar"), discharges_m3_s=[1, 2], stages_m=[3, 4]))
    reading = [series.get_absolute_url(), reverse("series-csv", args=[series.id]), rating.get_absolute_url()]
    editing = [reverse("series-edit", args=[series.id]), reverse("rating-edit", args=[rating.id])]
    editing += [reverse(name, args=[cast.project.id]) for name in ("series-new", "rating-new")]

    for user, read, edit in ((outsider, 404, 404), (cast.technician, 200, 403), (cast.biologist, 200, 200)):
        client.force_login(user)
        assert [client.get(url).status_code for url in reading + editing] == [read] * 3 + [edit] * 4


def test_a_rating_is_typed_in_and_a_later_one_takes_over(cast, client):
    site, url = cast.site("Bar"), reverse("rating-new", args=[cast.project.id])
    client.force_login(cast.biologist)
    typed = {"site": site.id, "discharges_m3_s": "100 200 400", "stages_m": "9.8 10.3 11"}

    assert client.post(url, typed).status_code == 302
    assert "has a rating already" in client.post(url, typed).text
    client.post(url, typed | {"valid_from": "2024-06-01", "stages_m": "10.3 10.8 11.5"})

    days = date(2024, 5, 31), date(2024, 6, 1)
    assert [Rating.in_force(Rating.objects.all(), day).covering(10.3) for day in days] == [200, 100]


@pytest.mark.parametrize(
    ("flows", "levels", "problem"),
    [
        ([1], [2], "Give 2 to"),
        ([1, 2], [3, 4, 5], "There are 2 and 3"),
        ([2, 1], [3, 4], "above the one before"),
        ([1, 2], [4, 3], "must rise"),
        ([1, "2"], [3, 4], "list of numbers"),
    ],
)
def test_an_impossible_rating_is_refused(cast, flows, levels, problem):
    with pytest.raises(ValidationError, match=problem):
        cast.save(Rating(site=cast.site("Bar"), discharges_m3_s=flows, stages_m=levels))


def test_a_series_with_readings_keeps_its_quantity(cast):
    series = stored(cast, every(15, 2), [8, 9])

    with pytest.raises(ValidationError, match="°C"):
        cast.save(series, quantity="discharge")
