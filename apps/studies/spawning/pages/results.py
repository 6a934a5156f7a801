"""The results of redd, live and carcass surveys, as sentences and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from apps.analyses.covers import Covers
from apps.analyses.models import Run
from apps.analyses.remarks import remarks
from apps.analyses.workbench.results import FigureTable
from apps.pages.figures import Figure, percent
from apps.studies.shared.tables.columns import ALL_SECTIONS
from apps.studies.spawning.compute.carcasses import CLOSED_MODEL
from fishproj.estimators.core.wording import counted


@dataclass(frozen=True)
class _Column:
    quantity: str
    heading: str
    whole: bool = True
    factor: float = 1


_SPAWNERS = _Column("escapement", "Spawners")
_SEEN = _Column("fish_seen", "Seen in all counts")
_REDDS = _Column("total_redds", "Redds in all")
_LIFE = _Column("survey_life_weeks", "Redd life (days)", whole=False, factor=7)
_TRANSECTS = (
    _Column("transect_redds", "Redds"),
    _Column("redds_per_m2", "Redds per hectare", whole=False, factor=10_000),
    _Column("detections", "Seen"),
    _Column("effort_m", "Walked (m)"),
    _Column("effective_strip_width_m", "Strip on one side (m)", whole=False),
)
_MAKE_UP = (
    _Column("female_fraction", "Females (%)", whole=False, factor=100),
    _Column("prespawn_mortality", "Females that died unspawned (%)", whole=False, factor=100),
    _Column("hatchery_fraction", "Hatchery origin (%)", whole=False, factor=100),
)


class _SpawningResults:
    """A run's figures, by quantity and group."""

    def __init__(self, run: Run) -> None:
        self.run, self.result = run, run.outcome.result
        estimates = list(self.result.estimates)
        if all("section" in estimate.group for estimate in estimates):
            # On a section's own page, its figures stand in for the whole.
            estimates += [
                replace(e, group={k: v for k, v in e.group.items() if k != "section"}) for e in estimates
            ]
        self._estimates = {(e.quantity, frozenset(e.group.items())): e for e in estimates}
        self.species = list(dict.fromkeys(estimate.group["species"] for estimate in self.result.estimates))

    def figure(self, column: _Column, **group: str) -> Figure | None:
        estimate = self._estimates.get((column.quantity, frozenset(group.items())))
        if estimate is None:
            return None
        return Figure.of(estimate, whole=column.whole, may_be_wide=not column.whole).times(column.factor, "")

    def count(self, quantity: str, species: str) -> float:
        return self._estimates[quantity, frozenset({("species", species)})].value or 0

    def groups(self, species: str, *keys: str) -> list[Mapping[str, str]]:
        """The groups that have just these keys beside the species, in the order of the result."""
        groups = (e.group for e in self._estimates.values() if e.group["species"] == species)
        return list({frozenset(g.items()): g for g in groups if g.keys() == {"species", *keys}}.values())

    def within(self, water: Mapping[str, str], key: str) -> list[Mapping[str, str]]:
        groups = self.groups(water["species"], *water, key)
        return [group for group in groups if water.items() <= group.items()]

    def sections(self, species: str) -> list[tuple[str, Mapping[str, str]]]:
        """Each section in order along the river, and then, if there are several, all together."""
        named = {group["section"]: group for group in self.groups(species, "section")}
        rows = [
            (one.name, named[one.name]) for one in self.run.outcome.sampling.sections if one.name in named
        ]
        return rows + [(ALL_SECTIONS, {"species": species})] * (len(rows) > 1)

    def table(
        self,
        caption: str,
        key: str,
        columns: Sequence[_Column],
        rows: Sequence[tuple[str, Mapping[str, str]]],
    ) -> list[FigureTable]:
        """The table, without its empty rows and columns; or nothing."""
        used = [
            column for column in columns if any(self.figure(column, **group) is not None for _, group in rows)
        ]
        cells = [([label], [self.figure(column, **group) for column in used]) for label, group in rows]
        cells = [row for row in cells if any(figure is not None for figure in row[1])]
        return [FigureTable(caption, [key], [column.heading for column in used], cells)] if cells else []

    def about(self, figure: Figure, noun: str) -> str:
        if figure.too_wide:
            return f"about {figure.text} {noun}, though the data are too few to say how sure that is"
        interval = f" ({percent(self.run.confidence)} interval {figure.interval})" if figure.interval else ""
        return f"about {figure.text} {noun}{interval}"

    def sentence(self, clauses: Mapping[str, str]) -> str:
        covers = {section.covers for section in self.run.outcome.sampling.sections}
        limit = [] if covers == {Covers.WHOLE} else ["The figures are of the water surveyed only."]
        return " ".join([*(f"{species}: {clause}." for species, clause in clauses.items()), *limit])

    def context(self, tables: list[FigureTable], wanted: str, **more: Any) -> dict[str, Any]:
        """`wanted` names what a biologist must give before there can be spawners."""
        named = {species.name for species in self.run.outcome.sampling.species}
        lacking = any(
            w.code == "no-calibration" and w.group["species"] in named for w in self.result.warnings
        )
        # The closed estimates have their warning beside them.
        shown = [warning for warning in self.result.warnings if warning.code != CLOSED_MODEL]
        warnings = remarks(
            shown, self.run.outcome.sampling, name_species=len(self.species) > 1, every_code=True
        )
        charts: dict[str, Any] = {} if self.result.charts else {"charts": []}
        return {**charts, "tables": tables, "warnings": warnings, "wanted": wanted if lacking else "", **more}


