"""Tags, redds, carcasses, series, histories, trials, datasets and places, in invented files."""

import json
from datetime import date, datetime, time

import pytest

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.datasets.models import Dataset, Readings, Series
from apps.imports.blanks import BLANKS, workbook
from apps.imports.models import Import
from apps.marks.models import Mark
from apps.rivers.models import Section, Site
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Visit
from tests.imports.helpers import asked, places, undo
from tests.tables.workbooks import write_xlsx

PTAGIS = """"Tag Code","Event Type Name","Event Site Code Value","Event Date Time Value","Event SRR Code","Mark Site Code Value","Mark Date MMDDYYYY","CTH Count"
"3DD.0000000001","Recapture","TRAP1","10/2/2021 12:05:00 AM","11W","TRAP1","10/1/2021","2"
"3DD.0000000001","Mark","TRAP1","10/1/2021 1:30:00 PM","11W","TRAP1","10/1/2021","2"
"3DD.0000000002","Recapture","TRAP1","10/1/2021 9:00:00 AM","32W","FAR","9/4/2020","2"
"..........","Mark","TRAP1","10/1/2021 9:01:00 AM","11W","TRAP1","10/1/2021","1"
"..........","Mark","TRAP1","10/1/2021 9:02:00 AM","11W","TRAP1","10/1/2021","1"
"""  # noqa: E501
BIOMARK = """Biomark Device Manager Version 1.2.16

Scan Date   Scan Time     Download Date  Reader ID  Antenna ID  HEX Tag ID      DEC Tag ID        Is Duplicate
----------  ------------  -------------  ---------  ----------  --------------  ----------------  ------------
10/16/2021  07:46:24.000  02/02/2023     01                     3DD.0000000001  989.000000000001
10/16/2021  07:46:27.000  02/02/2023     01                     3DD.0000000001  989.000000000001  Yes
10/16/2021  07:50:00.000  02/02/2023     01                     3E7.0000001D01  999.000000007425
01/01/2017  00:03:00.000  02/02/2023     01                     3DD.000000000A  989.000000000010
"""


def test_a_ptagis_export(run):
    outcome = run(PTAGIS)

    assert outcome["totals"] == {"sites": 1, "visits": 2, "passes": 2, "fish": 5, "tags": 2}
    assert places(outcome, "recapture-without-mark") == [(4, "", "3DD.0000000002")]
    again = Mark.objects.get(code="3DD.0000000001", event="seen").catch
    assert (again.owning_visit.date, again.time, again.species.name) == (
        date(2021, 10, 2),
        time(0, 5),
        "Chinook salmon",
    )
    assert run(PTAGIS)["adds"] == []


def test_a_reader_download(run):
    run(PTAGIS)
    outcome = run(BIOMARK)

    assert (outcome["totals"]["tags"], outcome["totals"]["readings"]) == (2, 3)
    assert [len(places(outcome, code)) for code in ("test-tag", "reset-clock", "duplicate-reads")] == [
        1,
        1,
        1,
    ]
    reads = Catch.objects.filter(fishing_pass__gear="antenna").order_by("source_row")
    assert [(one.species.name, one.fate) for one in reads] == [
        *[("Chinook salmon", "seen")] * 2,
        ("Unknown species", "seen"),
    ]
    assert "clock" in reads.last().owning_visit.survey.name
    assert run(BIOMARK)["adds"] == []


def test_tags_stay_text_and_a_ruined_one_is_refused(run, tmp_path):
    rows = [
        ["site", "date", "species", "PIT tag"],
        *(["A", date(2024, 8, 1), "BNT", tag] for tag in (985.12102977403, 985121030333183, "003E214807")),
    ]
    run(write_xlsx(tmp_path / "tags.xlsx", {"Tags": rows}), design="tagging")
    assert set(Mark.objects.values_list("code", flat=True)) == {
        "3D9.1C2DEFCACE",
        "3D9.1C2DF852FF",
        "003E214807",
    }

    outcome = run("site,date,species,tag\nB,2024-08-01,BNT,9.85121E+14\n", design="tagging")
    assert places(outcome, "bad-tag") == [(2, "tag", "9.85121E+14")]
    assert not outcome["imported"]


