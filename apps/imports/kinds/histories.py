"""Capture histories, from a table or a MARK input file. They become a table that survival methods read."""

import re
from collections import Counter
from collections.abc import Sequence

from apps.imports.inquiry import YES_OR_NO
from apps.imports.kinds.base import Desk, Kind
from apps.imports.kinds.datasets import Cell, cells_of, plan_dataset
from apps.imports.mapped import Mapped
from apps.imports.plan import Tally
from apps.imports.vocabulary import Field
from fishproj.estimators.core.table import column_key

FIELDS = (
    Field("history", "Capture history", "{capture,encounter,}history ch eh"),
    Field("count", "Number of fish", "count freq frequency n number"),
    Field("other", "A group, covariate or comment, kept as it is", many=True),
)
_HISTORY = re.compile(r"[0-9A-Za-z.]{1,1000}")
_MOST_FISH = 1_000_000_000


def _fits(mapped: Mapped, _: Desk) -> bool:
    texts = mapped.distinct("history")
    return mapped.sheet.format == "mark-inp" or (
        any("0" in text for text in texts) and all(map(_HISTORY.fullmatch, texts[:5]))
    )


def _plan(sheets: list[Mapped], desk: Desk) -> None:
    for mapped in sheets:
        if "history" not in mapped:
            mapped.inquiry.error("no-history", "No column holds the capture histories.", mapped.at())
            continue
        histories, groups = _histories(mapped), _groups(mapped)
        counts: dict[str, Sequence[int | None]] = {
            name: mapped.whole_numbers("count", -_MOST_FISH, _MOST_FISH, column=column)
            for name, column in groups.items()
        }
        mapped.require("count", [count is not None for values in counts.values() for count in values])
        counts = counts or {"": [1] * len(mapped)}
        kept = [
            (index, group)
            for index in range(len(mapped))
            for group in counts
            if counts[group][index] or len(counts) == 1
        ]
        columns: dict[str, list[Cell]] = {
            "history": [histories[index] for index, _ in kept],
            "count": [counts[group][index] for index, group in kept],
        }
        if len(counts) > 1:
            columns["group"] = [group for _, group in kept]
        mapped.meanings |= {name: "count" if name in groups.values() else "other" for name in mapped.unread}
        for column in mapped.columns("other"):
            name, cells = _covariate_name(mapped, column), cells_of(mapped, column)
            name = f"{name} ({column})" if column_key(name) in map(column_key, columns) else name
            columns[name] = [cells[index] for index, _ in kept]
        plan_dataset(mapped, columns, desk)
        _summarise(
            mapped, [(histories[index], abs(counts[group][index] or 0)) for index, group in kept], desk
        )


def _histories(mapped: Mapped) -> list[str]:
    def read(text: str) -> str:
        if not _HISTORY.fullmatch(text) or re.fullmatch(r"\d\.\d+E\d*", text, re.IGNORECASE):
            raise ValueError("This is not a capture history. A spreadsheet may have made a number of it.")
        return text

    histories = [text or "" for text in mapped.convert("history", read, level="error")]
    mapped.require("history", histories)
    longest, inquiry = max(map(len, histories)), mapped.inquiry
    if short := [index for index, text in enumerate(histories) if 0 < len(text) < longest]:
        at = mapped.at(short[0], "history")
        text = (
            f"{at.source}, row {at.row}: “{at.value}” is shorter than the {longest} occasions of "
            "others. Has a spreadsheet dropped its first zeros?"
        )
        may_be_numbers = longest <= 15 and all(
            text.isdecimal() and text[0] != "0" for text in histories if text
        )
        if (
            not may_be_numbers
            or inquiry.ask(mapped.key("pad-histories"), text, YES_OR_NO, suggested="yes") == "no"
        ):
            for index in short:
                inquiry.error(
                    "short-history",
                    f"The other histories have {longest} occasions.",
                    mapped.at(index, "history"),
                )
        histories = [text.zfill(longest) for text in histories]
    if states := sorted({letter for text in set(histories) for letter in text if letter.isalpha()}):
        text = f"The histories in {mapped.source} have the states {', '.join(states)}. Shall those be kept?"
        choices = {
            "keep": "Keep the states",
            "collapse": "Write 1 for every state, for methods that know none",
        }
        if inquiry.ask(mapped.key("states"), text, choices, assumed="keep") == "collapse":
            return [re.sub("[A-Za-z]", "1", text) for text in histories]
    return histories


def _groups(mapped: Mapped) -> dict[str, str]:
    """The column of fish numbers for each group. A MARK file does not say how many groups it has."""
    figures = [name for name in mapped.unread if name.startswith("number ")]
    if mapped.sheet.format != "mark-inp" or "count" in mapped or not figures:
        return {"": mapped.column("count")} if "count" in mapped else {}
    most = (
        next(
            (place for place, name in enumerate(figures) if not mapped.holds_whole_numbers(name)),
            len(figures),
        )
        or 1
    )
    # With one row a fish, exactly one of the groups' numbers is 1 and the others are 0.
    sums = [0.0] * len(mapped)
    likely = 1
    for place, name in enumerate(figures[:most], 1):
        values = mapped.figures(name)
        sums = [
            total + abs(values.get(text, 0))
            for total, text in zip(sums, mapped.sheet.columns[name], strict=True)
        ]
        if set(sums) == {1}:
            likely = place
            break
    count = 1
    if most > 1:
        text = (
            f"Each history in {mapped.source} has {len(figures)} numbers. "
            "How many count the fish of a group? The rest are covariates."
        )
        choices = {str(number): f"{number} of them" for number in range(1, most + 1)}
        count = int(mapped.inquiry.ask(mapped.key("groups"), text, choices, suggested=str(likely)))
    return {f"group {place}": name for place, name in enumerate(figures[:count], 1)}


def _covariate_name(mapped: Mapped, column: str) -> str:
    if mapped.sheet.format != "mark-inp" or not column.startswith("number "):
        return column
    text = (
        f"What is {column} after each history called? It has {', '.join(mapped.distinct(column=column)[:3])}."
    )
    return mapped.inquiry.ask(
        mapped.key("covariate", column), text, assumed=column.replace("number ", "covariate_")
    )[:60]


def _summarise(mapped: Mapped, histories: list[tuple[str, int]], desk: Desk) -> None:
    caught: Counter[int] = Counter()
    for history, count in histories:
        for occasion, letter in enumerate(history, 1):
            caught[occasion] += count * (letter not in "0.")
    desk.plan.totals["histories"] += len(histories)
    desk.plan.totals["fish"] += sum(count for _, count in histories)
    desk.plan.totals["captures"] += caught.total()
    rows: list[list[str | int | None]] = [
        [str(occasion), count] for occasion, count in sorted(caught.items())
    ]
    desk.plan.tallies.append(Tally(f"Captures in {mapped.source}", ["Occasion", "Fish caught"], rows))


KIND = Kind("histories", "Capture histories", FIELDS, _fits, _plan)
