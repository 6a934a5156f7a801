"""The rules of the two-event procedure, its overrides and its reasons."""

import json
from pathlib import Path

import numpy as np
import pytest

from fishproj.estimators import InputError, Table, growth_recruitment, size_selectivity, two_event
from fishproj.tables import read_table
from tests.estimators.support import assert_sound, flat, rows, shuffled


def study(name):
    path = Path(__file__).with_name("cases") / "two-event" / f"schwanke-taras-2009-{name}.csv"
    return read_table(path, two_event.main_table.rows)


def simulated(rng, size, capture, sections="ABC"):
    """Fish of 150 to 400 mm, a fifth of which change section. `capture` is of their length and section."""
    lengths, first = rng.integers(150, 400, size), rng.integers(len(sections), size=size)
    second = np.where(rng.random(size) < 0.2, rng.integers(len(sections), size=size), first)
    marked, examined = (rng.random(size) < capture(lengths, place) for place in (first, second))
    return rows(
        "tag event length_mm section",
        *((f"T{n}", 1, lengths[n], sections[first[n]]) for n in np.flatnonzero(marked)),
        *((f"T{n}" * int(marked[n]), 2, lengths[n], sections[second[n]]) for n in np.flatnonzero(examined)),
    )


def counts(result):
    return [result.get(quantity, stratum="1").value for quantity in ("marked", "captured", "recaptured")]


def step(result, name, **group):
    (found,) = (decision for decision in result.decisions if (decision.step, decision.group) == (name, group))
    return found


def test_each_kind_of_row_is_counted_by_its_rule():
    table = rows(
        "tag event length_mm was_marked",
        *((tag, 1, 200, "") for tag in ("01", "1", "c", "d", "d", "")),
        *((tag, 2, 200, "") for tag in ("01", "01", "LOST", "stray", "", "")),
        ("new", 2, 200, "no"),
        ("new", 2, 200, "no"),
    )

    result = two_event(table)

    assert counts(result) == [4, 6, 3]
    assert {"duplicate-tag", "unknown-tag", "tag-loss", "rows-dropped"} <= result.codes()


def test_an_unmeasured_fish_counts_unless_the_estimate_goes_by_length():
    table = rows(
        "tag event length_mm", ("a", 1, None), ("b", 1, 210), ("c", 1, None), ("a", 2, 220), ("", 2, None)
    )

    assert counts(two_event(table)) == [3, 2, 1]
    assert counts(two_event(table, min_length_mm=100)) == [2, 1, 1]


def test_a_recaptured_fish_keeps_its_first_length():
    table = rows(
        "tag event length_mm", ("a", 1, 195), ("b", 1, 230), ("a", 2, 215), ("b", 2, 240), ("", 2, 205)
    )

    assert counts(two_event(table, min_length_mm=200)) == [1, 2, 1]


def test_more_recaptures_than_marks_give_no_estimate():
    result = two_event(rows("tag event length_mm", ("a", 1, 200), ("x", 2, 200), ("y", 2, 200)))

    assert result.get("abundance").value is None
    assert "not-estimable" in result.codes(stratum="1")


def test_the_decision_on_the_gulkanas_large_fish_gives_both_published_roads():
    result = two_event(study("gulkana"), estimator="bailey", samples="nested", length_breaks_mm=(275,))

    decision = step(result, "sections", stratum="2")

    assert decision.question == "Can the 5 sections be pooled for fish of 275 mm and up?"
    assert all(p in decision.evidence for p in ("P < 0.001", "P = 0.009", "P = 0.96"))
    assert decision.choice == "Pooled: 5,238 (SE 689)."
    assert (decision.made_by, step(result, "length").made_by) == ("rule", "biologist")


def test_chosen_groups_of_sections_hold_for_their_stratum_alone():
    result = two_event(study("gulkana"), length_breaks_mm=(275,), section_groups="2=A+B,C+D+E")

    assert result.get("abundance", stratum="2").value == pytest.approx(5338.62, abs=0.01)
    assert [result.get("section_groups", stratum=name).value for name in "12"] == [1, 2]
    assert step(result, "sections", stratum="2").made_by == "biologist"
    assert result.get("abundance", section="A").value is None
    assert "no-section-estimate" in result.codes()


