"""What must hold of any stored records, whatever the design."""

import csv
import io
import zipfile
from collections import defaultdict
from datetime import timedelta
from functools import cache

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from apps.analyses.ledger import KINDS
from apps.analyses.models import Analysis
from apps.analyses.refresh import gather
from apps.analyses.staleness import mark_stale
from apps.field.kinds import VISIT_PATHS
from apps.marks.models import Mark
from apps.pages.figures import Figure
from apps.records import write
from apps.rivers.models import River, Section, Site, Species
from apps.spawning.models import Carcass, CarcassSighting, Redd
from apps.surveys.models import Catch, Pass, SizeClass, Survey, Visit
from tests.api.caller import Caller
from tests.snapshots import built_once
from tests.truth.designs import DESIGNS
from tests.truth.entering import calculate, differences, lay_out, plan_surveys, store, undone
from tests.truth.worlds import SALMON, TROUT, World

# By design: the quantity that its page leads with.
HEADLINES = {
    **dict.fromkeys(("removal", "mark-recapture", "snorkel", "trap"), "abundance"),
    **dict.fromkeys(("redds", "live-counts", "carcasses"), "escapement"),
    "catch-rate": "cpue",
}
NAMED = (River, Section, Site, Species, Survey)


def examples(number):
    """Each example is a recalculation, so there are few, and a failure is not shrunk."""
    fixed = {"derandomize": True, "database": None, "phases": [Phase.generate]}
    return settings(max_examples=number, deadline=None, suppress_health_check=list(HealthCheck), **fixed)


def first_year(name, river):
    outings = DESIGNS[name].world().outings
    return [one for one in outings if one.river == river and one.survey == outings[0].survey]


@cache
def one_river(name):
    @built_once
    def build(cast):
        design, outings = DESIGNS[name], first_year(name, "Alder")
        lay_out(cast, design.world())
        plan_surveys(cast, design.design, outings)
        store(outings)
        design.settle(cast)
        calculate(cast)

    return build


@pytest.fixture
def stored(cast, name):
    one_river(name)(cast)


def by_id(estimates, species):
    """Groups hold names, so each figure is known by its links, and like figures by their order of size."""
    found = defaultdict(list)
    for one in estimates.filter(species__in=species).order_by("value", "lower", "upper"):
        place = one.level, one.section_id, one.site_id
        kind = one.species_id, one.size_class, one.quantity, *sorted(one.group)
        found[one.answer_id, *place, *kind] += [one.value, one.lower, one.upper]
    return found


def rename(random, words):
    for model in NAMED:
        rows = list(model.objects.all())
        for number, row in enumerate(random.sample(rows, len(rows))):
            row.name = f"{random.choice(words)} {number}"
        model.objects.bulk_update(rows, ["name"])


def reorder(random):
    for model in (Site, SizeClass, *VISIT_PATHS):
        rows = list(model.objects.all())
        for row in rows:
            row.created_at = timezone.now() - timedelta(seconds=random.randrange(10**6))
        model.objects.bulk_update(rows, ["created_at"])


def split(random):
    """Some counts become a row for each fish."""
    for model, part, link in ((Catch, Mark, "catch"), (Carcass, CarcassSighting, "carcass")):
        counts = list(model.objects.filter(count__range=(2, 30)).order_by("count", "length_mm"))
        for row in random.sample(counts, min(len(counts), 8)):
            copies = [_copy(row, count=1) for _ in range(row.count - 1)]
            parts = [
                _copy(one, **{link: copy}) for one in part.objects.filter(**{link: row}) for copy in copies
            ]
            for records in filter(None, (copies, parts)):
                write.create_many(records, by=None)
            model.objects.filter(id=row.id).update(count=1)


def add_a_species(cast, random):
    newcomer = cast.save(Species(project=cast.project, name="A newcomer"))
    for model in (Catch, Redd, Carcass):
        rows = list(model.objects.filter(**{"tag": ""} if model is Carcass else {})[:200])
        if copies := [_copy(one, species=newcomer) for one in random.sample(rows, min(len(rows), 6))]:
            write.create_many(copies, by=None)


def _copy(record, **changes):
    values = {one.attname: getattr(record, one.attname) for one in record.content_fields()}
    copy = type(record)(**values)
    for name, value in changes.items():
        setattr(copy, name, value)
    return copy


@pytest.mark.parametrize("name", HEADLINES)
@examples(2)
@given(
    random=st.randoms(use_true_random=True),
    words=st.lists(st.text("Aaz Åß/(1):,", max_size=8).map("{}x".format), min_size=3, max_size=3),
)
def test_names_order_split_counts_and_another_species_change_no_figure(stored, cast, name, random, words):
    species = [cast.trout, cast.salmon]
    before = by_id(calculate(cast), species)

    with undone():
        add_a_species(cast, random)
        split(random)
        reorder(random)
        rename(random, words)
        mark_stale(Analysis.objects.all())

        assert_same(by_id(calculate(cast), species), before)


def assert_same(after, before):
    moved = differences(after, before, 1e-4)
    assert not moved, [(key[1], key[5:], pair) for key, pair in moved.items()]


@pytest.mark.parametrize("name", HEADLINES)
def test_another_river_with_the_same_names_changes_no_figure_of_the_first(stored, cast, name):
    def of_alder():
        own = calculate(cast).filter(section=cast.section)
        return by_id(own, [cast.trout, cast.salmon])

    before = of_alder()

    store(first_year(name, "Birch"))

    assert_same(of_alder(), before)


FISH = st.fixed_dictionaries(
    {
        "count": st.sampled_from([1, 3, 12, 60]),
        "size_class": st.sampled_from(["", "fry", "adult", "unclassed"]),
        "length_mm": st.sampled_from([None, 45, 120, 400]),
        "weight_g": st.sampled_from([None, 1.0, 17.0, 900.0]),
    }
)


