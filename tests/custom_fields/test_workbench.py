from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.analyses.ledger import FISH
from apps.analyses.models import Analysis
from apps.analyses.refresh import gather, refresh
from apps.analyses.tidy import as_rows
from apps.analyses.workbench import one_method
from apps.records import write
from apps.rivers.models import Site
from apps.spawning.models import Redd, ReddSighting
from apps.surveys import review
from apps.surveys.models import Catch, Survey, Visit
from fishproj.errors import InputError


@pytest.fixture
def origin(cast, add_field):
    """At A, 30, 12, 5 wild fish and 8, 3, 1 stocked; at B, 20, 8, 3 of unknown origin."""
    field = add_field(Catch, "Origin", "pick-list", choices=["Wild", "Stocked"])
    for one, wild, stocked in zip(
        cast.visit("A", [0, 0, 0]).passes.all(), (30, 12, 5), (8, 3, 1), strict=True
    ):
        cast.catch(one, count=wild, custom_values={field.key: "Wild"})
        cast.catch(one, count=stocked, custom_values={field.key: "stocked"})
    cast.visit("B", [20, 8, 3])
    return field


@pytest.fixture
def accounted(monkeypatch):
    """Has the source undertake an account, whether or not it does by itself."""
    source_of = one_method.source_of

    def accounting(analysis):
        source = source_of(analysis)

        def gather_fish(selection):
            selection.accounts_for(FISH)
            return source.gather(selection)

        return type(source)(**vars(source) | {"gather": gather_fish})

    monkeypatch.setattr(one_method, "source_of", accounting)


def ask(cast, inputs, method="removal", source="removal-passes", **more):
    inputs = {"source": source, **inputs}
    return cast.save(
        Analysis(project=cast.project, name="Q", recipe="one-method", method=method, inputs=inputs, **more)
    )


def catches(analysis, *by):
    found = {}
    for row in as_rows(gather(analysis, "provisional").tables["passes"]):
        found.setdefault(" ".join(row[name] for name in by), []).append(row["catch"])
    return found


def test_a_filter_on_fish_accounts_for_the_rest(cast, origin, accounted):
    analysis = ask(cast, {f"custom-{origin.id}-in": ["Wild"]})
    assert catches(analysis, "site") == {"A": [30, 12, 5], "B": [0, 0, 0]}
    assert gather(analysis, "provisional").account.sentence == (
        "Of 90 fish recorded, 47 are in these figures; 31 have no “Origin” recorded for the fish; "
        "12 are left out, as the fish's “Origin” is not Wild."
    )
    assert "leaves out 31 for which it was not recorded" in gather(analysis, "provisional").notes[0].message
    assert Catch.objects.count() == 9


@pytest.mark.parametrize(
    ("model", "kind", "values", "test", "wanted"),
    [
        (Site, "number", (9, 10.5), "to", 9),
        (Site, "number", ("0", "deep"), "from", 0),
        (Visit, "date", ("2024-07-02", "2024-07-01"), "from", "2024-07-02"),
        (Visit, "yes-no", (False, True), "in", ["no"]),
        (Visit, "text", ("Åse  Ek", "Ek"), "is", "åse ek"),
        (Visit, "text", (None, "null"), "is", "(not given)"),
    ],
)
def test_filters_on_sites_and_visits(cast, origin, add_field, accounted, model, kind, values, test, wanted):
    field = add_field(model, "Own", kind)
    for record, value in zip(model.objects.all(), values, strict=True):
        cast.save(record, custom_values={field.key: value})
    analysis = ask(cast, {f"custom-{field.id}-{test}": wanted})
    assert catches(analysis, "site") == {"A": [38, 15, 6]}
    assert gather(analysis, "provisional").account.number("fish", "left-out") == 31


