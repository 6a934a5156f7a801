"""Every record in an analysis's reach ends in exactly one place, and every output says where."""

import io
import zipfile
from dataclasses import replace

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from apps.analyses import recipes
from apps.analyses.account import LEFT_OUT, Account, AccountLine
from apps.analyses.ledger import Ledger
from apps.analyses.models import Exclusion
from apps.reports.exports.catalogue import EXPORTS
from apps.reports.exports.extent import Extent
from apps.surveys.models import Catch, Visit
from tests.studies.counting import answer, new_survey, outcome, store

SENTENCE = (
    "Of 107 fish recorded, 84 are in these figures; 20 are of a pass that was not completed, or came after "
    "one; 3 were only seen."
)


@pytest.fixture
def analysis(cast):
    survey = new_survey(cast, "removal")
    first = {"fish": [{"count": 40}, {"count": 3, "fate": "seen"}]}
    aborted = [{"fish": 20}, {"fish": 9}, {"fish": 20, "status": "aborted"}]
    store(cast, survey, {"A": [first, {"fish": 15}], "B": aborted})
    return survey.analyses.get()


def numbers(account):
    return {line.code: line.number for line in account.by_reason()}


def test_every_fish_is_counted_or_left_out_for_a_reason(analysis):
    account = outcome(analysis).account

    assert numbers(account) == {"as-recorded": 84, "pass-not-completed": 20, "only-seen": 3}
    assert account.sentence == SENTENCE


@pytest.mark.parametrize(
    ("treatment", "of_one_species", "expected"),
    [
        ("leave-out", False, {"as-recorded": 29, "leave-out": 58}),
        ("leave-out", True, {"as-recorded": 29, "leave-out": 58}),
        ("first-pass", False, {"as-recorded": 69, "first-pass": 15, "only-seen": 3}),
        ("first-pass", True, {"as-recorded": 69, "first-pass": 15, "only-seen": 3}),
    ],
)
def test_what_a_biologist_leaves_out_is_a_line(cast, analysis, treatment, of_one_species, expected):
    visit, species = Visit.objects.get(site__name="A"), Catch.objects.first().species
    exclusion = Exclusion(analysis=analysis, visit=visit, treatment=treatment, rationale="Net down")
    exclusion.species = species if of_one_species else None
    cast.save(exclusion)

    assert numbers(outcome(analysis).account) == expected | {"pass-not-completed": 20}


@pytest.mark.parametrize(
    ("method", "fault", "said"),
    [
        ("count", lambda ledger, records: None, "84 fish neither counted nor left out"),
        ("count", lambda ledger, records: ledger._counted.update(2 * [r.id for r in records]), "two places"),
        ("in_tables", lambda ledger, kind, n: ledger._in_tables.update(fish=n - 1), "83 in the tables"),
    ],
)
def test_a_run_whose_account_does_not_add_up_fails_visibly(
    cast, client, analysis, monkeypatch, method, fault, said
):
    monkeypatch.setattr(Ledger, method, fault)
    client.force_login(cast.biologist)

    assert answer(analysis).run is None
    page = client.get(analysis.get_absolute_url()).text
    assert "The records do not add up" in page
    assert said in page


@pytest.mark.parametrize(
    "read",
    [
        lambda selection: selection.visits,
        lambda selection: selection.aside().catches().count(),
        lambda selection: list(Catch.objects.all()),
        lambda selection: list(selection.surveys[0].strata.values("visits__passes__number")),
    ],
)
def test_a_recipe_that_reads_field_records_and_keeps_no_account_fails(analysis, monkeypatch, read):
    def gather(selection):
        read(selection)
        return selection.inputs({})

    recipe = recipes.load(analysis.recipe)
    careless = replace(recipe, gathering=replace(recipe.gathering, gather=gather))
    monkeypatch.setattr(recipes, "load", lambda name: careless)

    refused = answer(analysis)

    assert refused.run is None
    assert "field records were read, but no account of them was kept" in refused.failure


def test_the_page_the_api_the_workbook_and_the_zip_give_the_same_account(cast, client, analysis):
    run = answer(analysis).run
    client.force_login(cast.biologist)
    expected = numbers(run.outcome.account)

    assert SENTENCE in client.get(analysis.get_absolute_url()).text
    assert SENTENCE in client.get(run.get_absolute_url()).text
    lines = client.get(f"/api/v1/runs/{run.id}/result/").json()["account"]
    assert {line["code"]: line["number"] for line in lines} == expected
    zipped = zipfile.ZipFile(io.BytesIO(client.get(reverse("run-zip", args=[run.id])).content))
    assert "fish,left-out,only-seen,were only seen,Brown trout" in zipped.read("account.csv").decode()
    book = io.BytesIO(b"".join(EXPORTS["workbook.xlsx"].pieces(Extent(cast.project, "provisional"))))
    _, *rows = CalamineWorkbook.from_filelike(book).get_sheet_by_name("Account").to_python()
    assert {row[5]: row[6] for row in rows} == expected


def test_a_line_opens_its_records_and_says_if_they_have_changed(cast, client, analysis):
    run = answer(analysis).run
    client.force_login(cast.biologist)
    address = reverse("run-account", args=[run.id, "fish", "only-seen"])
    assert address in client.get(analysis.get_absolute_url()).text

    page = client.get(address)
    assert [record.count for record in page.context["records"]] == [3]
    assert "have changed" not in page.text

    cast.save(Catch.objects.get(fate="seen"), count=5)
    assert "These are the 5 of which" in client.get(address).text
    assert client.get(reverse("run-account", args=[run.id, "fish", "cancelled"])).status_code == 404


def test_an_approved_account_has_no_fish_of_other_visits(cast, analysis):
    Visit.objects.filter(site__name="A").update(status="approved")
    answer(analysis)

    account = analysis.answers.get(scope="approved").run.outcome.account

    assert numbers(account) == {"as-recorded": 55, "only-seen": 3}


def test_a_sentence_agrees_with_one_fish_and_joins_the_rarest_reasons():
    def line(treatment, code, number):
        return AccountLine("fish", treatment, code, f"were {code}", "Trout", "", number)

    reasons = [line(LEFT_OUT, code, n) for code, n in zip("abcde", (9, 8, 7, 2, 1), strict=True)]

    assert Account([line("counted", "x", 1), reasons[-1]]).sentence == (
        "Of 2 fish recorded, 1 is in these figures; 1 was e."
    )
    assert Account(reasons).sentence == (
        "Of 27 fish recorded, none is in these figures; 9 were a; 8 were b; 7 were c; 3 are left out for "
        "other reasons."
    )
