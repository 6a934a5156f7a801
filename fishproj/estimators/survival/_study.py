"""What the Cormack-Jolly-Seber methods take in: the table of histories and the options that they share."""

from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import Findings, Option, Quantity, Rows, Table
from fishproj.estimators.core.cjs_model import CjsFit, CjsModel, read_covariates
from fishproj.estimators.core.cjs_wording import SEVERAL_PEAKS
from fishproj.estimators.core.formulas import Formula
from fishproj.estimators.core.histories import COUNT_WITH_LOSSES, HISTORY, read_histories
from fishproj.estimators.core.information import aicc
from fishproj.estimators.core.wording import counted

HISTORIES = Rows(
    "One row for each fish, or for each set of like fish. Further columns are covariates, as at tagging.",
    HISTORY,
    COUNT_WITH_LOSSES,
)
CHat = Annotated[
    float,
    Option(
        "Multiplies every variance. Take it from the test of fit, and use 1 if that gives less.",
        "Overdispersion (ĉ)",
        minimum=1e-3,
        maximum=1e6,
    ),
]
FixRecapture = Annotated[
    Mapping[str, float] | None,
    Option(
        "Recapture probabilities that are known, by the occasion's number, such as 5=1.",
        "Known recapture probabilities",
        minimum=0,
        maximum=1,
    ),
]
Durations = Annotated[
    tuple[float, ...] | None,
    Option(
        "The length of each interval, such as 1.5,3,2. Survival is then per unit.", minimum=1e-3, maximum=1e5
    ),
]

ASSUMPTIONS = (
    "Survival is apparent: a fish that leaves for good, or never passes the trap, counts as dead.",
    "No tags are lost or misread. Lost tags make survival look lower than it is.",
    "Occasions are brief compared with the time between them, and fish fare independently of one another.",
    "Fish that the model treats alike have the same chances of surviving and of being caught.",
)
FORMULA_TERMS = (
    "A formula joins terms with +, : (interaction) and * (both); ~1 is a constant. The terms are time, "
    "just_tagged (the first interval after tagging), cohort (the occasion of tagging), single levels such "
    "as time3 or cohort1, and the table's columns. Text columns are groups; numbers are standardised."
)
AICC = (
    "AICc = −2 ln L/ĉ + 2K + 2K(K+1)/(n − K − 1), which is QAICc when ĉ is not 1. n counts releases before "
    "the last occasion. K counts the parameters that the model's structure can tell apart, those on a "
    "boundary included, and is not raised for ĉ."
)
FIT_QUANTITIES = (
    Quantity("log_likelihood", "Log-likelihood"),
    Quantity("parameters", "Parameters"),
    Quantity("sample_size", "Releases"),
    Quantity("aicc", "AICc"),
)
EXAMPLE: Mapping[str, Sequence[str | int]] = {
    "history": [f"{digits:04b}" for digits in range(15, 3, -1)],
    "count": [12, 29, 11, 74, 13, 31, 12, 210, 23, 55, 21, 160],
}

_FEW_RECAPTURES = 5


class CjsData:
    """Capture histories with the settings that hold for every model of them."""

    def __init__(
        self, table: Table, c_hat: float, fixed: Mapping[str, float] | None, durations: Sequence[float] | None
    ) -> None:
        self.table = table
        self.histories = read_histories(table)
        self.c_hat = c_hat
        self.durations = durations
        self.fixed = dict(self._checked(occasion, known) for occasion, known in (fixed or {}).items())
        self.releases = float(self.histories.released[:-1].sum())
        self.any_recaptured = bool(self.histories.recaptured.any())

    def model(self, survival: Formula, recapture: Formula) -> CjsModel | None:
        """None if no fish was released in time to be caught again."""
        covariates = read_covariates(self.table, survival, recapture)
        if not self.releases:
            return None
        return CjsModel(self.histories, covariates, survival, recapture, self.durations, self.fixed)

    def fit(self, model: CjsModel | None, found: Findings, group: Mapping[str, str]) -> CjsFit | None:
        """Fit the model and add its log-likelihood and parameters. None, with the reason, if that fails."""
        fit = model.fit() if model and self.any_recaptured else None
        if fit and not fit.converged:
            found.warn("no-convergence", group, "The model could not be fitted. Try one with fewer effects.")
            fit = None
        if fit and fit.several_peaks:
            found.warn("multiple-optima", group, SEVERAL_PEAKS)
        found.add("log_likelihood", group, fit.log_likelihood if fit else None)
        found.add("parameters", group, model.parameters if model and fit else None)
        if model and fit and self.releases <= model.parameters + 1:
            message = (
                f"{counted(self.releases, 'release')} are too few to rank a model of "
                f"{counted(model.parameters, 'parameter')}. Try one with fewer effects."
            )
            found.warn("insufficient-data", group, message)
        return fit

    def score(self, model: CjsModel | None, fit: CjsFit | None) -> float:
        """AICc or QAICc; NaN if there is none."""
        return (
            aicc(fit.log_likelihood, model.parameters, self.releases, self.c_hat) if model and fit else np.nan
        )

    def warn_of_recaptures(self, found: Findings) -> None:
        if not self.any_recaptured:
            message = (
                "No tagged fish was caught again, so survival cannot be told from being missed. Check that "
                "the later occasions cover the places and dates of the recaptures."
            )
            found.warn("no-recaptures", {}, message)
            return
        for occasion, number in enumerate(self.histories.recaptured[1:], 2):
            if number < _FEW_RECAPTURES and self.fixed.get(occasion) != 0:
                message = (
                    f"Occasion {occasion} has {counted(number, 'recapture')}, so the estimates next to it "
                    "are weak. Join it to a neighbour, or hold recapture constant."
                )
                found.warn("few-recaptures", {"occasion": str(occasion)}, message)

    def _checked(self, name: str, known: float) -> tuple[int, float]:
        histories = self.histories
        if name not in map(str, range(2, histories.occasions + 1)):
            raise InputError(
                f'Option fix-recapture, value "{name[:80]}": choose from 2 to {histories.occasions}.'
            )
        occasion = int(name)
        if known == 0 and (caught := histories.recaptured[occasion - 1]):
            against = f"{counted(caught, 'tagged fish was', 'tagged fish were')} caught then"
        elif known == 1 and (missed := histories.missed[occasion - 1]):
            against = f"{counted(missed, 'fish was', 'fish were')} missed then and caught later"
        else:
            return occasion, known
        raise InputError(f"Recapture probability cannot be {known:g} on occasion {occasion}: {against}.")