def test_a_spawning_workbook(run, tmp_path):
    sheets = {
        "Walks": [
            ["Date", "REACH", "Beg Time"],
            *([datetime(2022, 6, day, 16, day), "R1", time(9, day)] for day in (1, 15, 29)),
        ],
        "Live": [
            ["Date", "REACH", "Species", "TOTAL_FISH", "Number_of_jacks"],
            [datetime(2022, 6, 2, 1), "R1", "Chinook", 5, 2],
        ],
        "Redds": [
            [
                "DATE",
                "REACH",
                "REDD_ID",
                "SPECIES",
                "AGE",
                "PRE_SUB",
                "PIT__in_",
                "LENGTH__in",
                "Age 2",
                "Date 2",
            ],
            [
                datetime(2022, 6, 1, 18),
                "R1",
                "R_01",
                "Chinook",
                2,
                date(2022, 1, 2),
                10,
                100,
                4,
                datetime(2022, 6, 15, 18),
            ],
            [datetime(2022, 6, 15, 18), "R12", "R_02", "O. mykiss", 1, "2-3"],
        ],
        "Carcass": [
            [
                "DATE",
                "REACH",
                "CARCASS_ID",
                "SAMPLE_ID",
                "SPECIES",
                "ADIPOSE",
                "FORK_LENGTH mm",
                "Sex",
                "SCALE",
            ],
            [datetime(2022, 6, 29, 18), "R1", "c_01", 504, "Chinook", "Absent", 0, "Female", "Yes"],
        ],
        "Metadata": [["Column", "Definition"], ["REACH", "Reach"], ["Date", "Date"]],
    }
    path = write_xlsx(tmp_path / "season.xlsx", sheets)
    outcome = run(path)

    assert outcome["totals"] == {
        "sites": 2,
        "visits": 3,
        "passes": 3,
        "fish": 5,
        "redds": 2,
        "carcasses": 1,
        "revisits": 1,
        "unlisted_visits": 1,
    }
    assert {(one.count, one.size_class, one.owning_visit.date.day) for one in Catch.objects.all()} == {
        (3, "", 1),
        (2, "jack", 1),
    }
    first, second = Redd.objects.get(name="R_01").sightings.order_by("visit__date")
    assert (first.length_m, first.pit_depth_m, first.substrate, second.age_class) == (2.54, 0.254, "1-2", 4)
    carcass = Carcass.objects.get()
    assert (carcass.length_mm, carcass.sex, carcass.adipose_fin, Sample.objects.get().label) == (
        None,
        "female",
        "absent",
        "504",
    )
    assert run(path)["adds"] == []


def test_redds_typed_by_hand(run):
    table = """date,section,redd_ID,latitude,longitude,specices,est_area_m,pot_depth_cm
3/25/2021,4,a,37-44-39.1,120-55-15.8,Steelhead,2-Jan,~50
3/25/2021,4,b,"37* 30' 0\"\"",120.5,Steelhead,<1,58/34
4/8/2021,4,a,,,Steelhead,,-
3/25/2022,4,a,N37 30.5,120°30′W,Steelhead,,
"""
    outcome = run(table)

    assert outcome["totals"]["redds"] == 3
    positions = [(redd.latitude, redd.longitude) for redd in Redd.objects.order_by("source_row")]
    assert positions == [
        pytest.approx(one, abs=1e-5) for one in ((37.74419, -120.92106), (37.5, -120.5), (37.50833, -120.5))
    ]
    assert places(outcome, "date-for-class") == [(2, "est_area_m", "2-Jan")]
    assert places(outcome, "bad-pit-depth") == [(3, "pot_depth_cm", "58/34")]


def test_counts_of_redds_must_be_of_new_ones(run):
    table = "reach,date,species,redds\nA,2024-10-01,Chinook,3\nA,2024-10-14,Chinook,0\n"
    assert asked(run(table)) == ["new-redds"]

    run(table, new_redds="yes")
    assert (Redd.objects.count(), Visit.objects.count()) == (3, 2)
    assert run(table, new_redds="yes")["adds"] == []


def test_a_carcass_tag_that_comes_again_is_a_recovery(run):
    run("reach,date,species,carcass tag,chopped\nA,2024-10-08,Chinook,007,y\nA,2024-10-01,Chinook,007,n\n")

    carcass = Carcass.objects.get()
    assert carcass.tag == "007"
    assert [one.action for one in carcass.sightings.order_by("visit__date")] == ["tagged", "chopped"]


SCALED = "site,date,species,length mm,scale id,age\nA,2024-08-01,BNT,90,s1,\nA,2024-08-01,BNT,90,s2,\n"


