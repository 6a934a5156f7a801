"""Invented files with the traps that real ones have."""

from datetime import date

import pytest

from apps.marks.models import Mark
from apps.surveys.models import Catch, Pass, Visit
from tests.imports.helpers import LONG, asked, by_pass, places

WIDE = """species,stream,first,second,third,fourth,pop.est
Salmo.trutta,Ash,55,12,0,NA,67
Cottus.gobio,Ash,40,6,4,NA,28
Salmo.trutta,Elm,20,9,4,1,35
Salmo.truta,Oak,7,1,1,NA,9
"""


def test_wide_passes_keep_a_zero_apart_from_a_pass_not_made(run, cast):
    outcome = run(WIDE, design="removal")
    assert asked(outcome) == ["date", "species:Salmo.truta"]
    assert outcome["totals"] == {"sites": 3, "visits": 3, "passes": 10, "fish": 160}
    assert places(outcome, "estimate-below-catch") == [(3, "pop.est", "28")]

    run(WIDE, design="removal", date="1992-07-01", accept=True)
    assert [by_pass(site, species=cast.trout) for site in ("Ash", "Elm", "Oak")] == [
        [55, 12, 0],
        [20, 9, 4, 1],
        [7, 1, 1],
    ]


@pytest.mark.parametrize(
    "table",
    [
        "site,date,Trout fry P1,Trout fry P2\nA,2024-08-01,9,3\n".replace("Trout", "Brown trout"),
        "site,date,pass,BNT fry\nA,2024-08-01,1,9\nA,2024-08-01,2,3\n",
        "site,date,species,pass,fry\nA,2024-08-01,BNT,Pass 1,9\nA,2024-08-01,BNT,2nd,3\n",
        "site,date,species,stage,C1,C2,Total\nA,2024-08-01,BNT,fry,9,3,12\n",
        "site,date,species,Pass 1,,Pass 2,\n,,,fry,parr,fry,parr\nA,2024-08-01,BNT,9,0,3,0\n",
        "Station;Year;Month;Day;Art;Stage;Durchgang;Anzahl\nA;2024;Aug;1;Salmo "
        "trutta;fry;1;9\n"
        "A;2024;8;1;SALMO TRUTTA;FRY;2;3,0\n",
    ],
)
def test_layouts_of_one_catch(run, cast, table):
    assert run(table, design="removal")["imported"]

    assert by_pass("A", species=cast.trout, size_class="fry") == [9, 3]
    assert Visit.objects.get().date == date(2024, 8, 1)


PER_FISH = """\
local_name,date,sampling_method,pass_number,ef_seconds,voltage,frequency,species,length,weight,alive,pit_tag_id
up1,2024-09-06T00:00:00Z,electrofishing,1,381,450,60,Rainbow Trout,87,7.4,TRUE,3DD.003E000001
up1,2024-09-06T00:00:00Z,electrofishing,1,381,450,60,Rainbow  Trout,130,24,FALSE,
up1,2024-09-06T00:00:00Z,visual observation,1,381,450,60,Rainbow Trout,150,,,
down1,2024-09-09T00:00:00Z,electrofishing,1,200,450,60,Rainbow Trout,90,7.7,,3DD.003E000001
dry1,2024-09-09T00:00:00Z,electrofishing,1,95,450,60,NFC,,,,
"""


def test_one_row_a_fish(run, cast):
    cast.project.time_zone = "America/Vancouver"
    cast.project.save()
    outcome = run(PER_FISH, design="removal")

    assert outcome["totals"] == {"sites": 3, "visits": 3, "passes": 3, "fish": 3, "tags": 1}
    first = Pass.objects.get(visit__site__name="up1")
    assert (first.seconds, first.hertz, first.visit.date) == (381, 60, date(2024, 9, 6))
    assert [catch.fate for catch in first.catches.all()] == ["released", "died", "seen"]
    assert by_pass("dry1") == [0]
    assert places(outcome, "tag-again") == [(5, "", "3DD.003E000001")]
    assert list(Mark.objects.order_by("source_row").values_list("event", flat=True)) == ["given", "seen"]


VISITS = "visit_id,site,date,reach length (ft)\nv1,A,2024-08-01,100\nv2,B,2024-08-02,200\n"
PASSES = "pass_key,visit_id,pass,seconds\np1,v1,1,500\np2,v1,2,480\np3,v2,1,300\n"
MEASURED = "pass_key,species,total length mm\np1,Brown trout,80\np1,Brown trout,80\np2,Brown trout,95\n"
COUNTED = "pass_key,species,count\np1,Brown trout,20\np2,Brown trout,6\n"


