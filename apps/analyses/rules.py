"""The rules that turn records into figures have a version of their own. Release 0.1.0 had version 1.

A change that can move a stored figure adds a line to `CHANGED`. Stores then calculate those recipes again.
"""

EVERY_RECIPE = "*"
FIRST = 1
# By version: the names of the recipes whose figures it may move.
CHANGED: dict[int, tuple[str, ...]] = {
    2: (EVERY_RECIPE,),
}


def current() -> int:
    return max(CHANGED)


def of_recipe(name: str) -> int:
    """The version in which its rules last changed."""
    changes = (version for version, names in CHANGED.items() if {name, EVERY_RECIPE} & {*names})
    return max(changes, default=FIRST)
