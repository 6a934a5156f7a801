"""From fish marked the day before the passes, or from none, to the headline and the line under it."""

from datetime import date

import pytest
from django.urls import reverse

from apps.analyses.models import Analysis, Estimate
from apps.imports.command import import_files
from apps.studies.removal.compute.shared_fit import SURVEY_SPREAD, Ratio, ratio_in_another_survey
from apps.surveys.models import Pass, SizeClass, Survey
from tests.marking import Marking
from tests.studies.counting import TROUT, analysis_of, answer, new_survey, notes, outcome, store

# As expected of 100 marked fish and 200 others, at a capture probability of 0.5, 0.35 and 0.245.
PASSES = (["uc x50", "x100"], ["uc x18", "x35"], ["uc x8", "x16"])
UNMARKED = [150, 53, 24]


@pytest.fixture
def study(cast):
    return Marking(cast, design="removal")


def marked_site(study, run=("+uc x100",), passes=PASSES, day=1, **fields):
    study.visit("A", 0, run, length_m=2000, **fields)
    return study.visit("A", day, *passes, length_m=None, **fields)


def found_in(survey):
    return outcome(survey.analyses.get(recipe="removal-survey"))


def total(found, quantity="abundance", **group):
    return found.result.get(quantity, **TROUT | {"section": "Upper"} | group)


def marks_of(cast):
    (step,) = (one for one in answer(cast.survey.analyses.get()).run.steps if "marks" in one.tables)
    columns = (step.tables["marks"][name] for name in ("size_class", "released", "lost", "recaptured"))
    return list(zip(*columns, strict=True))


def lines(found):
    return {line.code: line.number for line in found.account.lines}


def panel(cast, client):
    client.force_login(cast.biologist)
    return client.get(cast.survey.get_absolute_url()).context["blocks"][0]["panels"][0]


def test_marks_lead_with_the_usual_estimate_beside_them(cast, client, study):
    marked_site(study, ["+uc x100", "x7", "dead"])

    found = found_in(cast.survey)

    usual = total(found, "abundance_if_capture_is_constant")
    assert total(found).value == pytest.approx(300, rel=0.04)
    assert usual.upper < 270
    assert found.result.get("later_pass_ratio", species="Brown trout", basis="marks").value < 0.8
    assert [site.name for site in found.sampling.sections[0].sites] == ["A"]
    assert lines(found) == {
        **{"as-recorded": 151, "marked-for-passes": 100, "recaptured": 76},
        **{"marking-run": 7, "died-before-passes": 1},
    }
    line = panel(cast, client).later_passes
    assert line.startswith("This uses the marked fish")
    assert f"with all passes alike, is {usual.value:.0f} (" in line


def test_marks_come_in_from_a_file(cast, tmp_path):
    rows = ["date,site,species,pass,count,mark given,mark seen", "2023-08-01,A,Brown trout,1,100,UC,"]
    for number, (marked, others) in enumerate([(50, 100), (18, 35), (8, 16)], 1):
        rows += [f"2023-08-02,A,Brown trout,{number},{own}" for own in (f"{marked},,UC", f"{others},,")]
    (path := tmp_path / "passes.csv").write_text("\n".join(rows))

    import_files([path], cast.project.name, {"design": "removal"}, accept=True)

    found = found_in(Survey.objects.exclude(id=cast.survey.id).get())
    assert found.result.get("abundance", **TROUT).value == pytest.approx(300, rel=0.04)


def test_without_marks_one_line_gives_the_range(cast, client):
    store(cast, cast.survey, {"A": UNMARKED}, length_m=2000)

    found = found_in(cast.survey)

    worse = total(found, "abundance_if_capture_falls")
    assert total(found).upper < 300 < worse.upper
    assert not found.result.codes()
    assert panel(cast, client).later_passes.endswith(f"the range is {worse.lower:.0f} to {worse.upper:.0f}.")
    query = {"level": "section", "scope": "provisional", "quantity": "abundance_if_capture_falls"}
    (row,) = client.get("/api/v1/estimates/", query).json()["results"]
    assert (row["upper"], row["unit"]) == (worse.upper, "fish")


def test_a_species_with_no_marks_keeps_its_usual_estimate(cast, study):
    visit = marked_site(study)
    for one, count in zip(visit.passes.all(), (40, 14, 6), strict=True):
        cast.catch(one, species=cast.salmon, count=count)

    found = found_in(cast.survey)

    assert total(found, species="Atlantic salmon").value == pytest.approx(64, abs=2)
    assert total(found, "abundance_if_capture_falls", species="Atlantic salmon").upper > 75


def test_marked_fish_found_dead_or_outside_are_taken_off(cast, study):
    study.visit("A", 0, ["+uc x100", "+T1", "+T2"], ["uc x2 dead"], purpose="marking")
    study.visit("A", 1, ["uc x3", "T1 dead", "x9"], purpose="adjacent")
    study.visit("A", 1, ["uc x50", "T2", "x100"], *PASSES[1:])

    assert marks_of(cast) == [("all sizes", 102, 6, back) for back in (51, 18, 8)]
    assert lines(found_in(cast.survey)).items() >= {"marks-lost": 6, "not-a-sample": 9}.items()


