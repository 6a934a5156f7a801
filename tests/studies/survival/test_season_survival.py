"""From stored passes to survival between seasons, and its relation to flow."""

from datetime import date, datetime, timedelta

import pytest

from apps.analyses.models import Analysis
from apps.datasets.models import Readings, Series
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import River, Section
from apps.studies.survival.tables.series_window import placed, summarise
from apps.surveys.models import Catch, SizeClass, Survey


def survey(cast, season, day, fish, site="A", selection="random", size_class="fry"):
    """Two sites of 100 m, where three passes catch seven eighths of so many fish."""
    made = Survey(project=cast.project, name=f"{season} {day.year}", design="removal", start_date=day)
    made = cast.save(made, season=season, site_selection=selection)
    for name in (site, "B"):
        cast.visit(name, (fish // 2, fish // 4, fish // 8), survey=made, date=day, size_class=size_class)
    return str(made.analyses.get().id)


def ask(cast, totals, **inputs):
    inputs = {"species": str(cast.trout.id), "size_class": "fry", "totals": totals, **inputs}
    return cast.save(Analysis(project=cast.project, name="Winter", recipe="season-survival", inputs=inputs))


def answer(saved, scope="provisional"):
    run_pending()
    return saved.answers.get(scope=scope)


def ratios(saved):
    return [e.value for e in answer(saved).run.outcome.result.estimates if e.quantity == "apparent_survival"]


@pytest.mark.slow
def test_stored_passes_and_flows_give_the_true_survivals_and_their_line(cast, client):
    gauge, totals, readings = (
        cast.save(Series(project=cast.project, name="Gauge", quantity="discharge")),
        [],
        [],
    )
    for year, flow in enumerate((2, 4, 6, 5), 2019):
        totals.append(survey(cast, "autumn", date(year, 10, 1), 800))
        totals.append(survey(cast, "spring", date(year + 1, 4, 1), 80 * flow, size_class="parr"))
        # Autumn floods lie outside the window, and the last winter's gauge failed half way.
        readings.append((datetime(year, 11, 1), 99.0, ""))
        days = range(90 if year < 2022 else 45)
        readings += [(datetime(year, 12, 1) + timedelta(days=day), float(flow), "") for day in days]
    write.create_many(list(Readings.of(gauge, readings)), by=None)
    window = {"series": str(gauge.id), "window_start": "1 Dec", "window_end": "28 Feb"}
    saved = ask(cast, totals, later_size_class="parr", season="autumn", later_season="spring", **window)

    outcome = answer(saved).run.outcome

    assert ratios(saved) == pytest.approx([0.2, 0.4, 0.6, 0.5], abs=0.01)
    assert outcome.result.get("slope", section="Upper").value == pytest.approx(0.1, abs=0.003)
    assert [note.message for note in outcome.notes] == [
        "Gauge lacks 45 of the 90 days from 1 Dec 2022. That period is left out of the line."
    ]
    client.force_login(cast.biologist)
    assert "It rose with mean discharge" in client.get(saved.get_absolute_url()).text


def test_a_corrected_catch_reaches_the_survival_and_unapproved_visits_give_no_approved_one(cast):
    saved = ask(
        cast, [survey(cast, "summer", date(2023, 8, 1), 800), survey(cast, "autumn", date(2023, 10, 1), 400)]
    )
    assert ratios(saved) == pytest.approx([0.5], abs=0.01)

    for catch in Catch.objects.filter(fishing_pass__visit__date=date(2023, 10, 1)):
        cast.save(catch, count=catch.count // 2)

    assert ratios(saved) == pytest.approx([0.25], abs=0.01)
    assert not answer(saved, "approved").run.outcome.result.estimates


def test_totals_of_different_hand_picked_sites_are_not_compared(cast):
    first = survey(cast, "summer", date(2023, 8, 1), 80, selection="hand-picked")
    second = survey(cast, "autumn", date(2023, 10, 1), 40, site="Elsewhere", selection="hand-picked")

    assert "not of the same water or the same sites" in answer(ask(cast, [first, second])).failure


def test_fry_against_next_year_s_fry_is_said_not_to_be_survival(cast, client):
    saved = ask(cast, [survey(cast, "summer", date(year, 8, 1), 80) for year in (2022, 2023)])
    answer(saved)
    client.force_login(cast.biologist)

    shown = client.get(saved.get_absolute_url()).context["result"]

    assert shown["warnings"][0].code == "new-recruits"


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ((1, 15), (2, 29), (date(2023, 1, 15), date(2023, 2, 28))),
        ((12, 1), (1, 31), (date(2022, 12, 1), date(2023, 1, 31))),
        ((6, 1), (6, 30), (date(2022, 6, 1), date(2022, 6, 30))),
    ],
)
def test_a_window_falls_in_the_period_or_just_before_it(start, end, expected):
    assert placed(start, end, date(2022, 10, 1), date(2023, 4, 1)) == expected


def test_a_thermometer_in_the_air_gives_no_temperature_of_the_water(cast):
    logger = cast.save(Series(project=cast.project, name="Logger", quantity="temperature"))
    readings = [(datetime(2023, 7, day), 45.0 if day == 10 else 12.0, "") for day in range(1, 11)]
    write.create_many(list(Readings.of(logger, readings)), by=None)

    summary = summarise(logger, date(2023, 7, 1), date(2023, 7, 10))

    assert (summary.highest, summary.days_read, summary.readings_in_air) == (12, 9, 1)


def measured_survey(cast, day, fish, section=None):
    """One site, whose first pass catches all. `fish` are the numbers at each length; None is only counted."""
    made = cast.save(Survey(project=cast.project, name=f"Survey {day}", design="removal", start_date=day))
    first = cast.visit("A", (0, 0, 0), survey=made, date=day, section=section).passes.first()
    for length, count in fish.items():
        cast.catch(first, length_mm=length, count=count)
    return str(made.analyses.get().id)


def follow(cast, first, later, **inputs):
    for name, start in (("fry", 0), ("parr", 80)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=start))
    days = date(2023, 7, 1), date(2023, 10, 1)
    return ask(
        cast, [measured_survey(cast, *one) for one in zip(days, (first, later), strict=True)], **inputs
    )


