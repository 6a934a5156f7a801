"""Positions in grids, and sections and sites from KML and shapefiles."""

import zipfile

import pytest

from apps.rivers.models import Section, Site
from apps.spawning.models import Redd
from fishproj.tables import limits
from tests.imports.helpers import asked, places
from tests.tables.maps import UTM_LINE, kml, placemark, shapefile_parts, zipped

# On a zone's central meridian, 5,000 km from the equator.
NORTH = 45.15348


def position(name="Ford"):
    site = Site.objects.get(name=name)
    return site.latitude, site.longitude


def refusal(outcome):
    return " ".join(one["message"] for one in outcome["problems"] if one["level"] == "error")


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("utm_zone,easting,northing", "10,500000,5000000", (NORTH, -123)),
        ("Zone,UTM_E,UTM_N", "10T,500000,5000000", (NORTH, -123)),
        ("Zone,UTM_E,UTM_N", "10S,500000,4000000", (36.14472, -123)),
        ("UTM zone,easting,northing", "59G,500000,5000000", (-NORTH, 171)),
        ("Sone,UTM_Øst,UTM_Nord", "33W,500000,5000000", (NORTH, 15)),
        ("UTM33N_X,UTM33N_Y", "500000,5000000", (NORTH, 15)),
        ("epsg,x,y", "32633,500000,5000000", (NORTH, 15)),
        ("epsg,x_coord,y_coord", "32633,500000,5000000", (NORTH, 15)),
        ("UTM", "10T 500000 5000000", (NORTH, -123)),
        ("easting,northing", "-123.00001,45.15348", (NORTH, -123)),
        # The summit of Ben Nevis.
        ("NGR", "NN 16667 71283", (56.7968, -5.0036)),
        # RT 90 calls the northing X. This is Stockholm.
        ("X_RT90,Y_RT90", "6580822,1628294", (59.33, 18.06)),
    ],
)
def test_a_grid_that_the_file_states_needs_no_question(run, header, cells, expected):
    outcome = run(f"site,{header}\nFord,{cells}\n")

    assert asked(outcome) == []
    assert position() == pytest.approx(expected, abs=0.01 if "RT90" in header else 0.0002)


def test_an_old_datum_is_shifted(run):
    run("site,utm zone,easting,northing,datum\nFord,10,500000,5000000,NAD27\n")

    assert 0.0005 < -123 - position()[1] < 0.002


def test_an_unstated_grid_is_asked_for_and_checked(run):
    text = "site,date,redd id,species,easting,northing\nFord,2024-10-01,R1,Brown trout,500000,5000000\n"

    assert asked(run(text, design="redd")) == ["grid"]
    assert "cannot be in" in refusal(run(text, design="redd", grid="EPSG:27700"))
    assert "no zone or EPSG code" in refusal(run(text, design="redd", grid="EPSG:999999"))
    assert run(text, design="redd", grid="10 north")["imported"]
    assert Redd.objects.values_list("latitude", "longitude").get() == pytest.approx((NORTH, -123), abs=1e-5)


def test_no_zone_is_suggested_but_that_of_a_site_near_by(run):
    outcome = run("site,easting,northing\nMill,500000,5000000\n", accept=True)
    assert (position("Mill"), len(places(outcome, "no-grid"))) == ((None, None), 1)

    run("site,lat,lon\nWeir,45.2,-123.1\n")
    run("site,easting,northing\nFord,500000,5000000\n", accept=True)
    assert position() == pytest.approx((NORTH, -123), abs=1e-5)


def test_a_zone_with_land_on_both_sides_of_the_equator_is_asked_about(run):
    assert asked(run("site,utm zone,easting,northing\nFord,33,500000,7000000\n")) == ["hemisphere"]


def test_a_position_outside_its_grid_is_left_empty(run):
    rows = "Ford,10,500000,5000000\nMill,10,500100,5000100\nWeir,10,500000,50000000\n"
    outcome = run(f"site,utm zone,easting,northing\n{rows}")

    assert [row for row, *_ in places(outcome, "bad-position")] == [4]
    assert position("Weir") == (None, None)