@pytest.mark.parametrize(
    ("run", "first", "expected"),
    [
        # One fish is measured across the limit on the second day.
        (["+uc 101mm x20"], ["uc 101mm x9", "uc 99mm"], [("parr", 19, 0, 9), ("fry", 1, 0, 1)]),
        (["+uc 101mm x20"], ["uc x9"], [("", 20, 0, 9)]),
        (["+uc x20"], ["uc 101mm x9"], [("", 20, 0, 9)]),
    ],
)
def test_a_mark_and_its_recapture_are_in_one_class(cast, study, run, first, expected):
    for name, start in (("fry", 0), ("parr", 100)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=start))
    marked_site(study, run, [[*first, "60mm x30", "120mm x20"], ["60mm x10", "120mm x8"]])

    assert marks_of(cast)[::2] == expected


@pytest.mark.parametrize(
    ("how", "why"),
    [({"day": 30}, "over 3 days"), ({"run": ["+uc x60"]}, "More marked fish"), ({}, "not closed")],
)
def test_marks_that_cannot_be_trusted_are_not_used(cast, study, how, why):
    visit = marked_site(study, **how)
    if not how:
        cast.save(visit.passes.first(), block_nets="breached")

    found = found_in(cast.survey)

    assert why in notes(found)["marks-not-used"]
    assert "later_pass_ratio" not in {one.quantity for one in found.result.estimates}


def test_a_marking_run_is_not_taken_for_a_single_pass(cast, study):
    study.visit("A", 0, ["+uc x25"], purpose="marking")
    cast.visit("B", UNMARKED)

    assert lines(found_in(cast.survey)) == {"as-recorded": 227, "marking-only": 25}


def test_a_biologist_can_do_without_the_marks(cast, study):
    marked_site(study)
    cast.save(cast.survey.analyses.get(), inputs={"ignore_marks": True})

    assert "later_pass_ratio" not in {one.quantity for one in found_in(cast.survey).result.estimates}


@pytest.mark.slow
def test_the_result_is_kept_for_other_surveys_with_that_gear(cast, client, study):
    marked_site(study)
    later, boat = new_survey(cast, "removal"), new_survey(cast, "removal", "By boat")
    store(cast, later, {"A": UNMARKED}, length_m=2000)
    store(cast, boat, {"A": [{"fish": count, "gear": "boat"} for count in UNMARKED]}, length_m=2000)
    Pass.objects.filter(gear="").update(gear="backpack")
    own = total(found_in(cast.survey))
    client.force_login(cast.biologist)
    url, analyses = (
        reverse("calibration-keep", args=[cast.survey.id]),
        [later.analyses.get(), boat.analyses.get()],
    )
    assert client.get(url).context["form"]["surveys"].initial == [analyses[0].id]

    client.post(url, {"surveys": [one.id for one in analyses]})

    calibrated, calibration = total(found_in(later)), Analysis.objects.get(recipe="pass-calibration")
    assert calibrated.lower < 300 < calibrated.upper
    assert calibrated.value == pytest.approx(300, rel=0.1)
    assert calibrated.se > own.se
    assert total(found_in(boat)).upper < 270
    assert "not-calibrated" in notes(found_in(boat))
    assert "In another survey, expect each later pass" in client.get(calibration.get_absolute_url()).text
    # Its own marks do not count twice.
    cast.save(cast.survey.analyses.get(), inputs={"pass_calibration": str(calibration.id)})
    assert total(found_in(cast.survey)) == own


def test_a_trend_says_when_only_some_years_allow_for_later_passes(cast, study):
    marked_site(study)
    later = cast.save(new_survey(cast, "removal"), start_date=date(2025, 7, 1))
    store(cast, later, {"A": UNMARKED}, length_m=2000, date=date(2025, 8, 1))

    trend = analysis_of(cast, method="trend", source="yearly-estimates", figure="abundance")

    assert "later-passes-differ" in notes(outcome(trend))


def test_surveys_are_combined_with_the_spread_between_them():
    one, alike = Ratio(0.7, 0.05), [Ratio(0.7, 0.05)] * 50

    assert ratio_in_another_survey([one]) == pytest.approx((0.7, (0.05**2 + 2 * SURVEY_SPREAD**2) ** 0.5))
    assert SURVEY_SPREAD < ratio_in_another_survey(alike).se < 1.02 * SURVEY_SPREAD
    # Their variance is 0.08, of which 0.0025 is their own error.
    assert ratio_in_another_survey([Ratio(0.6, 0.05), Ratio(1, 0.05)]) == pytest.approx((0.8, 0.1175**0.5))


def test_many_sparse_classes_do_not_swell_the_total(cast):
    by_class = [(3, 1, 0), (2, 0, 1), (1, 2, 0), (2, 1, 1)] * 3
    passes = [
        [{"count": n, "size_class": f"class {name}"} for name, n in enumerate(counts) if n]
        for counts in zip(*by_class, strict=True)
    ]
    store(cast, cast.survey, {"A": passes}, length_m=2000)

    found = found_in(cast.survey)

    # 24, 12 and 6 fish are just what 48 give.
    assert total(found).value == pytest.approx(48, rel=0.08)
    rows = Estimate.objects.filter(level="section", quantity="abundance", answer__scope="provisional")
    assert sum(row.value for row in rows) == pytest.approx(2 * total(found).value)
