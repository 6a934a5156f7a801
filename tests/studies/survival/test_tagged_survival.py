"""From stored tags to survival."""

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from scipy.special import expit

from apps.analyses.models import Analysis, Estimate
from apps.analyses.refresh import gather
from apps.analyses.tidy import as_rows
from apps.jobs.queue import run_pending
from apps.rivers.models import River, Section
from apps.studies.survival.pages.tagged_survival import survival_in_print
from apps.studies.survival.tables.model_set import model_set
from fishproj.errors import InputError
from fishproj.tables.reading import read_sheets
from tests.snapshots import built_once
from tests.tagging import Tagging

DAYS = ("2023-09-01", "2023-11-01", "2024-01-15", "2024-03-15")


@pytest.fixture
@built_once
def tagging(cast):
    return Tagging(cast)


def analysis(cast, recipe="tagged-survival", method="", **inputs):
    return cast.save(
        Analysis(project=cast.project, name="Survival", recipe=recipe, method=method, inputs=inputs)
    )


def run_of(saved, scope="provisional"):
    run_pending()
    answer = saved.answers.get(scope=scope)
    assert not answer.failure
    return answer.run


def gathered(cast, scope="provisional", **inputs):
    made = gather(analysis(cast, **inputs), scope)
    fish = {row["tag"]: row for row in as_rows(made.tables["histories"])}
    return fish, {note.code: note.message for note in made.notes}


def histories(fish):
    return {tag: (row["history"], row["count"]) for tag, row in fish.items()}


def simulate(tagging, fish):
    """Survival is 0.6 in every period at 100 mm, and half of the survivors are caught."""
    rng, rows = np.random.default_rng(4), []
    for number in range(fish):
        start, length = number % 2, round(rng.normal(100, 12))
        rows.append((DAYS[start], "A", f"T{number}", "given", length))
        for day in DAYS[start + 1 :]:
            if rng.random() > expit(np.log(1.5) + 0.06 * (length - 100)):
                break
            rows += [(day, "A", f"T{number}", "seen", length + 10)] * (rng.random() < 0.5)
    tagging.handle_many(rows)


@pytest.mark.slow
def test_stored_tags_give_the_simulated_survival_and_the_page_names_the_length(cast, client, tagging):
    simulate(tagging, 700)
    saved = analysis(cast, survival_effects=["time", "length"], at_lengths_mm=[100, 120])

    run = run_of(saved)

    assert [step.method for step in run.steps] == [
        "capture-histories",
        "cjs-goodness-of-fit",
        "cjs-compare",
        "cjs",
    ]
    assert (run.steps[-1].options["survival"], run.steps[-1].options["recapture"]) == ("~length_mm", "~1")
    for length, truth in (("100", 0.6), ("120", expit(np.log(1.5) + 1.2))):
        survival = run.outcome.result.get("survival", species="Brown trout", interval="1", length_mm=length)
        assert survival.lower < truth < survival.upper < survival.lower + 0.2
    survivals = Estimate.objects.filter(
        answer__analysis=saved, quantity__in=["survival", "cumulative_survival"]
    )
    assert {bool({"length_mm", "mean_length_mm"} & row.group.keys()) for row in survivals} == {True}
    client.force_login(cast.biologist)
    response = client.get(saved.get_absolute_url())
    assert "Brown trout tagged at length" in response.context["result"]["sentence"]
    assert "At length 120 mm" in response.text


def test_confounded_and_boundary_estimates_are_said_to_be_so(cast, client, tagging):
    lives = ["111"] * 4 + ["110"] * 6 + ["100"] * 9
    tagging.handle_many(
        [
            (DAYS[at], "A", f"T{number}", "seen" if at else "given", 90)
            for number, life in enumerate(lives)
            for at, digit in enumerate(life)
            if digit == "1"
        ]
    )
    saved = analysis(cast, survival_effects=[], recapture_effects=[], formulas="~time; ~time")
    run_of(saved)
    client.force_login(cast.biologist)

    shown = client.get(saved.get_absolute_url()).context["result"]

    first, last = (cells[0][1] for *_, cells in shown["survival"][0]["rows"])
    assert (first.figure.value, last.badge, last.product.value) == (
        pytest.approx(10 / 19),
        "Confounded",
        pytest.approx(0.4),
    )
    assert shown["recapture"]["rows"][0][2][0][1].badge == "On the boundary"
    printed = survival_in_print(shown["run"])[0].rows
    assert printed[0][0][0] == shown["survival"][0]["rows"][0][0]
    assert printed[1][0][1].endswith("confounded")


@pytest.mark.slow
def test_two_occasions_give_no_survival_in_the_answer(cast, client, tagging):
    simulate(tagging, 200)
    saved = analysis(cast, last_date=DAYS[1])
    run_of(saved)
    client.force_login(cast.biologist)

    assert client.get(saved.get_absolute_url()).context["result"]["sentence"].startswith("With only two")


