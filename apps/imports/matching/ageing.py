"""Ages, wherever a table gives them: beside the fish, beside the carcass, or in a laboratory's own list."""

import re
from collections import Counter, defaultdict
from typing import NamedTuple
from uuid import UUID

from apps.ages.models import MOST_READINGS, OLDEST_DAYS, OLDEST_YEARS, AgeReading, FinalAge, Sample
from apps.imports.matching.plan import Plan
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

Parts = dict[str, int]

FIELDS = (
    Field("age", "Age in years", "{final,consensus,agreed,total,scale,otolith,}age{,years,yr,yrs}"),
    Field("freshwater_years", "Freshwater age", "{freshwater,fw,smolt,river}age"),
    Field("ocean_years", "Ocean age", "{ocean,sea,saltwater,sw}age"),
    Field("days", "Age in days", "age{days,indays,d} {daily,}increments"),
    Field(
        "reading",
        "One reader's age",
        "{age,}{reader,read,reading,ager}{a,b,c} {age,}{reader,read,reading,ager}*",
        many=True,
    ),
)
_UNREADABLE = re.compile(r"u|unreadable|illegible|regen(erated)?|r|nr|unk(nown)?")


class Ages(NamedTuple):
    """A row's final age, and its readings by reader. A reading with no parts is of an unreadable sample."""

    final: Parts
    readings: list[tuple[str, Parts]]
    at: Origin


def read_ages(table: Table) -> list[Ages | None]:
    if not table.has_any(*(field.name for field in FIELDS)):
        return [None] * len(table)
    totals = _years(table, table.column("age"))
    others = {
        name: table.whole_numbers(name, 0, OLDEST_DAYS if name == "days" else OLDEST_YEARS, level="warning")
        for name in ("freshwater_years", "ocean_years", "days")
    }
    by_column = {column[:150]: _years(table, column) for column in table.columns("reading")[:MOST_READINGS]}
    readers = table.texts("reader") if "reader" in table else [""] * len(table)
    found: list[Ages | None] = []
    for index, total in enumerate(totals):
        parts = (total or {}) | {
            name: age for name, ages in others.items() if (age := ages[index]) is not None
        }
        if parts.get("years", OLDEST_YEARS * 2) < parts.get("freshwater_years", 0) + parts.get(
            "ocean_years", 0
        ):
            table.inquiry.error(
                "bad-age", "This is less than the freshwater and ocean ages.", table.at(index, "age")
            )
        readings = [(reader, read) for reader, ages in by_column.items() if (read := ages[index]) is not None]
        if readers[index] and (parts or total is not None):
            readings, parts = [(readers[index], parts)], {}
        found.append(Ages(parts, readings, table.at(index)) if parts or readings else None)
    return found


def _years(table: Table, column: str) -> list[Parts | None]:
    def read(text: str) -> Parts:
        if _UNREADABLE.fullmatch(squash(text)):
            return {}
        if (whole := re.fullmatch(r"([0-9]{1,2})(?:\+|[.,]0)?", text)) and not is_european:
            return {"years": int(whole[1])}
        if is_european and (both := re.fullmatch(r"([0-9])(?:[.,]([0-9]))?\+?", text)):
            return {"freshwater_years": int(both[1]), "ocean_years": int(both[2] or 0)}
        raise ValueError("This is not an age in whole years.")

    example = next(
        (text for text in table.distinct(column=column) if re.fullmatch(r"[0-9][.,][1-9]\+?", text)), ""
    )
    question = f"Does an age such as {example} in {table.source} give the years in fresh water and at sea?"
    choices = {"yes": "Yes: before and after the point", "no": "No: leave such ages out"}
    is_european = (
        bool(example)
        and table.inquiry.ask(table.key("sea-ages"), question, choices, suggested="yes") == "yes"
    )
    return table.convert("age", read, column=column) if column else [None] * len(table)


class Samples:
    """The samples of a project, stored or planned, with their ages. No age is stored twice."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.by_label: defaultdict[str, list[Sample]] = defaultdict(list)
        self._of_fish: dict[tuple[UUID | None, str], Sample] = {}
        for sample in plan.stored(Sample).select_related("visit"):
            self._know(sample)
        self._final = {age.fish_id: age.parts for age in plan.stored_or_struck_out(FinalAge)}
        readings = plan.stored_or_struck_out(AgeReading).values_list("sample", "reader_name")
        self._stored_readings = Counter((sample, reader.casefold()) for sample, reader in readings)
        self._readings: Counter[tuple[UUID, str]] = Counter()
        self._aged: set[UUID] = set()
        # A final age is stored before its readings, which would otherwise settle one of their own.
        plan.new.setdefault(FinalAge, [])

    def sample(self, wanted: Sample, at: Origin) -> Sample:
        """The fish's sample of this kind, planned if it has none."""
        if (known := self._of_fish.get((wanted.catch_id or wanted.carcass_id, wanted.kind))) is None:
            known = self._know(self.plan.add(wanted, at))
        return known

    def age(self, sample: Sample, ages: Ages) -> None:
        fish = sample.catch_id or sample.carcass_id
        assert fish is not None
        self.plan.totals["ages"] += fish not in self._aged
        self._aged.add(fish)
        if ages.final and fish not in self._final:
            self._final[fish] = ages.final
            self.plan.add(FinalAge(sample=sample, basis=FinalAge.Basis.RECORDED, **ages.final), ages.at)
        elif ages.final and self._final[fish] != ages.final:
            self.plan.inquiry.warn(
                "age-differs", "This fish has another age already, which is kept.", ages.at
            )
        for reader, parts in ages.readings:
            self._readings[key := (sample.id, reader.casefold())] += 1
            if self._stored_readings[key] < (repeat := self._readings[key]) <= MOST_READINGS:
                reading = AgeReading(
                    sample=sample, reader_name=reader, repeat=repeat, unreadable=not parts, **parts
                )
                self.plan.add(reading, ages.at)
                self._readings[sample.id, ""] += 1
                if not sample.version:
                    sample.readings_needed = min(self._readings[sample.id, ""], MOST_READINGS)

    def _know(self, sample: Sample) -> Sample:
        self._of_fish[sample.catch_id or sample.carcass_id, sample.kind] = sample
        if sample.label and sample.kind in Sample.AGEING_KINDS:
            self.by_label[sample.label.casefold()].append(sample)
        return sample
