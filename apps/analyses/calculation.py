"""Running an analysis's methods on its tables. It needs no Django."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from apps.analyses.contents import Step
from apps.analyses.tidy import Columns
from fishproj import estimators
from fishproj.estimators.core import Result, Table
from fishproj.estimators.core.options import option_text


@dataclass
class Calculation:
    """Runs methods with an analysis's settings, and keeps each call as a step of the run."""

    # The recipe's choice of method, and the biologist's options for each step.
    method: str = ""
    options: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    confidence: float = 0.95
    seed: int = 1
    steps: list[Step] = field(default_factory=list)

    def run(
        self, name: str, tables: Mapping[str, Columns | None], by: Sequence[str] = (), **usual: Any
    ) -> Result:
        """`usual` options hold unless the analysis gives its own."""
        common = {"confidence": self.confidence, "seed": self.seed}
        given = {option.rstrip("_").replace("_", "-"): value for option, value in usual.items()}
        method = estimators.load(name)
        fixed = {key: value for key, spec in method.options.items() if (value := spec.option.in_analyses)}
        cleaned = method.clean({**common, **given, **self.options.get(name, {}), **fixed})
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
