"""What a file's values show is read, and what they leave in doubt is asked. The files are invented."""

from datetime import date, time
from pathlib import Path

import pytest
from django.db.models import Sum

from apps.marks.models import Mark
from apps.rivers.models import Site
from apps.surveys.models import Catch, Pass, Visit
from tests.imports.helpers import asked, by_pass, places

FILES = Path(__file__).with_name("files")
FISH = "site,date,pass,species"
TROUT = "A,2024-08-05,1,Brown trout"


def stored(*names):
    return list(Catch.objects.order_by("id").values_list(*names, flat=len(names) == 1))


def dives(site):
    passes = Pass.objects.filter(visit__site__name=site).order_by("visit__date", "number")
    return list(passes.annotate(fish=Sum("catches__count")).values_list("fish", flat=True))


def marks(event):
    return Catch.objects.filter(marks__event=event).aggregate(fish=Sum("count"))["fish"]


def test_streams_of_one_name_with_two_keys_and_positions_are_two_places(run):
    outcome = run(FILES / "same-name-streams.csv", design="removal")

    assert outcome["totals"]["sites"] == 2
    assert set(Site.objects.values_list("section__river__name", "latitude")) == {
        ("Otter Brook (501)", 44.1012),
        ("Otter Brook (877)", 45.302),
    }
    first_only = "".join((FILES / "same-name-streams.csv").read_text().splitlines(keepends=True)[:4])
    assert run(first_only, design="removal")["adds"] == []


def test_a_name_far_from_its_stored_site_is_asked_about(run):
    table = "site,lat,lon,date,pass,species,count\nMill,{},-3.2,2024-08-0{},1,Brown trout,4\n"
    run(table.format(56.1, 1), design="removal")

    assert run(table.format(56.101, 2), design="removal")["imported"]
    assert asked(run(table.format(57.6, 3), design="removal", accept=True)) == ["namesakes"]
    run(table.format(57.6, 3), design="removal", namesakes="apart")
    assert sorted(Site.objects.values_list("name", flat=True)) == ["Mill", "Mill (57.60, -3.20)"]


def test_repeat_swims_become_dives(run):
    assert asked(run(FILES / "repeat-swims.csv", design="snorkel", accept=True)) == ["recounts"]

    run(FILES / "repeat-swims.csv", design="snorkel", recounts="repeats")

    assert dives("Willow Glide") == [40, 44]
    assert Pass.objects.get(visit__site__name="Willow Glide", number=2).start_time == time(13, 45)


def test_lanes_add_up_unasked(run):
    rows = "A,2024-08-01,left,one,Brown trout,4\nA,2024-08-01,right,two,Brown trout,7\n"
    run(f"site,date,lane,diver,species,count\n{rows}", design="snorkel")

    assert dives("A") == [11]


def test_a_count_that_only_rises_is_asked_about(run):
    answers = {"running-total:count": "running"}
    rows = (f"Weir,2024-05-0{day},Brown trout,{n}\n" for day, n in enumerate((3, 10, 10, 24, 31, 40), 1))
    table = f"trap,date,species,count\n{''.join(rows)}"

    assert asked(run(table, design="trap", accept=True)) == list(answers)
    run(table, design="trap", answers=answers)
    assert by_pass("Weir") == [3, 7, 0, 14, 7, 9]


def test_a_running_total_that_falls_is_named_by_row(run):
    rows = (f"Weir,2024-05-0{day},Brown trout,{n}\n" for day, n in enumerate((3, 10, 2, 24), 1))

    outcome = run(
        f"trap,date,species,n\n{''.join(rows)}", design="trap", answers={"running-total:n": "running"}
    )

    assert places(outcome, "total-falls") == [(4, "n", "2")]


def test_r_is_a_recapture(run):
    run(FILES / "recap-word.csv", design="mark-recapture")

    assert (marks("given"), marks("seen")) == (180, 35)


def test_recaptures_with_no_marking_ask_whether_all_were_marked(run):
    assert asked(run(FILES / "implied-marks.csv", design="mark-recapture", accept=True)) == ["all-marked"]

    run(FILES / "implied-marks.csv", design="mark-recapture", all_marked="yes")

    assert (marks("given"), marks("seen")) == (180, 35)
    assert run(FILES / "implied-marks.csv", design="mark-recapture", all_marked="yes")["adds"] == []


def test_m_may_be_marked_or_dead(run):
    answers = {"value:disposition:M": "marked", "value:disposition:R": "recaptured"}
    assert asked(run(FILES / "disposition-m.csv", design="removal", accept=True)) == list(answers)

    run(FILES / "disposition-m.csv", design="mark-recapture", answers=answers)

    assert (stored("fate"), marks("given"), marks("seen")) == (["released"] * 3, 2, 1)


