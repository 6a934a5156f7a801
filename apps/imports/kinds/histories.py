"""Capture histories, from a table or a MARK input file. They become a table that survival methods read."""

import re
from collections import Counter
from collections.abc import Sequence

from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.datasets import Cell, cells_of, plan_dataset
from apps.imports.matching.plan import Tally
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from fishproj.estimators.core.table import column_key
from fishproj.tables import occasions, vocabulary
from fishproj.tables.vocabulary import Field

FIELDS = (
    vocabulary.HISTORY,
    Field("count", "Number of fish", "count freq frequency n number"),
    Field("occasion", "Whether caught on the occasion that it names", many=True),
    Field("other", "A group, covariate or comment, kept as it is", many=True),
)
_HISTORY = re.compile(r"[0-9A-Za-z.]{1,1000}")
_MOST_FISH = 1_000_000_000


def _fits(table: Table, _: Context) -> bool:
    texts = table.distinct("history")
    if "history" not in table and occasions.occasion_columns(table.sheet):
        return True
    return table.sheet.format == "mark-inp" or (
        any("0" in text for text in texts) and all(map(_HISTORY.fullmatch, texts[:5]))
    )


def _plan(sheets: list[Table], context: Context) -> None:
    for table in sheets:
        _join_occasions(table)
        if "history" not in table:
            table.inquiry.error("no-history", "No column holds the capture histories.", table.at())
            continue
        histories, groups = _live_occasions(table, _histories(table)), _groups(table)
        counts: dict[str, Sequence[int | None]] = {
            name: table.whole_numbers("count", -_MOST_FISH, _MOST_FISH, column=column)
            for name, column in groups.items()
        }
        table.require("count", [count is not None for values in counts.values() for count in values])
        counts = counts or {"": [1] * len(table)}
        kept = [
            (index, group)
            for index in range(len(table))
            for group in counts
            if counts[group][index] or len(counts) == 1
        ]
        columns: dict[str, list[Cell]] = {
            "history": [histories[index] for index, _ in kept],
            "count": [counts[group][index] for index, group in kept],
        }
        if len(counts) > 1:
            columns["group"] = [group for _, group in kept]
        table.meanings |= {name: "count" if name in groups.values() else "other" for name in table.unread}
        for column in table.columns("other"):
            name, cells = _covariate_name(table, column), cells_of(table, column)
            name = f"{name} ({column})" if column_key(name) in map(column_key, columns) else name
            columns[name] = [cells[index] for index, _ in kept]
        plan_dataset(table, columns, context)
        table.mark_stored(index for index, _ in kept)
        table.account.set_aside_the_rest("Has no fish in any group")
        _summarise(
            table, [(histories[index], abs(counts[group][index] or 0)) for index, group in kept], context
        )


def _join_occasions(table: Table) -> None:
    if "history" in table:
        return
    found = table.columns("occasion") or [
        name for name in occasions.occasion_columns(table.sheet, is_expected=True) if name not in table.fixed
    ]
    if found := [name for name in table.sheet.columns if name in found]:
        table.meanings |= dict.fromkeys(found, "occasion")
        for name in found:
            odd = {
                text: "This must be 1 or 0."
                for text in table.distinct(column=name)
                if occasions.digit(text) == "?"
            }
            table.report_cells(name, odd, "error", "bad-occasion")
        histories = [text.replace("?", "0") for text in occasions.join_occasions(table.sheet, found)]
        table.derive("history", "history, from the occasions", histories)
        for index in [index for index, text in enumerate(histories) if "." in text]:
            message = "An empty cell among ones and zeros is kept as a dot: an occasion with no record."
            table.inquiry.warn("empty-occasion", message, table.at(index))
        table.inquiry.note(
            "occasion-columns", f"The occasions are, in order: {', '.join(found)}.", table.at()
        )


def _live_occasions(table: Table, histories: list[str]) -> list[str]:
    """MARK's models with dead recoveries have two digits an occasion, and the file does not say so."""
    if "occasion" in table or not occasions.may_be_live_dead(histories):
        return histories
    digits, is_sure = len(histories[0]), occasions.is_surely_live_dead(histories)
    if not is_sure and table.sheet.format != "mark-inp":
        return histories
    text = (
        f"The histories in {table.source} look like pairs of digits, for seen alive and found dead. "
        "Dead recoveries are not read. What are they?"
    )
    choices = {
        "live-dead": f"Pairs: keep the {digits // 2} live occasions, and leave out the dead recoveries",
        "live": f"{digits} occasions on which fish were caught alive",
    }
    if table.inquiry.ask(table.key("digits"), text, choices, suggested="live-dead" * is_sure) != "live-dead":
        return histories
    message = "Dead recoveries are not read: every second digit is left out, and the live captures are kept."
    table.inquiry.warn("dead-recoveries", message, table.at(None, "history"))
    return [history[::2] for history in histories]


