"""From stored recaptures to movement, growth and detection."""

from datetime import date

import pytest

from apps.analyses.models import Analysis
from apps.jobs.queue import run_pending
from apps.rivers.models import River, Section
from tests.snapshots import built_once
from tests.tagging import Tagging

SPRING, SUMMER = "2024-05-01", "2024-08-09"


@pytest.fixture
@built_once
def tagging(cast):
    return Tagging(cast)


@pytest.fixture
def sites(cast):
    """One in the upper section, at km 3, and one in the lower, at km 1."""
    cast.save(cast.section, start_km=2, end_km=4)
    lower = cast.save(Section(river=cast.river, name="Lower", start_km=0, end_km=2))
    return cast.site("A", river_km=3), cast.site("B", lower, river_km=1)


def run_of(cast, recipe="tagged-movement", method="", **inputs):
    saved = cast.save(
        Analysis(project=cast.project, name="Moves", recipe=recipe, method=method, inputs=inputs)
    )
    run_pending()
    answer = saved.answers.get(scope="provisional")
    assert not answer.failure
    return answer.run


def release(tagging, sites):
    """Of 100 fish from above, 12 are caught there and 4 below; of 100 from below, 12 are caught there."""
    upper, lower = sites
    rows = [(SPRING, sites[number // 100], f"T{number}", "given", 100) for number in range(200)]
    rows += [
        (SUMMER, upper if number < 12 else lower, f"T{number}", "seen", 120)
        for number in (*range(16), *range(100, 112))
    ]
    tagging.handle_many(rows)


@pytest.mark.parametrize(("rises", "sign", "top"), [("upstream", -1, "Upper"), ("downstream", 1, "Lower")])
def test_recaptures_give_movement_growth_and_arrows(cast, client, tagging, sites, rises, sign, top):
    release(tagging, sites)

    run = run_of(cast, river_km_rises=rises)

    result = run.outcome.result
    assert result.get("mean_movement_km", species="Brown trout").value == pytest.approx(sign * 8 / 28)
    assert result.get("mean_growth_mm_per_day", species="Brown trout").value == pytest.approx(0.2)
    assert set(result.charts[0].layers[0].x) == {1, 3}
    client.force_login(cast.biologist)
    shown = client.get(run.analysis.get_absolute_url()).context["result"]
    drawing = shown["parts"][0]["drawing"]
    assert shown["sentence"].startswith("Of 28 Brown trout caught again, 4 had changed section.")
    assert drawing.boxes[0].name == top
    assert [(a.origin, a.arrival, a.fish, a.down) for a in drawing.arrows] == [
        ("Upper", "Lower", 4, sign < 0)
    ]


def test_what_cannot_be_compared_is_left_out_with_a_note(cast, tagging, sites):
    beck = cast.save(Section(river=cast.save(River(project=cast.project, name="Beck")), name="Upper"))
    for code in "1234":
        tagging.handle(SPRING, given=code, length_mm=100, length_kind="fork")
    tagging.handle(SPRING, seen="1")
    tagging.handle(SUMMER, cast.site("C", beck, river_km=40), seen="2", length_mm=110)
    tagging.handle(SUMMER, seen="3", length_mm=150, length_kind="total")
    tagging.handle(SUMMER, cast.site("Trap", kind="trap", river_km=2), seen="4")

    outcome = run_of(cast, with_traps=False).outcome

    assert {note.code for note in outcome.notes} >= {
        "same-day",
        "other-river",
        "mixed-lengths",
        "only-trapped",
    }
    figures = [
        outcome.result.get(name, species="Brown trout").value
        for name in ("mean_movement_km", "mean_growth_mm")
    ]
    assert figures == [0, 10]


def test_the_chance_of_moving_allows_for_each_section_s_capture_rate(cast, tagging, sites):
    release(tagging, sites)

    run = run_of(
        cast, "one-method", "movement", source="tag-transfers", species=str(cast.trout.id), capture_rate=0.2
    )

    chances = {e.group["parameter"]: e.value for e in run.outcome.result.estimates if "parameter" in e.group}
    assert chances == pytest.approx(
        {"Staying, May 2024 to Aug 2024": 0.6, "Moving to a neighbouring section": 0.1}
    )


def test_a_capture_rate_is_the_catch_over_the_section_s_total(cast, tagging, sites):
    tagging.handle(SPRING, given="1")
    visit = cast.visit("A", (39, 20, 10), date=date.fromisoformat(SUMMER))
    tagging._passes[SUMMER, visit.site] = visit.passes.first()
    tagging.handle(SUMMER, seen="1")
    totals = cast.survey.analyses.get()

    run = run_of(
        cast,
        "one-method",
        "movement",
        source="tag-transfers",
        species=str(cast.trout.id),
        totals=[str(totals.id)],
    )

    assert run.steps[0].tables["releases"]["capture_rate"] == [pytest.approx(70 / (80 * 20), rel=0.05)]


def test_reads_at_a_dam_give_the_share_detected(cast, tagging):
    dam = cast.site("Dam", kind="dam")
    for code in "1234":
        tagging.handle("2020-07-01", given=code)
    tagging.handle("2021-05-01", dam, seen="1", fate="seen")
    tagging.handle("2021-07-01", seen="2")
    tagging.handle("2022-05-01", dam, seen="2", fate="seen")

    result = run_of(cast, "one-method", "tag-detection", source="tag-detections").outcome.result

    group = {"species": "Brown trout", "site": "Upper", "tag_year": "2020"}
    assert [result.get(name, **group).value for name in ("detection_rate", "holdover_fraction")] == [0.5, 0.5]
