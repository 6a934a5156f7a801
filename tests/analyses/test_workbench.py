"""From a question to a run, through chains of analyses, and back out as a zip."""

import io
import json
import shlex
import zipfile
from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.analyses import progress, recipes
from apps.analyses.contents import declared_as
from apps.analyses.models import Analysis, Estimate, Run
from apps.datasets.models import Dataset
from apps.jobs.models import Job
from apps.jobs.queue import run_pending
from apps.records import write
from apps.surveys import review
from apps.surveys.models import Catch
from fishproj import estimators
from fishproj.cli import main


def ask(cast, method, **inputs):
    return cast.save(
        Analysis(project=cast.project, name=method, recipe="one-method", method=method, inputs=inputs)
    )


def table(cast, columns, *rows):
    return cast.save(Dataset(project=cast.project, name=" ".join(columns), columns=columns, rows=list(rows)))


def answer(analysis, scope="provisional"):
    run_pending()
    return analysis.answers.get(scope=scope)


def figure(analysis, scope="provisional", **group):
    found = answer(analysis, scope)
    assert not found.failure
    return found.run.outcome.result.get("abundance", **group).value


@pytest.fixture
def passes(cast):
    return table(cast, ["site", "pass", "catch"], ["A", 1, 79], ["A", 2, 28])


@pytest.fixture
def new(cast, client):
    client.force_login(cast.biologist)
    return lambda query: f"{reverse('analysis-new', args=[cast.project.id])}?{query}"


def test_a_question_offers_what_the_records_can_feed_and_says_why_not(cast, client, new):
    url = reverse("analysis-topic", args=[cast.project.id, "abundance"])
    assert "No removal survey has passes yet." in client.get(url).text

    cast.visit(catches=(9, 3))

    assert "removal" in [offer.method for offer in client.get(url).context["ready"]]


def test_the_table_is_shown_before_the_run_and_a_site_is_left_out_with_a_reason(cast, client, new):
    cast.visit("A", (79, 28))
    odd = cast.visit("Odd", (5, 9)).site
    url = new("method=removal&source=removal-passes")
    form = {"name": "Sites", "method": "removal", "confidence": 0.95, "input-source": "removal-passes"}
    form |= {"input-left_out": [odd.id], "removal:estimator": "zippin"}
    assert "Give a reason" in client.post(url, form).text
    form["input-left_out_because"] = "Net breached"

    preview = client.post(url, {**form, "preview": ""}).context["preview"]
    assert [row[-1] for row in preview["tables"][0]["rows"]] == [79, 28]
    assert not Analysis.objects.filter(automatic=False).exists()

    page = client.post(url, form).url
    run_pending()
    text = client.get(page).text
    assert "about 122 fish, 95% interval" in text
    assert "Net breached" in text


def test_a_pasted_table_is_kept_and_a_bad_one_is_named_by_row(cast, client, new):
    form = {"name": "Mine", "method": "removal", "confidence": 0.95}

    refused = client.post(
        new("method=removal"), {**form, "paste-table-passes": "site\tpass\tcatch\nA\t1\t-4"}
    )
    assert "row 2" in refused.text
    assert "A\t1\t-4" in refused.text

    client.post(
        new("method=removal"), {**form, "paste-table-passes": "Site;Pass;Catch\n007;1;34\n007;2;10\n007;3;5"}
    )
    assert figure(Analysis.objects.get(name="Mine"), site="007") == 50


@pytest.mark.slow
def test_a_change_to_a_fish_flows_down_a_chain_in_order(cast):
    review.approve(cast.visit("A", (79, 28)), by=None)
    cast.visit("B", (72, 56))
    sites = ask(cast, "removal", source="removal-passes")
    cast.save(sites, options={"removal": {"estimator": "zippin"}})
    frame = table(cast, ["section", "stratum", "length_m"], ["Upper", "Whole section", 2000])
    total = ask(cast, "section-total", **{"table-sites": str(sites.id), "table-sections": str(frame.id)})
    group = {"survey": cast.survey.name, "species": "Brown trout", "size_class": "all sizes"}
    assert figure(total, **group) == pytest.approx((79**2 / 51 + 324) * 10)
    assert figure(total, "approved", **group) == pytest.approx(79**2 / 51 * 20)
    assert (answer(total).run.provisional, answer(total, "approved").run.provisional) == (True, False)
    runs = total.runs.count()

    cast.save(Catch.objects.get(count=56), count=36)

    assert total.answers.first().stale
    assert figure(total, **group) == pytest.approx((79**2 / 51 + 144) * 10)
    assert total.runs.count() == runs + 1


def test_revising_a_table_reruns_what_rests_on_it_and_keeps_the_old_run(cast, passes):
    analysis = ask(cast, "removal", **{"table-passes": str(passes.id)})
    before = figure(analysis, site="A")

    cast.save(passes, rows=[["A", 1, 90], ["A", 2, 28]])

    assert figure(analysis, site="A") > before
    assert analysis.runs.last().outcome.result.get("abundance", site="A").value == before

    write.delete(passes, by=None)
    assert "Table of passes" in answer(analysis).failure


