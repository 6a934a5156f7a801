"""The choices that a method made on its way to an answer, in words that can go into a report."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Decision:
    """One step. `question`, `evidence`, `choice` and `alternative` are sentences, to be read in that order.

    `options` are those that override it. `figures` holds the counts and statistics behind the evidence, and
    the estimate under the other choice as `alternative_abundance` and `alternative_se`.
    """

    step: str
    group: Mapping[str, str]
    question: str
    evidence: str
    choice: str
    made_by: Literal["rule", "biologist"]
    alternative: str = ""
    options: tuple[str, ...] = ()
    figures: Mapping[str, float | None] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return " ".join(filter(None, (self.question, self.evidence, self.choice, self.alternative)))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"options": list(self.options), "text": self.text}


def order_of_comparison(first: str, second: str, *, chosen: bool = False) -> Decision:
    """Says which way a signed comparison runs, where its estimate's group does not."""
    return Decision(
        "order-of-comparison",
        {"first": first, "second": second},
        "Which is taken from which?",
        "" if chosen else f"{first} comes first in the table.",
        f"The difference is {first} minus {second}: above 0, {first} is the greater.",
        "biologist" if chosen else "rule",
    )
