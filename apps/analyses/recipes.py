"""A recipe is one way from records to estimates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import UUID

from apps.analyses import registry
from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.analyses.presentation import MenuEntry, ReportPart, ResultPage
from apps.analyses.selection import Selection
from apps.surveys.models import Survey
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core.method import COMMON_OPTIONS
from fishproj.estimators.core.options import OptionSpec, option_text


@dataclass(frozen=True)
class MethodChoice:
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
class Gathering:
    """From records to tables. The form declares the inputs, which `gather` finds in its selection."""

    gather: Callable[[Selection], Inputs]
    form: Callable[..., InputsForm] = InputsForm


@dataclass(frozen=True)
class Computation:
    """From tables to estimates. The first of the `choices` is the default."""

    compute: Callable[[Inputs, Calculation], Result]
    choices: Mapping[str, MethodChoice]
    # By default, an analysis is slow if any step of its choice is.
    slow: Callable[[Analysis], bool] | None = None


@dataclass(frozen=True)
class Recipe:
    """Analyses and runs store `name` and the keys of its choices, so those never change."""

    name: str
    title: str
    gathering: Gathering
    computation: Computation
    menu: MenuEntry = field(default_factory=MenuEntry)
    page: ResultPage = field(default_factory=ResultPage)
    report: ReportPart = field(default_factory=ReportPart)
    # A survey for which this is true gets the analysis by itself. Such a recipe always needs a survey.
    automatic_for: Callable[[Survey], bool] | None = None
    # One task of many that another analysis brings together. That one is listed, and shows their progress.
    is_part: bool = False

    @property
    def choices(self) -> Mapping[str, MethodChoice]:
        return self.computation.choices

    def is_slow(self, analysis: Analysis) -> bool:
        if self.computation.slow:
            return self.computation.slow(analysis)
        return any(estimators.load(step).about.slow for step in self.choices[analysis.method].steps)

    def settle(self, analysis: Analysis) -> set[UUID]:
        """Fill in defaults, refuse settings that could not be run, and return the ids that it rests on."""
        analysis.method = analysis.method or next(iter(self.choices))
        if analysis.method not in self.choices:
            raise InputError(f"The method must be one of: {', '.join(self.choices)}.")
        if self.automatic_for and analysis.survey_id is None:
            raise InputError("This analysis needs a survey.")
        if not isinstance(analysis.inputs, dict) or not isinstance(analysis.options, dict):
            raise InputError("Inputs and options are each a set of names with values.")
        form = self.gathering.form(analysis)
        form.read()
        analysis.inputs = form.stored()
        analysis.options = {name: self._options(analysis, name) for name in analysis.options}
        return form.rests_on() | ({analysis.survey_id} if analysis.survey_id else set())

    def _options(self, analysis: Analysis, name: str) -> dict[str, str]:
        given, choice = analysis.options[name], self.choices[analysis.method]
        if name not in choice.steps or not isinstance(given, dict):
            raise InputError(f"Options go under the name of their method: {' or '.join(choice.steps)}.")
        offered = offered_options(choice, name)
        if unknown := given.keys() - offered.keys():
            raise InputError(
                f'{name} has no option "{min(unknown)}" here. It has: {", ".join(offered) or "none"}.'
            )
        texts = {option: option_text(value) for option, value in given.items()}
        return {option: option_text(offered[option].clean(text)) for option, text in texts.items() if text}


def offered_options(choice: MethodChoice, step: str) -> dict[str, OptionSpec]:
    """A step's own options. The confidence level and the seed belong to the whole analysis."""
    options = estimators.load(step).options.items()
    return {
        name: replace(spec, default=choice.usual.get(f"{step}:{name}", spec.default))
        for name, spec in options
        if name not in COMMON_OPTIONS
        and f"{step}:{name}" not in choice.settled
        and not spec.option.in_analyses
    }


def catalogue() -> dict[str, Recipe]:
    return registry.by_name("recipes")


def load(name: str) -> Recipe:
    recipe: Recipe = registry.recipe(name)
    return recipe
