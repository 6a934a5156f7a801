"""Calibrations for single passes: which sites make one, and which one a catch may use."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from apps.analyses.models import Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.removal.tables.columns import CLASS_MM, LONGEST_MM, same_gear
from apps.studies.shared.tables.columns import SITE, site_key
from apps.surveys.size_names import UNSIZED
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core.capture_curve import CORRELATIONS, PARAMETERS

# What a curve may be grouped by, and the column of a catch that it must then match.
_CURVE_KEYS = {
    "species": "species",
    "gear": "pool",
    "section": "section",
    "habitat": "stratum",
    "stratum": "stratum",
}


def stored_sites(run: Run) -> Columns:
    """The sites behind a stored calibration from passes."""
    return next((step.tables["calibrations"] for step in run.steps if step.method == "single-pass"), {})


def stored_passes(run: Run, survey: str) -> Columns:
    """The passes behind it, less those of the survey that will use them, which must not count twice."""
    rows = (row for step in run.steps if step.method == "removal" for row in as_rows(step.tables["passes"]))
    return as_columns(row for row in rows if row["survey"] != survey)


def lengths_and_curves(
    selection: Selection, run: Run, passes: Columns, samples: "Lengths"
) -> dict[str, Columns]:
    """The tables of `catch-expansion`: each first pass's fish by length, and the curves of a stored run.

    A site whose fish have no curve, or no length to go by, gets no rows, and so no estimate.
    """
    curves = Curves(run)
    lengths, used = [], {}
    for site in (row for row in as_rows(passes) if row["pass"] == 1 and row["catch"]):
        place = {name: site[name] for name in SITE}
        if not (curve := curves.matching(site)):
            selection.note(
                "no-curve", "The calibration has no curve for this species, gear and habitat.", **place
            )
            continue
        sample = samples.of_catch(selection, site)
        if not sample and curve["length_50_mm"] is not None:
            selection.note(
                "no-lengths", "No fish of this kind was measured, so the curve cannot be applied.", **place
            )
            continue
        if sample and min(sample) + CLASS_MM < (shortest := curves.shortest[curve["habitat"]]):
            message = (
                f"Some fish are under the {shortest:g} mm of the smallest marked, where the curve is a guess."
            )
            selection.note("below-calibration", message, **place)
        used[curve["species"], curve["habitat"]] = curve
        lengths += [
            place | {"habitat": curve["habitat"], "length_mm": length, "count": count}
            for length, count in (sample or {LONGEST_MM: site["catch"]}).items()
        ]
    for warning in run.outcome.result.warnings:
        for (species, name), _ in used.items():
            if warning.group.items() <= curves.groups[name].items():
                selection.note(
                    "calibration-warning", f"Of the calibration: {warning.message}", species=species
                )
    return {"lengths": as_columns(lengths), "habitats": as_columns(used.values())}


class Lengths:
    """Measured fish by length class, at a site and in the whole survey."""

    def __init__(self, measured: Sequence[Row], unlike: Sequence[Row]) -> None:
        self._unlike = set(map(site_key, unlike))
        self._samples: dict[tuple[Any, ...], dict[float, float]] = defaultdict(lambda: defaultdict(float))
        for fish in measured:
            middle = (min(fish["length_mm"], LONGEST_MM) // CLASS_MM + 0.5) * CLASS_MM
            for key in (
                (*site_key(fish), fish["pass"]),
                site_key(fish),
                site_key(fish)[:2],
                site_key(fish)[:1],
            ):
                self._samples[key][middle] += fish["count"]

    def of_catch(self, selection: Selection, site: Row) -> dict[float, float]:
        """A first pass's whole catch by length class; nothing if no fish like it was measured."""
        sample, source = self._nearest(site)
        if sample and source:
            message = f"Fish with no length were given the lengths of those measured {source}."
            selection.note("lengths-borrowed", message, **{name: site[name] for name in SITE})
        return {
            length: site["catch"] * number / sum(sample.values()) for length, number in sorted(sample.items())
        }

    def _nearest(self, site: Row) -> tuple[dict[float, float], str]:
        """The nearest sample to a site's first pass, and where it is from unless it is that whole catch."""
        key = site_key(site)
        if key in self._unlike:
            return {}, ""
        if own := self._samples.get((*key, 1)):
            return own, "" if sum(own.values()) == site["catch"] else "on the same pass"
        if key in self._samples:
            return self._samples[key], "on the site's other passes"
        return self._samples.get(
            key[:1] if site["size_class"] == UNSIZED else key[:2], {}
        ), "at the other sites"


class Curves:
    """The curves of a run of `capture-by-length`, each named by its group."""

    def __init__(self, run: Run) -> None:
        figures: dict[str, dict[str, Any]] = defaultdict(dict)
        self.groups: dict[str, dict[str, str]] = {}
        for estimate in run.outcome.result.estimates:
            if estimate.quantity in (*PARAMETERS, *CORRELATIONS):
                name = ", ".join(estimate.group.values()) or "all water"
                self.groups[name] = dict(estimate.group)
                figures[name] |= {estimate.quantity: estimate.value, f"{estimate.quantity}_se": estimate.se}
        columns = (*PARAMETERS, *(f"{name}_se" for name in PARAMETERS), *CORRELATIONS)
        self._rows = {name: {column: own.get(column) for column in columns} for name, own in figures.items()}
        self._name = run.analysis.full_name
        marks = Table(next((s.tables["marks"] for s in run.steps if s.method == "capture-by-length"), {}))
        self.shortest = {name: _shortest_marked(marks, group) for name, group in self.groups.items()}

    def matching(self, site: Row) -> Row | None:
        groups = self.groups
        for key, column in _CURVE_KEYS.items():
            wanted: str = site[column]
            if key == "gear":
                wanted = same_gear(wanted, (group.get(key, wanted) for group in groups.values())) or ""
            groups = {n: g for n, g in groups.items() if g.get(key, wanted).casefold() == wanted.casefold()}
        if len(groups) > 1:
            raise InputError(
                f'"{self._name}" has several curves for the same fish: {" and ".join(list(groups)[:2])}. '
                "Make its curves differ only by species, gear, section or habitat."
            )
        name = next((name for name in groups if self._rows[name][PARAMETERS[0]]), None)
        return {"species": site["species"], "habitat": name, **self._rows[name]} if name else None


def _shortest_marked(marks: Table, group: dict[str, str]) -> float:
    rows = marks.groups(*group).get(tuple(group.values()), [])
    return float(min(marks.numbers("length_mm")[rows][marks.numbers("marked")[rows] > 0], default=0))
