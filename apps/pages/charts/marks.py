"""The pieces of a drawing. Across is a share of the plot's width; down is in pixels."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

INK, MUTED, RULE = "#14242b", "#4d5f67", "#dde4e5"
# After Okabe and Ito (2008). Each series has a shape and a dash too, so colour is never the only sign.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#14242b", "#cc79a7", "#e69f00", "#56b4e9", "#8a8a8a")
_SHAPES = (
    "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "M-4-4h8v8h-8z",
    "M0-5.2l5 9h-10z",
    "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
    "M0 5.2l5-9h-10z",
)
_DASHES = ("none", "7 3", "2 3", "9 3 2 3")


@dataclass(frozen=True)
class Pen:
    index: int

    @property
    def colour(self) -> str:
        return _COLOURS[self.index % len(_COLOURS)]

    def point(self, x: float, y: float, hint: str = "", link: str = "", *, small: bool = False) -> str:
        look = ' transform="scale(.6)" fill-opacity=".8"' if small else ""
        shape = f'<path d="{_SHAPES[self.index % len(_SHAPES)]}" fill="{self.colour}"{look}/>'
        mark = f'<svg x="{across(x)}" y="{y:.1f}" overflow="visible">{tip(hint)}{shape}</svg>'
        return f'<a href="{escape(link)}" aria-label="{escape(hint)}">{mark}</a>' if link else mark

    def bubble(self, x: float, y: float, radius: float, hint: str = "") -> str:
        look = (
            f'fill="none" stroke="{self.colour}"' if self.index else f'fill="{self.colour}" fill-opacity=".4"'
        )
        return f'<circle cx="{across(x)}" cy="{y:.1f}" r="{radius:.1f}" {look}>{tip(hint)}</circle>'

    def bar(self, left: float, right: float, top: float, bottom: float, hint: str = "") -> str:
        place = f'x="{across(min(left, right))}" y="{min(top, bottom):.1f}"'
        size = f'width="{across(abs(right - left))}" height="{abs(bottom - top):.1f}"'
        return f'<rect {place} {size} fill="{self.colour}" fill-opacity=".75">{tip(hint)}</rect>'

    def curve(self, points: Sequence[tuple[float, float]], width: float, height: float) -> str:
        dash = _DASHES[self.index % len(_DASHES)]
        look = f'fill="none" stroke="{self.colour}" stroke-width="2" stroke-dasharray="{dash}"'
        return _stretched("polyline", points, f'{look} vector-effect="non-scaling-stroke"', width, height)

    def band(self, points: Sequence[tuple[float, float]], width: float, height: float) -> str:
        return _stretched("polygon", points, f'fill="{self.colour}" fill-opacity=".15"', width, height)

    def sample(self, kind: str) -> str:
        """A small picture of this series, for a legend."""
        if kind == "points":
            inside = self.point(0.5, 6)
        elif kind == "bubbles":
            inside = self.bubble(0.5, 6, 5)
        else:
            inside = self.curve([(0, 6), (1, 6)], 20, 12) if kind == "line" else self.bar(0.2, 0.8, 0, 12)
        return f'<svg width="20" height="12" aria-hidden="true">{inside}</svg>'


def across(share: float) -> str:
    return f"{100 * share:.2f}%"


def line(x1: float, y1: float, x2: float, y2: float, colour: str = RULE, width: float = 1) -> str:
    ends = f'x1="{across(x1)}" y1="{y1:.1f}" x2="{across(x2)}" y2="{y2:.1f}"'
    return f'<line {ends} stroke="{colour}" stroke-width="{width}"/>'


def text(
    x: float, y: float, words: str, anchor: str = "middle", *, dx: float = 0, strong: bool = False
) -> str:
    look = f'fill="{INK}" font-weight="600" font-size="13"' if strong else f'fill="{MUTED}" font-size="12"'
    return f'<text x="{across(x)}" dx="{dx}" y="{y:.1f}" text-anchor="{anchor}" {look}>{plain(words)}</text>'


def plain(words: str) -> str:
    return escape("".join(letter if letter.isprintable() else " " for letter in words))


def tip(words: str) -> str:
    return f"<title>{plain(words)}</title>" if words else ""


def _stretched(
    tag: str, points: Sequence[tuple[float, float]], look: str, width: float, height: float
) -> str:
    """Polylines take no per cent, so they are drawn in a box that is stretched across the plot."""
    listed = " ".join(f"{x * width:.1f},{y:.1f}" for x, y in points)
    box = f'width="100%" height="{height}" viewBox="0 0 {width} {height}" preserveAspectRatio="none"'
    return f'<svg {box} overflow="visible"><{tag} points="{listed}" {look}/></svg>'
