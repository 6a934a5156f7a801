"""A recipe is one way from records to estimates. Each module here holds one, as `RECIPE`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.contents import Columns, Inputs, Step
from apps.analyses.inputs import InputsForm
from apps.analyses.registry import declared_in
from apps.surveys.models import Survey
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Result, Table
from fishproj.estimators.core.method import COMMON_OPTIONS
from fishproj.estimators.core.options import OptionSpec, option_text

if TYPE_CHECKING:
    from apps.analyses.asking import Ask
    from apps.analyses.models import Analysis, Run


class Bench:
    """Runs an analysis's methods with its options, and keeps each call as a step of the run."""

    def __init__(self, analysis: "Analysis") -> None:
        self.analysis = analysis
        self.steps: list[Step] = []

    def run(
        self, name: str, tables: Mapping[str, Columns | None], by: Sequence[str] = (), **usual: Any
    ) -> Result:
        """`usual` options hold unless the analysis gives its own."""
        method, analysis = estimators.load(name), self.analysis
        common = {"confidence": analysis.confidence, "seed": analysis.seed}
        given = {option.rstrip("_").replace("_", "-"): value for option, value in usual.items()}
        cleaned = method.clean({**common, **given, **analysis.options.get(name, {})})
        options = {option: option_text(value) for option, value in cleaned.items() if value is not None}
        present = {table: columns for table, columns in tables.items() if columns}
        return self._take(Step(name, present, options, list(by)))

    def vary(self, step: Step, options: Mapping[str, str]) -> Result:
        """Repeat a step with other options, whatever the analysis gives."""
        return self._take(replace(step, options={**step.options, **options}))

    def _take(self, step: Step) -> Result:
        self.steps.append(step)
        named = {name: Table(columns, source=f'The table "{name}"') for name, columns in step.tables.items()}
        return estimators.load(step.method).run(named, step.options, by=step.by)


@dataclass(frozen=True)
class Route:
    """One choice of method: what it is called, the steps whose options it offers, and what to keep in mind.

    `settled` options, like "cjs:durations", are the recipe's to set and are not offered. `usual` are
    those whose default it changes, so that the form can say so.
    """

    label: str
    steps: tuple[str, ...]
    caveat: str = ""
    settled: tuple[str, ...] = ()
    usual: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """`gather` reads the records; `compute` sees nothing but its tables. The first route is the default."""

    title: str
    methods: Mapping[str, Route]
    gather: Callable[["Ask"], Inputs]
    compute: Callable[[Inputs, Bench], Result]
    form: Callable[..., InputsForm] = InputsForm
    # A survey for which this is true gets the analysis by itself. Such a recipe always needs a survey.
    automatic_for: Callable[[Survey], bool] | None = None
    # Where this is true, the survey's page leaves the analysis out until it has figures or has failed.
    hidden_while_empty: Callable[[Survey], bool] = lambda _: False
    # The workbench offers it under this topic, with `about`, unless `obstacle` gives a reason against.
    topic: str = ""
    about: str = ""
    obstacle: Callable[[Project], str] = lambda _: ""
    # By default, an analysis is slow if any method of its route is.
    slow: Callable[["Analysis"], bool] | None = None
    # Its figures are grouped by species, size class, section, stratum and site, for the section dashboard.
    by_section: bool = False
    # In place of the general wording; and a template, with its context, to show under that sentence.
    sentence: Callable[["Run"], str] | None = None
    template: str = ""
    context: Callable[["Run"], dict[str, Any]] = lambda _: {}
    # One task of many that another analysis brings together. That one is listed, and shows their progress.
    is_part: bool = False
    # In place of the general tables, in a report that takes in the whole run.
    printed_tables: Callable[["Run"], list[Any]] | None = None

    def is_slow(self, analysis: "Analysis") -> bool:
        if self.slow:
            return self.slow(analysis)
        return any(estimators.load(step).about.slow for step in self.methods[analysis.method].steps)

    def settle(self, analysis: "Analysis") -> set[UUID]:
        """Fill in defaults, refuse settings that could not be run, and return the ids that it rests on."""
        analysis.method = analysis.method or next(iter(self.methods))
        if analysis.method not in self.methods:
            raise InputError(f"The method must be one of: {', '.join(self.methods)}.")
        if self.automatic_for and analysis.survey_id is None:
            raise InputError("This analysis needs a survey.")
        if not isinstance(analysis.inputs, dict) or not isinstance(analysis.options, dict):
            raise InputError("Inputs and options are each a set of names with values.")
        form = self.form(analysis)
        form.read()
        analysis.inputs = form.stored()
        analysis.options = {name: self._options(analysis, name) for name in analysis.options}
        return form.rests_on() | ({analysis.survey_id} if analysis.survey_id else set())

    def _options(self, analysis: "Analysis", name: str) -> dict[str, str]:
        given, route = analysis.options[name], self.methods[analysis.method]
        if name not in route.steps or not isinstance(given, dict):
            raise InputError(f"Options go under the name of their method: {' or '.join(route.steps)}.")
        offered = offered_options(route, name)
        if unknown := given.keys() - offered.keys():
            raise InputError(
                f'{name} has no option "{min(unknown)}" here. It has: {", ".join(offered) or "none"}.'
            )
        texts = {option: option_text(value) for option, value in given.items()}
        return {option: option_text(offered[option].clean(text)) for option, text in texts.items() if text}


def offered_options(route: Route, step: str) -> dict[str, OptionSpec]:
    """A step's own options. The confidence level and the seed belong to the whole analysis."""
    options = estimators.load(step).options.items()
    return {
        name: replace(spec, default=route.usual.get(f"{step}:{name}", spec.default))
        for name, spec in options
        if name not in COMMON_OPTIONS and f"{step}:{name}" not in route.settled
    }


@cache
def catalogue() -> dict[str, Recipe]:
    return declared_in(__name__, "RECIPE")


def of_parts() -> list[str]:
    return [name for name, recipe in catalogue().items() if recipe.is_part]


def load(name: str) -> Recipe:
    if name not in catalogue():
        raise InputError(f"The recipe must be one of: {', '.join(catalogue())}.")
    return catalogue()[name]