@pytest.mark.parametrize(
    ("column", "word"), [("fate", "released dead"), ("mortality", "some"), ("recap", "LV"), ("alive", "weak")]
)
def test_a_word_that_bears_on_a_figure_is_a_question(run, column, word):
    outcome = run(f"{FISH},count,{column}\n{TROUT},4,{word}\n", design="removal", accept=True)

    assert asked(outcome) == [f"value:{column}:{word}"]


def test_min_is_a_fish_and_not_a_summary(run):
    assert run(FILES / "minnow-row.csv", design="removal", accept=True)["totals"]["fish"] == 262


def test_a_row_of_least_figures_is_still_a_summary(run):
    table = "site,date,species,count\nA,2024-08-01,BNT,9\nB,2024-08-01,BNT,4\nMin,,,4\n"

    assert run(table, design="snorkel")["totals"]["fish"] == 13


def test_min_is_no_eurasian_minnow_beside_chinook(run):
    run("site,date,species,count\nA,2024-08-01,CHN,9\nA,2024-08-01,MIN,4\n", design="snorkel", accept=True)

    assert stored("species__name") == ["Chinook salmon", "MIN (unidentified)"]


def test_swedish_columns_are_read(run):
    outcome = run(FILES / "unread-columns.csv", design="trap", accept=True)

    assert outcome["totals"]["tags"] == 3
    assert sorted(stored("length_mm", "weight_g", "fate"))[:3] == [
        (138, 22, "died"),
        (141, 24.5, "released"),
        (147, 27.3, "died"),
    ]


@pytest.mark.parametrize(
    ("header", "species", "dead"),
    [
        ("Station;Date de pêche;Passage;Espèce;Effectif;Taille (mm);Devenir", "Truite fario", "Mort"),
        ("Estación;Fecha;Pasada;Especie;Nº de peces;Longitud (mm);Destino", "Trucha comun", "Muerto"),
        ("Probestelle;Datum;Durchgang;Fischart;Anzahl;Länge (mm);Verbleib", "Bachforelle", "tot"),
        ("Stasjon;Dato;Omgang;Art;Antall;Lengde (mm);Skjebne", "Ørret", "Død"),
        ("Lokalnamn;Fiskedatum;Fiskeomgång;Art;Antal;Längd (mm);Åtgärd", "Öring", "Död"),
    ],
)
def test_five_languages_need_no_question(run, header, species, dead):
    run(f"{header}\nA;2024-08-05;2;{species};3;120;{dead}\nA;2024-08-05;1;{species};7;;\n", design="removal")

    assert by_pass("A") == [7, 3]
    assert ("Brown trout", 120, "died") in stored("species__name", "length_mm", "fate")


@pytest.mark.parametrize("header", ["Längd", "Längd (m)"])
def test_a_foreign_length_beside_counts_is_the_site_s(run, header):
    run(f"Lokal;Datum;{header};Art;Fiske 1;Fiske 2\nA;2024-08-05;45;Lax;30;9\n", design="removal")

    assert (Visit.objects.get().length_m, stored("length_mm")) == (45, [None, None])


def test_german_tag_is_the_day(run):
    run("Strecke;Jahr;Monat;Tag;Art;Anzahl\nA;2024;8;5;Äsche;3\n", design="snorkel")

    assert (Visit.objects.get().date, Mark.objects.count()) == (date(2024, 8, 5), 0)


def test_sizes_tags_and_deaths_are_known_under_any_header(run):
    rows = (
        f"{TROUT},{mm**3 / 1e5:.1f},{mm},3DD.003E1920{mm % 97:02},{'dead' if mm == 90 else 'released'}\n"
        for mm in (90, 143, 112, 201, 165)
    )
    outcome = run(f"{FISH},paino,pituus,merkki,tila\n{''.join(rows)}", design="removal")

    assert (asked(outcome), outcome["totals"]["tags"]) == ([], 5)
    assert stored("length_mm", "weight_g", "fate")[:2] == [(90, 7.3, "died"), (143, 29.2, "released")]


@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("fork-and-total", {112: "fork", 143: "fork", 121: "fork", 410: "total", 280: "total", 330: "total"}),
        ("length-type", {112: "fork", 410: "total", 121: "fork"}),
        ("units-row-fish", {112: "fork", 143: "fork", 121: "fork"}),
        ("units-in-cells", {112: "fork", 143: "fork", 121: "fork"}),
    ],
)
def test_each_length_is_read_with_its_kind(run, name, lengths):
    run(FILES / f"{name}.csv", design="removal")

    assert dict(stored("length_mm", "length_kind")) == lengths


