"""The surveys and visits that a file's rows belong to: found in the project, or planned."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import repeat
from typing import Any

from apps.imports.matching.places import Places
from apps.imports.matching.plan import Plan
from apps.imports.matching.seasons import SEASONAL, Seasons, Unplaced
from apps.imports.reading.account import ByRow
from apps.imports.reading.headers import reassign
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from apps.imports.values.conditions import read_part_covered, read_temperatures
from apps.imports.values.days import UNDATED, read_days
from apps.imports.values.positions import read_positions
from apps.rivers.models import Site
from apps.surveys.models import Design, Survey, Visit
from fishproj.tables.sheet import squash

RESET_CLOCK_SURVEY = "Reads by a clock that was reset"


@dataclass(eq=False)
class VisitDraft:
    """A visit as the files give it. `record` is the stored one, where the project has it already."""

    record: Visit
    at: Origin
    label: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    # A table of visits has it, as against one that only a row of fish or redds implies.
    is_listed: bool = False
    # The fish, redds and carcasses that the files add to it.
    found: int = 0

    def __str__(self) -> str:
        return str(self.record.site) if self.record.date == UNDATED else str(self.record)


def settle(
    table: Table,
    name: str,
    owners: Sequence[Any],
    attribute: str,
    values: Iterable[Any],
    *,
    fixed: bool = False,
) -> None:
    """Give each owner the first of the values that its rows repeat. A `fixed` one should not vary."""
    told = set()
    for index, (owner, value) in enumerate(zip(owners, values, strict=True) if name in table else ()):
        if owner is None or value in (None, "", []):
            continue
        kept = owner.values.setdefault(attribute, value)
        if fixed and kept != value and owner not in told:
            told.add(owner)
            message = f"An earlier row for {owner} has another figure. The first is kept."
            table.inquiry.warn("rows-disagree", message, table.at(index, name))


def in_order(
    visits: Iterable[VisitDraft | None], passes: Iterable[int | None] | None = None
) -> list[tuple[Hashable, int, int] | None]:
    """Each row's site, day and pass, as `running.own_counts` takes them."""
    rows = list(zip(visits, repeat(1) if passes is None else passes, strict=False))
    found: dict[object, tuple[Hashable, int, int]] = {
        (visit, number): (visit.record.site_id, visit.record.date.toordinal(), number)
        for visit, number in set(rows)
        if visit and number
    }
    return list(map(found.get, rows))