def final_ages():
    return {age.sample.label: (age.years, age.basis) for age in FinalAge.objects.all()}


def test_ages_filled_in_later_reach_the_stored_fish(run):
    run(SCALED, design="catch-rate")
    for _ in range(2):
        run(SCALED.replace("s1,", "s1,0").replace("s2,", "s2,1"), design="catch-rate")

    assert final_ages() == {"s1": (0, "recorded"), "s2": (1, "recorded")}
    assert (Catch.objects.count(), Sample.objects.count()) == (2, 2)


@pytest.mark.parametrize(
    "readings",
    ["sample,reader 1,reader 2\ns1,2,2\nS2,1,3\n", "sample,reader,age\ns1,a,2\ns1,b,2\ns2,a,1\ns2,b,3\n"],
)
def test_readings_that_agree_settle_an_age(run, readings):
    run(readings, SCALED, design="catch-rate")

    assert final_ages() == {"s1": (2, "readings")}
    assert run(readings)["adds"] == []
    assert AgeReading.objects.count() == 4
    assert places(run("sample,age\ns1,2\ns9,1\n"), "unknown-sample") == [(3, "sample", "s9")]
    assert undo(Import.objects.get()).failure == ""
    assert not FinalAge.objects.exists()


RDB = """# Data provided for site 01234500
agency_cd\tsite_no\tdatetime\ttz_cd\t77_00060\t77_00060_cd
5s\t15s\t20d\t6s\t14n\t10s
USGS\t01234500\t2012-11-04 01:30\tEDT\t722\tA
USGS\t01234500\t2012-11-04 01:30\tEST\t100\tP
USGS\t01234500\t2012-11-04 02:30\tEST\tIce\tP
"""


def test_a_usgs_file_keeps_standard_time_and_takes_revisions(run):
    assert run(RDB)["totals"] == {"readings": 2}

    series = Series.objects.get()
    assert (series.instrument, series.utc_offset_minutes) == ("01234500", -300)
    assert [moment.time() for moment in series.trace().times.tolist()] == [time(0, 30), time(1, 30)]
    assert series.trace().values[0] == pytest.approx(20.445, abs=0.0005)
    assert run(RDB)["adds"] == []
    assert places(run(RDB.replace("100\tP", "0\tA")), "readings-revised") == [(5, "", None)]
    assert series.trace().values[1] == 0


def test_a_hobo_export(run):
    outcome = run(
        '\ufeff"Plot Title: pool"\n"#","Date Time, GMT-06:00","Temp, °F (LGR S/N: 123, SEN S/N: '
        '123)","Stopped (LGR S/N: 123)"\n'
        "1,04/12/18 12:00:00 PM,50,\n2,04/13/18 12:00:00 AM,122,\n3,04/13/18 12:01:00 AM,,Logged\n"
    )

    series = Series.objects.get()
    trace = series.trace()
    assert (series.instrument, series.utc_offset_minutes, trace.values.tolist()) == ("123", -360, [10, 50])
    assert trace.times.tolist() == [datetime(2018, 4, 12, 12), datetime(2018, 4, 13)]
    assert trace.flags.tolist() == ["", "out-of-water"]
    assert len(places(outcome, "out-of-water")) == 1


def test_histories_keep_their_first_zeros(run):
    assert run("ch,freq\n001,12\n101,-2\n")["totals"] == {"fish": 14, "histories": 2, "captures": 16}
    assert Dataset.objects.get().rows == [["001", 12], ["101", -2]]
    assert asked(run("ch,freq\n1,12\n101,2\n")) == ["pad-histories"]


def test_a_mark_file_asks_for_its_groups(run):
    records = "/* a title\nof two lines */\r\n/* 1F1-16C */ U00 1 0 129;\r\n0D0 0\n 1 265; /* late */\r\n"
    question = run(records)["questions"][0]
    assert (question["key"], question["suggested"]) == ("groups", "2")

    run(records, groups="2", answers={"covariate:number 3": "length"})
    stored = Dataset.objects.get()
    assert stored.columns == ["history", "count", "group", "comment", "length"]
    assert stored.rows == [["U00", 1, "group 1", "1F1-16C", 129], ["0D0", 1, "group 2", "late", 265]]


