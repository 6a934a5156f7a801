"""From a saved record to a fresh estimate."""

from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError

from apps.analyses import refresh
from apps.analyses.models import Analysis, Answer, Estimate, Run
from apps.jobs.models import Job
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import Section
from apps.surveys import review
from apps.surveys.models import Catch, SizeClass, Survey
from fishproj import estimators


def answer(cast, scope="provisional"):
    return Answer.objects.get(analysis__survey=cast.survey, scope=scope)


def figure(cast, quantity="abundance", scope="provisional", **filters):
    run_pending()
    assert not answer(cast, scope).failure
    filters = {"level": "section", "size_class": "all sizes", **filters}
    return Estimate.objects.get(answer=answer(cast, scope), quantity=quantity, **filters)


def test_a_section_fished_whole_gets_its_one_sites_estimate(cast):
    cast.visit(catches=(34, 10, 5), length_m=2000)

    total = figure(cast)

    assert (total.value, total.lower, total.upper) == (pytest.approx(52.3, abs=0.05), 49, 61)
    assert (total.covers, total.provisional, total.section, total.species) == (
        "whole",
        True,
        cast.section,
        cast.trout,
    )
    assert figure(cast, "density_per_100m").value == pytest.approx(52.3 / 20, abs=0.005)


def test_an_edit_marks_the_answer_stale_and_a_burst_gives_one_run(cast):
    cast.visit(catches=(34, 10, 5))
    before = figure(cast).value
    first_run, runs = answer(cast).run, Run.objects.count()

    for count in (40, 50, 60):
        cast.save(Catch.objects.get(fishing_pass__number=1), count=count)

    assert answer(cast).stale
    assert Job.objects.filter(state="queued").count() == 1
    assert figure(cast).value > before
    assert not answer(cast).stale
    assert Run.objects.count() == runs + 1
    assert Run.objects.get(id=first_run.id).steps[0].tables["passes"]["catch"] == [34, 10, 5]


def test_a_change_that_alters_no_table_makes_no_run(cast):
    visit = cast.visit(catches=(34, 10, 5))
    run_pending()
    run = answer(cast).run

    cast.save(visit, crew="Two and a dog")
    run_pending()

    assert (answer(cast).run, answer(cast).stale) == (run, False)


def test_an_edit_leaves_other_surveys_alone(cast):
    other = cast.save(
        Survey(project=cast.project, name="Other", design="removal", start_date=cast.survey.start_date)
    )
    run_pending()

    cast.visit(catches=(5, 1))

    assert not Answer.objects.filter(analysis__survey=other).first().stale


@pytest.mark.parametrize("what", ["site", "section", "river", "species", "size class", "stratum", "survey"])
def test_every_record_that_a_table_rests_on_makes_it_stale(cast, what):
    visit = cast.visit(catches=(5, 1))
    run_pending()
    records = {"site": visit.site, "species": cast.trout, "stratum": visit.stratum}
    records["size class"] = SizeClass(species=cast.trout)

    cast.save(records.get(what) or getattr(cast, what), name="Renamed")

    assert answer(cast).stale


def test_approved_figures_are_a_run_of_their_own_until_all_is_approved(cast):
    review.approve(cast.visit("A", (34, 10, 5)), by=cast.biologist)
    second = cast.visit("B", (80, 30, 9))

    assert figure(cast, "catch", "approved").value == 49
    assert figure(cast, "catch").value == 168
    assert list(Run.objects.visible_to(cast.agency)) == [answer(cast, "approved").run]

    review.approve(second, by=cast.biologist)
    run_pending()
    assert answer(cast).run == answer(cast, "approved").run
    assert not figure(cast).provisional


def test_a_slow_old_run_never_replaces_a_newer_one(cast, monkeypatch):
    cast.visit(catches=(34, 10, 5))
    publish = refresh._publish

    def overtaken(*arguments):
        monkeypatch.setattr(refresh, "_publish", publish)
        cast.save(Catch.objects.get(count=34), count=100)
        refresh.refresh(cast.survey.analyses.get().id)
        publish(*arguments)

    monkeypatch.setattr(refresh, "_publish", overtaken)
    refresh.refresh(cast.survey.analyses.get().id)

    assert Estimate.objects.get(level="section", quantity="catch").value == 115


