"""A report's content, apart from any file format. All its text is plain: no writer may read it as markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from apps.pages.charts.maps import Map
from apps.pages.charts.standalone import chart_picture, map_picture
from apps.pages.figures import Figure
from fishproj.estimators.core import Chart


def printable(text: object) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in str(text))


def figure_cell(figure: Figure | None, missing: str = "no estimate") -> str:
    if figure is None:
        return ""
    return "corrected: " * figure.corrected + figure.in_brackets if figure else missing


@dataclass
class Document:
    """`stamp` stands on every page. Each block has a `kind`: heading, text, bullets, table or picture."""

    title: str
    subtitle: str
    stamp: str
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.title, self.subtitle = printable(self.title), printable(self.subtitle)

    def heading(self, text: object, level: int = 1) -> None:
        self.blocks.append({"kind": "heading", "level": level, "text": printable(text)})

    def text(self, text: object, *, strong: bool = False) -> None:
        if text:
            self.blocks.append({"kind": "text", "text": printable(text), "strong": strong})

    def bullets(self, items: Iterable[object]) -> None:
        if listed := list(dict.fromkeys(map(printable, items))):
            self.blocks.append({"kind": "bullets", "items": listed})

    def table(
        self, caption: str, columns: Sequence[str], rows: Iterable[Sequence[object]], labels: int = 1
    ) -> None:
        """The first `labels` columns name the row; the rest hold figures."""
        if listed := [[printable(cell) for cell in row] for row in rows]:
            caption = f"Table {self._next('table')}. {printable(caption)}"
            head = list(map(printable, columns))
            self.blocks.append(
                {"kind": "table", "caption": caption, "columns": head, "rows": listed, "labels": labels}
            )

    def picture(self, drawn: Chart | Map, of: str = "") -> None:
        svg = map_picture(drawn) if isinstance(drawn, Map) else chart_picture(drawn)
        title = f"{drawn.title}: {of}" if of else drawn.title
        if svg:
            caption = f"Figure {self._next('picture')}. {printable(title)}."
            self.blocks.append({"kind": "picture", "caption": caption, "svg": svg})

    def _next(self, kind: str) -> int:
        return 1 + [block["kind"] for block in self.blocks].count(kind)
