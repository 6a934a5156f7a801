"""The frame follows the section, and an edit outside a visit moves no approved figure unasked."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.analyses import corrections
from apps.analyses.models import Answer, Estimate
from apps.imports.models import Import
from apps.jobs.queue import run_pending
from apps.records import write
from apps.records.models import Change
from apps.rivers.models import Section, Site
from apps.spawning.models import Redd
from apps.studies.shared.tables.frame import shortfall
from apps.surveys import review
from apps.surveys.models import SizeClass, Stratum, Survey, Visit
from tests.studies.counting import new_survey, notes, outcome, store

CATCHES = [60, 20, 7]


def total(survey, scope="provisional"):
    run_pending()
    own = Estimate.objects.filter(answer__analysis__survey=survey, answer__scope=scope)
    return own.get(level="section", quantity="abundance")


def fish(cast, survey, section=None, approved=True, **fields):
    visits = [cast.visit(name, CATCHES, survey=survey, section=section, **fields) for name in "AB"]
    return [review.approve(visit, by=None) for visit in visits] if approved else visits


def patch(client, cast, kind, record, **values):
    client.force_login(cast.biologist)
    body = {"version": record.version, **values}
    reply = client.patch(f"/api/v1/{kind}/{record.id}/", body, content_type="application/json")
    assert reply.status_code == 200, reply.json()
    record.refresh_from_db()


def edit(client, cast, route, record, **values):
    """Send the page's form as it was shown, but for these values."""
    client.force_login(cast.biologist)
    address = reverse(route, args=[record.id])
    shown = {field.name: field.value() for field in client.get(address).context["form"]}
    reply = client.post(address, {name: value for name, value in (shown | values).items() if value})
    return reply.context["form"].errors if reply.status_code == 200 else {}


def as_left_by_the_first_release():
    Answer.objects.update(rules=1)
    corrections.begin()


@pytest.fixture
def unmeasured(cast):
    return cast.save(Section(river=cast.river, name="Lower"))


@pytest.mark.parametrize("way", ["page", "rest", "km", "first release"])
def test_a_length_given_later_fills_every_survey_that_had_none(cast, client, unmeasured, way):
    surveys = [cast.survey, new_survey(cast, "removal")]
    for survey in surveys:
        fish(cast, survey, unmeasured)
    at_sites = total(cast.survey)
    assert at_sites.covers == "sites-fished"

    if way == "page":
        assert not edit(client, cast, "section-edit", unmeasured, length_m=1000)
    elif way == "first release":
        Section.objects.filter(id=unmeasured.id).update(length_m=1000)
        as_left_by_the_first_release()
    else:
        size = {"length_m": 1000} if way == "rest" else {"start_km": 3, "end_km": 4}
        patch(client, cast, "sections", unmeasured, **size)

    for survey in surveys:
        found = total(survey, "approved")
        assert (found.covers, found.value) == ("whole", pytest.approx(5 * at_sites.value))


def test_an_imported_length_fills_the_frame_and_undoing_takes_it_back(cast, client, unmeasured):
    fish(cast, cast.survey, unmeasured)
    client.force_login(cast.biologist)
    file = SimpleUploadedFile("sections.csv", b"river,section,length_m\nAlder,Lower,1000\n")
    client.post("/api/v1/imports/", {"project": cast.project.id, "files": file})
    run_pending()
    address = f"/api/v1/imports/{Import.objects.get().id}"

    assert client.post(f"{address}/commit/", {}, content_type="application/json").status_code < 300
    run_pending()
    assert Stratum.objects.get().length_m == 1000
    assert client.post(f"{address}/undo/", {}, content_type="application/json").status_code < 300
    run_pending()
    assert Stratum.objects.get().length_m is None


def test_a_program_that_fills_each_frame_itself_meets_no_conflict(cast, client, unmeasured):
    for survey in (cast.survey, new_survey(cast, "removal")):
        fish(cast, cast.save(survey, site_selection="hand-picked"), unmeasured)
    strata = list(Stratum.objects.all())

    patch(client, cast, "sections", unmeasured, length_m=1000, width_m=4)
    for number, stratum in enumerate(strata):
        patch(client, cast, "strata", stratum, length_m=1000, expansion_reason=f"Typical {number}")

    assert [one.expansion_reason for one in strata] == ["Typical 0", "Typical 1"]


