"""Trials from a stored table, and the trap and species that each is of."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from apps.analyses.selection import Selection
from apps.marks.handlings import Handling
from apps.rivers.models import Site, Species
from apps.rivers.species import SpeciesIndex, name_key
from apps.studies.traps.tables.efficiency import Trial, are_plainly_unlike
from apps.studies.traps.tables.mark_names import MarkName
from apps.studies.traps.tables.releases import Releases, batch_marks_seen
from apps.surveys.models import Design, Survey
from fishproj.estimators import Table
from fishproj.estimators.core import Column, Findings, Rows
from fishproj.estimators.core.wording import joined

_TABLE = Rows(
    "One row for each release.",
    Column("date", "date", "The day of the release."),
    Column("marked", "count", "Fish released."),
    Column("recaptured", "count", "Those of them that came back."),
)
# The catch may hold more of a trial's mark than the table does, as of trials that were set aside.
_MOST_BACK = 1.5


@dataclass(frozen=True)
class _Row:
    day: date
    marked: int
    recaptured: int
    mark: MarkName
    # None stands for any.
    species: list[Species] | None
    stage: str
    place: str
    section: str
    # The recaptures at each trap, where an import has kept them apart.
    back_at: dict[str, int]

    @property
    def trial(self) -> Trial:
        """With its recaptures at every trap."""
        return Trial(self.day, self.marked, max(self.recaptured, sum(self.back_at.values())))


class StoredTrials:
    def __init__(self, selection: Selection) -> None:
        self._selection, project = selection, selection.analysis.project_id
        traps = Site.objects.filter(project=project, visits__survey__in=Survey.of_design(Design.TRAP))
        self._trap_names = {name_key(name) for name in traps.values_list("name", flat=True).distinct()}
        index, table = SpeciesIndex(Species.objects.filter(project=project)), self._usable_rows()
        self._rows = list(_read_rows(table, index))
        if unknown := sorted({f"“{row.stage}”" for row in self._rows if row.species == []}):
            self._note(f"Trials are left out whose species is not one of the project's: {joined(unknown)}.")

    def releases(
        self,
        species: Species,
        site: Site,
        traps: Collection[Site],
        days: Collection[date],
        caught: Sequence[Handling],
    ) -> Releases:
        """The table's trials of this species, season and trap. `traps` are all those of the survey."""
        first, last = min(days) - timedelta(days=1), max(days)
        in_season = [row for row in self._rows if first <= row.day <= last]
        fitting = [row for row in in_season if row.species is None or species in row.species]
        rows = self._without_twins([own for row in fitting if (own := self._at(row, site, traps))])
        trials: dict[date, Trial] = {}
        for row in rows:
            trial = trials.setdefault(row.day, Trial(row.day))
            trial.marked += row.marked
            trial.recaptured += row.recaptured
        # A trial with no stage serves all sizes.
        sizes = [(None, row.stage) for row in rows if all(one.stage for one in rows)]
        found = Releases([trials[day] for day in sorted(trials)], list(sizes))
        _find_returned(found, rows, caught)
        return found

    def _at(self, row: _Row, site: Site, traps: Collection[Site]) -> _Row | None:
        """A place that is no trap is where the fish were released, which will do if there is one trap."""
        if row.back_at.keys() & self._trap_names:
            if (back := row.back_at.get(name_key(site.name))) is None:
                return None
            row = replace(row, place=site.name, recaptured=back)
        elif len(row.back_at) > 1:
            self._note(
                f"The recaptures of {joined(sorted(row.back_at))} are added up, as no site has those names. "
                "The catch must be of them all, or the total is too low.",
                "traps-added-up",
            )
        fitting = [one for one in traps if name_key(row.section) in ("", name_key(one.section.name))]
        if name_key(row.place) in self._trap_names:
            fitting = [one for one in fitting if name_key(one.name) == name_key(row.place)]
        if len(fitting) > 1:
            place = f"at “{row.place}”" if row.place else "with no site"
            self._note(
                f"Trials {place} are left out, as they may be of several traps. Give the trap's name in the "
                "column site, and its section in the column section."
            )
        return row if fitting == [site] else None

    def _without_twins(self, rows: Sequence[_Row]) -> list[_Row]:
        """A release that was entered twice has its recaptures on one row only."""
        full = {(row.day, row.marked): row.trial for row in rows if row.recaptured}
        kept = []
        for row in rows:
            twin = None if row.recaptured else full.get((row.day, row.marked))
            if twin and are_plainly_unlike(twin, row.trial):
                self._note(
                    f"A release of {row.marked:,} on {row.day.day} {row.day:%B} with none back is left out: "
                    f"it seems to repeat one of that day and size with {twin.recaptured:,}."
                )
            else:
                kept.append(row)
        return kept

    def _usable_rows(self) -> Table:
        dataset, found = self._selection.settings["trials"], Findings()
        table = Table(self._selection.table_of(dataset), source=dataset.name)
        wanted = [
            row
            for row, text in enumerate(table.text("included"))
            if text.casefold() not in ("no", "n", "0", "false")
        ]
        table = _TABLE.conform(table.take(wanted), found)
        too_many = table.numbers("recaptured") > table.numbers("marked")
        table.refuse_where(too_many, "recaptured", "this is more than were marked.")
        for warning in found.warnings:
            self._note(warning.message)
        return table

    def _note(self, message: str, code: str = "trials-left-out") -> None:
        if all(note.message != message for note in self._selection.notes):
            self._selection.note(code, message)


