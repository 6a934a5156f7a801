import pytest

from apps.marks.models import Mark


@pytest.mark.parametrize(
    ("columns", "cells", "marks"),
    [
        ("tag,recapture", ("7,no", "7,yes", ",yes", ",no"), [("anchor", "7"), ("anchor", "")]),
        (
            "tag,event",
            ("7,mark", "7,recapture", ",recapture", ",mortality"),
            [("anchor", "7"), ("anchor", "")],
        ),
        ("recapture", ("no", "yes", "yes", "no"), [("clip", ""), ("clip", "")]),
    ],
)
def test_a_recapture_with_no_code_is_still_a_recapture(run, columns, cells, marks):
    rows = (f"A,2024-08-0{1 + bool(n)},Brown trout,{200 + n},{cell}\n" for n, cell in enumerate(cells))

    run(f"site,date,species,length_mm,{columns}\n{''.join(rows)}", design="mark-recapture", all_marked="no")

    seen = Mark.objects.filter(event="seen").order_by("catch__length_mm")
    assert list(seen.values_list("kind", "code")) == marks