def test_each_group_has_the_figures_of_its_filter(cast, client, origin, accounted):
    grouped, wild = (
        ask(cast, {"by_custom_field": origin.key}),
        ask(cast, {f"custom-{origin.id}-in": ["Wild"]}),
    )
    by_group = {
        name: passes for name, passes in catches(grouped, "origin_(fish)", "site").items() if any(passes)
    }
    assert by_group == {"(not given) B": [20, 8, 3], "Stocked A": [8, 3, 1], "Wild A": [30, 12, 5]}
    assert gather(grouped, "provisional").account.sentence == "All 90 fish recorded are in these figures."

    def figures(analysis, **group):
        refresh(analysis.id)
        found = analysis.answers.get(scope="provisional").estimates.filter(quantity="abundance")
        return sorted((one.value or 0, one.upper or 0) for one in found if group.items() <= one.group.items())

    assert figures(grouped, **{"origin_(fish)": "Wild"}) == figures(wild) != []
    client.force_login(cast.biologist)
    assert "Stocked" in client.get(grouped.get_absolute_url()).text


def test_an_analysis_of_grouped_figures_keeps_the_groups_apart(cast, origin):
    grouped = ask(cast, {"by_custom_field": origin.key})
    refresh(grouped.id)
    total = ask(
        cast, {"table-sites": str(grouped.id), "table-sections": str(grouped.id)}, "section-total", ""
    )
    assert "origin_(fish)" in gather(total, "provisional").by


def test_redds_are_parted_with_their_sightings(cast, origin, add_field):
    bank = add_field(Redd, "Bank")
    survey = cast.save(Survey(project=cast.project, name="R", design="redd", start_date=date(2024, 11, 1)))
    visit = cast.visit("A", survey=survey, date=date(2024, 11, 2))
    for side in ("left", "Left", "right"):
        redd = cast.save(Redd(visit=visit, species=cast.trout, custom_values={bank.key: side}))
        cast.save(ReddSighting(visit=visit, redd=redd, eggs="live"))
    analysis = ask(cast, {"by_custom_field": bank.key}, "proportion", "redd-excavations")
    table = gather(analysis, "provisional").tables["counts"]
    assert (table["bank_(redd)"][::2], table["total"][::2]) == (["Left", "right"], [2, 1])
    with pytest.raises(InputError, match="rest on no redd"):
        gather(ask(cast, {"by_custom_field": bank.key}), "provisional")


def test_a_deleted_field_stops_the_analysis_until_it_is_back(cast, client, origin):
    analysis = ask(cast, {f"custom-{origin.id}-in": ["Wild"]})
    refresh(analysis.id)
    write.delete(origin, by=cast.manager)
    refresh(analysis.id)
    assert "Origin (fish): This field has been deleted" in analysis.answers.first().failure
    client.force_login(cast.biologist)
    assert "Origin (fish)" in client.get(reverse("analysis-edit", args=[analysis.id])).text
    write.restore(origin, by=cast.manager)
    refresh(analysis.id)
    assert analysis.answers.first().failure == ""


def test_no_run_on_a_hidden_field_is_shared(cast, client, origin):
    with pytest.raises(ValidationError, match="hidden from agency staff"):
        ask(cast, {"by_custom_field": origin.key}, shared=True)
    for visit in Visit.objects.all():
        review.approve(visit, by=cast.biologist, comment="Fine")
    cast.save(origin, shown_to_agency=True)
    analysis, plain = ask(cast, {"by_custom_field": origin.key}, shared=True), ask(cast, {}, shared=True)
    later = ask(cast, {"table-passes": str(analysis.id)}, source="", shared=True)
    refresh(analysis.id)
    run = analysis.answers.get(scope="approved").run
    cast.save(analysis, inputs={"source": "removal-passes"})
    client.force_login(cast.agency)
    assert client.get(run.get_absolute_url()).status_code == 200

    cast.save(origin, shown_to_agency=False)
    assert client.get(run.get_absolute_url()).status_code == 404
    assert list(Analysis.objects.filter(automatic=False, shared=True)) == [plain]
    later = Analysis.objects.get(id=later.id)
    with pytest.raises(ValidationError, match="has used “Origin”"):
        cast.save(later, shared=True)

    follower = ask(cast, {"table-passes": str(plain.id)}, source="", shared=True)
    cast.save(plain, shared=False, inputs={"source": "removal-passes", "by_custom_field": origin.key})
    assert not Analysis.objects.get(id=follower.id).shared
