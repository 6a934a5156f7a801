"""The one exception for input that a person can mend."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and, where known, the place."""

    def __init__(
        self,
        problem: str,
        *,
        source: str = "",
        row: int | None = None,
        column: str = "",
        value: object = None,
    ) -> None:
        self.problem = problem
        self.source = source
        self.row = row
        self.column = column
        self.value = value
        parts = (
            source,
            "" if row is None else f"row {row}",
            column and f'column "{column}"',
            "" if value is None else f'value "{str(value)[:80]}"',
        )
        place = ", ".join(part for part in parts if part)
        super().__init__(f"{place}: {problem}" if place else problem)