@pytest.fixture
def rivers(cast):
    lay_out(cast, World(seed=1))


@pytest.mark.parametrize("design", ["removal", "mark-recapture"])
@examples(8)
@given(sites=st.lists(st.lists(st.lists(FISH, max_size=4), min_size=2, max_size=3), min_size=2, max_size=3))
@pytest.mark.slow
def test_no_abundance_is_under_the_catch_nor_biomass_under_what_was_weighed(rivers, cast, design, sites):
    world = World(seed=1)
    for number, passes in enumerate(sites):
        visit = world.visit("Later", "Alder", f"Site {number}", cast.survey.start_date, length_m=100)
        for place, rows in enumerate([[{"count": 20, "length_mm": 120}, *passes[0]], *passes[1:]]):
            visit.add_pass([{"species": TROUT} | row for row in rows])
            if design == "mark-recapture":
                _clip(visit.passes[-1]["fish"], place)
    with undone():
        for outing in world.outings:
            cast.site(outing.site)
        plan_surveys(cast, design, world.outings)
        store(world.outings)
        estimates = calculate(cast).filter(size_class="all sizes", level__in=["site", "section"])

        assert estimates.filter(quantity="abundance").count() == len(sites) + 1
        for one in estimates.filter(quantity__in=["abundance", "biomass_kg"]).exclude(value=None):
            fish = Catch.objects.filter(**{"fishing_pass__visit__site": one.site_id} if one.site_id else {})
            fish = fish.exclude(marks__event="seen")
            least = sum(
                row.count * (1 if one.quantity == "abundance" else (row.weight_g or 0) / 1000) for row in fish
            )
            assert min(one.value, one.lower or one.value) >= least * (1 - 1e-9), (one.quantity, one.group)


def _clip(rows, run):
    """All that are caught are marked, and 8 of the first run's come back in each later one."""
    for row in rows:
        row["mark"] = "clip", "given", "upper caudal"
    if run:
        rows.append(
            {"species": TROUT, "count": 8, "length_mm": 120, "mark": ("clip", "seen", "upper caudal")}
        )


@pytest.mark.parametrize("name", HEADLINES)
@examples(4)
@given(
    fish=FISH,
    fate=st.sampled_from(Catch.Fate.values),
    status=st.sampled_from(Pass.Status.values),
    species=st.sampled_from([TROUT, SALMON, "European eel"]),
    place=st.integers(0, 2),
)
def test_whatever_is_added_is_in_the_account(stored, cast, name, fish, fate, status, species, place):
    def recorded():
        accounts = [gather(one, "provisional").account for one in Analysis.objects.all()]
        return {kind: sum(one.number(kind) for one in accounts) for kind in KINDS}

    with undone():
        expected, visit, species = recorded(), Visit.objects.all()[place], cast.species(species)
        extra = cast.save(Pass(visit=visit, number=visit.passes.count() + 1, status=status))
        cast.catch(extra, species=species, fate=fate, **fish)
        expected["fish"] += fish["count"]
        if visit.survey.is_of_spawning:
            cast.save(Redd(visit=visit, species=species if place else None))
            cast.save(Carcass(visit=visit, species=species if place else None, count=fish["count"]))
            expected["redds"] += 1
            expected["carcasses"] += fish["count"]

        assert recorded() == expected


def _rows(text):
    return list(csv.DictReader(io.StringIO(text.decode("utf-8-sig"))))


@pytest.mark.parametrize("name", HEADLINES)
def test_a_figure_is_the_same_on_the_page_in_the_api_and_in_every_export(stored, cast, client, name):
    client.force_login(cast.biologist)
    caller, quantity = Caller(cast.biologist), HEADLINES[name]
    of_section = caller.rows("estimates/", scope="provisional", quantity=quantity, section=cast.section.id)
    figure = max((one for one in of_section if one["level"] != "stratum"), key=lambda one: one["value"] or 0)
    group, limits = figure["group"], ("value", "lower", "upper")

    def download(address):
        return client.get(address, {"scope": "provisional"}).getvalue()

    def exported(file):
        return download(reverse("api:export", args=[cast.project.id, file]))

    headings, *cells = (
        CalamineWorkbook.from_filelike(io.BytesIO(exported("workbook.xlsx")))
        .get_sheet_by_name("Estimates")
        .to_python()
    )
    run = caller.get(f"runs/{figure['run']}/result/").json()["estimates"]
    zipped = zipfile.ZipFile(io.BytesIO(download(reverse("run-zip", args=[figure["run"]]))))
    tables = {
        "the run": [one | one["group"] for one in run],
        "its zip": _rows(zipped.read("figures.csv")),
        "the workbook": [dict(zip(headings, row, strict=True)) for row in cells],
        "the project's CSV": _rows(exported("estimates.csv")),
        "the survey's CSV": _rows(download(reverse("survey-estimates-csv", args=[figure["survey"]]))),
    }
    place = {key: group.get(key) for key in ("species", "size_class", "section", "stratum", "site")}
    for where, rows in tables.items():
        found = [
            [None if row[part] in (None, "") else float(row[part]) for part in limits]
            for row in rows
            if row["quantity"] == quantity and place == {key: row.get(key) or None for key in place}
        ]
        assert [
            one for one in found if not differences({0: one}, {0: [figure[part] for part in limits]}, 1e-5)
        ], where
    shown = Figure(*(figure[part] for part in limits), whole=quantity != "cpue")
    page = strip_tags(
        client.get(reverse("survey", args=[figure["survey"]]), {"species": figure["species"]}).text
    )
    assert f"bout {shown.text} " in page
    assert shown.interval in page
