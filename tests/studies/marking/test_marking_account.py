"""Every fish of a marking study is counted once, or left out for a reason."""

import random

import pytest

from apps.analyses.models import Analysis, Exclusion
from apps.analyses.refresh import gather
from apps.marks.models import Mark
from apps.studies.marking.study import STUDY
from apps.surveys.models import Catch, SizeClass, Stratum
from fishproj.tables.pit_codes import TEST_PREFIX
from tests.marking import Marking


def numbers(account):
    return {line.code: line.number for line in account.by_reason()}


def strata(cast):
    return [
        cast.save(Stratum(survey=cast.survey, section=cast.section, name=name, length_m=900, design=design))
        for name, design in (("Channel", ""), ("Banks", "removal"), ("Pools", "snorkel"))
    ]


def test_marked_and_removal_strata_have_one_account(cast):
    study = Marking(cast)
    channel, banks, pools = strata(cast)
    first = study.visit("A", 0, ["+uc x40", "+uc x3 dead", "x5"], ["uc x4"], stratum=channel)
    states = ["completed", "not-fished", "open"]
    study.visit("A", 7, ["uc x10", "x15", "lv x2"], ["x6"], ["x7"], states=states, stratum=channel)
    study.visit("A", 7, ["x8"], species=cast.salmon, stratum=channel, purpose="adjacent")
    study.visit("B", 0, ["x30"], ["x10"], ["x9"], states=["completed", "completed", "aborted"], stratum=banks)
    study.visit("C", 0, ["x11"], stratum=pools)
    study.visit("D", 0, ["x12"])
    study.visit("E", 0, ["x13"], stratum=channel, cancelled_because="Flood")
    on_first = {"fishing_pass": first.passes.first(), "species": cast.trout}
    cast.save(Catch(**on_first, count=14, fate="seen"))
    cast.save(
        Mark(
            catch=cast.save(Catch(**on_first)),
            kind="pit",
            event="seen",
            entered=f"{TEST_PREFIX}".ljust(14, "1"),
        )
    )

    assert numbers(study.run().outcome.account) == {
        **{"as-recorded": 105, "released-unmarked": 5, "foreign-marks": 2, "died": 3, "caught-twice": 4},
        **{"pass-not-fished": 6, "pass-open": 7, "not-a-sample": 8, "pass-not-completed": 9},
        **{"other-design": 11, "no-stratum": 12, "cancelled": 13, "only-seen": 14, "test-tags": 1},
    }


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_muddled_records_add_up_in_every_table(cast, seed):
    study, rng = Marking(cast), random.Random(seed)
    channel, banks, _ = strata(cast)
    for name, length in (("fry", 0), ("parr", 90)) if seed % 2 else ():
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    tags = ["+T{}", "+T{} +ad", "T{}", "T{} ad", "- ad", "", "x0"]
    marks = tags if seed % 3 == 0 else ["+uc x9", "+uc x5", "uc x2", "uc +lc", "lc", "x4", *tags[:seed]]
    sizes = ["", "80mm", "140mm", *(["80mm", "140mm"] * 3 if seed > 2 else ["=fry", "=unsized"])]
    odd = [{}] * 9 + [{"purpose": "adjacent"}, {"species_sought": [str(cast.salmon.id)]}]
    visits = []
    for site, stratum in zip("ABCD", (channel, channel, channel, banks), strict=True):
        for day in range(rng.choice([1, 2, 2, 2 + seed % 2])):
            words = (marks, sizes, [""] * 9 + ["dead"])
            passes = [
                [
                    " ".join(map(rng.choice, words)).format(rng.randrange(40))
                    for _ in range(rng.choice([3, 30]))
                ]
                for _ in range(2)
            ]
            states = [rng.choice(["completed"] * 8 + ["open", "aborted", "not-fished"]) for _ in passes]
            species = rng.choice([cast.trout] * 6 + [cast.salmon])
            visits.append(
                study.visit(
                    site, day, *passes, species=species, states=states, stratum=stratum, **rng.choice(odd)
                )
            )
    study.visit("A", 3, ["uc x2", "T1", "T1", "x3"], stratum=channel, purpose="adjacent")
    analyses = [study.analysis] + [
        cast.save(
            Analysis(
                project=cast.project,
                name=f"{source.name} {method}",
                recipe="one-method",
                method=method,
                inputs={"source": source.name},
            )
        )
        for source in STUDY.sources
        for method in list(source.feeds)[:2]
    ]
    recorded = sum(Catch.objects.values_list("count", flat=True))

    for analysis in analyses:
        for visit, treatment in zip(rng.sample(visits, 2), ("leave-out", "first-pass"), strict=True):
            species = rng.choice([None, cast.trout])
            cast.save(
                Exclusion(
                    analysis=analysis, visit=visit, treatment=treatment, species=species, rationale="Odd"
                )
            )
        assert gather(analysis, "provisional").account.number("fish") == recorded, analysis.name
