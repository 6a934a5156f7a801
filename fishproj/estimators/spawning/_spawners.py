"""What the estimates of spawners and of their make-up share."""

from typing import Annotated

from fishproj.estimators.core import Column, Option, Quantity

ESCAPEMENT = Quantity("escapement", "Spawners", "fish")
FEW_CARCASSES = 20
LIKE_CARCASSES = Column(
    "count", "count", "How many carcasses the row stands for; 1 without the column.", optional=True
)

ObserverEfficiency = Annotated[
    float, Option("The share of those present that a survey sees.", minimum=1e-6, maximum=1)
]
ObserverEfficiencySe = Annotated[
    float | None, Option("Its standard error.", "Standard error of observer efficiency", minimum=0, maximum=1)
]
