"""The page of a survival analysis of tagged fish, in the names of its occasions."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from apps.analyses.contents import Sampling
from apps.analyses.models import Run
from apps.analyses.remarks import Remark, remarks
from apps.analyses.tidy import as_rows
from apps.analyses.workbench.results import FigureTable
from apps.pages.figures import Figure, percent
from fishproj.estimators import Diagnostic, Estimate, Result
from fishproj.estimators.core import Group
from fishproj.estimators.core.cjs_wording import group_words, value_words
from fishproj.estimators.core.formulas import parse_formula
from fishproj.estimators.core.hypothesis import p_text

_TESTS = {
    "3.SR": "Newly tagged fish are seen again as often as others",
    "3.Sm": "They are seen again as soon",
    "2.C": "Being caught does not change later capture",
}
_BADGES = {
    "confounded-parameters": "Confounded",
    "boundary-estimate": "On the boundary",
    "weakly-identified": "Nearly confounded",
    "extrapolation": "Outside the data",
}
_OF_HISTORIES = {
    "rows-dropped",
    "unknown-tag",
    "duplicate-tag",
    "recapture-before-tagging",
    "seen-after-death",
}
_OF_TESTS = {"lack-of-fit", "small-expected-counts"}
_LEADING_NOTES = {"unequal-periods", "tag-loss", "occasion-order"}
_MODELS_SHOWN = 6
_MOST_ROWS = 200


@dataclass(frozen=True)
class Cell:
    """`product` is survival × recapture, where that is all that is known."""

    figure: Figure
    badge: str
    product: Figure

    @property
    def printed(self) -> str:
        return " ".join(filter(None, [self.figure.in_brackets, self.badge.lower()]))


class SurvivalResults:
    def __init__(self, run: Run) -> None:
        result, self.tables = run.outcome.result, run.steps[0].tables
        self.result = Result(
            tuple(replace(estimate, group=_own_keys(estimate.group)) for estimate in result.estimates),
            tuple(replace(warning, group=_own_keys(warning.group)) for warning in result.warnings),
        )
        self.options = run.steps[-1].options
        self.names = {str(row["occasion"]): row["name"] for row in as_rows(self.tables["occasions"])}
        self._found = {(e.quantity, frozenset(e.group.items())): e for e in self.result.estimates}
        self.means = {e.group["covariate"]: e.value or 0 for e in self.every("covariate_mean")}

    def every(self, quantity: str) -> list[Estimate]:
        return [estimate for estimate in self.result.estimates if estimate.quantity == quantity]

    def one(self, quantity: str, group: Group) -> Estimate | None:
        return self._found.get((quantity, frozenset(group.items())))

    def value(self, quantity: str, **group: str) -> float | None:
        estimate = self.one(quantity, group)
        return estimate.value if estimate else None

    def held(self, part: str, length: str = "") -> str:
        """The covariate values that a figure is for, as in "length 92.0 mm"."""
        values = self.means | ({"length_mm": float(length)} if length else {})
        used = parse_formula(self.options[part]).variables
        return " and ".join(value_words(name, value) for name, value in values.items() if name in used)

    def rates(self, quantity: str, part: str, caption: str) -> dict[str, Any]:
        """A row for each period and group, and a column for each length."""
        rows: dict[tuple[str, str], dict[str, Cell]] = defaultdict(dict)
        for estimate in self.every(quantity):
            group = dict(estimate.group)
            length = group.pop("length_mm", "")
            at = group.get("interval")
            when = (
                f"{self.names[at]} to {self.names[str(int(at) + 1)]}" if at else self.names[group["occasion"]]
            )
            rows[when, group_words(group)][length] = self._cell(estimate)
        lengths = {length for row in rows.values() for length in row}
        in_order = sorted(lengths, key=lambda length: float(length or self.means.get("length_mm", 0)))
        headings = [
            f"At {held}{'' if length else ' (the mean)'}"
            if (held := self.held(part, length))
            else "At any length"
            for length in in_order
        ]
        listed = [
            (
                when,
                who,
                [(heading, cells.get(length)) for heading, length in zip(headings, in_order, strict=True)],
            )
            for (when, who), cells in rows.items()
        ]
        return {
            "caption": caption,
            "headings": headings,
            "rows": listed[:_MOST_ROWS],
            "more": len(listed[_MOST_ROWS:]),
        }

    def _cell(self, estimate: Estimate) -> Cell:
        group = estimate.group
        codes = {w.code for w in self.result.warnings if _is_about(w, group)}
        badge = next((words for code, words in _BADGES.items() if code in codes), "")
        if estimate.value is not None and estimate.se is None and not badge:
            badge = "Given"
        if badge == _BADGES["boundary-estimate"] and estimate.value is not None:
            estimate = replace(estimate, value=float(round(estimate.value)))
        product = self.one("survival_times_recapture", group)
        return Cell(Figure.of(estimate, may_be_wide=True), badge, Figure.of(product, may_be_wide=True))

    def occasions(self) -> list[dict[str, Any]]:
        """Each occasion with its windows and its row of the m-array."""
        windows: dict[str, dict[tuple[str, date, date], None]] = defaultdict(dict)
        for row in as_rows(self.tables["occasions"]):
            days = date.fromisoformat(row["start"]), date.fromisoformat(row["end"])
            windows[str(row["occasion"])][row["place"], *days] = None
        counts = ("marked", "recaptures", "released", "recaptured")
        return [
            {"number": at, "name": name, "windows": list(windows[at])}
            | {quantity: self.value(quantity, occasion=at) for quantity in counts}
            | {
                "next": [
                    self.value("first_recaptures", release_occasion=at, occasion=to)
                    for to in list(self.names)[1:]
                ]
            }
            for at, name in self.names.items()
        ]

    def tests(self) -> list[dict[str, Any]]:
        failed = {w.group["test"] for w in self.result.warnings if w.code == "lack-of-fit"}
        return [
            {"name": name, "claim": claim, "fails": name in failed}
            | {quantity: self.value(quantity, test=name) for quantity in ("chi_square", "df")}
            | {"p": "" if (p := self.value("p_value", test=name)) is None else p_text(p)}
            for name, claim in _TESTS.items()
        ]


def _own_keys(group: Group) -> Group:
    """Less the species and the covariates' means, which the page says once."""
    return {key: value for key, value in group.items() if key != "species" and not key.startswith("mean_")}


