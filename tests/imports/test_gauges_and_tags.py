"""Gauges' and loggers' files, tag codes and capture histories, in the forms that their programs write."""

from datetime import datetime, timedelta
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from apps.datasets.models import Dataset, Series
from apps.marks.models import Mark
from tests.imports.helpers import asked, places

WATER_DATA = (
    "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,"
    "approval_status,qualifier\n"
    "-121.6,39.7,a,USGS-0100,00010,00003,2024-10-28,10.3,degC,Approved,\n"
    "-121.6,39.7,b,USGS-0100,00060,00003,2024-10-28,100,ft^3/s,Provisional,\n"
    "-121.6,39.7,a,USGS-0100,00010,00003,2024-10-27,12.2,degC,Approved,\n"
    "-121.6,39.7,c,USGS-0100,00010,00001,2024-10-27,14,degC,Approved,\n"
    "-121.6,39.7,d,USGS-0100,00095,00003,2024-10-27,310,uS/cm,Approved,\n"
)
HOURS = ["11/02/2024 23", *(f"11/03/2024 0{hour}" for hour in (0, 1, 1, 2, 3))]
LIVE_DEAD = "".join(
    f"{history} 2;\n"
    for history in [
        "10100000",
        "10000000",
        "11000000",
        "10001000",
        "10100100",
        "00101000",
        "00110000",
        "00001010",
    ]
)
OCCASIONS = "fish,may,june,july,male\na1,1,1,0,1\na2,1,0,0,0\na3,0,1,1,0\n"
TAGGED = """site,date,pass,species,length_mm,pit_tag
A,2024-05-01,1,Brown trout,120,{}
A,2024-06-01,1,Brown trout,125,{}
"""


def stored():
    return {series.name: series.trace().values.tolist() for series in Series.objects.all()}


@pytest.mark.parametrize("code", ["-999999", "-99999.0", "999999", "-99.9", "-99"])
def test_a_code_for_no_data_is_a_missing_reading(run, code):
    rows = "".join(f"USGS,0100,2024-01-0{day},{flow},A\n" for day, flow in enumerate((100, code, 999), 1))
    outcome = run(f"agency_cd,site_no,datetime,X_00060_00003,X_00060_00003_cd\n{rows}")

    assert stored() == {"USGS 0100 daily mean discharge": pytest.approx([2.8317, 28.2885], abs=1e-4)}
    assert [row for row, *_ in places(outcome, "no-data-code")] == [3]


@pytest.mark.parametrize("answers", [{}, {"column:value": "discharge"}])
def test_the_usgs_service_gives_a_series_for_each_parameter(run, answers):
    outcome = run(WATER_DATA, answers=answers)

    assert stored() == {
        "USGS 0100 daily mean temperature": [12.2, 10.3],
        "USGS 0100 daily greatest temperature": [14],
        "USGS 0100 daily mean discharge": [pytest.approx(2.8317, abs=1e-4)],
    }
    assert [len(places(outcome, code)) for code in ("other-parameter", "provisional")] == [1, 1]


def test_an_unknown_parameter_is_asked_about(run):
    text = "gauge,date,parameter,value,unit\nG,2024-01-01,Flow,3,m3/s\nG,2024-01-01,WT,41,°F\n"

    assert asked(run(text)) == ["value:parameter:WT"]
    run(text, answers={"value:parameter:WT": "temperature"})
    assert stored() == {"G discharge": [3], "G temperature": [5]}


def set_zone(cast, zone):
    type(cast.project).objects.filter(id=cast.project.id).update(time_zone=zone)


def test_times_in_utc_go_to_the_standard_time_of_the_project(run, cast):
    set_zone(cast, "America/Los_Angeles")
    run("time,temp (C)\n2024-07-02T01:00:00+00:00,18\n2024-07-02T01:15:00+00:00,17\n")

    series = Series.objects.get()
    assert (series.utc_offset_minutes, series.trace().times[0]) == (-480, datetime(2024, 7, 1, 17))


@pytest.mark.parametrize("heading", ["Date-Time (PDT/PST)", "Date Time (Pdt/Pst)", "Date-Time"])
def test_a_logger_on_summer_time_keeps_every_reading(run, cast, heading):
    set_zone(cast, "UTC" if "(" in heading else "America/Los_Angeles")
    rows = "".join(f"{place},{hour}:00:00,1{place}\n" for place, hour in enumerate(HOURS))
    outcome = run(f"#,{heading},Temperature (°C)\n{rows}")

    assert asked(outcome) == []
    series = Series.objects.get()
    assert series.utc_offset_minutes == -480
    assert series.trace().times.tolist() == [datetime(2024, 11, 2, 22) + timedelta(hours=n) for n in range(6)]
    assert series.trace().values.tolist() == [10, 11, 12, 13, 14, 15]


@pytest.mark.parametrize(
    "codes", [("900_226000123456", "8000E1349EA83640"), ("900.226000123400", "900.2260001234")]
)
def test_a_tag_in_another_notation_is_a_recapture(run, codes):
    assert run(TAGGED.format(*codes), design="mark-recapture")["totals"]["tags"] == 1
    assert sorted(Mark.objects.values_list("event", flat=True)) == ["given", "seen"]


def test_codes_that_were_stored_as_written_are_respelt(run):
    run(TAGGED.format("8000E1349EA83640", "no-such-code"), design="mark-recapture")
    Mark.objects.filter(entered="8000E1349EA83640").update(code="8000E1349EA83640")

    migration = import_module("apps.marks.migrations.0004_raw_and_shortened_codes")
    migration.respell(apps, SimpleNamespace(connection=connection))

    assert set(Mark.objects.values_list("code", flat=True)) == {"384.349EA83640", "NO-SUCH-CODE"}


def test_a_column_for_each_occasion_gives_histories(run):
    run(OCCASIONS)

    dataset = Dataset.objects.get()
    assert dataset.columns == ["history", "count", "fish", "male"]
    assert [row[0] for row in dataset.rows] == ["110", "100", "011"]


def test_a_slip_in_an_occasion_is_reported(run):
    assert run(OCCASIONS.replace(",1,", ",1.0,"), dry_run=True)["totals"]["captures"] == 5
    assert places(run(OCCASIONS.replace("a2,1,0", "a2,1,o")), "bad-occasion") == [(3, "june", "o")]


def test_dead_recoveries_are_not_taken_for_live_occasions(run):
    assert asked(run(LIVE_DEAD)) == ["digits"]
    outcome = run(LIVE_DEAD, accept=True)

    assert places(outcome, "dead-recoveries")
    assert [row[0] for row in Dataset.objects.get().rows][:5] == ["1100", "1000", "1000", "1010", "1100"]