def test_the_usual_occasions_are_rounds_and_traps_in_the_order_that_fish_meet_them(cast, tagging):
    lower, upper = (cast.site(name, kind="trap") for name in ("A trap", "Z trap"))
    tagging.handle("2023-09-01", given="1")
    tagging.handle("2023-09-12", "B", given="2")
    tagging.handle("2023-11-01", seen="2")
    tagging.handle("2024-04-01", upper, seen="1")
    tagging.handle("2024-04-03", lower, seen="1", fate="seen", species=cast.salmon)
    tagging.handle("2024-05-20", upper, seen="2")

    made = gather(analysis(cast, species=str(cast.trout.id)), "provisional")

    assert list(dict.fromkeys(made.tables["occasions"]["name"])) == [
        "Sep 2023",
        "Nov 2023",
        "Z trap",
        "A trap",
    ]
    assert made.tables["histories"]["history"] == ["1011", "1110"]
    assert "species-changed" not in {note.code for note in made.notes}


def test_each_rule_on_tags_leaves_a_note(cast, tagging):
    tagging.handle(DAYS[0], given="DIES", length_mm=80, fate="died")
    tagging.handle(DAYS[0], given="KEPT", length_mm=100)
    tagging.handle(DAYS[0], given="RETAGGED")
    tagging.handle(DAYS[0], seen="EARLY")
    tagging.handle(DAYS[1], given="EARLY", length_mm=90)
    tagging.handle(DAYS[1], seen="KEPT", fate="kept", species=cast.salmon)
    tagging.handle(DAYS[1], seen="RETAGGED", given="NEW", length_mm=140)
    tagging.handle(DAYS[1], seen="MISREAD")
    tagging.handle(DAYS[2], seen="KEPT")
    tagging.handle(DAYS[2], seen="NEW")
    tagging.handle(DAYS[2], lost="")

    fish, notes = gathered(cast)

    assert histories(fish) == {
        "DIES": ("100", -1),
        "KEPT": ("110", -1),
        "RETAGGED": ("111", 1),
        "EARLY": ("010", 1),
    }
    assert fish["RETAGGED"]["length_mm"] == 90
    assert notes.keys() >= {
        "unknown-tag",
        "read-before-tagging",
        "read-after-death",
        "species-changed",
        "tag-loss",
        "mean-given",
    }
    assert "MISREAD" in gathered(cast, count_unknown_tags=True)[0]


def test_a_fish_that_outgrows_the_lengths_chosen_is_still_a_recapture(cast, tagging):
    tagging.handle(DAYS[0], given="SMALL", length_mm=80)
    tagging.handle(DAYS[0], given="LARGE", length_mm=130)
    tagging.handle(DAYS[1], seen="SMALL", length_mm=120)

    assert histories(gathered(cast, tagged_max_length_mm=100)[0]) == {"SMALL": ("11", 1)}


def test_approved_figures_rest_on_approved_visits_alone(cast, tagging):
    tagging.handle(DAYS[0], given="1")
    tagging.handle(DAYS[1], seen="1")
    tagging.handle(DAYS[2], "A", "submitted", seen="1")

    assert [histories(gathered(cast, scope)[0])["1"][0] for scope in ("approved", "provisional")] == [
        "11",
        "111",
    ]


def test_periods_of_very_different_lengths_never_quietly_share_a_survival(cast, tagging):
    for day, event in (("2023-09-01", "given"), ("2023-10-01", "seen"), ("2024-04-01", "seen")):
        tagging.handle(day, length_mm=90, **{event: "1"})

    def formulas(**inputs):
        return set(gather(analysis(cast, **inputs), "provisional").tables["models"]["survival"])

    assert formulas(survival_effects=["time", "length"]) == {"~time", "~time + length_mm"}
    assert formulas(survival_effects=["time"], per_30_days=True) == {"~1", "~time"}
    assert "from 30 to 183 days" in gathered(cast, survival_effects=[])[1]["unequal-periods"]


def test_several_species_are_never_pooled(cast, tagging):
    tagging.handle(DAYS[0], given="1")
    tagging.handle(DAYS[1], given="2", species=cast.salmon)

    with pytest.raises(InputError, match="Choose one of: Atlantic salmon, Brown trout"):
        gathered(cast)


def window(name, start, end, place="river"):
    return {"name": name, "place": place, "start": start, "end": end}


