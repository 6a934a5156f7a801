from apps.marks.handlings import Handling, name_fish
from apps.marks.models import Mark
from apps.surveys.models import Catch


def named(*events):
    """Each event is a fate and its tags, like "released +A B -C": given, seen and lost."""
    kinds = {"+": "given", "-": "lost"}
    handlings = []
    for fate, *tags in map(str.split, events):
        marks = [Mark(kind="anchor", event=kinds.get(tag[0], "seen"), code=tag.lstrip("+-")) for tag in tags]
        handlings.append(Handling(Catch(fate=fate), marks))
    doubts = name_fish(handlings)
    return [handling.fish for handling in handlings], [tag for _, tag in doubts]


def test_two_tags_on_one_fish_are_one_fish():
    assert named("released +A", "released A +B", "released B", "released") == (["A", "A", "A", ""], [])


def test_a_tag_reused_after_a_death_or_a_loss_is_on_another_fish():
    assert named("died +A", "released +A", "released A")[0] == ["A", "A (fish 2)", "A (fish 2)"]
    assert named("released +A +B", "released B -A", "released +A")[0] == ["A", "A", "A (fish 2)"]


def test_a_tag_that_is_new_twice_is_one_fish_and_a_doubt():
    assert named("released +A", "released +A") == (["A", "A"], ["A"])
