"""Two tables that give fish for the same pass: further fish, or the same ones over again."""

import re
from collections import defaultdict

from apps.imports.kinds.catches.drafts import Catches, Fish, PassDraft
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.imports.reading.table import Table
from fishproj.tables.sheet import squash

FURTHER, SAME = "further", "same"
_UNMEASURED = re.compile("bulk|unmeasured|notmeasured|additional|extra|plus|remain")


def settle_overlaps(catches: Catches, sheets: list[Table], inquiry: Inquiry) -> None:
    if len(sheets) < 2:
        return
    by_source = {table.source: table for table in sheets}
    order = list(by_source)
    pairs: defaultdict[tuple[str, str], list[tuple[PassDraft, list[Fish], list[Fish]]]] = defaultdict(list)
    for draft in catches.all_passes():
        rows: defaultdict[int, defaultdict[str, list[Fish]]] = defaultdict(lambda: defaultdict(list))
        for fish in draft.fish:
            rows[id(fish.species)][fish.source].append(fish)
        for of_species in rows.values():
            first, *others = sorted(
                of_species, key=lambda source: ("length" not in by_source[source], order.index(source))
            )
            for other in others:
                if any(fish.number for fish in of_species[first]) and any(
                    fish.number for fish in of_species[other]
                ):
                    pairs[first, other].append((draft, of_species[first], of_species[other]))
    for (first, other), shared in pairs.items():
        if "length" in by_source[first] and "length" not in by_source[other]:
            _measured_and_counted(by_source[first], by_source[other], shared)
            continue
        text = (
            f"{first} and {other} both have {shared[0][1][0].species} for {shared[0][0]}. "
            "Are they the same fish?"
        )
        choices = {SAME: f"Yes: where both have them, take only those of {first}", FURTHER: "No: add them up"}
        if inquiry.ask(by_source[other].key("overlap"), text, choices) == SAME:
            for draft, _, repeated in shared:
                _replace(draft, repeated, [])


def _measured_and_counted(
    measured: Table, counted: Table, shared: list[tuple[PassDraft, list[Fish], list[Fish]]]
) -> None:
    fewer = [(draft, rows) for draft, fish, rows in shared if _sum(rows) < _sum(fish)]
    is_plain = (
        _UNMEASURED.search(squash(counted.column("count") + counted.source)) or len(fewer) > len(shared) / 4
    )
    text = f"Do the counts in {counted.source} include the fish that are measured in {measured.source}?"
    choices = {
        FURTHER: "No: the catch is the measured and the counted together",
        SAME: "Yes: a count is the whole catch",
    }
    if (
        counted.inquiry.ask(counted.key("counted-fish"), text, choices, assumed=FURTHER if is_plain else "")
        != SAME
    ):
        return
    for draft, rows in fewer:
        message = f"More fish than this were measured in {draft}, so the count cannot include them."
        counted.inquiry.error("count-below-measured", message, Origin(rows[0].source, rows[0].row))
    for draft, fish, rows in shared:
        rest = []
        by_class = len(rows) > 1
        if by_class and not {one.size_class for one in fish} <= {one.size_class for one in rows}:
            message = "These counts are by class, and the measured fish that they include do not say theirs."
            counted.inquiry.error("classes-differ", message, Origin(rows[0].source, rows[0].row))
        left: defaultdict[str, int] = defaultdict(int)
        for one in fish:
            left[one.size_class if by_class else ""] += one.number
        for row in rows:
            taken = min(left[key := row.size_class if by_class else ""], row.number)
            left[key] -= taken
            rest += [row._replace(number=row.number - taken)] * (row.number > taken)
        _replace(draft, rows, rest)


def _sum(rows: list[Fish]) -> int:
    return sum(fish.number for fish in rows)


def _replace(draft: PassDraft, old: list[Fish], new: list[Fish]) -> None:
    gone = set(map(id, old))
    draft.fish = [fish for fish in draft.fish if id(fish) not in gone] + new
