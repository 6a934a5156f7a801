"""The released surface as text, and what a later one breaks of it."""

from pathlib import Path

from tests.surface.listing import NEEDS

FILE = Path(__file__).with_name("released.txt")
_HEADING = "# What releases have promised. Written at each release by: python -m tests.surface\n"


def write(surface):
    listed = {subject: items for subject, items in surface.items() if items or not subject.endswith(NEEDS)}
    lines = (f"{subject}: {', '.join(items)}".rstrip() + "\n" for subject, items in listed.items())
    FILE.write_text(_HEADING + "".join(lines), encoding="utf-8")


def read():
    lines = (f"{line} ".partition(": ") for line in FILE.read_text(encoding="utf-8").splitlines()[1:])
    return {subject: [item for item in items.strip().split(", ") if item] for subject, _, items in lines}


def broken(released, current):
    """What is gone, or is newly demanded of a caller. Anything else may be added."""
    for subject, items in released.items():
        if subject.endswith(NEEDS):
            continue
        if subject not in current:
            yield f"{subject}: is gone"
            continue
        yield from (f"{subject}: has lost {item}" for item in items if item not in current[subject])
        demanded = released.get(subject + NEEDS, ())
        now = current.get(subject + NEEDS, ())
        yield from (f"{subject}: now needs {item}" for item in now if item not in demanded)
