"""A recipe is one way from records to estimates. Each module here holds one, as `RECIPE`."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from apps.analyses.contents import Columns, Inputs, Step
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core.options import option_text

if TYPE_CHECKING:
    from apps.analyses.models import Analysis


class Bench:
    """Runs an analysis's methods with its options, and keeps each call as a step of the run."""

    def __init__(self, analysis: "Analysis") -> None:
        self.analysis = analysis
        self.steps: list[Step] = []

    def run(
        self, name: str, tables: Mapping[str, Columns | None], by: Sequence[str] = (), **fixed: Any
    ) -> Result:
        method, analysis = estimators.load(name), self.analysis
        common = {"confidence": analysis.confidence, "seed": analysis.seed}
        given = {name.replace("_", "-"): value for name, value in fixed.items()}
        cleaned = method.clean({**analysis.options.get(name, {}), **common, **given})
        options = {name: option_text(value) for name, value in cleaned.items() if value is not None}
        present = {name: table for name, table in tables.items() if table}
        self.steps.append(Step(name, present, options, list(by)))
        return method.run(present, options, by=by)


@dataclass(frozen=True)
class Route:
    """One choice of method: what it is called, what to keep in mind, and the steps whose options it takes."""

    label: str
    steps: tuple[str, ...]
    caveat: str = ""


@dataclass(frozen=True)
class Setting:
    """One of an analysis's `inputs`. `choices` have their labels, the default first."""

    label: str
    help: str
    choices: Mapping[str, str]


@dataclass(frozen=True)
class Recipe:
    """`gather` reads the records, all or only the approved; `compute` sees nothing but its tables.

    The first of `methods` is the default. A survey of `design` gets this analysis by itself.
    """

    title: str
    methods: Mapping[str, Route]
    gather: Callable[["Analysis", bool], Inputs]
    compute: Callable[[Inputs, Bench], Result]
    design: str = ""
    settings: Mapping[str, Setting] = field(default_factory=dict)

    def settle(self, analysis: "Analysis") -> None:
        """Fill in an analysis's defaults, and refuse settings that could not be run."""
        analysis.method = analysis.method or next(iter(self.methods))
        if analysis.method not in self.methods:
            raise InputError(f"The method must be one of: {', '.join(self.methods)}.")
        if self.design and analysis.survey_id is None:
            raise InputError("This analysis needs a survey.")
        if not isinstance(analysis.inputs, dict) or not isinstance(analysis.options, dict):
            raise InputError("Inputs and options are each a set of names with values.")
        for name, value in analysis.inputs.items():
            if name not in self.settings or value not in list(self.settings[name].choices):
                known = "; ".join(f"{key}: {' or '.join(one.choices)}" for key, one in self.settings.items())
                raise InputError(f'The input "{name}" cannot be "{value}". The choices are {known}.')
        analysis.options = {name: self._options(analysis, name) for name in analysis.options}

    def _options(self, analysis: "Analysis", name: str) -> dict[str, str]:
        given, allowed = analysis.options[name], self.methods[analysis.method].steps
        if name not in allowed or not isinstance(given, dict):
            raise InputError(f"Options go under the name of their method: {' or '.join(allowed)}.")
        if given.keys() & {"confidence", "seed"}:
            raise InputError(
                "The confidence level and the seed are set on the analysis, for all its methods."
            )
        cleaned = estimators.load(name).clean(given)
        return {option: option_text(cleaned[option]) for option in given if cleaned[option] is not None}


@cache
def catalogue() -> dict[str, Recipe]:
    return {
        module.name.replace("_", "-"): importlib.import_module(f"{__name__}.{module.name}").RECIPE
        for module in pkgutil.iter_modules(__path__)
        if not module.name.startswith("_")
    }


def load(name: str) -> Recipe:
    if name not in catalogue():
        raise InputError(f"The recipe must be one of: {', '.join(catalogue())}.")
    return catalogue()[name]
