"""A corrected file replaces only the fish that it speaks for."""

from tests.imports.helpers import asked, by_pass


def passes(species, *counts, stage=""):
    rows = [f"A,2024-08-01,{number},{species},{stage},{count}\n" for number, count in enumerate(counts, 1)]
    return "site,date,pass,species,life stage,count\n" + "".join(rows)


def test_another_species_stays_even_with_an_equal_count(run):
    run(passes("Brown trout", 30, 12, 4), design="removal")
    run(passes("Atlantic salmon", 80, 25, 7), design="removal")
    run(passes("Brown trout", 31, 12, 7), design="removal", differing_fish="replace")

    assert by_pass("A", species__name="Atlantic salmon") == [80, 25, 7]
    assert by_pass("A", species__name="Brown trout") == [31, 12, 7]


def test_another_class_stays(run):
    run(passes("Brown trout", 30, 12, stage="Fry"), design="removal")
    run(passes("Brown trout", 9, 3, stage="Parr"), design="removal", differing_fish="add")
    run(passes("Brown trout", 10, 3, stage="Parr"), design="removal", differing_fish="replace")

    assert by_pass("A") == [40, 15]


def test_a_renaming_replaces_that_species_alone(run):
    run(passes("Brown trout", 30, 1), design="removal")
    assert run(passes("Atlantic salmon", 80, 1), design="removal")["imported"]
    assert asked(run(passes("Brook trout", 30, 1), design="removal")) == ["differing-fish"]
    run(passes("Brook trout", 30, 1), design="removal", differing_fish="replace")

    assert by_pass("A") == [110, 2]
    assert by_pass("A", species__name="Brown trout") == [0, 0]


def test_one_fish_identified_anew_is_not_counted_twice(run):
    fish = "site,date,pass,species,length_mm\nA,2024-08-01,1,Brown trout,90\nA,2024-08-01,1,{},120\n"
    run(fish.format("Atlantic salmon"), design="removal")
    run(fish.format("Brown trout"), design="removal", differing_fish="replace")

    assert by_pass("A") == by_pass("A", species__name="Brown trout") == [2]
