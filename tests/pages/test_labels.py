import re

import pytest

from apps.analyses.workbench.results import Quantities, described, sentence
from apps.pages.figures import group_text
from apps.pages.labels import choice_label
from apps.pages.options import option_label
from fishproj import estimators
from fishproj.estimators.core import Findings


@pytest.mark.parametrize(
    ("group", "text"),
    [
        ({"discharge_m3s": "9.37"}, "discharge 9.37 m³/s"),
        ({"sar_percent": "5.76"}, "return rate 5.76%"),
        ({"trip": "2026-05-28", "month": "2026-01", "week": "14"}, "28 May 2026, Jan 2026, week 14"),
        ({"estimator": "pooled-petersen", "covariate": "length_mm"}, "Pooled Petersen, Length (mm)"),
        ({"date": "2026-13-45"}, "date 2026-13-45"),
        ({"site": "left_bank-m", "section": "2026-01"}, "left_bank-m, section 2026-01"),
    ],
)
def test_a_group_is_put_into_words_and_peoples_own_names_are_left_alone(group, text):
    assert group_text(group) == text


def test_a_setting_reads_as_its_form_shows_it():
    assert option_label(estimators.load("removal").options["estimator"], "carle-strub") == "Carle-Strub"
    assert option_label(estimators.load("cjs").options["survival"], "~length_mm") == "~length_mm"
    assert choice_label("area_m2") == "Area (m²)"


@pytest.mark.parametrize("name", ["dewatering", "stock-recruit", "cjs", "single-pass", "capture-model"])
def test_no_caption_or_heading_of_a_result_holds_a_programs_name(name):
    method = estimators.load(name)
    result = method.run(method.about.example.tables, method.about.example.options)

    shown = described(result, Quantities([name]), 0.95)

    texts = [text for table in shown["tables"] for text in (table.caption, *table.keys, *table.headings)]
    assert texts
    assert not [text for text in texts if re.search(r"_|m3s|\b[Ss]ar\b|[a-z] mm\b|and \w+ and", text)]


@pytest.mark.parametrize(
    ("second", "ending"),
    [
        (None, "about −6.75 per year, 95% interval −36.7 to 23.2. 1 of the 2 have no estimate."),
        ((2.0, -1.0, 5.0), "to 2.00 per year (Lower). Every interval includes zero."),
        ((2.0, 1.0, 3.0), "to 2.0 per year (Lower)."),
    ],
)
def test_a_trend_that_may_be_none_does_not_read_as_a_fact(second, ending):
    found = Findings()
    for section, figures in (("Upper", (-6.75, -36.7, 23.2)), ("Lower", second or (None,) * 3)):
        value, lower, upper = figures
        found.estimates.append(
            estimators.Estimate("slope", {"section": section}, value, lower=lower, upper=upper)
        )

    assert sentence(found.result("trend"), Quantities(["trend"]), 0.95).endswith(ending)