@pytest.mark.parametrize(("answer", "catch"), [("further", [22, 7]), ("same", [20, 6])])
def test_linked_tables_ask_whether_counts_include_the_measured(run, answer, catch):
    assert asked(run(COUNTED, MEASURED, PASSES, VISITS, design="removal")) == ["counted-fish@file1.csv"]

    run(COUNTED, MEASURED, PASSES, VISITS, design="removal", counted_fish=answer)
    assert (by_pass("A"), by_pass("B")) == (catch, [0])
    assert Visit.objects.first().length_m == 30.48


def test_a_key_that_leads_nowhere_is_named(run):
    outcome = run(VISITS, PASSES, MEASURED + "p9,Brown trout,70\n", design="removal")

    assert places(outcome, "no-parent") == [(5, "pass_key", "p9")]
    assert not outcome["imported"]


def test_neon_passes_stay_with_their_day_past_midnight_utc(run):
    head = "uid,domainID,siteID,namedLocation,passStartTime,eventID,passNumber,scientificName"
    fish = f"""{head},fishTotalLength
a,D01,ABCD,ABCD.01,2020-06-01T23:10Z,ABCD.2020.spring,1,Salmo trutta,31
b,D01,ABCD,ABCD.01,2020-06-02T00:40Z,ABCD.2020.spring,2,Salmo trutta,29
"""
    bulk = f"{head},bulkFishCount\nc,D01,ABCD,ABCD.01,2020-06-01T23:10Z,ABCD.2020.spring,1,Salmo trutta,50\n"
    run(fish, bulk, design="removal")

    assert by_pass("ABCD.01") == [51, 1]
    assert Visit.objects.get().date == date(2020, 6, 1)


def test_rows_that_a_join_repeats_count_once(run):
    table = """SiteID,TransectID,Date,FishObsID,Species_Code,Count,Length_Code,DepthID
1,t1,5/19/2021 0:00,f1,CHN,30,1,d1
1,t1,5/19/2021 0:00,f1,CHN,30,1,d2
1,t1,5/19/2021 0:00,f2,CHN,30,1,d1
1,t2,5/19/2021,f3,CHN,0,0,NA
"""
    outcome = run(table, design="snorkel")

    assert outcome["totals"] == {"sites": 1, "visits": 2, "passes": 2, "fish": 60}
    assert places(outcome, "joined-repeats") == [(3, "FishObsID", "f1")]
    assert set(Catch.objects.values_list("fate", "fishing_pass__gear", "size_class")) == {
        ("seen", "snorkel", "1"),
        ("seen", "snorkel", ""),
    }
    assert run(table, design="snorkel")["adds"] == []


def test_a_species_left_out_where_others_have_zeros_is_not_sought(run, cast):
    table = """site,date,species,pass1,pass2
A,2024-08-01,Brown trout,9,3
A,2024-08-01,Atlantic salmon,0,0
B,2024-08-01,Brown trout,5,1
C,2024-08-01,Brown trout,NA,NA
C,2024-08-01,Atlantic salmon,4,0
"""
    run(table, design="removal")

    sought = {visit.site.name: visit.species_sought for visit in Visit.objects.all()}
    assert sought == {"A": [], "B": [str(cast.trout.id)], "C": [str(cast.salmon.id)]}


@pytest.mark.parametrize(
    ("table", "question"),
    [
        (LONG.replace("21/08", "02/08"), "date-order"),
        (LONG.replace("count", "Kpl"), "count-column"),
        (LONG.replace(",pass,", ",go,"), "pass-column"),
        (LONG.replace("site,", "where,"), "site-column"),
        (LONG.replace("Salmon", "ZZQ"), "species:ZZQ"),
        (LONG.replace("Salmon", "Trout"), "species:Trout"),
        (LONG.replace(",9,", ",,"), "empty-counts"),
        (LONG.replace("\nFord,21/08/2022,2,2", "\n,21/08/2022,2,2"), "fill-down:site"),
        (LONG.replace(",", ";").replace("120", "1,200"), "decimal-mark"),
        ("site,date,pass,species,length\nA,2024-08-01,1,Brown trout,12.5\n", "unit:length"),
        ("site,date,pass,species,count,weight g\nA,2024-08-01,1,Brown trout,4,60\n", "weights"),
        ("site,year,pass,species,count\nA,2024,1,Brown trout,4\n", "day-of-year"),
        (
            "reach,site,date,pass,species,count\nX,1,2024-08-01,1,BNT,4\nY,1,2024-08-01,1,BNT,2\n",
            "sites-apart:reach",
        ),
        ("site,date,pass,BNT,ZZQ\nA,2024-08-01,1,4,7\n", "counts-fish:ZZQ"),
        (LONG.replace("04/08/2021", "2021-04-08"), "swapped-dates"),
        (LONG.replace("Ford,04", "Ford 1,04").replace("Ford,21", "Ford1,21"), "same-place:Ford1"),
        (LONG.replace("04/08/2021,3,3", "05/08/2021,3,3"), "passes-over-days"),
        (
            "site name,site id,date,pass,species,n\nMill,1,2024-08-01,1,BNT,4\nMill,2,2024-08-02,1,BNT,2\n",
            "sites-apart:site id",
        ),
    ],
)
def test_what_cannot_be_known_is_asked(run, table, question):
    outcome = run(table, design="removal")

    assert asked(outcome) == [question]
    assert not outcome["imported"]