class Visits:
    def __init__(self, plan: Plan, places: Places) -> None:
        self.plan = plan
        self.places = places
        self.drafts: dict[tuple[Any, ...], VisitDraft] = {}
        self.by_row: dict[str, ByRow[VisitDraft]] = {}
        self._on_day: defaultdict[tuple[Any, ...], list[VisitDraft]] = defaultdict(list)
        self._surveys = {survey.name.casefold(): survey for survey in plan.stored(Survey)}
        # By design. A season is known only once all the files' days are.
        self._by_season: defaultdict[str, list[Unplaced]] = defaultdict(list)
        self._stored: defaultdict[tuple[Any, ...], list[Visit]] = defaultdict(list)
        for visit in plan.stored_or_struck_out(Visit).select_related("survey", "stratum"):
            self._stored[visit.site_id, visit.date].append(visit)

    def design(self, choices: Iterable[Design], *, suggested: str = "", assumed: str = "") -> str:
        """The design is never guessed from passes: a second one may be a recapture run."""
        inquiry = self.plan.inquiry
        if (survey := self._surveys.get(inquiry.given("survey").casefold())) and not inquiry.given("design"):
            return survey.design
        labels = {design.value: str(design.label) for design in choices}
        text = "How was this survey designed?"
        return inquiry.ask("design", text, labels, suggested=suggested, assumed=assumed) or next(iter(labels))

    def of_rows(
        self, table: Table, design: str, kind: str = Site.Kind.REACH, *, usual_site: str = ""
    ) -> list[VisitDraft | None]:
        if table.distinct("survey") and all(
            text.isdecimal() and len(text) != 4 for text in table.distinct("survey")
        ):
            reassign(table, "survey", "visit")
        days, sites = read_days(table), self.places.sites(table, kind, usual=usual_site)
        labels, surveys = table.labels("visit"), table.labels("survey")
        found: dict[tuple[Any, ...], VisitDraft] = {}
        drafts: list[VisitDraft | None] = []
        for index, (site, day, label, survey) in enumerate(zip(sites, days, labels, surveys, strict=True)):
            key = (id(site), day, label, survey)
            if site and day and key not in found:
                found[key] = self.visit(site, day, design, table.at(index), label, survey)
            drafts.append(found.get(key))
        self.by_row[table.source] = ByRow(table.sheet.row_numbers, drafts)
        _read_conditions(table, drafts)
        if design == Design.SNORKEL:
            # Where dives start tells a site's transects from repeats of one.
            starts = read_positions(table, self.places.known)
            for axis, name in enumerate(("latitude", "longitude")):
                settle(table, name, drafts, name, (start and start[axis] for start in starts))
        return drafts

    def visit(
        self, site: Site, day: date, design: str, at: Origin, label: str = "", survey: str = ""
    ) -> VisitDraft:
        key = (site.id, day, design, survey.casefold(), label.casefold())
        same_day = self._on_day[key[:3]]
        if key not in self.drafts:
            # Of linked tables, one may name the visit and another give only its site and day.
            may_join = not label or (len(same_day) == 1 and not same_day[0].label)
            if (
                others := [one for one in same_day if one.at.source != at.source or not survey]
                if may_join
                else []
            ):
                if len(others) > 1:
                    message = (
                        f"{others[0]} has {len(others)} visits, and this row does not say which it is of. "
                        "It joins the first."
                    )
                    self.plan.inquiry.warn("visit-in-doubt", message, at)
                others[0].label = others[0].label or label
                self.drafts[key] = others[0]
                return others[0]
            record = self._take_stored(site, day, design, label) or self.plan.add(
                Visit(site=site, section=site.section, date=day, status=Visit.Status.SUBMITTED), at
            )
            is_named = self.plan.inquiry.given("survey") or not self._lacks_year(survey)
            if design in SEASONAL and day != UNDATED and not is_named:
                self._by_season[design].append(Unplaced(record, survey, at))
            elif not record.version:
                record.survey = self._survey(survey, design, day, at)
            record.site = site
            self.drafts[key] = VisitDraft(record, at, label)
            same_day.append(self.drafts[key])
            if len(same_day) == 2:
                message = f"{self.drafts[key]} has more than one visit. They are kept apart."
                self.plan.inquiry.note("same-day", message, at)
        return self.drafts[key]

    def may_add_to(self, draft: VisitDraft) -> bool:
        """Whether records can be added to a visit. If not, the person is told why."""
        if draft.record.deleted_at:
            message = f"{draft} was imported before, and someone has deleted it. Bring it back to add to it."
            self.plan.inquiry.error("visit-deleted", message, draft.at)
        elif draft.record.status == Visit.Status.APPROVED:
            message = (
                f"{draft} is approved, and the file has more for it. A biologist must send it back first."
            )
            self.plan.inquiry.error("visit-approved", message, draft.at)
        return not draft.record.deleted_at and draft.record.status != Visit.Status.APPROVED

    def seasons(self, design: str) -> Seasons | None:
        """As far as the tables read so far show them."""
        visits = {
            one.record: one.found
            for key, one in self.drafts.items()
            if key[2] == design and key[1] != UNDATED
        }
        return Seasons(self.plan, design, visits) if visits else None

    def finish(self) -> None:
        for design, visits in self._by_season.items():
            if not all(one.visit.version for one in visits) and (seasons := self.seasons(design)):
                seasons.place(visits, partial(self._named_survey, design))
        drafts = list(dict.fromkeys(self.drafts.values()))
        for draft in drafts:
            visit = draft.record
            if not visit.version:
                notes = (_label_note(draft.label) if draft.label else "", draft.values.pop("notes", ""))
                for name, value in (draft.values | {"notes": " ".join(filter(None, notes))}).items():
                    setattr(visit, name, value)
            elif differing := [
                n
                for n in ("length_m", "area_m2")
                if draft.values.get(n, getattr(visit, n)) != getattr(visit, n)
            ]:
                size = "length" if differing[0] == "length_m" else "area"
                message = f"{draft} is stored already, with another {size}. The stored one is kept."
                self.plan.inquiry.warn("visit-differs", message, draft.at)
        unlisted = (
            [draft for draft in drafts if not draft.is_listed] if any(one.is_listed for one in drafts) else []
        )
        for draft in unlisted:
            message = (
                f"The table of visits lacks {draft}. A visit is made for it; check the place and the date."
            )
            self.plan.inquiry.warn("unlisted-visit", message, draft.at)
        self.plan.totals.update(+Counter(visits=len(drafts) - len(unlisted), unlisted_visits=len(unlisted)))
        if known := sum(bool(draft.record.version) for draft in drafts):
            message = f"The project has {known:,} of these visits already. What it has is not added again."
            self.plan.inquiry.note("stored-already", message)

    def _take_stored(self, site: Site, day: date, design: str, label: str) -> Visit | None:
        stored = self._stored.get((site.id, day), [])
        alike = [
            visit
            for visit in stored
            if design in (visit.survey.design, visit.stratum and visit.stratum.design)
        ]
        named = [visit for visit in alike if _label_note(label).casefold() in visit.notes.casefold()]
        unnamed = [visit for visit in alike if not label or not visit.notes.startswith(_LABEL_NOTE)]
        found = min(named or unnamed, key=lambda visit: bool(visit.deleted_at), default=None)
        if found:
            stored.remove(found)
        return found

    def _lacks_year(self, name: str) -> bool:
        """Without its year, "Autumn" would make one survey of twenty autumns."""
        return name.casefold() not in self._surveys and not re.search(r"(19|20)\d\d", name)

    def _survey(self, name: str, design: str, day: date, at: Origin) -> Survey:
        if self._lacks_year(name):
            name = (name[:110] or Design(design).label) + ("" if day == UNDATED else f" {day.year}")
        name = name if name.startswith(RESET_CLOCK_SURVEY) else self.plan.inquiry.given("survey") or name
        return self._named_survey(design, name, day, at)

    def _named_survey(self, design: str, name: str, day: date, at: Origin) -> Survey:
        if (other := self._surveys.get(name.casefold())) and other.design != design:
            if not other.version:
                name = f"{name[:90]}: {Design(design).label.lower()}"
            elif not other.strata.filter(design=design).exists():
                message = f"The survey “{other}” has another design: {other.get_design_display().lower()}."
                self.plan.inquiry.error("design-differs", f"{message} Name another survey.")
        if name.casefold() not in self._surveys:
            survey = Survey(name=name, design=design, start_date=day, end_date=day)
            self._surveys[name.casefold()] = self.plan.add(survey, at)
        survey = self._surveys[name.casefold()]
        is_imported = not survey.version or survey.source_id
        if is_imported and survey.end_date and not survey.start_date <= day <= survey.end_date:
            survey.start_date, survey.end_date = min(survey.start_date, day), max(survey.end_date, day)
            if survey.version and survey not in self.plan.edits:
                self.plan.edits.append(survey)
        return survey