def in_print(context: dict[str, Any]) -> list[FigureTable]:
    """A result's tables for a report, after the single figures that its page shows above them."""
    singles = [
        FigureTable(species, ["Figure", "Value", "Interval"], [], [(list(fact), []) for fact in listed])
        for species, listed in context.get("facts", ())
        if listed
    ]
    return [*singles, *context["tables"]]


def redd_sentence(run: Run) -> str:
    results, clauses = _SpawningResults(run), {}
    for species in results.species:
        found, total = results.count("redds_found", species), results.figure(_REDDS, species=species)
        clause = f"{counted(found, 'redd')} found"
        if total and total.value != found:
            clause += f", of {results.about(total, 'in all')}"
        spawners = results.figure(_SPAWNERS, species=species)
        clauses[species] = clause + (
            f", for {results.about(spawners, 'spawners')}" if spawners and found else ""
        )
    return results.sentence(clauses)


def redd_context(run: Run) -> dict[str, Any]:
    results, tables, facts = _SpawningResults(run), [], []
    for species in results.species:
        columns = [_SPAWNERS, _Column("redds_found", "Redds found"), _REDDS]
        if results.count("redds_found", species) == results.count("total_redds", species):
            columns.remove(_REDDS)
        tables += results.table(f"{species}, by section", "Section", columns, results.sections(species))
        facts.append((species, _redd_facts(results, species)))
    for species in results.species:
        lines = [
            (", ".join(value for key, value in group.items() if key != "species"), group)
            for keys in (
                ("section",),
                ("section", "date"),
                ("section", "stratum"),
                ("section", "stratum", "date"),
            )
            for group in results.groups(species, *keys)
        ]
        tables += results.table(f"{species}: redds from transects", "Water", _TRANSECTS, lines)
        tables += [
            _weekly(results, species, "new_redds", "new redds"),
            _weekly(results, species, "redds_to_date", "redds so far"),
        ]
        sites = [(group["site"], group) for group in results.groups(species, "site")]
        tables += results.table(f"{species}: redd life by reach", "Reach", [_LIFE], sites)
    return results.context(tables, "Give fish per redd", facts=facts, has_map=True)


def _redd_facts(results: _SpawningResults, species: str) -> list[tuple[str, str, str]]:
    """Each is a label, a value and its interval."""
    columns = (
        _Column("fish_per_redd", "Fish per redd", whole=False),
        _LIFE,
        _Column("fitted_redds", "Redds under the spawning curve"),
    )
    facts = [
        (column.heading, figure.text, figure.interval)
        for column in columns
        if (figure := results.figure(column, species=species))
    ]
    cut_short = (w for w in results.result.warnings if w.code == "season-not-covered" and "site" in w.group)
    if any(warning.group["species"] == species for warning in cut_short):
        facts = [(one[0], f"at least {one[1]}", "") if one[0] == _LIFE.heading else one for one in facts]
    if peak := results.figure(_Column("peak_day", ""), species=species):
        step = next(
            s
            for s in results.run.steps
            if s.method == "spawn-timing" and species in s.tables["counts"]["species"]
        )
        start, length = date.fromisoformat(step.options["season-start"]), int(step.options["season-days"])
        day, *bounds = (
            _day(start + timedelta(days=round(min(days, length))))
            for days in (peak.value, peak.lower, peak.upper)
            if days is not None
        )
        facts.append(("Peak of spawning", day, " to ".join(bounds)))
    return facts


