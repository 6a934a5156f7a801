"""The inputs that a biologist may choose."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from apps.analyses.inputs import SpeciesForm, VisitsForm
from apps.studies.marking.tables.overrides import is_of_river
from apps.studies.shared.tables.marks.occasions import Extent, OccasionRule
from apps.surveys.models import Design
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators.core.options import option_text

Override = dict[str, Any]
# Which decision an override is of: the species' id, the size class, the river's name and the step.
# It also keeps the `river_id`, where that was given, so that it outlasts a change of name.
OVERRIDE_KEYS = ("species", "size_class", "river", "step")
OVERRIDABLE = (
    *("min-length-mm", "max-length-mm", "closure", "growth", "split-lengths", "length-breaks-mm"),
    *("pool-sections", "section-groups", "section-order", "estimator", "composition-event", "class-mm"),
)
_MOST_OVERRIDES = 500


def occasions_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label="An occasion is",
        choices=OccasionRule.choices,
        initial=OccasionRule.AS_RECORDED.value,
        help_text="With no occasion or purpose recorded: each day, or each pass of a single day.",
    )


class OverridesField(forms.JSONField):
    """A list of objects, each with the `KEYS`, its `options` and a `reason`."""

    def __init__(self) -> None:
        super().__init__(required=False, widget=forms.HiddenInput)

    def clean(self, value: Any) -> list[Override]:
        listed = super().clean(value) or []
        if not isinstance(listed, list) or len(listed) > _MOST_OVERRIDES:
            raise forms.ValidationError(f"Give a list of at most {_MOST_OVERRIDES}.")
        return [_cleaned(override) for override in listed]


def find_override(overrides: Iterable[Override], key: Mapping[str, str]) -> Override | None:
    own = (one for one in overrides if is_of_river(one, key["river_id"], key["river"]))
    return next(
        (one for one in own if all(one[name] == key[name] for name in OVERRIDE_KEYS if name != "river")), None
    )


def _cleaned(override: Any) -> Override:
    texts = (*OVERRIDE_KEYS, "reason")
    if not (
        isinstance(override, dict)
        and all(isinstance(override.get(name), str) and override[name].strip() for name in texts)
        and isinstance(override.get("options"), dict)
    ):
        raise forms.ValidationError(f"Each needs its {', '.join(texts)} and options.")
    if unknown := override["options"].keys() - set(OVERRIDABLE):
        raise forms.ValidationError(f'"{min(unknown)}" is not one of: {", ".join(OVERRIDABLE)}.')
    specs = estimators.load("two-event").options
    try:
        options = {
            name: option_text(specs[name].clean(text))
            for name, value in override["options"].items()
            if (text := option_text(value))
        }
    except InputError as error:
        raise forms.ValidationError(str(error)) from None
    return {name: override[name] for name in (*texts, "river_id") if name in override} | {"options": options}


class MarkingForm(SpeciesForm):
    DESIGNS = (Design.MARK_RECAPTURE,)

    occasions = occasions_field()


class MarkingSurveyForm(VisitsForm):
    extent = forms.ChoiceField(
        label="The fishing covered",
        choices=Extent.choices,
        initial=Extent.SITES.value,
        help_text="Choose all the water if the sites are only the places where fish were handled.",
    )
    occasions = occasions_field()
    overrides = OverridesField()

    def prepare(self) -> None:
        for name in ("surveys", "sections", "first_date", "last_date"):
            del self.fields[name]
        if survey := self.analysis.survey:
            sites = self.fields["left_out"]
            sites.queryset = sites.queryset.filter(id__in=survey.visits.values("site"))  # type: ignore[attr-defined]
        super().prepare()


class ByLengthForm(MarkingForm):
    class_mm = forms.IntegerField(label="Length class (mm)", initial=10, min_value=1, max_value=500)


class TrapsForm(VisitsForm):
    DESIGNS = (Design.MARK_RECAPTURE,)
