"""Draws a `Chart` as SVG.

Positions across are in per cent and text is not scaled, so one drawing is readable from a phone's
width to a desk's. It has attributes only, and so passes the content security policy.
"""

from apps.pages.charts.svg import Drawing, draw

__all__ = ["Drawing", "draw"]
