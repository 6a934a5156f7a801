"""Trap efficiency trials: releases of marked fish, and their recaptures.

They become one table, a row for each release. As visits they would pass for days on which the trap caught
nothing but marked fish.
"""

import difflib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date

from apps.datasets.models import Dataset
from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.datasets import Cell, plan_dataset
from apps.imports.matching.plan import Tally
from apps.imports.reading.headers import ask_for_column, reassign
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.imports.reading.table import Table
from apps.imports.values.glossary import read_flags
from fishproj.tables import vocabulary
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

NAME = "Trap trials"
COLUMNS = (
    "release",
    "date",
    "site",
    "species",
    "mark",
    "marked",
    "recaptured",
    "efficiency",
    "included",
    "traps",
    "last_recapture",
)
_HOW_MANY = "{total,}{n,no,num,number,}{,of}{,fish}"
FIELDS = (
    Field(
        "release",
        "Release or trial",
        "{release,trial,efficiencytrial,markgroup,releasegroup}{id,no,number,code,}",
    ),
    Field(
        "released",
        "Number released",
        f"{_HOW_MANY}{{released,markedreleased}} releasecount relâchés liberados ausgesetzt utsatt utsatta "
        "{total,}{n,no,num,number}{,of}{,fish}marked totalmarked marked",
    ),
    Field(
        "recaptured",
        "Number recaptured",
        f"{_HOW_MANY}{{recaptured,recaps,recaptures}} n count number catch",
    ),
    Field(
        "date", "Date", f"{{release,recapture,recap,visit}}{{date,time,datetime}} {vocabulary.DATE.synonyms}"
    ),
    Field("site", "Site or trap", f"{vocabulary.SITE.synonyms} {{release,trap}}{{site,location}}"),
    Field("included", "Whether the trial is used", "include{,d,analysis,inanalysis} use valid"),
    Field("mark", "Mark", "{applied,}mark{color,colour,type,}"),
    vocabulary.SPECIES,
)


@dataclass
class Trial:
    name: str
    at: Origin
    day: date | None = None
    site: str = ""
    species: str = ""
    mark: str = ""
    marked: int | None = None
    recaptured: int | None = None
    included: bool = True
    traps: Counter[str] = field(default_factory=Counter)
    last_recapture: date | None = None

    def row(self) -> list[Cell]:
        efficiency = (
            round(self.recaptured / self.marked, 6) if self.marked and self.recaptured is not None else None
        )
        traps = "; ".join(f"{trap}: {count}" for trap, count in self.traps.items() if trap)
        days = [day.isoformat() if day else None for day in (self.day, self.last_recapture)]
        named = [text or None for text in (self.site, self.species, self.mark)]
        return [
            self.name,
            days[0],
            *named,
            self.marked,
            self.recaptured,
            efficiency,
            "yes" if self.included else "no",
            traps or None,
            days[1],
        ]


def _fits(table: Table, _: Context) -> bool:
    is_count = squash(table.column("recaptured")) in ("n", "count", "number", "catch")
    if "released" in table and is_count:
        reassign(table, "recaptured", None)
    is_of_fish = any(vocabulary.TAG.rank(name) is not None for name in table.unread)
    if "release" in table:
        return table.has_any("released", "recaptured") and not is_of_fish
    is_released = "release" in squash(table.column("released") + table.column("date"))
    is_a_catch = any(vocabulary.COUNT.rank(name) is not None for name in table.unread) or not any(
        text.isdecimal() and len(text) > 1 for text in table.distinct("released")
    )
    is_plain = "released" in squash(table.column("released")) or (is_released and not is_a_catch)
    return "released" in table and "recaptured" in table and is_plain


def _plan(sheets: list[Table], context: Context) -> None:
    trials: dict[str, Trial] = {}
    if len(sheets) == 1:
        _ask_for_counts(sheets[0])
    releases = [table for table in sheets if "released" in table]
    recaptures = [table for table in sheets if "released" not in table]
    if not releases and not context.inquiry.is_open(sheets[0].key("released-column")):
        context.inquiry.error(
            "no-releases", "Recaptures need their releases. Import the two tables together.", sheets[0].at()
        )
    for table in releases:
        _read_releases(table, trials, context, with_recaptures=bool(recaptures))
    for table in recaptures if releases else ():
        _read_recaptures(table, trials)
    _check(list(trials.values()), sheets, context.inquiry)
    rows = {key: trial.row() for key, trial in trials.items()}
    # A season's trials add to those of earlier ones.
    stored = (
        context.plan.stored(Dataset)
        .filter(name__iexact=context.inquiry.given(sheets[0].key("name", NAME)) or NAME)
        .first()
    )
    earlier = (
        {(str(row[0]).casefold(), row[1]): row for row in stored.rows}
        if stored and stored.columns == list(COLUMNS)
        else {}
    )
    merged = earlier | {(key, row[1]): row for key, row in rows.items()}
    plan_dataset(
        (releases or sheets)[0],
        {name: [row[place] for row in merged.values()] for place, name in enumerate(COLUMNS)},
        context,
        usual_name=NAME,
    )
    context.plan.totals["releases"] += len(trials)
    context.plan.totals["released"] += sum(trial.marked or 0 for trial in trials.values())
    context.plan.totals["recaptured"] += sum(trial.recaptured or 0 for trial in trials.values())
    shown: list[list[str | int | None]] = [
        [
            trial.name,
            trial.day.isoformat() if trial.day else "",
            "yes" if trial.included else "no",
            trial.marked,
            trial.recaptured,
        ]
        for trial in trials.values()
    ]
    context.plan.tallies.append(
        Tally(NAME, ["Release", "Date", "Used", "Released", "Recaptured"], shown, 2, adds_up=True)
    )


