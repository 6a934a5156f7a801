"""A small simulated study of tagged fish, for the methods' examples."""

from typing import Any


def example_fish(recruits: int = 0) -> dict[str, list[Any]]:
    """60 fish tagged, and 20 of them found among 60 examined. Recruits are small unmarked fish."""
    sections = ("Lower", "Upper")
    tagged = [(f"T{n + 1:02}", 1, 180 + n * 37 % 170, sections[n % 2]) for n in range(60)]
    again = [
        (tag, 2, length + n % 3 - 1, sections[(n + (n % 5 == 0)) % 2])
        for n, (tag, _, length, _) in enumerate(tagged[::3])
    ]
    unmarked = [("", 2, 182 + n * 47 % 165, sections[n % 2]) for n in range(40)]
    young = [("", 2, 150 + n * 7 % 28, sections[n % 2]) for n in range(recruits)]
    columns = zip(*tagged, *again, *unmarked, *young, strict=True)
    return dict(zip(("tag", "event", "length_mm", "section"), map(list, columns), strict=True))