def _histories(table: Table) -> list[str]:
    def read(text: str) -> str:
        if not _HISTORY.fullmatch(text) or re.fullmatch(r"\d\.\d+E\d*", text, re.IGNORECASE):
            raise ValueError("This is not a capture history. A spreadsheet may have made a number of it.")
        return text

    histories = [text or "" for text in table.convert("history", read, level="error")]
    table.require("history", histories)
    longest, inquiry = max(map(len, histories)), table.inquiry
    if short := [index for index, text in enumerate(histories) if 0 < len(text) < longest]:
        at = table.at(short[0], "history")
        text = (
            f"{at.source}, row {at.row}: “{at.value}” is shorter than the {longest} occasions of "
            "others. Has a spreadsheet dropped its first zeros?"
        )
        may_be_numbers = longest <= 15 and all(
            text.isdecimal() and text[0] != "0" for text in histories if text
        )
        if (
            not may_be_numbers
            or inquiry.ask(table.key("pad-histories"), text, YES_OR_NO, suggested="yes") == "no"
        ):
            for index in short:
                inquiry.error(
                    "short-history",
                    f"The other histories have {longest} occasions.",
                    table.at(index, "history"),
                )
        histories = [text.zfill(longest) for text in histories]
    if states := sorted({letter for text in set(histories) for letter in text if letter.isalpha()}):
        text = f"The histories in {table.source} have the states {', '.join(states)}. Shall those be kept?"
        choices = {
            "keep": "Keep the states",
            "collapse": "Write 1 for every state, for methods that know none",
        }
        if inquiry.ask(table.key("states"), text, choices, assumed="keep") == "collapse":
            return [re.sub("[A-Za-z]", "1", text) for text in histories]
    return histories


def _groups(table: Table) -> dict[str, str]:
    """The column of fish numbers for each group. A MARK file does not say how many groups it has."""
    figures = [name for name in table.unread if name.startswith("number ")]
    if table.sheet.format != "mark-inp" or "count" in table or not figures:
        return {"": table.column("count")} if "count" in table else {}
    most = (
        next(
            (place for place, name in enumerate(figures) if not table.holds_whole_numbers(name)),
            len(figures),
        )
        or 1
    )
    # With one row a fish, exactly one of the groups' numbers is 1 and the others are 0.
    sums = [0.0] * len(table)
    likely = 1
    for place, name in enumerate(figures[:most], 1):
        values = table.figures(name)
        sums = [
            total + abs(values.get(text, 0))
            for total, text in zip(sums, table.sheet.columns[name], strict=True)
        ]
        if set(sums) == {1}:
            likely = place
            break
    count = 1
    if most > 1:
        text = (
            f"Each history in {table.source} has {len(figures)} numbers. "
            "How many count the fish of a group? The rest are covariates."
        )
        choices = {str(number): f"{number} of them" for number in range(1, most + 1)}
        count = int(table.inquiry.ask(table.key("groups"), text, choices, suggested=str(likely)))
    return {f"group {place}": name for place, name in enumerate(figures[:count], 1)}


def _covariate_name(table: Table, column: str) -> str:
    if table.sheet.format != "mark-inp" or not column.startswith("number "):
        return column
    text = (
        f"What is {column} after each history called? It has {', '.join(table.distinct(column=column)[:3])}."
    )
    return table.inquiry.ask(
        table.key("covariate", column), text, assumed=column.replace("number ", "covariate_")
    )[:60]


def _summarise(table: Table, histories: list[tuple[str, int]], context: Context) -> None:
    caught: Counter[int] = Counter()
    for history, count in histories:
        for occasion, letter in enumerate(history, 1):
            caught[occasion] += count * (letter not in "0.")
    context.plan.totals["histories"] += len(histories)
    context.plan.totals["fish"] += sum(count for _, count in histories)
    context.plan.totals["captures"] += caught.total()
    rows: list[list[str | int | None]] = [
        [str(occasion), count] for occasion, count in sorted(caught.items())
    ]
    context.plan.tallies.append(Tally(f"Captures in {table.source}", ["Occasion", "Fish caught"], rows))


KIND = Kind("histories", "Capture histories", FIELDS, _fits, _plan)
