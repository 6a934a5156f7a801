import pytest
from django.core.exceptions import ValidationError

from apps.custom_fields.columns import column_values, find_or_create, kind_of
from apps.custom_fields.models import CustomField
from apps.records import write
from apps.surveys.models import Catch, Visit


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["1.5", "NA", "", "12"], "number", [1.5, None, None, 12]),
        (["1,234", "2,5"], "number", [1.234, 2.5]),
        (["1.234", "2,5"], "number", [1234, 2.5]),
        (["1,234"], "text", ["1,234"]),
        (["0", "1"], "number", [0, 1]),
        (["007", "12"], "text", ["007", "12"]),
        (["985121012345678"], "text", ["985121012345678"]),
        (["Ja", "nei"], "yes-no", [True, False]),
        (["3/4/2024", "13/4/2024"], "date", ["2024-04-03", "2024-04-13"]),
        (["3/4/2024"], "text", ["3/4/2024"]),
        (["2024-04-03 10:15"], "text", ["2024-04-03 10:15"]),
        (["JK", "NA", " 4 "], "text", ["JK", "NA", "4"]),
    ],
)
def test_a_columns_kind_loses_nothing(cells, kind, values):
    assert kind_of(cells) == kind
    assert list(map(column_values(CustomField(kind=kind), cells).get, cells)) == values


@pytest.mark.parametrize(
    ("kind", "given"),
    [("number", bad) for bad in ("nan", "1e99", True, [1], "1,234", 10**400)]
    + [("date", "3/4/2024"), ("date", 45000), ("yes-no", "maybe"), ("pick-list", "c"), ("text", {"a": 1})],
)
def test_what_does_not_fit_is_refused(kind, given):
    with pytest.raises(ValidationError):
        CustomField(kind=kind, choices=["a", "b"]).parse(given)


def test_a_column_becomes_one_hidden_field_whose_values_are_stored_in_bulk(cast):
    field = find_or_create(cast.project, Catch, " Girth\n(mm)", ["12", "13"])
    assert (field.name, field.kind, field.shown_to_agency) == ("Girth (mm)", "number", False)
    assert find_or_create(cast.project, Catch, "GIRTH (MM)", ["thin"]) == field
    assert find_or_create(cast.project, Visit, "Girth (mm)", []) != field
    values, one = column_values(field, ["12", "thin"]), cast.visit("A", [0]).passes.get()
    given = [{field.key: values["12"]}, {field.key: values["thin"]}, {field.key: None}, {}]
    write.create_many([Catch(fishing_pass=one, species=cast.trout, custom_values=v) for v in given], by=None)
    assert [fish.custom_values for fish in one.catches.all()] == [
        {field.key: 12},
        {field.key: "thin"},
        {},
        {},
    ]