def test_an_analysis_cannot_rest_on_itself_or_on_another_project(cast, other_cast, passes):
    first = ask(cast, "removal", **{"table-passes": str(passes.id)})
    second = ask(cast, "removal", **{"table-passes": str(first.id)})
    assert "gives no column" in answer(second).failure

    with pytest.raises(ValidationError, match="its own results"):
        cast.save(first, inputs={"table-passes": str(second.id)})
    with pytest.raises(ValidationError, match="valid choice"):
        ask(other_cast, "removal", **{"table-passes": str(passes.id)})
    with pytest.raises(ValidationError, match="valid choice"):
        ask(other_cast, "removal", source="removal-passes", surveys=[str(cast.survey.id)])


def test_agency_staff_see_an_analysis_only_once_it_is_shared(cast, passes):
    analysis = ask(cast, "removal", **{"table-passes": str(passes.id)})
    run = answer(analysis).run
    assert run not in Run.objects.visible_to(cast.agency)
    assert not Estimate.objects.visible_to(cast.agency).exists()

    cast.save(analysis, shared=True)

    assert answer(analysis).run == run
    assert run in Run.objects.visible_to(cast.agency)


def test_a_slow_analysis_waits_to_be_asked_and_can_be_cancelled(cast, passes, monkeypatch):
    usual = recipes.load("one-method")
    slow = replace(usual, computation=replace(usual.computation, slow=lambda _: True))
    monkeypatch.setitem(recipes.catalogue(), "one-method", slow)
    analysis = ask(cast, "removal", **{"table-passes": str(passes.id)})
    assert Job.objects.get(subject=analysis.id).lane == "long"
    before = figure(analysis, site="A")

    cast.save(passes, rows=[["A", 1, 90], ["A", 2, 28]])
    assert answer(analysis).stale

    progress.start(analysis)
    progress.stop(analysis)
    assert progress.Progress.of(answer(analysis)).stopped_because

    progress.start(analysis)
    assert figure(analysis, site="A") > before


def test_a_runs_zip_gives_its_figures_through_the_command(cast, client, new, tmp_path, monkeypatch, capsys):
    for site, catches in (("A", (34, 10, 5)), ("07", (29, 10, 3))):
        cast.catch(
            cast.visit(site, catches, size_class="fry").passes.first(), size_class="parr", weight_g=12.5
        )
    run = answer(cast.survey.analyses.get(recipe="removal-survey")).run
    zipfile.ZipFile(io.BytesIO(client.get(reverse("run-zip", args=[run.id])).content)).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)

    again = []
    for line in (tmp_path / "commands.txt").read_text().splitlines():
        assert main([*shlex.split(line)[1:], "--json"]) == 0
        again += json.loads(capsys.readouterr().out)["estimates"]

    stored = json.loads((tmp_path / "result.json").read_text())["estimates"]
    # The range if capture falls is a later step's abundance or density, under a name of its own.
    assert any(one["quantity"] == "abundance_if_capture_falls" for one in stored)
    assert [one for one in stored if one | {"quantity": declared_as(one["quantity"])} not in again] == []


def test_runs_are_compared_by_their_settings_and_figures(cast, client, new, passes):
    analysis = ask(cast, "removal", **{"table-passes": str(passes.id)})
    first = answer(analysis).run
    second = answer(cast.save(analysis, options={"removal": {"estimator": "zippin"}})).run

    context = client.get(
        reverse("runs-compare", args=[cast.project.id]), {"run": [first.id, second.id]}
    ).context

    assert context["settings"] == [("Removal: estimator", ["Carle-Strub", "Zippin"])]
    assert [figure.text for figure in context["table"].rows[0][1]] == ["120", "122"]


@pytest.mark.parametrize("name", estimators.catalogue())
def test_every_method_has_a_help_page_and_runs_from_its_form(cast, client, new, name):
    method = estimators.load(name)
    help_page = client.get(reverse("method", args=[name]))
    form = {"name": "Example", "method": name, "confidence": 0.95, "seed": 1}
    for option, value in method.about.example.options.items():
        form[option if option in form else f"{name}:{option}"] = estimators.core.options.option_text(value)
    for table_name in method.about.example.tables:
        form[f"paste-table-{table_name}"] = client.get(
            reverse("method-example", args=[name, table_name])
        ).text

    saved = client.post(new(f"method={name}"), form)

    assert saved.status_code == 302, (saved.context["problems"], saved.context["form"].errors)
    assert not answer(Analysis.objects.get(name="Example")).failure
    assert client.get(saved.url).context["result"]["tables"]
    assert help_page.context["result"]["sentence"]
