"""The inputs of analyses that build on the section totals of surveys."""

from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, Prefetch

from apps.accounts.models import Project
from apps.analyses import recipes
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.rivers.models import Species
from apps.surveys.models import Catch, SizeClass, Stratum
from apps.surveys.size_names import ALL_SIZES


class TotalsField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Analysis) -> str:
        return str(obj.survey) if obj.automatic else f"{obj.survey}: {obj}"

    def clean(self, value: Any) -> Any:
        chosen = super().clean(value)
        if len({analysis.survey_id for analysis in chosen}) < len(chosen):
            raise forms.ValidationError("Tick only one analysis of each survey.")
        return chosen


def with_totals(project_id: Any) -> Any:
    """The analyses that give section totals, the earliest survey first."""
    by_section = [name for name, recipe in recipes.catalogue().items() if recipe.page.by_section]
    found = Analysis.objects.filter(project=project_id, recipe__in=by_section, survey__isnull=False)
    found = found.select_related("survey").order_by("survey__start_date", "created_at")
    own_designs = Prefetch("survey__strata", Stratum.objects.exclude(design=""))
    return found.filter(id__in=[one.id for one in found.prefetch_related(own_designs) if one.applies])


def too_few_totals(project: Project) -> str:
    surveys = {analysis.survey_id for analysis in with_totals(project.id)}
    return "" if len(surveys) > 1 else "It takes two surveys that give section totals."


def size_class_choices(form: InputsForm) -> list[tuple[str, str]]:
    project = form.analysis.project_id
    names = {*SizeClass.objects.filter(project=project).values_list("name", flat=True)}
    names |= {
        *Catch.objects.filter(project=project).order_by().values_list("size_class", flat=True).distinct()
    }
    return [(name, name.capitalize()) for name in (ALL_SIZES, *sorted(names - {"", ALL_SIZES}))]


def species_caught(form: InputsForm) -> Any:
    return Species.objects.filter(
        Exists(Catch.with_deleted.filter(project=form.analysis.project_id, species=OuterRef("pk")))
    )
