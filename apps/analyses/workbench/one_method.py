"""Any one method, on tables from records, from a stored dataset or from another analysis's results."""

from collections.abc import Iterator, Mapping
from typing import Any
from uuid import UUID

from django import forms

from apps.analyses import sources
from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.registry import recipes_of_parts
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns
from apps.analyses.workbench.chaining import table_from_run
from apps.analyses.workbench.grouping import gather_apart, is_group_column
from apps.custom_fields.models import CustomField
from apps.datasets.models import Dataset
from apps.pages.forms import ListField
from apps.pages.labels import choice_label
from apps.surveys.size_names import ALL_SIZES
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Result

ONE_METHOD = "one-method"
# A result holds each of these apart, and no method may add them together unasked.
_KEPT_APART = ("species", "size_class")


class EveryMethod(Mapping[str, MethodChoice]):
    """Every method, each loaded only when it is looked up."""

    def __getitem__(self, name: str) -> MethodChoice:
        if name not in estimators.catalogue():
            raise KeyError(name)
        return MethodChoice(choice_label(name), (name,))

    def __iter__(self) -> Iterator[str]:
        return iter(estimators.catalogue())

    def __len__(self) -> int:
        return len(estimators.catalogue())


class TablesForm(InputsForm):
    """`source` names the records. Each other table is `table-NAME`: the id of a dataset or an analysis."""

    source = forms.CharField(required=False, widget=forms.HiddenInput)

    def prepare(self) -> None:
        super().prepare()
        analysis, source = self.analysis, source_of(self.analysis)
        datasets = Dataset.objects.filter(project=analysis.project_id).values_list("id", "name")
        others = Analysis.objects.filter(project=analysis.project_id).exclude(id=analysis.id)
        others = others.exclude(recipe__in=recipes_of_parts())
        choices = [
            ("Stored tables", [(str(pk), name) for pk, name in datasets]),
            (
                "Results of other analyses",
                [(str(one.id), one.full_name) for one in others.select_related("survey")],
            ),
        ]
        for name, spec in estimators.load(analysis.method).tables.items():
            if not source or name not in source.feeds[analysis.method]:
                columns = ", ".join(column.name for column in spec.rows.columns if not column.optional)
                self.fields[f"table-{name}"] = forms.ChoiceField(
                    label=f"Table of {name.replace('-', ' ')}",
                    choices=[
                        ("", "Choose a table" if spec.required else "None"),
                        *(g for g in choices if g[1]),
                    ],
                    required=spec.required,
                    help_text=f"{spec.rows.help} Columns: {columns}." if columns else spec.rows.help,
                )
        self.fields["by"] = ListField(
            label="Run apart by", required=False, help_text="Columns whose groups each get their own figures."
        )
        if "by_custom_field" in analysis.inputs or any(not one.deleted_at for one in self.custom_fields):
            self._offer_grouping()

    def _offer_grouping(self) -> None:
        by_field = forms.ModelChoiceField(
            CustomField.objects.filter(id__in=[field.id for field in self.custom_fields]),
            label="Run apart by an own field",
            required=False,
            empty_label="None",
            error_messages={
                "invalid_choice": "This field has been deleted, or is not one of this project's."
            },
        )
        by_field.label_from_instance = lambda obj: obj.full_name  # type: ignore[method-assign]
        self.fields["by_custom_field"] = by_field

    def rests_on(self) -> set[UUID]:
        tables = (value for name, value in self.cleaned_data.items() if name.startswith("table-"))
        return super().rests_on() | {UUID(value) for value in tables if value}


def source_of(analysis: Analysis) -> sources.Source | None:
    name, fitting = analysis.inputs.get("source"), sources.feeding(analysis.method)
    if name and name not in list(fitting):
        raise InputError(f"The source of {analysis.method} must be one of: {', '.join(fitting) or 'none'}.")
    return fitting[name] if name else None


def form(analysis: Analysis, *args: Any, **kwargs: Any) -> InputsForm:
    source = source_of(analysis)
    joined: type[InputsForm] = type("SourceForm", (TablesForm, source.form), {}) if source else TablesForm
    return joined(analysis, *args, **kwargs)


def gather(selection: Selection) -> Inputs:
    method, source = estimators.load(selection.analysis.method), source_of(selection.analysis)
    if source and (field := selection.settings.get("by_custom_field")):
        made = gather_apart(source, selection, field)
    else:
        made = source.gather(selection) if source else Inputs({})
    tables = {name: made.tables.get(name, {}) for name in source.feeds[method.name]} if source else {}
    by = list(made.by)
    for name, spec in method.tables.items():
        if not (chosen := selection.settings.get(f"table-{name}")):
            continue
        if dataset := Dataset.objects.filter(id=chosen).first():
            tables[name] = selection.table_of(dataset)
            continue
        run = selection.run_of(Analysis.objects.get(id=chosen))
        tables[name] = table_from_run(run, spec.rows)
        if spec is method.main_table:
            declared = {column.name for column in spec.rows.columns}
            earlier = (column for column in run.steps[0].by if column == "survey" or is_group_column(column))
            apart = (*_KEPT_APART, *earlier)
            by += [column for column in apart if column in tables[name] and column not in declared]
            tables[name] = _without_totals(tables[name]) if "size_class" in declared else tables[name]
    return selection.inputs(
        tables, made.sampling, by=tuple(dict.fromkeys([*by, *selection.settings["by"]])), options=made.options
    )


def _without_totals(table: Columns) -> Columns:
    """A method that takes the size classes together must not be given their sum as well."""
    classes = table.get("size_class", [])
    kept = [index for index, name in enumerate(classes) if name != ALL_SIZES]
    return {name: [column[index] for index in kept] for name, column in table.items()} if kept else table


def compute(inputs: Inputs, calculation: Calculation) -> Result:
    method = estimators.load(calculation.method)
    if not inputs.tables.get(method.main_table.name):
        return Result(method=method.name)
    usual = {name: value for name, value in inputs.options.items() if name in method.options}
    return calculation.run(method.name, inputs.tables, inputs.by, **usual)


ONE_METHOD_RECIPE = Recipe(
    name=ONE_METHOD,
    title="One method",
    gathering=Gathering(gather=gather, form=form),
    computation=Computation(compute=compute, choices=EveryMethod()),
)