@pytest.mark.parametrize(
    ("first", "later", "size_class", "survival"),
    [
        ({60: 200}, {75: 60, 88: 60}, "fry", 0.6),
        ({60: 50, None: 150}, {75: 20, 88: 20, None: 80}, "fry", 0.6),
        ({60: 200, 130: 100}, {75: 60, 88: 60, 150: 40}, "fry", 0.6),
        ({60: 200, 130: 100}, {75: 60, 88: 60, 150: 40}, "parr", 0.4),
        ({60: 200}, {75: 120, 450: 30}, "fry", 0.6),
        ({60: 200}, {88: 120}, "fry", 0.6),
    ],
)
def test_fish_that_outgrow_their_class_have_not_died(cast, first, later, size_class, survival):
    saved = follow(cast, first, later, size_class=size_class)

    assert ratios(saved) == pytest.approx([survival], abs=0.005)
    assert "classes-overlap" not in {note.code for note in answer(saved).run.outcome.notes}


def test_year_classes_that_overlap_in_length_are_not_said_to_give_survival(cast, client):
    saved = follow(cast, {70: 200, 82: 100}, {78: 60, 90: 100})
    answer(saved)
    client.force_login(cast.biologist)

    assert "This may not be survival" in client.get(saved.get_absolute_url()).context["result"]["sentence"]


def test_two_rivers_with_one_section_name_are_two_series_over_new_year_and_a_zero_is_one_point(cast):
    other = cast.save(Section(river=cast.save(River(project=cast.project, name="Beck")), name="Upper"))
    totals = [
        measured_survey(cast, date(2023, 11, 1), {60: 100}),
        measured_survey(cast, date(2023, 11, 2), {60: 40}, other),
        measured_survey(cast, date(2024, 2, 1), {70: 50}),
        measured_survey(cast, date(2024, 2, 2), {70: 0}, other),
    ]

    result = answer(ask(cast, totals, size_class="all sizes")).run.outcome.result

    found = {e.group["section"]: e.value for e in result.estimates if e.quantity == "apparent_survival"}
    assert found == pytest.approx({"Upper (Alder)": 0.5, "Upper (Beck)": 0}, abs=0.005)