_LABEL_NOTE = "Recorded as “"


def _label_note(label: str) -> str:
    return f"{_LABEL_NOTE}{label}”."


def _read_conditions(table: Table, drafts: list[VisitDraft | None]) -> None:
    settle(table, "site_length", drafts, "length_m", table.measures("site_length"), fixed=True)
    settle(table, "area", drafts, "area_m2", table.measures("area"), fixed=True)
    if widths := [table.measures("width", column=column) for column in table.columns("width")]:
        rows = ([width for width in row if width] for row in zip(*widths, strict=True))
        settle(table, "width", drafts, "widths_m", rows, fixed=True)
    settle(table, "temperature", drafts, "water_temperature_c", read_temperatures(table))
    settle(table, "covered", drafts, "covered_percent", read_part_covered(table), fixed=True)
    settle(table, "permit", drafts, "permit", table.texts("permit", 60))
    for name, attribute in (
        ("depth", "depth_m"),
        ("visibility", "visibility_m"),
        ("turbidity", "turbidity_ntu"),
    ):
        settle(table, name, drafts, attribute, table.measures(name, positive=name == "depth"))
    reasons = [
        text if squash(text) not in ("ok", "no", "n", "false") else ""
        for text in table.texts("cancelled", 200)
    ]
    settle(table, "cancelled", drafts, "cancelled_because", reasons)
    settle(table, "conductivity", drafts, "conductivity_us_cm", table.measures("conductivity"))
    settle(table, "occasion", drafts, "occasion", table.whole_numbers("occasion", 0, 32_000, level="warning"))
    settle(table, "crew", drafts, "crew", table.texts("crew", 200))
    for name in ("start_time", "end_time"):
        settle(table, name, drafts, name, table.times(name))