@pytest.mark.parametrize("pack", [bytes, lambda content: zipped({"doc.kml": content})])
def test_kml_gives_sections_with_lengths_and_sites(run, pack):
    content = kml(
        placemark("Gorge", "LineString", "0,0,5 0.01,0,5"),
        placemark("Gorge", "LineString", "0.02,0 0.01,0"),
        placemark("Åby", "Point", "0.015, 0.001,0", section="Gorge"),
        placemark("Lake", "Polygon", "0,0 1,0 1,1 0,0"),
    )
    outcome = run(pack(content))

    gorge = Section.objects.get(name="Gorge")
    # A degree of the equator is 111,319.5 m.
    assert (gorge.length_m, gorge.line) == (2226.4, [[0, 0], [0.01, 0], [0.02, 0]])
    assert (Site.objects.get(name="Åby").section, position("Åby")) == (gorge, (0.001, 0.015))
    assert [row for row, *_ in places(outcome, "feature-left-out")] == [4]


def test_a_stated_length_is_checked_against_the_line(run):
    content = kml(placemark("Gorge", "LineString", "0,0 0.02,0", length=2.3))

    assert [(one["key"], one["suggested"]) for one in run(content)["questions"]] == [("unit:length", "km")]
    assert places(run(content, answers={"unit:length": "m"}, dry_run=True), "length-differs")
    run(content, accept=True)
    assert Section.objects.get(name="Gorge").length_m == 2300


def test_a_broken_line_gives_no_length(run):
    outcome = run(
        zipped(shapefile_parts([("Gorge", [UTM_LINE, [(1e5, 5e6), (2e5, 5e6)]]), ("Flat", [UTM_LINE])]))
    )

    assert Section.objects.get(name="Gorge").length_m is None
    assert places(outcome, "feature-left-out")


def test_zipped_shapefiles_are_read_by_their_prj(run):
    lines = shapefile_parts([("Gorge", [UTM_LINE])], name="gis/lines")
    run(zipped(lines | shapefile_parts([("Åby", UTM_LINE[0])], encoding="cp1252", name="gis/points")))

    assert Section.objects.get(name="Gorge").length_m == 1000
    assert position("Åby") == pytest.approx((NORTH, -123), abs=1e-5)


def test_a_shapefile_with_no_prj_is_asked_about(run):
    content = zipped(shapefile_parts([("Gorge", [UTM_LINE])], epsg=None))

    assert asked(run(content)) == ["grid"]
    run(content, grid="EPSG:32610")
    assert Section.objects.get(name="Gorge").length_m == 1000


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b'<!DOCTYPE kml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>', "entities"),
        (b'<!DOCTYPE kml [<!ENTITY a SYSTEM "other.txt">]><kml>&a;</kml>', "entities"),
        (kml("<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"), "no placemarks"),
        (kml(placemark("Ford", "Point", "500000,5000000")), "cannot be one in latitude"),
        (zipped({"doc.kml": kml(" " * 20_000)}), "once it is unpacked"),
        (zipped({"doc.kml": kml()}, zipfile.ZIP_BZIP2), "unusual way"),
        (zipped({"map.shp": b""}), ".dbf"),
        (shapefile_parts([("Ford", (1, 2))], epsg=None)["map.shp"], "in one zip file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_map_that_cannot_be_read_is_refused_with_the_reason(run, monkeypatch, content, reason):
    monkeypatch.setattr(limits, "MOST_MAP_BYTES", 10_000)

    assert reason in refusal(run(content))


def test_a_header_of_many_digits_is_read_at_once(run):
    outcome = run(
        f"site,date,species,pass,count,{'9' * 70}\nA,2024-08-01,Brown trout,1,5,7\n", design="removal"
    )

    assert outcome["totals"]["fish"] == 5
