"""Size classes and batch marks that could part a mark from its recapture."""

import pytest

from apps.analyses.models import Exclusion
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import River, Section
from apps.surveys.models import SizeClass
from tests.marking import Marking
from tests.snapshots import built_once

CHAPMAN_100_80_20 = pytest.approx(101 * 81 / 21 - 1)


@pytest.fixture
@built_once
def study(cast):
    for name, length in (("fry", 0), ("adult", 90)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    return Marking(cast)


def runs(study, marking, recapture):
    first = study.visit("A", 0, marking, length_m=2000)
    return first, study.visit("A", 7, recapture, length_m=2000)


def fish(study, size_class="all sizes"):
    return study.figure(size_class=size_class, section="Upper").value


def rename(study, **names):
    for old, new in names.items():
        for mark in Mark.objects.filter(code=old):
            mark.entered = new
            write.save(mark, by=None)


def test_counted_unmarked_fish_are_shared_like_the_measured_unmarked(study):
    runs(
        study,
        ["+uc 200mm x100", "+uc 50mm x100"],
        ["uc 200mm x30", "uc 50mm x10", "200mm x5", "50mm x15", "x140"],
    )

    assert fish(study, "adult") == pytest.approx(101 * 71 / 31 - 1)
    assert fish(study) == pytest.approx(101 * 71 / 31 + 101 * 131 / 11 - 2)


@pytest.mark.parametrize("marked", ["+uc 200mm x100", "+uc =adult x100"])
def test_counted_recaptures_are_like_the_marks_at_large_and_a_class_never_marked_voids_all_sizes(
    study, marked
):
    runs(study, [marked], ["uc x20", "200mm x60", "50mm x60"])

    assert [fish(study, name) for name in ("adult", "fry", "all sizes")] == [CHAPMAN_100_80_20, None, None]


def test_a_counted_recapture_is_like_the_fish_that_got_its_own_clip(study):
    runs(study, ["+uc 200mm x100", "+lc 50mm x300"], ["uc x20", "lc x9", "200mm x60", "50mm x60"])

    assert fish(study, "adult") == CHAPMAN_100_80_20


def test_fish_counted_and_let_go_unmarked_are_not_like_those_marked(study):
    runs(study, ["+uc 200mm x100", "x500"], ["uc 200mm x20", "200mm x60"])

    assert fish(study, "adult") == CHAPMAN_100_80_20
    assert study.figure("catch", "unsized", section="Upper").value == 500


@pytest.mark.parametrize(
    ("marking", "recapture"),
    [
        (["+uc 200mm x50", "+uc 50mm x50"], ["uc x20", "x60"]),
        (["+uc 200mm x100"], ["uc 200mm x20", "x60"]),
        (["+uc x100"], ["uc 200mm x20", "200mm x60"]),
        (["+uc 200mm x3", "+uc 50mm", "+uc x96"], ["uc x20", "x60"]),
    ],
)
def test_where_one_side_has_no_classes_the_sizes_are_estimated_as_one(study, marking, recapture):
    runs(study, marking, recapture)

    assert study.run().outcome.sampling.species[0].size_classes == ["all sizes"]
    assert fish(study) == CHAPMAN_100_80_20
    assert "classes-joined" in study.notes()


def test_a_tally_said_to_be_unlike_the_measured_fish_stays_apart_but_not_its_recaptures(study):
    runs(study, ["+uc 200mm x100"], ["uc =unsized x20", "200mm x60", "=unsized x300"])

    assert [fish(study, name) for name in ("adult", "unsized")] == [CHAPMAN_100_80_20, None]


def test_a_few_unclassed_fish_do_not_void_all_sizes(study):
    runs(study, ["+uc =adult x100"], ["uc =adult x20", "=adult x60", "x2"])

    assert fish(study, "adult") == CHAPMAN_100_80_20
    assert 2 < fish(study, "unsized") < 10
    assert fish(study) == pytest.approx(fish(study, "adult") + fish(study, "unsized"))


def test_a_batch_with_a_mean_weight_is_classed_by_it(cast, study):
    _, last = runs(study, ["+uc 200mm x100"], ["uc 200mm x20", "200mm x60", "x200"])
    for catch in last.passes.get().catches.all():
        cast.save(catch, weight_g=80 if catch.length_mm else 1.5)

    assert fish(study, "adult") == CHAPMAN_100_80_20
    assert study.figure("catch", "fry", section="Upper").value == 200


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"given": "", "back": "", "other": "adipose"}, CHAPMAN_100_80_20),
        ({"given": "", "back": "upper caudal", "other": "Ad clip"}, CHAPMAN_100_80_20),
        ({"given": "", "back": "", "other": "left pelvic"}, None),
        ({"given": "upper caudal", "back": "UC", "other": "left pelvic"}, CHAPMAN_100_80_20),
    ],
)
def test_a_clip_with_no_name_is_not_every_clip(study, names, expected):
    runs(study, ["+given x100"], ["back x20", "other x20", "x40"])
    rename(study, **names)

    assert fish(study) == expected


def test_clips_of_a_visit_left_out_for_one_species_cannot_lower_its_figure(cast, study):
    study.visit("A", 0, ["+uc x20"], purpose="marking")
    dropped = study.visit("A", 1, ["+uc x20"], purpose="marking")
    study.visit("A", 7, ["uc x10", "x15"], purpose="recapture")
    cast.save(Exclusion(analysis=study.analysis, visit=dropped, species=cast.trout, rationale="Rough"))

    assert fish(study) is None


def test_a_site_borrows_nothing_from_another_river(cast, study):
    river = cast.save(River(project=cast.project, name="Birch"))
    other = cast.save(Section(river=river, name="Lower", length_m=100))
    study.visit("A", 0, ["+uc x10"], ["uc x3", "x7"], length_m=2000)
    study.visit("B", 0, ["+uc x100"], ["uc x10", "x90"], section=other)

    assert fish(study) == pytest.approx(11 * 11 / 4 - 1)