@pytest.mark.parametrize(
    ("name", "decision", "group", "override"),
    [
        ("size-selective", "length", {}, {"split_lengths": "no"}),
        ("uneven-sections", "sections", {"stratum": "1"}, {"pool_sections": "yes"}),
        ("clean", "sections", {"stratum": "1"}, {"pool_sections": "no"}),
        ("clean", "estimator", {}, {"estimator": "bailey"}),
        ("growth", "growth", {}, {"growth": "none"}),
    ],
)
def test_an_override_gives_the_estimate_that_the_decision_foretold(name, decision, group, override):
    foretold = step(two_event(study(name)), decision, **group)

    result = two_event(study(name), **override)

    assert result.get("abundance").value == pytest.approx(foretold.figures["alternative_abundance"])
    assert (foretold.made_by, step(result, decision, **group).made_by) == ("rule", "biologist")


@pytest.mark.parametrize("name", ["clean", "size-selective", "uneven-sections"])
def test_classes_add_up_to_the_total_in_any_order_of_rows(name):
    result = two_event(study(name))

    classes = [e.value for e in result.estimates if e.quantity == "abundance" and "category" in e.group]
    assert sum(classes) == pytest.approx(result.get("abundance").value)
    assert flat(two_event(shuffled(study(name)))) == pytest.approx(flat(result))


@pytest.mark.parametrize(
    "capture",
    [lambda length, _: 0.05 + (length - 150) / 700, lambda _, section: 0.1 + 0.2 * section],
    ids=["by-length", "by-section"],
)
def test_stratifying_removes_most_of_the_bias_of_uneven_capture(capture):
    rng = np.random.default_rng(5)

    results = [two_event(simulated(rng, 4000, capture)) for _ in range(20)]

    assert np.mean([result.get("unstratified_abundance").value for result in results]) < 0.87 * 4000
    assert np.mean([result.get("abundance").value for result in results]) == pytest.approx(4000, rel=0.07)


def test_sparse_and_patchy_studies_give_sound_results():
    rng = np.random.default_rng(6)
    for turn in range(60):
        columns = Table.of(simulated(rng, rng.integers(8, 150), lambda *_: rng.uniform(0.3, 0.9))).columns()
        for name in ("length_mm", "section", "tag"):
            columns[name] = [None if rng.random() < rng.choice([0, 0.3]) else cell for cell in columns[name]]
        options = [{}, {"length_breaks_mm": (160, 300)}, {"pool_sections": "no"}, {"min_length_mm": 390}][
            turn % 4
        ]

        result = two_event(columns, interval=("normal", "exact")[turn % 3 == 0], **options)

        assert_sound(two_event, result)
        assert "nan" not in json.dumps([decision.text for decision in result.decisions])
        assert_sound(size_selectivity, size_selectivity(columns))
        assert_sound(growth_recruitment, growth_recruitment(columns, recruit_limit_mm=300))


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"section_order": "A,B"}, '"C" is missing'),
        ({"section_groups": "3=A+B"}, "numbered 1 to 1"),
        ({"section_groups": "all=A+B,B+C"}, "named twice"),
        ({"min_length_mm": 200, "length_breaks_mm": "150"}, "inside the length limits"),
        ({"min_length_mm": 300, "max_length_mm": 200}, "above the greatest length"),
    ],
)
def test_options_that_do_not_fit_the_fish_are_refused(options, problem):
    with pytest.raises(InputError, match=problem):
        two_event(study("clean"), **options)


def test_na_as_r_writes_it_is_an_unmarked_fish_and_not_a_tag():
    fish = two_event.about.example.tables["fish"]

    from_r = two_event({**fish, "tag": [tag or "NA" for tag in fish["tag"]]})

    assert flat(from_r) == flat(two_event(fish))
