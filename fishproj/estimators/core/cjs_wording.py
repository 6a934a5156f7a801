"""The groups and covariates of a survival model, in words."""

from collections.abc import Mapping

PERIOD_KEYS = ("interval", "occasion")
_UNITS = {"mm": "mm", "cm": "cm", "g": "g", "km": "km", "m": "m", "c": "°C"}


def covariate_words(name: str) -> tuple[str, str]:
    """A column's name as words and a unit: "length" and "mm"."""
    stem, _, last = name.rpartition("_")
    words, unit = (stem, _UNITS[last]) if stem and last in _UNITS else (name, "")
    return words.replace("_", " "), unit


def value_words(name: str, value: float) -> str:
    """As in "length 70.3 mm"."""
    words, unit = covariate_words(name)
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
            name, unit = covariate_words(key)
            words.append(level if key == "group" else f"{name} {level} {unit}".strip())
    return ", ".join(words)