def test_units_become_metric(run):
    run(
        "site,date,pass,species,TL (in),Weight_oz,Area (ft2),Water temp F\nA,2024-08-01,1,BNT,10,6,1000,59\n",
        design="removal",
    )

    fish, visit = Catch.objects.get(), Visit.objects.get()
    assert (fish.length_mm, fish.length_kind, fish.weight_g) == (
        254,
        "total",
        pytest.approx(170.097, abs=0.001),
    )
    assert (visit.area_m2, visit.water_temperature_c) == (92.90304, 15)


def test_a_bare_length_beside_counts_is_the_sites(run):
    run(
        "site,date,length,pass,species,count\nA,2024-08-01,75,1,BNT,9\nA,2024-08-01,75,2,BNT,3\n",
        design="removal",
    )

    assert Visit.objects.get().length_m == 75
    assert not Catch.objects.exclude(length_mm=None).exists()


def test_the_same_table_in_two_files_is_not_doubled(run):
    assert run(LONG, LONG, design="removal", dry_run=True)["totals"]["fish"] == 82
    assert asked(run(LONG, LONG.replace(",", ";"), design="removal")) == ["overlap@file2.csv"]


def test_recaptures_among_a_count_get_their_mark(run):
    run("site,date,run,species,count,recaps,morts\nA,2024-08-08,2,BNT,30,12,1\n", design="mark-recapture")

    assert sorted((one.count, one.fate, one.marks.count()) for one in Catch.objects.all()) == [
        (1, "died", 0),
        (12, "released", 1),
        (17, "released", 0),
    ]


def test_a_number_that_numbers_the_fish_is_not_their_count(run):
    rows = "".join(f"A,2024-08-01,1,{number},BNT,8{number}\n" for number in range(1, 6))

    assert run(f"site,date,pass,Number,species,length mm\n{rows}", design="removal")["totals"]["fish"] == 5


def test_wide_passes_by_length(run):
    run(
        "site,date,species,length,p1,p2\nA,2024-08-01,BNT,150,4,1\nA,2024-08-01,BNT,200,2,0\n",
        design="removal",
    )

    assert (by_pass("A", length_mm=150), Visit.objects.get().length_m) == ([4, 1], None)


def test_passes_over_two_days_can_be_one_visit(run):
    run(LONG.replace("04/08/2021,3,3", "05/08/2021,3,3"), design="removal", accept=True)

    assert (by_pass("Ford"), Visit.objects.count()) == ([42, 13, 2, 20, 5], 2)


def test_what_one_table_settles_is_still_asked_of_another(run):
    fish = "site,date,pass,species,length\n{},2024-08-01,1,BNT,{}\n"

    assert asked(run(fish.format("A", 150), fish.format("B", 15), design="removal")) == [
        "unit:length@file2.csv"
    ]


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ("count,bulk count", ["12,5"]),
        ("measured,unmeasured", ["12,5"]),
        ("length mm,plus count", ["120,", "90,1", ",14"]),
    ],
)
def test_fish_that_were_not_measured_add_to_the_catch(run, columns, rows):
    run(
        f"site,date,pass,species,{columns}\n" + "".join(f"A,2024-08-01,1,BNT,{row}\n" for row in rows),
        design="removal",
    )

    assert by_pass("A") == [17]


def test_a_second_column_of_counts_is_never_dropped_in_silence(run):
    outcome = run("site,date,pass,species,count,night catch\nA,2024-08-01,1,BNT,12,5\n", design="removal")

    assert places(outcome, "unread-count") == [(None, "night catch", None)]


def test_each_transect_keeps_where_it_starts(run):
    table = """SiteID,TransectID,Date,Latitude,Longitude,Species_Code,Count
1,t1,5/19/2021,39.1,-121.4,CHN,30
1,t2,5/19/2021,39.1005,-121.4,CHN,4
"""
    run(table, design="snorkel")

    assert set(Visit.objects.values_list("latitude", "longitude")) == {(39.1, -121.4), (39.1005, -121.4)}
