"""The names that programs use for columns, groups and choices, in a reader's words."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

# What replacing hyphens does not make readable: people's names and abbreviations.
_NAMES = {
    "aic": "AIC",
    "aicc": "AICc",
    "beverton-holt": "Beverton-Holt",
    "carle-strub": "Carle-Strub",
    "chao-mh": "Chao Mh",
    "chao-mt": "Chao Mt",
    "chao-mth": "Chao Mth",
    "chapman-robson": "Chapman-Robson",
    "cjs": "Cormack-Jolly-Seber",
    "cjs-compare": "Cormack-Jolly-Seber, models compared",
    "cjs-goodness-of-fit": "Cormack-Jolly-Seber, test of fit",
    "cpue": "Catch per unit of effort",
    "darroch-mt": "Darroch Mt",
    "delury": "DeLury",
    "habitat-time": "Habitat and time",
    "half-normal": "Half-normal",
    "jackknife-adjusted": "Adjusted jackknife",
    "jolly-seber": "Jolly-Seber",
    "log-t": "Log-t",
    "mark-recapture": "Mark-recapture",
    "mcp": "Mean capture probability",
    "ml": "Maximum likelihood",
    "nested-anova": "Nested ANOVA",
    "p75": "75th percentile",
    "p90": "90th percentile",
    "pooled-petersen": "Pooled Petersen",
    "psd": "Proportional size distribution",
    "quasi-poisson": "Quasi-Poisson",
    "sar": "Return rate",
    "schumacher-eschmeyer": "Schumacher-Eschmeyer",
    "seber-le-cren": "Seber-Le Cren",
    "slr": "Regression on the catch",
    "von-bertalanffy": "von Bertalanffy",
}
# A name ends with its unit. The longest endings come first.
_UNITS = {
    "_per_100m": "per 100 m",
    "_percent": "%",
    "_per_m2": "per m²",
    "_m3_s": "m³/s",
    "_m3s": "m³/s",
    "_m_s": "m/s",
    "_kg": "kg",
    "_km": "km",
    "_m2": "m²",
    "_mm": "mm",
    "_c": "°C",
    "_g": "g",
    "_m": "m",
}
# The values of other keys are people's own text, and stay as they were typed.
_DATE_KEYS = ("date", "month", "trip", "week")
_NAME_KEYS = ("covariate", "day_type", "estimator")


def choice_label(choice: str) -> str:
    """An option's choice or a column, as it starts a line: "Carle-Strub", "Discharge (m³/s)"."""
    name, unit = _split(choice)
    label = _NAMES.get(name) or name.replace("-", " ").replace("_", " ").capitalize()
    return f"{label} ({unit})" if unit else label


def key_name(key: str) -> str:
    """A group's key within a sentence, without its unit."""
    return choice_label(_split(key)[0]).lower()


def key_names(keys: Sequence[str]) -> str:
    *others, last = map(key_name, keys)
    return f"{', '.join(others)} and {last}" if others else last


def value_label(key: str, value: str) -> str:
    """A group's value, under a heading that gives its key."""
    if (key, value) == ("size_class", "unsized"):
        return "unclassed"
    if key in _NAME_KEYS:
        return choice_label(value)
    return _date_label(value) if key in _DATE_KEYS else value


def value_phrase(key: str, value: str) -> str:
    """A group's value by itself. A bare number or letter is given its key and unit."""
    label, unit = value_label(key, value), unit_of(key)
    if label != value or not (value[:1].isdigit() or len(value) < 3):
        return label
    return f"{key_name(key)} {value}{' ' * (unit not in ('', '%'))}{unit}"


def unit_of(name: str) -> str:
    return _split(name)[1]


def day_label(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def _date_label(value: str) -> str:
    with suppress(ValueError):
        if re.fullmatch(r"\d{4}-\d\d", value):
            return f"{date.fromisoformat(f'{value}-01'):%b %Y}"
        if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return day_label(date.fromisoformat(value))
    return value


def _split(name: str) -> tuple[str, str]:
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    return name.removesuffix(ending), _UNITS.get(ending, "")