def test_occasions_by_hand_join_rows_of_one_name_and_may_not_overlap(cast, tagging):
    for day, event in zip(DAYS, ("given", "seen", "seen", "seen"), strict=True):
        tagging.handle(day, **{event: "1"})
    rows = [
        window("Autumn", DAYS[0], DAYS[1]),
        window("Empty", "2024-01-01", "2024-01-02", str(cast.site("B").id)),
    ]
    rows += [window("Spring", DAYS[2], DAYS[2]), window("Spring", DAYS[3], DAYS[3], str(cast.section.id))]

    assert histories(gathered(cast, occasions_from="hand", occasions=rows)[0]) == {"1": ("101", 1)}
    with pytest.raises(InputError, match='"Autumn" and "Late" overlap at A'):
        gathered(cast, occasions_from="hand", occasions=[*rows, window("Late", DAYS[1], DAYS[1])])


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"formulas": "~time"}, "Line 1 needs two formulas"),
        ({"formulas": "~__import__('os'); ~1"}, "cannot be used"),
        ({"survival_effects": ["group"]}, "say what the groups are"),
        ({"occasions": [window("A", DAYS[0], DAYS[0])] * 2}, 'set this to "hand"'),
        ({"occasions_from": "hand", "occasions": [1, 2]}, "Row 1 needs"),
        ({"occasions_from": "hand", "occasions": [window("A", DAYS[1], DAYS[0])] * 2}, "ends before"),
        (
            {"occasions_from": "hand", "occasions": [window("A", DAYS[0], DAYS[0], "x")] * 2},
            "not in this project",
        ),
    ],
)
def test_bad_settings_are_refused(cast, inputs, words):
    with pytest.raises(ValidationError, match=words):
        analysis(cast, **inputs)


def test_ticked_effects_give_every_combination_once():
    models = model_set(["length", "time"], [], by_period=True, typed="~length_mm*time; ~1\n~cohort; ~time")

    assert [model.survival for model in models] == [
        *("~1", "~time", "~length_mm", "~time + length_mm", "~time*(length_mm)", "~cohort")
    ]


def test_the_form_starts_from_the_usual_occasions_and_saves_a_change(cast, client, tagging):
    simulate(tagging, 60)
    client.force_login(cast.biologist)
    url = f"{reverse('analysis-new', args=[cast.project.id])}?recipe=tagged-survival"
    assert 'value="Nov 2023"' in client.get(url).text
    form = {
        "name": "Mine",
        "method": "cjs",
        "confidence": 0.95,
        "input-reported": "best",
        "input-per_30_days": "on",
    }
    form |= {"input-occasions_from": "hand", "input-occasions-place": ["river"] * 3}
    form |= {"input-occasions-name": ["One", "Two", ""], "input-occasions-start": [DAYS[0], DAYS[2], ""]}

    client.post(url, form | {"input-occasions-end": [DAYS[0], DAYS[2], ""]})

    assert run_of(Analysis.objects.get(name="Mine")).steps[-1].options["durations"] == "4.533"


@pytest.mark.slow
def test_histories_export_for_mark_and_read_back(cast, client, tagging, outsider, tmp_path):
    tagging.handle(DAYS[0], given="*/;Ł", length_mm=80.5, sex="female")
    tagging.handle(DAYS[0], given="B", length_mm=100, sex="male")
    tagging.handle(DAYS[1], seen="B", fate="died")
    url = reverse("run-histories", args=[run_of(analysis(cast, group="sex")).id])
    client.force_login(cast.technician)

    content = client.get(url).content

    assert content.endswith(b"/* ?/?? */ 10 1 0 80.5;\r\n/* B */ 11 0 -1 100;\r\n")
    assert b"/* Group 2: Male */" in content
    (tmp_path / "fish.inp").write_bytes(content)
    assert read_sheets(tmp_path / "fish.inp")[0].columns["history"] == ["10", "11"]
    for user in (cast.agency, outsider):
        client.force_login(user)
        assert client.get(url).status_code == 404


@pytest.mark.parametrize(
    ("method", "quantity"),
    [("capture-histories", "count"), ("cjs-goodness-of-fit", "c_hat"), ("cjs", "survival")],
)
def test_the_records_feed_each_method_alone(cast, client, tagging, method, quantity):
    simulate(tagging, 120)

    run = run_of(analysis(cast, "one-method", method, source="tag-histories"))

    assert any(e.quantity == quantity and e.value for e in run.outcome.result.estimates)
    client.force_login(cast.biologist)
    assert client.get(reverse("run-histories", args=[run.id])).text.count(";") == 120


@pytest.mark.parametrize(
    ("grouping", "levels"),
    [("section", ["Upper (Alder)", "Upper (Birch)"]), ("site", ["A (Upper, Alder)", "A (Upper, Birch)"])],
)
@pytest.mark.slow
def test_two_places_of_one_name_are_two_groups(cast, tagging, grouping, levels):
    namesake = cast.save(Section(river=cast.save(River(project=cast.project, name="Birch")), name="Upper"))
    for tag, site in (("T1", cast.site("A")), ("T2", cast.site("A", namesake))):
        tagging.handle(DAYS[0], site, given=tag)
        tagging.handle(DAYS[1], site, seen=tag)
        tagging.handle(DAYS[2], site, seen=tag)
    inputs = {"group": grouping, "survival_effects": ["group"]}

    fish, _ = gathered(cast, **inputs)

    assert [fish[tag]["group"] for tag in ("T1", "T2")] == levels
    assert run_of(analysis(cast, **inputs)).outcome.has_estimates
