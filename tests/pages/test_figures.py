from xml.etree import ElementTree

import pytest

from apps.pages.charts import draw
from apps.pages.charts.scales import scale_for
from apps.pages.figures import Figure
from fishproj.estimators.core import Axis, Chart, Layer


@pytest.mark.parametrize(
    ("figure", "text", "interval"),
    [
        (Figure(1243.7, 1051.2, 1476.9, whole=True), "1,240", "1,050 to 1,480"),
        (Figure(3483.29, 1679.79, 7223.08, whole=True), "3,500", "1,700 to 7,200"),
        (Figure(3000.07, 2997, 3004, whole=True), "3,000", "2,997 to 3,004"),
        (Figure(52.3, 49, 61, whole=True), "52", "49 to 61"),
        (Figure(0.20443, 0.1887, 0.2268), "0.204", "0.189 to 0.227"),
        (Figure(2282, whole=True), "2,282", ""),
        (Figure(31, 28, None, whole=True), "31", "28 or more"),
        (Figure(0), "0", ""),
        (Figure(), "", ""),
    ],
)
def test_figures_are_rounded_to_what_the_interval_supports(figure, text, interval):
    assert (figure.text, figure.interval) == (text, interval)


def test_a_tenfold_interval_is_too_wide_except_among_a_few_fish():
    assert Figure(500, 90, 2800, whole=True).too_wide
    assert not Figure(2, 1, 14, whole=True).too_wide


@pytest.mark.parametrize(
    "values", [[0], [0, 0], [3], [0.002, 0.0071], [-40, 260], [1e9, 4e9], [], [2011, 2015]]
)
def test_a_scale_holds_its_values_and_has_a_few_distinct_ticks(values):
    scale = scale_for(Axis(""), values)

    labels = [label for _, label in scale.ticks]
    assert all(0 <= scale.place(value) <= 1 for value in values)
    assert 2 <= len(set(labels)) == len(labels) <= 6


@pytest.mark.parametrize("kind", ["points", "line", "bars", "stacked"])
@pytest.mark.parametrize("in_rows", [False, True])
def test_a_chart_is_well_formed_and_keeps_names_as_text(kind, in_rows):
    names, values = ["<script>", "Łososiowa & co"], [3, None]
    axes = [Axis('"Site"', "category"), Axis("Fish")]
    layer = Layer(kind, "<b>", *([values, names] if in_rows else [names, values]), [1, None], [9, None])

    drawing = draw(Chart("", *(reversed(axes) if in_rows else axes), (layer,)))

    svg = ElementTree.fromstring(f"<svg>{drawing.body}</svg>")
    assert set(names) <= set(svg.itertext())