def test_all_sizes_is_the_sum_of_the_classes_and_biomass_is_fish_times_weight(cast):
    for site, fry, parr in (
        ("A", (30, 12, 4), (9, 2, 1)),
        ("B", (50, 22, 11), (14, 5, 1)),
        ("C", (9, 3, 2), (4, 1, 0)),
    ):
        for one, count in zip(cast.visit(site, fry, size_class="fry").passes.all(), parr, strict=True):
            cast.catch(one, size_class="parr", count=count, weight_g=20)
            cast.catch(one, size_class="fry", weight_g=2)

    fry, parr, both = (figure(cast, size_class=name) for name in ("fry", "parr", "all sizes"))

    assert both.value == pytest.approx(fry.value + parr.value)
    assert both.lower < both.value < both.upper
    assert figure(cast, "biomass_kg").value == pytest.approx((2 * fry.value + 20 * parr.value) / 1000)


@pytest.mark.parametrize("method", ["section-removal", "section-total"])
@pytest.mark.parametrize("awkward", [(0, 0, 0), (4, 2, 0), (100, 75, 240), (12,), (7, 7), (14, 0, 0)])
def test_an_awkward_site_gives_an_answer_or_a_reason_and_stops_no_other(cast, method, awkward):
    cast.save(cast.survey.analyses.get(), method=method)
    lower = cast.save(Section(river=cast.river, name="Lower", length_m=900))
    cast.visit("Odd", awkward, section=lower)
    cast.visit("A", (34, 10, 5))
    cast.visit("B", (29, 10, 3))

    assert figure(cast, section=cast.section).lower > 91
    odd = figure(cast, section=lower)
    reasons = answer(cast).run.outcome.result.warnings
    assert (
        odd.value >= sum(awkward) if odd.value is not None else any("Lower" in str(w.group) for w in reasons)
    )
    assert figure(cast, "catch", section=lower).value == sum(awkward)


def test_a_survey_can_be_switched_to_site_by_site_estimates(cast):
    cast.visit("A", (79, 28))
    cast.visit("B", (72, 56))
    options = {"removal": {"estimator": "seber-le-cren"}, "section-total": {"interval": "normal"}}

    cast.save(cast.survey.analyses.get(), method="section-total", options=options)

    assert figure(cast, level="site", site__name="B").value == pytest.approx(324)
    total = figure(cast)
    assert total.value == pytest.approx((79**2 / 51 + 324) * 10)
    assert total.upper - total.value == pytest.approx(1.96 * total.se)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "petersen"},
        {"recipe": "none"},
        {"options": {"removal": {}}},
        {"method": "section-total", "options": {"removal": {"estimator": "guess"}}},
        {"method": "section-total", "options": {"removal": 3}},
        {"inputs": {"pooling": ["survey"]}},
        {"options": ["x"]},
    ],
)
def test_settings_that_could_not_be_run_are_refused(cast, settings):
    with pytest.raises(ValidationError):
        cast.save(cast.survey.analyses.get(), **settings)


def test_options_that_clash_fail_with_their_reason_and_leave_no_old_figures(cast):
    cast.visit(catches=(34, 10, 5))
    run_pending()

    options = {"removal": {"estimator": "jackknife", "interval": "posterior"}}
    cast.save(cast.survey.analyses.get(), method="section-total", options=options)
    run_pending()

    assert "normal" in answer(cast).failure
    assert not Estimate.objects.exists()


def test_each_step_of_a_run_repeats_from_what_is_stored(cast):
    cast.visit("A", (34, 10, 5))
    cast.visit("B", (29, 10, 3))
    run_pending()
    run = Run.objects.get(id=answer(cast).run_id)

    usual, falling = (
        estimators.load(s.method).run(s.tables, s.options, by=s.by).estimates for s in run.steps
    )

    ranges = [
        replace(one, quantity=f"{one.quantity}_if_capture_falls")
        for one in falling
        if one.quantity.startswith(("abundance", "density")) and "stratum" not in one.group
    ]
    assert ranges
    assert [*usual, *ranges] == list(run.outcome.result.estimates)


def test_a_surveys_own_analysis_goes_and_comes_back_with_it(cast):
    analysis = cast.survey.analyses.get()
    with pytest.raises(ValidationError, match="only when the survey does"):
        write.delete(analysis, by=cast.biologist)

    write.delete(cast.survey, by=cast.biologist)
    run_pending()
    assert not Analysis.objects.exists()

    write.restore(cast.survey, by=cast.biologist)
    assert list(Analysis.objects.all()) == [analysis]