def test_a_changed_length_asks_what_it_is(cast, client):
    fish(cast, cast.survey)
    before = total(cast.survey).value

    assert "size_change" in edit(client, cast, "section-edit", cast.section, length_m=3000)
    correction = {"length_m": 3000, "size_change": "correction"}
    assert "reason" in edit(client, cast, "section-edit", cast.section, **correction)
    assert total(cast.survey).value == before
    assert not edit(client, cast, "section-edit", cast.section, **correction, reason="Measured again")

    assert total(cast.survey).value == pytest.approx(1.5 * before)
    assert Stratum.objects.get().area_m2 == 15_000
    assert "Measured again" in Change.objects.filter(record_type="surveys.stratum").first().reason


@pytest.mark.parametrize("way", ["page", "rest", "first release"])
@pytest.mark.slow
def test_a_change_from_now_on_leaves_past_surveys_whole(cast, client, way):
    fish(cast, cast.survey)
    before = total(cast.survey).value

    if way == "page":
        assert not edit(client, cast, "section-edit", cast.section, length_m=3000, size_change="from-now-on")
    else:
        patch(client, cast, "sections", cast.section, length_m=3000)
    if way == "first release":
        Stratum.objects.update(section_length_m=None)
        as_left_by_the_first_release()
    fish(cast, later := new_survey(cast, "removal"))

    assert (total(cast.survey).value, total(cast.survey).covers) == (before, "whole")
    assert total(later).value == pytest.approx(1.5 * before)
    cast.section.refresh_from_db()
    patch(client, cast, "sections", cast.section, length_m=4000, size_change="correction")
    assert [total(one).value for one in (cast.survey, later)] == pytest.approx([before, 2 * before])


@pytest.mark.parametrize("order", ["stratum first", "visits first", "habitats last", "first release"])
def test_a_stratum_of_pools_gives_the_pools_as_a_part(cast, order):
    cast.save(cast.section, length_m=1000)
    habitats = {"P1": "pool", "P2": "Pool", "R1": "riffle"}
    sites = [cast.site(name, habitat=habitats[name] * (order != "habitats last")) for name in habitats]
    if order != "visits first":
        cast.save(Stratum(survey=cast.survey, section=cast.section, name="Pools", length_m=200))
    for name in habitats:
        review.approve(cast.visit(name, [50, 0, 0] if name != "R1" else [5, 0, 0], length_m=50), by=None)
    if order == "visits first":
        cast.save(Stratum.objects.get(), name="Pools", length_m=200)
    for site in sites if order == "habitats last" else ():
        cast.save(site, habitat=habitats[site.name])
    if order == "first release":
        Visit.objects.update(stratum=Stratum.objects.get())
        as_left_by_the_first_release()

    found = total(cast.survey, "approved")
    assert (found.covers, found.value) == ("part", pytest.approx(200, rel=0.01))
    result = outcome(cast.survey.analyses.get())
    assert "200 of the section's 1,000 m (Pools)" in notes(result)["part-of-section"]
    assert {line.code: line.number for line in result.account.by_reason()}["no-stratum"] == 5

    cast.save(Stratum(survey=cast.survey, section=cast.section, name="Riffles", length_m=800))
    found = total(cast.survey, "approved")
    at = Estimate.objects.filter(answer=found.answer, level="site", quantity="abundance")
    expected = sum(one.value * (16 if one.site.name == "R1" else 2) for one in at)
    assert (found.covers, found.value, len(at)) == ("whole", pytest.approx(expected), 3)


@pytest.mark.parametrize(
    ("name", "habitat", "admitted"),
    [("Main stem", "riffle", True), ("Pools and glides", "glide", True), ("Pools", "riffle", False)],
)
def test_a_stratum_that_is_named_for_no_habitat_takes_any_site(cast, name, habitat, admitted):
    stratum = cast.save(Stratum(survey=cast.survey, section=cast.section, name=name, length_m=2000))
    cast.site("A", habitat=habitat)

    assert cast.visit("A", stratum=stratum).stratum == (stratum if admitted else None)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"Channel": 2000, "Banks": 4000}, ""),
        ({"Left bank": 2000, "Right bank": 2000}, ""),
        ({"Banks": 2500}, "2,500 of the section's 4,000 m of bank"),
        ({"Channel": 1000, "Banks": 4000}, "1,000 of the section's 2,000 m"),
        ({"Pools": 700, "Riffles": 1290}, ""),
        ({"Pools": 700, "Riffles": None}, ""),
    ],
)
def test_metres_of_bank_are_counted_against_both_banks(cast, sizes, expected):
    strata = [Stratum(survey=cast.survey, section=cast.section, name=n, length_m=m) for n, m in sizes.items()]

    assert shortfall(list(map(cast.save, strata))) == expected