def _is_about(warning: Diagnostic, group: Group) -> bool:
    if warning.code in ("extrapolation", "weakly-identified"):
        return warning.group.items() <= group.items()
    return warning.group == group


def survival_sentence(run: Run) -> str:
    results = SurvivalResults(run)
    weak = {w.group.get("interval") for w in results.result.warnings if w.code == "weakly-identified"}
    known = [e for e in results.every("cumulative_survival") if e.group["interval"] not in weak]
    if not known and len(results.names) == 2:
        return (
            "With only two occasions, a fish that died cannot be told from one that was missed. Add a "
            "third, or give the chance of recapture."
        )
    if not known:
        return "These data give no estimate of survival with an interval. The remarks below say why."
    last = max(int(estimate.group["interval"]) for estimate in known)
    final = sorted((e for e in known if int(e.group["interval"]) == last), key=lambda e: e.value or 0)
    low, high = (Figure.of(estimate, may_be_wide=True).times(100, "%") for estimate in (final[0], final[-1]))
    size = f" tagged at {held}" if (held := results.held("survival")) else ""
    fish = f"{results.tables['events']['species'][0]}{size}"
    span = f"from {results.names['1']} to {results.names[str(last + 1)]}"
    least, most = (group_words(estimate.group) for estimate in (final[0], final[-1]))
    if len(final) > 1:
        return (
            f"Survival of {fish} {span} ran from about {low.value:.0f}% ({least}) to "
            f"{high.value:.0f}% ({most})."
        )
    digits = 0 if (low.lower or 0) >= 3 else 1
    value, lower, upper = (f"{number:.{digits}f}%" for number in (low.value, low.lower, low.upper))
    who = f" ({least})" if least else ""
    return (
        f"About {value} of {fish}{who} survived {span}, {percent(run.confidence)} interval "
        f"{lower} to {upper}."
    )


def survival_context(run: Run) -> dict[str, Any]:
    results = SurvivalResults(run)
    warnings = [
        *(note for note in run.outcome.notes if note.code in _LEADING_NOTES),
        *results.result.warnings,
    ]
    formulas = {
        row["model"]: (row["survival"], row["recapture"]) for row in as_rows(run.steps[2].tables["models"])
    }
    models = [
        {"name": (name := e.group["model"]), "weight": e.value}
        | {"chosen": formulas[name] == (results.options["survival"], results.options["recapture"])}
        | {quantity: results.value(quantity, model=name) for quantity in ("delta_aicc", "parameters")}
        for e in results.every("weight")
    ]
    chosen = next(place for place, model in enumerate(models) if model["chosen"])
    shown = max(_MODELS_SHOWN, chosen + 1)
    per_unit = "durations" in results.options
    survival = [results.rates("survival", "survival", "Survival per 30 days" if per_unit else "Survival")]
    survival += [results.rates("interval_survival", "survival", "Survival over each whole period")] * per_unit
    charts = run.outcome.result.charts
    of_rates = [w for w in warnings if w.code in _BADGES or w.code == "uninformative-interval"]
    of_models = [w for w in warnings if w.code == "model-uncertainty" or "model" in w.group]
    of_tests = [w for w in warnings if w.code in _OF_TESTS and "test" in w.group]
    of_histories = [w for w in warnings if w.code in _OF_HISTORIES]
    placed = {*map(id, (*of_rates, *of_models, *of_histories))}
    leading = [
        w for w in warnings if id(w) not in placed and "test" not in w.group and w.code != "held-at-mean"
    ]
    return {
        "warnings": _said(leading),
        "charts": [],
        "tables_folded": True,
        "survival_charts": [chart for chart in charts if chart.title.startswith("Survival")],
        "other_charts": [chart for chart in charts if not chart.title.startswith("Survival")],
        "survival": survival,
        "recapture": results.rates("recapture_probability", "recapture", "Chance of recapture"),
        "chosen": models[chosen],
        "models": models[:shown],
        "other_models": models[shown:],
        "c_hat": float(results.options["c-hat"]),
        "tests": results.tests(),
        "occasions": results.occasions(),
        "of_rates": _said([w for w in of_rates if "length_mm" not in w.group or w.code == "extrapolation"]),
        "of_models": remarks(of_models, Sampling()),
        "of_tests": _said(of_tests),
        "of_histories": _said(of_histories),
    }


def survival_in_print(run: Run) -> list[FigureTable]:
    """The page's tables of rates, which name the periods and mark the figures not to be quoted."""
    shown = survival_context(run)
    return [
        FigureTable(
            table["caption"],
            ["When", *table["headings"]],
            [],
            [
                (
                    [
                        ", ".join(filter(None, (when, who))),
                        *(cell.printed if cell else "" for _, cell in cells),
                    ],
                    [],
                )
                for when, who, cells in table["rows"]
            ],
            table["more"],
        )
        for table in (*shown["survival"], shown["recapture"])
    ]


def _said(warnings: Iterable[Diagnostic]) -> list[Remark]:
    """These messages name what they are about, so they need no heading."""
    return [
        Remark(code, "", message) for code, message in dict.fromkeys((w.code, w.message) for w in warnings)
    ]
