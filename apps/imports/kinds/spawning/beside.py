"""Counts of live fish and of carcasses that stand beside the counts of redds, on a row for each walk."""

import re
from collections.abc import Sequence

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches import merging, summary
from apps.imports.kinds.catches.drafts import SEEN, Catches, Fish
from apps.imports.kinds.spawning import lasting, subjects
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from apps.rivers.models import Species
from apps.spawning.models import Carcass, CarcassSighting
from apps.surveys.models import Pass
from fishproj.tables.vocabulary import Field

LIVE = Field("live", "Number of live fish", many=True)
DEAD = Field("dead", "Number of carcasses", many=True)
_DEAD_WORD = re.compile(f"{subjects.CARCASS_WORD.pattern}|^(n|no|num|number|total)?dead")
_FILLER = re.compile(r"(?i)\b(a?live|dead|carcass(es)?|count|number|no|n|of|total|fish|adults?)\b")


def find_columns(table: Table) -> None:
    if "count" not in table or table.has_any("redd", "carcass"):
        return
    if subjects.says_live(column := table.column("fish")) and column not in table.fixed:
        del table.meanings[column]
    live = [name for name in table.unread if subjects.says_live(name) and table.holds_whole_numbers(name)]
    table.meanings |= dict.fromkeys(live, "live")
    if "dead" in table.fields:
        table.meanings |= dict.fromkeys(subjects.counts_of(table, _DEAD_WORD), "dead")


class Beside:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.live = Catches(context.spawning_design())
        self.dead: list[tuple[Carcass, VisitDraft, Table, int]] = []

    def read(
        self, table: Table, visits: Sequence[VisitDraft | None], species: Sequence[Species | None]
    ) -> None:
        for field in ("live", "dead"):
            for column in self._parts(table, field):
                named = self._species_in(column)
                for index, count in enumerate(table.whole_numbers(field, column=column)):
                    if count is None or (visit := visits[index]) is None:
                        continue
                    one = named or species[index]
                    if field == "live":
                        self._add_live(table, index, visit, one, count)
                    elif count:
                        self.dead.append(
                            (Carcass(visit=visit.record, species=one, count=count), visit, table, index)
                        )

    def _add_live(self, table: Table, index: int, visit: VisitDraft, one: Species | None, count: int) -> None:
        draft = self.live.pass_of(visit, 1, table.at(index))
        draft.is_attested, draft.values["gear"] = True, Pass.Gear.VISUAL
        if one:
            row = table.sheet.row_numbers[index]
            draft.fish.append(Fish(one, "", count, None, None, SEEN, "", False, "", table.source, row))
        elif count:
            table.inquiry.error("no-species", "These fish have no species.", table.at(index, "live"))

    def _species_in(self, column: str) -> Species | None:
        found = self.context.species.index.matches(_FILLER.sub("", column.replace("_", " ")))
        return found[0] if len(found) == 1 else None

    def _parts(self, table: Table, field: str) -> list[str]:
        """Of several columns, one may be the sum of the others, or a part of one."""
        columns = table.columns(field)
        if len(columns) < 2 or all(map(self._species_in, columns)) or set(columns) <= table.fixed:
            return columns
        counts = {name: [n or 0 for n in table.whole_numbers(field, column=name)] for name in columns}
        sums = [sum(row) for row in zip(*counts.values(), strict=True)]
        for name, own in counts.items():
            if len(columns) > 2 and [2 * count for count in own] == sums:
                table.set_aside_column(name, "The sum of the columns beside it")
                return table.columns(field)
        for name in columns:
            text = f"Does “{name}” count fish that are in no other of {', '.join(columns)}?"
            if table.inquiry.ask(table.key("counts-fish", name), text, YES_OR_NO) == "no":
                table.set_aside_column(name, "Its fish are counted in another column")
        return table.columns(field)

    def plan(self) -> None:
        context = self.context
        if self.live.passes:
            merging.plan_records(self.live, context)
            summary.summarise(self.live, context.plan)
        if not self.dead:
            return
        register = lasting.Register(Carcass, CarcassSighting, context)
        for carcass in register.stored:
            register.know(carcass, carcass.tag.casefold(), lasting.carcass_likeness(carcass))
        for new, visit, table, index in self.dead:
            at = table.at(index)
            carcass = register.take(new, "", lasting.carcass_likeness(new), visit, at)
            left = CarcassSighting(visit=visit.record, carcass=carcass, action=CarcassSighting.Action.LEFT)
            register.sight(carcass, left, visit, at)
        register.warn_of_rivals("carcasses")
        context.plan.totals["carcasses"] += sum(carcass.count for carcass in register.in_files)
