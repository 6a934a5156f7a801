"""From stored marks to the section dashboard and the workbench."""

import random
from collections import Counter

import numpy as np
import pytest

from apps.analyses import sources
from apps.analyses.models import Analysis, Exclusion
from apps.jobs.queue import run_pending
from apps.rivers.models import Section
from apps.surveys.models import SizeClass, Stratum
from fishproj import estimators
from tests.marking import Marking
from tests.snapshots import built_once

TRUTH = {"Upper": 500, "Lower": 800}


@pytest.fixture
@built_once
def tagged(cast):
    """Two sections fished end to end, with one fish in ten changing section."""
    study, rng = Marking(cast, site_selection="hand-picked"), np.random.default_rng(4)
    sections = [cast.section, cast.save(Section(river=cast.river, name="Lower", order=2, length_m=2000))]
    fish = [[[], []], [[], []]]
    for number, home in enumerate(np.repeat([0, 1], list(TRUTH.values()))):
        length, marked = f"{rng.integers(150, 400)}mm", rng.random() < 0.3
        if marked:
            fish[0][home].append(f"+T{number} +ad {length}")
        if rng.random() < 0.3:
            marks = ("- ad" if rng.random() < 0.05 else f"T{number} ad") * marked
            fish[1][home ^ (rng.random() < 0.1)].append(f"{marks} {length}")
    for event, by_section in enumerate(fish):
        for section, own in zip(sections, by_section, strict=True):
            study.visit("Boat", 20 * event, own, section=section, length_m=2000)
    return study


def clip_days(rng, fish, days=3, chance=0.3):
    """Each day's records, with a clip for each day."""
    caught = rng.random((fish, days)) < chance
    return [
        [
            " ".join([*(f"clip{'abc'[earlier]}" for earlier in before), f"+clip{'abc'[day]}", f"x{count}"])
            for before, count in Counter(
                tuple(np.flatnonzero(row[:day])) for row in caught if row[day]
            ).items()
        ]
        for day in range(days)
    ]


def page(client, cast, user=None):
    client.force_login(user or cast.biologist)
    run_pending()
    return client.get(cast.survey.get_absolute_url())


def step_of(response, name):
    (trail,) = response.context["blocks"][0]["own"]["trails"]
    return next(step for step in trail.steps if step.decision.step == name)


def test_tagged_fish_find_the_truth_in_each_section_and_agree_with_the_method(tagged):
    result = tagged.run().outcome.result
    own = {"species": "Brown trout", "size_class": "all sizes", "river": "Alder"}

    for place, truth in (*(({"section": name}, n) for name, n in TRUTH.items()), ({}, 1300)):
        found, by_method = tagged.figure(**place), result.get("abundance", **own, **place)
        assert found.lower < truth < found.upper < 1.5 * truth
        assert (found.value, found.se) == pytest.approx((by_method.value, by_method.se))


def test_a_decision_is_overridden_with_a_reason_and_handed_back(cast, client, tagged):
    step = step_of(page(client, cast), "length")
    assert "All sizes were estimated together" in step.decision.choice

    assert "Say why" in client.post(step.url, {"length-breaks-mm": "275"}).text
    client.post(step.url, {"length-breaks-mm": "275", "reason": "Small fish <b>move</b> less."})

    response = page(client, cast)
    assert step_of(response, "length").decision.made_by == "biologist"
    assert "split at 275 mm" in response.text
    assert "Small fish &lt;b&gt;move&lt;/b&gt; less." in response.text

    client.post(step.url, {})

    assert step_of(page(client, cast), "length").decision == step.decision


def test_an_override_outlasts_a_new_name_for_its_river(cast, client, tagged):
    client.post(
        step_of(page(client, cast), "length").url, {"length-breaks-mm": "275", "reason": "Small fish"}
    )
    before = tagged.figure().value

    cast.save(cast.river, name="Aller")

    step = step_of(page(client, cast), "length")
    assert (step.decision.made_by, tagged.figure().value) == ("biologist", before)
    assert "Small fish" in client.get(step.url).text