def _ask_for_counts(table: Table) -> None:
    """A table that stands alone needs both its releases and its recaptures."""
    for name, without in (("released", "they are in another table"), ("recaptured", "there are none yet")):
        ask_for_column(table, name, list(filter(table.holds_whole_numbers, table.unread)), without)


def _read_releases(
    table: Table, trials: dict[str, Trial], context: Context, *, with_recaptures: bool
) -> None:
    names, days, sites = table.texts("release"), table.days("date"), table.labels("site")
    marked, recaptured = table.whole_numbers("released"), table.whole_numbers("recaptured")
    species, marks, included = table.texts("species"), table.texts("mark"), read_flags(table, "included")
    table.require("release", names)
    for index, name in enumerate(names):
        name = name or f"{days[index] or 'row'} {table.at(index).row}"
        if name.casefold() in trials:
            table.inquiry.error("release-twice", "Another row has this release.", table.at(index, "release"))
        table.mark_stored([index])
        known = context.species.index.matches(species[index])
        trials[name.casefold()] = Trial(
            name,
            table.at(index, "release"),
            days[index],
            sites[index],
            known[0].name if len(known) == 1 else species[index],
            marks[index],
            marked[index],
            0 if with_recaptures and marked[index] and recaptured[index] is None else recaptured[index],
            included[index] is not False and bool(marked[index]),
        )


def _read_recaptures(table: Table, trials: dict[str, Trial]) -> None:
    counts = table.whole_numbers("recaptured") if "recaptured" in table else [1] * len(table)
    table.require("recaptured", [count is not None for count in counts])
    for index, (name, day, trap) in enumerate(
        zip(table.texts("release"), table.days("date"), table.labels("site"), strict=True)
    ):
        if (trial := trials.get(name.casefold())) is None:
            table.inquiry.error("no-parent", "No release has this name.", table.at(index, "release"))
            continue
        trial.recaptured = (trial.recaptured or 0) + (counts[index] or 0)
        table.mark_stored([index])
        trial.traps[trap] += counts[index] or 0
        trial.last_recapture = max(filter(None, (day, trial.last_recapture)), default=None)
        if day and trial.day and day < trial.day:
            table.inquiry.warn(
                "recapture-too-early",
                f"This is before the release, on {trial.day}.",
                table.at(index, "date"),
            )


def _check(trials: list[Trial], sheets: list[Table], inquiry: Inquiry) -> None:
    alike = defaultdict(list)
    for trial in trials:
        alike[trial.day, trial.marked].append(trial)
    for trial in trials:
        twins = [other.name for other in alike[trial.day, trial.marked][:5] if other is not trial]
        if not trial.marked:
            inquiry.warn(
                "empty-release", "This release has no number of fish, so it is marked as not used.", trial.at
            )
        elif (trial.recaptured or 0) > trial.marked:
            inquiry.error(
                "too-many-recaptures",
                f"{trial.recaptured:,} were recaptured of {trial.marked:,} released.",
                trial.at,
            )
        elif twins and trial.day and not trial.recaptured:
            message = (
                f"This release has no recaptures, and the day and size of {' and '.join(twins)}. "
                "Was it entered twice?"
            )
            inquiry.warn("release-twin", message, trial.at)
        if trial.marked and not trial.included:
            inquiry.note(
                "release-excluded", "The file says not to use this release. It is kept, marked so.", trial.at
            )
        if len(trial.traps) > 1:
            inquiry.note(
                "several-traps", f"Its recaptures at {' and '.join(trial.traps)} are added up.", trial.at
            )
    words = sorted({name.split()[0] for table in sheets for name in table.distinct("site")[:200]})
    for word in words:
        if near := [
            other
            for other in difflib.get_close_matches(word, words, cutoff=0.93)
            if other > word and other[-1] == word[-1]
        ]:
            inquiry.warn(
                "site-spelling",
                f"A site is spelt both “{word}” and “{near[0]}”.",
                sheets[-1].at(None, "site"),
            )


KIND = Kind("trials", "Trap efficiency trials", FIELDS, _fits, _plan)
