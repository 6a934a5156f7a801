"""The rules that the screen must apply with no server, run in Chromium."""

import random

import pytest

from apps.field.packs import survey_pack
from apps.pages.units import Units
from apps.surveys.models import Catch, Visit
from fishproj.tables.pit_codes import read_pit_code

NOTATIONS = [
    *("3D9.1C2DF852FF", "985.121030333183", "989001040497441", "900_118001865262", "900 118001865262"),
    *("B982091062594274", "3dd.003e04bb21", "3DD003E04BB21", "1F1-16C-1054", "003E214807", "985.12102977403"),
    *("8000E1349EA83640", "8001 F65C2DF852FF", "900.2260001234", "989.001040497"),
]


def server_code(text):
    try:
        return read_pit_code(text).code
    except ValueError:
        return None


def test_the_screen_reads_every_pit_code_as_the_server_does(rule):
    rng, texts = (
        random.Random(1),
        [*NOTATIONS, "..........", "9.85121E+14", "985.999999999999", "1E-1234567", ""],
    )
    for text in rng.choices(NOTATIONS, k=2000):
        at = rng.randrange(len(text))
        texts.append(text[:at] + rng.choice([*"09AEFG._- ", ""]) + text[at + rng.randrange(2) :])

    assert rule("pit", "(pit, texts) => texts.map(pit.pitCode)", texts) == [
        server_code(text) for text in texts
    ]


def test_a_scan_is_told_from_the_length_typed_before_it(rule):
    cases = [(typed, scan) for typed in ("", "85", "123", "7.5") for scan in NOTATIONS]
    split = "(pit, all) => all.map(([typed, scan]) => pit.splitScan(typed + scan, [0, typed.length]))"

    assert rule("pit", split, cases) == [{"typed": typed, "scanned": scan} for typed, scan in cases]
    assert rule("pit", split, [("123", ""), ("", "98512103")]) == [None, None]


def test_the_screen_converts_us_units_as_the_pages_do(rule):
    names = [field.name for model in (Visit, Catch) for field in model.content_fields()] + ["velocity_m_s"]
    store = "(units, names) => names.map((name) => units.unitOf(name, {units: 'us'}).store(12.5))"

    us = Units(us=True)
    assert rule("units", store, names) == pytest.approx(
        [us[us.of_field(name)].stored(12.5) for name in names]
    )


def test_the_screen_takes_each_quantitys_unit_from_the_pack(rule, cast):
    cast.project.units_by_quantity = {"site_size": "ft", "fish_length": "cm", "fish_weight": "kg"}
    survey = {"shown_units": survey_pack(cast.survey, cast.technician)["survey"]["shown_units"]}
    both_ways = """(units, [survey, names]) =>
        names.map((name) => [units.unitOf(name, survey).store(10), units.measure(name, 3, survey)])"""

    assert rule("units", both_ways, [survey, ["length_m", "length_mm", "weight_g", "temperature_c"]]) == [
        [3.048, "9.84 ft"],
        [100, "0.3 cm"],
        [10_000, "0.003 kg"],
        [10, "3 °C"],
    ]


def draws(rule, plan, share, uniforms):
    walk = """(selection, [plan, share, uniforms]) =>
        uniforms.reduce((made, draw) => [...made, selection.nextDraw(plan, share, made, draw)], [])"""
    return rule("selection", walk, [plan, share, uniforms])


def test_a_units_chance_leans_towards_the_share_wanted(rule):
    made = draws(rule, "adaptive", 0.5, [0.1, 0.2, 0.3, 0.4, 0.3, 0.9, 0.9, 0.9, 0.9, 0.55])

    # 2a − b/(i − 1) from the fifth unit on, held between a/2 and 1.5a.
    chances = [0.5] * 4 + [0.25, 0.25, 1 - 4 / 6, 1 - 4 / 7, 1 - 4 / 8, 1 - 4 / 9]
    assert [one["probability"] for one in made] == pytest.approx(chances)
    assert [one["selected"] for one in made] == [True] * 4 + [False] * 5 + [True]


def test_even_steps_keep_their_random_start(rule):
    made = draws(rule, "systematic", 1 / 12, [0.3, *[0.9] * 29])

    assert [number for number, one in enumerate(made, 1) if one["selected"]] == [4, 16, 28]