def test_an_override_of_fish_that_are_no_longer_there_is_named(cast, tagged):
    key = {"species": str(cast.trout.id), "size_class": "all sizes", "river": "Old name", "step": "length"}

    cast.save(tagged.analysis, inputs={"overrides": [key | {"options": {"class-mm": "20"}, "reason": "Why"}]})

    assert "override-not-applied" in tagged.notes()


def test_an_override_must_fit_the_fish_and_come_from_a_biologist(cast, client, tagged, outsider):
    url = step_of(page(client, cast), "sections").url

    assert "no such section" in client.post(url, {"section-groups": "1=Upper+Sea", "reason": "Why not"}).text
    assert client.get(url.replace("sections", "nothing")).status_code == 404
    for user, status in ((cast.technician, 403), (outsider, 404)):
        client.force_login(user)
        assert client.post(url, {"pool-sections": "no", "reason": "Mine"}).status_code == status
    assert tagged.analysis.inputs == {}


def test_an_override_that_no_longer_fits_gives_way_to_the_rule_and_says_so(cast, tagged):
    before = tagged.figure().value
    key = {"species": str(cast.trout.id), "size_class": "all sizes", "river": "Alder", "step": "sections"}
    override = key | {"options": {"section-groups": "2=Upper+Lower"}, "reason": "There were two strata"}

    cast.save(tagged.analysis, inputs={"overrides": [override]})

    assert tagged.figure().value == before
    assert "override-not-applied" in tagged.run().outcome.result.codes()


def test_tagged_sample_sites_are_scaled_up_with_their_spread(cast):
    study, rng = Marking(cast), np.random.default_rng(2)
    for site in "ABCDEF":
        caught = rng.random((rng.poisson(90), 2)) < 0.4
        study.visit(site, 0, [f"+{site}{n}" for n in np.flatnonzero(caught[:, 0])])
        study.visit(site, 3, [f"{site}{n}" * int(caught[n, 0]) for n in np.flatnonzero(caught[:, 1])])

    found = study.figure(section="Upper")

    assert found.lower < 90 * 20 < found.upper < 2500
    assert study.figure("variance_among", section="Upper").value > 0


def test_a_marked_channel_and_removal_banks_make_one_total(cast, client):
    study, rng = Marking(cast), np.random.default_rng(3)
    channel = cast.save(Stratum(survey=cast.survey, section=cast.section, name="Channel", length_m=2000))
    banks = cast.save(
        Stratum(survey=cast.survey, section=cast.section, name="Banks", length_m=4000, design="removal")
    )
    for number in range(5):
        for day, fish in enumerate(clip_days(rng, rng.poisson(200))):
            study.visit(f"C{number}", day, fish, stratum=channel)
        catches = rng.multinomial(rng.poisson(60), [0.6, 0.24, 0.096, 0.064])[:3]
        study.visit(f"B{number}", 5, *([f"x{catch}"] for catch in catches), stratum=banks)

    total = study.figure(section="Upper")
    parts = [study.figure(section="Upper", stratum=name) for name in ("Channel", "Banks")]

    for found, truth in zip((*parts, total), (4000, 2400, 6400), strict=True):
        assert found.lower < truth < found.upper < 1.4 * truth
    assert total.value == pytest.approx(sum(part.value for part in parts))
    assert total.se == pytest.approx(np.hypot(*(part.se for part in parts)))
    (block,) = page(client, cast).context["blocks"]
    assert "brown trout in Upper, 95% interval" in block["panels"][0].sentence
    section = client.get(f"{cast.survey.get_absolute_url()}sections/{cast.section.id}/").text
    assert all(
        words in section
        for words in ("Catch by occasion", "Catch by pass", "closed capture", "section removal")
    )


def test_a_stratum_that_is_not_fished_yet_voids_the_total(cast):
    study = Marking(cast)
    channel = cast.save(Stratum(survey=cast.survey, section=cast.section, name="Channel", length_m=2000))
    cast.save(
        Stratum(survey=cast.survey, section=cast.section, name="Banks", length_m=4000, design="removal")
    )
    study.visit("A", 0, ["+uc x40"], ["uc x10", "x15"], stratum=channel)

    assert study.figure(section="Upper", stratum="Channel").value > 0
    assert study.figure(section="Upper").value is None