def test_trap_trials(run):
    releases = (
        "releaseID,nReleased,releaseTime,includeAnalysis\n1,100,2021-01-06,Yes\n2,100,2021-01-06,Yes\n3,,,\n"
    )
    recaptures = "releaseID,n,visitTime,siteName\n2,15,2021-01-07,Left\n2,7,2021-01-08,Right\n"
    outcome = run(recaptures, releases)

    assert outcome["totals"] == {"releases": 3, "released": 200, "recaptured": 22}
    assert (places(outcome, "release-twin")[0][2], places(outcome, "empty-release")[0][2]) == ("1", "3")
    assert Dataset.objects.get().table().text("efficiency") == ["0", "0.22", ""]

    run("release,date,released,recaptured\n1,2022-02-01,50,5\n")
    assert len(Dataset.objects.get().rows) == 4


def test_outside_figures_get_a_new_version_when_revised(run):
    table = "Brood year;Spawners;Smolts\n2001;1 200;3,5\n2002;NA;4\n"
    run(table)
    assert Dataset.objects.get().rows == [[2001, 1200, 3.5], [2002, None, 4]]

    assert run(table)["edits"] == 0
    assert places(run(table.replace("NA", "900")), "new-version")
    assert Dataset.objects.get().version == 2


def test_geojson_gives_sections_and_sites(run, cast):
    def feature(kind, coordinates, **properties):
        return {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": coordinates},
            "properties": properties,
        }

    line = [[-3.9, 56.6], [-3.8, 56.7]]
    features = [
        feature("Point", [-3.85, 56.65, 120], name="007", section="Lower"),
        feature("LineString", line, name="Lower", length_km=4, basin="Tay"),
        feature("LineString", line, name="Upper", length_km=3),
    ]
    outcome = run(json.dumps({"type": "FeatureCollection", "features": features}))

    lower, upper = Section.objects.get(name="Lower"), Section.objects.get(name="Upper")
    assert (lower.length_m, lower.line, lower.labels, lower.river) == (
        4000,
        line,
        {"basin": "Tay"},
        cast.river,
    )
    assert (upper.length_m, upper.line, len(places(outcome, "place-differs"))) == (2000, line, 1)
    assert list(Site.objects.values_list("name", "section", "latitude")) == [("007", lower.id, 56.65)]


def test_fish_find_their_section_through_a_list_of_sites(run):
    run(
        "site_id,site name,section,site length m\n1,Ford,Upper,80\n2,Mill,Lower,90\n",
        "site_id,date,pass,species,count\n2,2024-08-01,1,BNT,4\n",
        design="removal",
    )

    visit = Visit.objects.get()
    assert (visit.site.name, visit.section.name, visit.fished_length_m) == ("Mill", "Lower", 90)


@pytest.mark.parametrize("name", BLANKS)
def test_every_template_imports_with_its_example(run, tmp_path, name):
    blank = BLANKS[name]
    assert places(run(workbook(blank)), "no-rows")
    run("site,date,species,length mm,scale id\nA,2020-08-01,BNT,90,24-017\n", design="catch-rate")

    has_visits = name not in ("ages", "trap-trials", "series", "sections", "sites")
    filled = write_xlsx(tmp_path / "filled.xlsx", {"Data": [blank.header, blank.example]})
    outcome = run(filled, design="removal" if has_visits else "")
    assert outcome["reconciles"]
    assert outcome["imported"], outcome["questions"]
    assert [column["name"] for column in outcome["tables"][0]["columns"] if not column["field"]] == []
    assert [one for one in outcome["problems"] if one["level"] != "note" and one["code"] != "one-pass"] == []


@pytest.mark.parametrize(
    ("mark", "answer", "values"),
    [(".", "", [0.5, -0.4, -0.25]), (",", "", [0.5, -0.4, -0.25]), (".", "positive", [0.5, 0.4, 0.25])],
)
def test_a_reading_in_brackets_is_below_zero_unless_one_says_not(run, mark, answer, values):
    table = "date;water temperature (°C)\n2024-01-01;0.5\n2024-01-02;(0.4)\n2024-01-03;(0.25)\n"

    answers = {"brackets:water temperature (°C)": answer} if answer else {}
    outcome = run(table.replace(".", mark), answers=answers)

    assert Readings.objects.get().values == values
    assert [row for row, _, _ in places(outcome, "in-brackets")] == [3, 4]


def test_outside_figures_in_brackets_are_negative_only_among_other_figures(run):
    run('Brood year,Change,SE\n2001,"(1,200.5)",(0.3)\n2002,14,(0.2)\n')

    assert Dataset.objects.get().rows == [[2001, -1200.5, "(0.3)"], [2002, 14, "(0.2)"]]
