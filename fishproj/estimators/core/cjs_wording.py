"""The groups and covariates of a survival model, in words."""

from collections.abc import Mapping

from fishproj.estimators.core.wording import split_unit

PERIOD_KEYS = ("interval", "occasion")
SEVERAL_PEAKS = (
    "Quite different figures fit these data almost as well, and the intervals do not show that. The data are "
    "too sparse for this model: try one with fewer effects."
)


def value_words(name: str, value: float) -> str:
    """As in "length 70.3 mm"."""
    words, unit = split_unit(name)
    number = f"{value:,.1f}".removesuffix(".0") if abs(value) >= 10 else f"{value:.3g}"
    return f"{words} {number} {unit}".strip()


def group_words(keys: Mapping[str, str]) -> str:
    """The fish that these keys stand for, as in "just tagged, sex F"; empty for all fish."""
    words = []
    for key, level in keys.items():
        if key == "just_tagged":
            words.append("just tagged" if level == "1" else "tagged earlier")
        elif key == "cohort":
            words.append(f"tagged on occasion {level}")
        elif key not in PERIOD_KEYS:
            name, unit = split_unit(key)
            words.append(level if key == "group" else f"{name} {level} {unit}".strip())
    return ", ".join(words)