def _read_rows(table: Table, index: SpeciesIndex) -> Iterator[_Row]:
    texts = zip(*(table.text(name) for name in ("species", "mark", "site", "section", "traps")), strict=True)
    rows = zip(
        table.dates("date"), table.integers("marked"), table.integers("recaptured"), texts, strict=True
    )
    for day, marked, back, (fish, mark, place, section, traps) in rows:
        species, stage = _species_and_stage(fish, index)
        back_at = {name_key(name): int(n) for name, n in re.findall(r"([^;]+): (\d{1,9})", traps)}
        if day:
            yield _Row(
                day, int(marked), int(back), MarkName.read(mark), species, stage, place, section, back_at
            )


def _species_and_stage(text: str, index: SpeciesIndex) -> tuple[list[Species] | None, str]:
    """The longest run of words that names a species, and the rest: "Brown trout smolt"."""
    words = text.translate(str.maketrans("(),", "   ")).split()
    if whole := index.matches(text):
        return whole, ""
    for size in range(len(words), 0, -1):
        for start in range(len(words) - size + 1):
            if found := index.matches(" ".join(words[start : start + size])):
                return found, " ".join(words[:start] + words[start + size :])
    return [] if words else None, text


def _find_returned(found: Releases, rows: Sequence[_Row], caught: Sequence[Handling]) -> None:
    """The table says how many came back. A mark that far more of the catch bear is not the trials'."""
    used_adipose = any(row.mark.is_hatchery_mark for row in rows)
    bearers: dict[MarkName, list[Handling]] = defaultdict(list)
    for handling in caught:
        if names := [one for one in batch_marks_seen(handling) if used_adipose or not one.is_hatchery_mark]:
            bearers[min(names)].append(handling)
    back = sum(row.recaptured for row in rows)
    numbers = {name: sum(one.catch.count for one in own) for name, own in bearers.items()}

    def doubt(name: MarkName) -> tuple[bool, bool, int, MarkName]:
        is_named = any(name.may_be(row.mark) for row in rows)
        return not is_named, name.kind != "dye", abs(numbers[name] - back), name

    room = _MOST_BACK * back
    for name in sorted(bearers, key=doubt):
        if numbers[name] <= room:
            room -= numbers[name]
            found.returned += bearers[name]
        else:
            found.strangers += bearers[name]
