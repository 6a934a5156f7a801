"""What the words in a column mean. Those that are not plain are put to a person, as one table to fill."""

from collections.abc import Callable, Mapping

from apps.imports.reading.table import IGNORE, Table


def map_values(
    table: Table,
    field: str,
    choices: Mapping[str, str],
    known: Callable[[str], str | None],
    *,
    suggest: Callable[[str], str | None] = lambda _: None,
    column: str = "",
) -> list[str | None]:
    """Each row's choice, or None. `known` gives the choice for a text that is plain; others are asked."""
    column = column or table.column(field)
    if not column:
        return [None] * len(table)
    table.account.columns_read.add(column)
    group = f"What do the values under “{column}” in {table.source} mean?"
    meanings: dict[str, str] = {}
    for text in table.distinct(column=column):
        key, meaning = table.key("value", f"{column}:{text}"), known(text)
        if meaning is None or table.inquiry.given(key):
            meaning = table.inquiry.ask(
                key,
                f"What does “{text}” under “{column}” in {table.source} mean?",
                {**choices, IGNORE: "Nothing: read it as an empty cell"},
                suggested=suggest(text) or "",
                group=group,
                subject=text,
            )
        if meaning in choices:
            meanings[text] = meaning
    return list(map(meanings.get, table.sheet.columns[column]))