@pytest.mark.parametrize("design", ["snorkel", "redd"])
def test_other_studies_label_a_part_too(cast, design):
    survey = new_survey(cast, design)
    cast.save(Stratum(survey=survey, section=cast.section, name="Pools", length_m=40))
    visits = store(cast, survey, {name: [9, 8] * (design == "snorkel") for name in "AB"})
    if design == "redd":
        cast.save(Redd(visit=visits["A"], species=cast.trout))

    found = outcome(survey.analyses.order_by("created_at").get(recipe__contains=design))

    assert [section.covers for section in found.sampling.sections] == ["part"]
    assert "40 of the section's 2,000 m" in notes(found)["part-of-section"]


@pytest.mark.slow
def test_hand_picked_sites_are_confirmed_once_for_a_series(cast):
    def survey(year, design="removal"):
        made = cast.save(
            Survey(project=cast.project, name=f"{year}", design=design, start_date=date(year, 7, 1))
        )
        fish(cast, made, approved=False)
        return made

    past, present, other_design = survey(2021), survey(2022), survey(2020, "catch-rate")
    assert total(past).covers == "sites-fished"

    cast.save(present.strata.get(), expansion_reason="They match the habitat survey")
    later = survey(2023)

    assert [total(one).covers for one in (past, present, later)] == ["whole"] * 3
    assert not other_design.strata.get().may_expand
    cast.save(later.strata.get(), expansion_reason="")
    assert [total(one).covers for one in (past, present, later)] == ["sites-fished"] * 3


@pytest.fixture
def site(cast):
    """Its approved visit has no size of its own."""
    for name in "AB":
        cast.site(name, length_m=100, width_m=4)
    fish(cast, cast.survey, length_m=None)
    return Site.objects.get(name="A")


def test_a_sites_usual_length_under_approved_visits_takes_a_reason(cast, client, site):
    before = total(cast.survey, "approved").value

    assert "reason" in edit(client, cast, "site-edit", site, length_m=50)
    assert not edit(client, cast, "site-edit", site, notes="Park by the gate")
    assert total(cast.survey, "approved").value == before
    assert not edit(client, cast, "site-edit", site, length_m=50, reason="It was in feet")
    assert total(cast.survey, "approved").value == pytest.approx(before * 200 / 150)


def test_a_program_that_gives_no_reason_moves_no_approved_figure(cast, client, site):
    before = total(cast.survey, "approved").value

    patch(client, cast, "sites", site, length_m=50, width_m=2)

    visit = site.visits.get()
    assert (site.length_m, visit.fished_length_m, visit.fished_area_m2) == (50, 100, 400)
    assert (total(cast.survey, "approved").value, visit.status) == (before, "approved")


def test_other_edits_that_move_approved_figures_take_a_reason(cast, client, site):
    fry = write.save(SizeClass(species=cast.trout, name="fry", from_length_mm=20), by=None)
    edits = [
        ("stratum-edit", Stratum.objects.get(), {"length_m": 900}),
        ("survey-edit", cast.survey, {"site_selection": "hand-picked"}),
        ("size-class-edit", fry, {"from_length_mm": 40}),
    ]

    for route, record, values in edits:
        assert list(edit(client, cast, route, record, **values)) == ["reason"], route
        assert not edit(client, cast, route, record, **values, reason="It was wrong")


def test_one_edit_of_the_section_gives_every_year_of_hand_picked_sites_a_total(cast, client, unmeasured):
    surveys = [cast.survey, new_survey(cast, "removal")]
    for survey in surveys:
        fish(cast, cast.save(survey, site_selection="hand-picked"), unmeasured)

    assert not edit(client, cast, "section-edit", unmeasured, length_m=1000, expansion_reason="Typical")

    assert [total(survey, "approved").covers for survey in surveys] == ["whole", "whole"]


def test_a_frame_that_is_retyped_to_a_shortened_section_is_no_part(cast, client):
    fish(cast, cast.survey)

    patch(client, cast, "sections", cast.section, length_m=900)
    patch(client, cast, "strata", Stratum.objects.get(), length_m=900)

    assert total(cast.survey).covers == "whole"