def _weekly(results: _SpawningResults, species: str, quantity: str, what: str) -> FigureTable:
    sections, column = results.sections(species), _Column(quantity, "")
    rows = [
        (
            [_day(date.fromisoformat(group["week"]))],
            [results.figure(column, **place, week=group["week"]) for _, place in sections],
        )
        for group in results.groups(species, "week")
    ]
    caption = f"{species}: {what}, by week (empty where not visited)"
    return FigureTable(caption, ["Week beginning"], [name for name, _ in sections], rows)


def _day(day: date) -> str:
    return f"{day.day} {day:%b}"


def live_sentence(run: Run) -> str:
    results, clauses = _SpawningResults(run), {}
    for species in results.species:
        peak, spawners = results.count("peak_count", species), results.figure(_SPAWNERS, species=species)
        clause, seen = f"{peak:,.0f} seen alive at the peak", results.figure(_SEEN, species=species)
        if seen and (seen.value or 0) > peak:
            clause += f", and {seen.value:,.0f} in all the counts together"
        if spawners and spawners.value:
            clause += f", for {results.about(spawners, 'spawners')}"
        clauses[species] = "none seen alive" if seen and not seen.value else clause
    return results.sentence(clauses)


def live_context(run: Run) -> dict[str, Any]:
    results = _SpawningResults(run)
    columns = (_SEEN, _Column("peak_count", "Highest count"), _Column("fish_days", "Fish-days"), _SPAWNERS)
    tables = [
        table
        for species in results.species
        for table in results.table(f"{species}, by section", "Section", columns, results.sections(species))
    ]
    return results.context(tables, "Give a residence time")


def carcass_sentence(run: Run) -> str:
    results, clauses = _SpawningResults(run), {}
    for species in results.species:
        number, spawners = (
            results.count("carcasses_handled", species),
            results.figure(_SPAWNERS, species=species),
        )
        handled = counted(number, "carcass", "carcasses")
        if not spawners:
            clauses[species] = f"{handled} found"
        elif round(spawners.value or 0) < number:
            clauses[species] = (
                f"{handled} found, which is more than the {spawners.text} that the tags suggest"
            )
        else:
            clauses[species] = f"{results.about(spawners, 'spawners')}, from {handled}"
    return results.sentence(clauses)


def carcass_context(run: Run) -> dict[str, Any]:
    results, tables, facts = _SpawningResults(run), [], []
    waters: list[tuple[str, Mapping[str, str]]] = []
    handled = (
        _Column("carcasses_handled", "Handled"),
        _Column("carcasses_tagged", "Tagged before the last round"),
        _Column("carcasses_recovered", "Found again"),
    )
    for species in results.species:
        sections = results.sections(species)
        tables += results.table(f"{species}, by section", "Section", (_SPAWNERS, *handled), sections)
        rivers = [(group["river"], group) for group in results.groups(species, "river")]
        tables += results.table(f"{species}, by river", "River", (_SPAWNERS, *handled), rivers)
        tables += results.table(f"{species}: sex, spawning and origin", "Section", _MAKE_UP, sections)
        waters += [(f"{species}, {name}", group) for name, group in rivers] or [
            (species, {"species": species})
        ]
    for name, water in waters:
        models: tuple[tuple[str, dict[str, str]], ...] = (
            ("Open model", {}),
            ("Schaefer (closed)", {"estimator": "schaefer"}),
            ("Pooled Petersen (closed)", {"estimator": "pooled-petersen"}),
        )
        figures = [(label, results.figure(_SPAWNERS, **water, **group)) for label, group in models]
        if any(figure for _, figure in figures[1:]):
            facts.append(
                (
                    name,
                    [
                        (label, one.text, one.interval) if one else (label, "no estimate", "")
                        for label, one in figures
                    ],
                )
            )
        rounds = sorted(results.within(water, "occasion"), key=lambda group: int(group["occasion"]))
        columns = (
            _Column("abundance", "Carcasses present"),
            _Column("recapture_probability", "Share found (%)", whole=False, factor=100),
        )
        tables += results.table(
            f"{name}, by round", "Round", columns, [(group["occasion"], group) for group in rounds]
        )
        gaps = [
            (f"{g['interval']} to {int(g['interval']) + 1}", g) for g in results.within(water, "interval")
        ]
        columns = (
            _Column("survival", "Share that lasted (%)", whole=False, factor=100),
            _Column("recruits", "New carcasses that lasted"),
        )
        tables += results.table(f"{name}, between rounds", "Rounds", columns, gaps)
    closed = next(
        (warning.message for warning in results.result.warnings if warning.code == CLOSED_MODEL), ""
    )
    return results.context(tables, "", facts=facts, closed_warning=closed if facts else "")