@pytest.mark.parametrize(("length_m", "where"), [(2000, "in Upper"), (None, "at the one site fished")])
def test_fry_too_small_to_mark_leave_the_parr_their_figure(cast, client, length_m, where):
    cast.save(cast.section, length_m=length_m, width_m=None)
    study = Marking(cast)
    for name, length in (("fry", 0), ("parr", 90)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    study.visit(
        "A", 0, ["+uc =parr x40", "=fry x30"], ["uc =parr x10", "=parr x15", "=fry x22"], length_m=2000
    )

    sentence = page(client, cast).context["blocks"][0]["panels"][0].sentence

    assert sentence.startswith(f"At least 85 brown trout {where}")
    assert "no total. Parr: about 96" in sentence


def test_one_size_class_does_not_read_as_all_sizes(cast, client):
    Marking(cast).visit("A", 0, ["+uc =adult x40"], ["uc =adult x10", "=adult x15"], length_m=2000)

    assert "About 96 brown trout (adult) in Upper" in page(client, cast).text


def test_a_removal_survey_that_gains_a_marked_stratum_says_which_exclusions_lapse(cast, client):
    visit = cast.visit(catches=(34, 10, 5))
    cast.save(Exclusion(analysis=cast.survey.analyses.get(), visit=visit, rationale="Net breached"))
    cast.save(Stratum(survey=cast.survey, section=cast.section, name="Channel", design="mark-recapture"))

    text = page(client, cast).text

    assert "It counts in full now" in text
    assert "Net breached" not in text


@pytest.mark.parametrize("design", ["mark-recapture", "removal"])
def test_passes_and_marks_show_their_capture_probabilities_together(cast, client, design):
    study = Marking(cast, design=design)
    study.visit("A", 0, ["+uc x100"], purpose="marking")
    study.visit("A", 1, ["uc x30", "x50"], ["uc x15", "x25"], ["uc x7", "x13"], purpose="recapture")

    (check,) = page(client, cast).context["blocks"][0]["own"]["checks"]

    assert (
        check.sentence
        == "By the fall in catches, one pass took 51% of the fish. Of 100 marked fish, one pass took 30%."
    )


def from_source(cast, source, method, inputs=None, **options):
    assert not sources.catalogue()[source].obstacle(cast.project)
    analysis = Analysis(project=cast.project, name=method, recipe="one-method", method=method)
    analysis = cast.save(analysis, inputs={"source": source, **(inputs or {})}, options={method: options})
    run_pending()
    answer = analysis.answers.get(scope="provisional")
    assert not answer.failure
    return answer.run


def values(run, quantity, *keys):
    broad = {"survey", "species", "size_class", "river", "gear", *keys}
    return [
        e.value for e in run.outcome.result.estimates if e.quantity == quantity and e.group.keys() <= broad
    ]


@pytest.mark.slow
def test_the_workbench_feeds_each_method_from_tagged_fish(cast, tagged):
    total = tagged.figure().value

    assert values(from_source(cast, "two-events", "two-event"), "abundance") == [pytest.approx(total)]
    assert values(from_source(cast, "two-events", "size-selectivity"), "case") == [1]
    assert values(from_source(cast, "two-events", "consistency"), "pooling_supported") == [1]
    for run in (
        from_source(cast, "two-events", "darroch"),
        from_source(cast, "two-events", "growth-recruitment", **{"recruit-limit-mm": 160}),
    ):
        assert values(run, "abundance") == [pytest.approx(total, rel=0.05)]
    constant = from_source(cast, "marks-by-length", "capture-by-length", model="constant")
    assert values(constant, "max_capture_probability") == [pytest.approx(0.3, abs=0.06)]
    lost = from_source(cast, "lost-tags", "tag-loss")
    assert lost.steps[0].tables["fish"]["site"] == ["Boat (Upper, Alder)", "Boat (Lower, Alder)"]
    assert values(lost, "tag_loss", "site") == [pytest.approx(0.05, abs=0.04)] * 2


@pytest.mark.slow
def test_the_workbench_feeds_each_method_from_clips(cast):
    study = Marking(cast)
    for day, fish in enumerate(clip_days(np.random.default_rng(1), 400, chance=0.4)):
        study.visit("A", day, fish)
    study.visit("A", 1, ["clipa x2", "x9"], purpose="adjacent")

    for source, method, keys in (
        ("mark-counts", "petersen", ()),
        ("mark-counts", "capture-model", ("site",)),
        ("site-histories", "closed-capture", ("section", "stratum", "site")),
        ("site-histories", "jolly-seber", ("section", "site", "occasion")),
    ):
        assert values(from_source(cast, source, method), "abundance", *keys) == [pytest.approx(400, rel=0.2)]
    closure = from_source(cast, "marks-beside-sites", "site-closure").steps[0].tables["sites"]
    assert closure["recaptured_outside"] == [2]


def test_lengths_of_clipped_fish_keep_every_mark_and_recapture(cast):
    study = Marking(cast)
    study.visit("A", 0, ["+uc 45mm x2", "+uc 59mm x8", "+uc x10"])
    study.visit("A", 1, ["uc 46mm", "uc 61mm x3", "x9"], ["uc 58mm"])

    run = from_source(cast, "marks-by-length", "capture-by-length")

    table = run.steps[0].tables["marks"]
    assert (table["length_mm"], table["marked"], table["recaptured"]) == ([45, 55], [4, 16], [1, 3])
    assert {"counted-fish-shared", "recaptures-moved"} <= {note.code for note in run.outcome.notes}


def test_each_step_of_a_run_can_be_repeated_from_its_tables(tagged):
    run = tagged.run()
    own = {"species": "Brown trout", "size_class": "all sizes", "river": "Alder"}

    results = [estimators.load(step.method).run(step.tables, step.options, by=step.by) for step in run.steps]

    assert results[0].get("abundance", **own) == run.outcome.result.get("abundance", **own)


@pytest.mark.parametrize("seed", range(3))
def test_muddled_records_give_figures_or_reasons_on_every_page(cast, client, seed):
    study, rng = Marking(cast, site_selection=("random", "hand-picked")[seed % 2]), random.Random(seed)
    other = cast.save(Section(river=cast.river, name="Lower, east + west"))
    banks = cast.save(
        Stratum(survey=cast.survey, section=cast.section, name="Banks", length_m=900, design="removal")
    )
    channel = cast.save(Stratum(survey=cast.survey, section=cast.section, name="Channel", length_m=2000))
    tags = ["+T{}", "+T{} +ad", "T{}", "T{} ad", "- ad", ""]
    marks = tags if seed % 3 == 0 else ["+uc x3", "uc", "uc +lc", "lc", "x4", *tags[: 6 * (seed % 3 - 1)]]
    for site, place in {
        "A": {"stratum": channel},
        "B": {"stratum": channel},
        "C": {"stratum": banks},
        "D": {"section": other},
    }.items():
        for day in range(rng.choice([1, 2, 2, 2 + seed % 2])):
            passes = [
                [
                    " ".join(
                        map(rng.choice, (marks, ["", "80mm", "140mm", "=fry", "=parr"], [""] * 9 + ["dead"]))
                    ).format(rng.randrange(40))
                    for _ in range(rng.choice([0, 3, 25]))
                ]
                for _ in range(rng.randint(1, 2))
            ]
            study.visit(site, day, *passes, species=rng.choice([cast.trout] * 4 + [cast.salmon]), **place)

    for inputs in ({}, {"extent": "whole", "occasions": "passes"}):
        cast.save(study.analysis, inputs=inputs)
        run = study.run()
        assert all(min(filter(None, (e.value, e.se, 1))) > 0 for e in run.outcome.result.estimates)
        assert page(client, cast).context["blocks"][0]["panels"]
    for url in (f"{cast.survey.get_absolute_url()}sections/{cast.section.id}/", run.get_absolute_url()):
        assert client.get(url).status_code == 200
