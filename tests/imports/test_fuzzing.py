"""Damaged files get a refusal that says why, never a crash. FUZZ_EXAMPLES=5000 searches for longer."""

import json
import math
import os
from contextlib import suppress
from datetime import time

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from apps.imports.values.positions import read_degrees
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.tables import dates, numbers, read_table
from fishproj.tables.maps import grids
from fishproj.tables.pit_codes import read_pit_code
from tests.imports.test_gauges_and_tags import HOURS, LIVE_DEAD, OCCASIONS, WATER_DATA
from tests.tables.maps import UTM_LINE, kml, placemark, shapefile_parts, zipped

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "0"))


def searching(examples):
    return settings(
        max_examples=EXAMPLES or examples,
        derandomize=not EXAMPLES,
        database=None,
        deadline=None,
        # The files are small already, and shrinking takes minutes.
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


LINE = {"type": "MultiLineString", "coordinates": [[[1, 2], [1, 3]], [[1, 3], [2, 3]]]}
FILES = {
    "passes": b'Title\nsite;Run;FL (cm);n;date\n"A";1;12,5;3;04/08/2021\nB;2;9;1;21/08/2021\nTotal;;;4;\n',
    "rdb": b"# USGS\nagency_cd\tsite_no\tdatetime\t01_00060\n5s\t15s\t20d\t14n\nUSGS\t01\t2012-09-01\t191\n",
    "fixed": b"Biomark\n\nScan Date  HEX Tag ID\n---------- --------------\n01/02/2020 3DD.003E04BB21\n",
    "inp": b"/* fish */ " + LIVE_DEAD.encode(),
    "occasions": OCCASIONS.encode(),
    "water-data": WATER_DATA.encode(),
    "logger": ("#,Date-Time (PDT/PST),Temp (°C)\n" + "".join(f"1,{one}:00,9\n" for one in HOURS)).encode(),
    "utm": b"site,utm zone,easting,northing,datum\nFord,10T,500000,5000000,NAD27\nMill,11,400000,5100000,\n",
    "geojson": json.dumps({"features": [{"geometry": LINE, "properties": {"name": "A"}}]}).encode(),
    "kml": kml(placemark("A", "LineString", "1,2 1,3", length=111), placemark("B", "Point", "1,2,0")),
}
FILES["kmz"] = zipped({"doc.kml": FILES["kml"]})
SHAPES = [
    shapefile_parts([("A", shape), ("B", shape)]) for shape in ([UTM_LINE, UTM_LINE[::-1]], UTM_LINE[0])
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\x7f\x80\n\t ,;."<>&-019/*[]{}'),
    *(b"nan", b"inf", b"1e999", b"null", b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"9" * 30, "²٣".encode()),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 999), st.integers(0, 8) | st.none(), st.sampled_from(PIECES) | st.binary(max_size=4)
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, edits):
    """An edit with no length overwrites, which keeps a binary file's offsets."""
    for place, length, piece in edits:
        at = place * 7919 % (len(content) + 1)
        content = content[:at] + piece + content[at + (len(piece) if length is None else length) :]
    return content


@st.composite
def files(draw):
    if draw(st.integers(0, 3)):
        return damaged(FILES[draw(st.sampled_from(sorted(FILES)))], draw(EDITS))
    parts = draw(st.sampled_from(SHAPES))
    name = draw(st.sampled_from(["map.shp", "map.dbf", "map.prj"]))
    return zipped(parts | {name: damaged(parts[name], draw(EDITS))})


@searching(150)
@given(content=files(), method=st.sampled_from(["removal", "size-structure", "cjs"]))
def test_a_damaged_file_is_read_or_refused(tmp_path, content, method):
    (path := tmp_path / "file").write_bytes(content)
    try:
        table = read_table(path, estimators.load(method).main_table.rows)
    except InputError as error:
        refusal = str(error)
    else:
        refusal = None
        assert all(len(cells) == len(table) for cells in table.columns().values())
    assert refusal is None or refusal.startswith("file")


@searching(40)
@given(content=files())
@pytest.mark.slow
def test_a_damaged_file_is_planned_or_says_why_not(run, content):
    outcome = run(content, dry_run=True, accept=True)

    assert outcome["ready"] or outcome["questions"] or outcome["problems"][0]["level"] == "error"
    json.dumps(outcome, allow_nan=False)


@searching(200)
@given(text=st.text("0123456789.,:/-+ °'ENSTZ²٣", max_size=24) | st.text(max_size=12))
def test_a_cell_is_read_as_something_possible_or_not_at_all(text):
    assert all(moment.year >= dates.EARLIEST_YEAR - 1 for moment in dates.readings(text).values())
    assert (dates.read_time(text) or time()).hour < 24
    assert not any(map(math.isnan, numbers.readings(text).values()))
    assert max(grids.british_point(text) or [0]) < 2e6
    with suppress(ValueError):
        assert abs(read_degrees(text, 90)) <= 90
    with suppress(ValueError):
        assert read_pit_code(code := read_pit_code(text).code).code == code