@pytest.mark.parametrize(
    ("header", "cells"), [("length", ("11.2 cm", "143mm")), ("length,length unit", ("11.2,cm", "143,mm"))]
)
def test_each_row_may_have_its_own_unit(run, header, cells):
    run(f"{FISH},{header}\n{TROUT},{cells[0]}\n{TROUT},{cells[1]}\n", design="removal")

    assert stored("length_mm") == [112, 143]


def test_centimetres_among_millimetres_are_asked_about(run):
    rows = [f"{TROUT},{mm}" for mm in (110, 130, 150)]
    rows += [f"B,2024-08-06,1,Brown trout,{cm}" for cm in (11.5, 12, 16)]
    table = "\n".join([f"{FISH},length_mm", *rows])

    assert asked(run(table, design="removal", accept=True)) == ["mixed-units:length_mm"]
    run(table, design="removal", answers={"mixed-units:length_mm": "other"})
    assert stored("length_mm") == [110, 130, 150, 115, 120, 160]


def test_mixed_degrees_are_pointed_out(run):
    assert asked(run(FILES / "mixed-degrees.csv", design="trap")) == ["mixed-units:water_temp"]

    run(FILES / "mixed-degrees.csv", design="trap", accept=True)

    degrees = Visit.objects.values_list("water_temperature_c", flat=True)
    assert [round(one, 1) for one in degrees[:6]] == [8.5, 9.1, 7.9, 10.2, 11.1, 12.8]


def test_no_data_codes_are_not_figures(run):
    outcome = run(f"{FISH},fl_mm,temp_c\n{TROUT},120,-99\n{TROUT},9999,-99\n", design="removal")

    assert (stored("length_mm"), Visit.objects.get().water_temperature_c) == ([120, None], None)
    assert (3, "fl_mm", "9999") in places(outcome, "no-data")
    counts = f"{FISH},count\n{TROUT},12\nB,2024-08-05,1,Brown trout,999\n"
    assert "no-data:count:999" in asked(run(counts, design="removal", accept=True))


def test_months_ask_for_their_day(run):
    assert asked(run(FILES / "month-year.csv", design="removal")) == ["day-of-month"]

    assert run(FILES / "month-year.csv", design="removal", day_of_month="31")["totals"]["fish"] == 211
    assert Visit.objects.earliest("date").date == date(1998, 6, 30)


def test_passes_are_found_under_method(run):
    run(FILES / "pass-in-method.csv", design="removal")

    assert (by_pass("Ash"), by_pass("Yew")) == ([50, 20, 8], [31, 12, 4])


def test_keys_that_match_by_value_are_asked_about(run):
    files = (FILES / "key-names-fish.csv", FILES / "key-names-surveys.csv")
    assert asked(run(*files, design="snorkel")) == ["same-key:SID:SurveyID@key-names-fish.csv"]

    run(*files, design="snorkel", accept=True)

    assert dives("Pool 1") == [25, 16, 40]
    assert list(Visit.objects.values_list("visibility_m", flat=True)) == [3, 4, 2]


def test_trials_take_the_number_released(run):
    totals = run(FILES / "trials.csv")["totals"]

    assert (totals["released"], totals["recaptured"]) == (1494, 134)


def test_a_refished_pass_has_the_effort_of_its_fish(run):
    outcome = run(*sorted(FILES.glob("refished-pass-*")), design="removal")

    assert list(Pass.objects.filter(visit__site__name="Larch 1").values_list("seconds", flat=True)) == [
        900,
        850,
    ]
    assert places(outcome, "pass-refished") == [(2, "Pass", "1")]


def test_two_efforts_of_one_pass_are_asked_about(run):
    table = f"{FISH},count,seconds\n{TROUT},4,200\n{TROUT},9,900\n"

    assert asked(run(table, design="removal", accept=True)) == ["efforts:seconds"]
    run(table, design="removal", answers={"efforts:seconds": "sum"})
    assert Pass.objects.get().seconds == 1100


def test_fish_observed_beside_the_catch_are_stored_as_seen(run):
    run(FILES / "seen-column.csv", design="removal")

    assert by_pass("A") == [40, 15]
    assert sum(Catch.objects.filter(fate="seen").values_list("count", flat=True)) == 8


@pytest.mark.parametrize("covered", ["60", "60%", "0.6"])
def test_the_permit_and_the_part_covered_are_read(run, covered):
    run(f"{FISH},count,permit,part covered\n{TROUT},4,SC-118,{covered}\n", design="removal")

    assert Visit.objects.values_list("permit", "covered_percent").get() == ("SC-118", 60)
