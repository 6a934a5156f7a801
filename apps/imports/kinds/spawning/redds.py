"""Redds: one row a redd with its revisits across columns, one row a sighting, or counts of new redds."""

import re
from collections import Counter, defaultdict
from datetime import date
from itertools import pairwise
from typing import Any

from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.spawning import beside, lasting, subjects, tallies
from apps.imports.matching.plan import Tally
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.headers import reassign
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from apps.imports.values.classes import read_classes
from apps.imports.values.positions import read_positions
from apps.spawning.models import Redd, ReddSighting
from fishproj.tables import units, vocabulary
from fishproj.tables.languages import TRUTHS
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

_MEASURES = {
    "length": "length_m",
    "redd_width": "width_m",
    "pit_depth": "pit_depth_m",
    "tail_depth": "tailspill_depth_m",
}
_TAIL = "{tail,tailspill,tailspin,mound}"

FIELDS = (
    Field("redd", "Redd's flag or name", "{redd,nest,flag}{id,no,number,name,code,label} redd flag"),
    Field(
        "count",
        "Number of new redds",
        "{n,no,num,number,total,}{,of}newredds newredd{,count} {n,no,num,number,,total}{,of}redds "
        "reddcount count",
    ),
    Field("length", "Redd length", "{redd,,total}length", units.SMALL_METRES),
    Field("redd_width", "Redd width", "{redd,,total}width", units.SMALL_METRES),
    Field("pit_depth", "Pit depth", "{pit,pot}{depth,}", units.SMALL_METRES),
    Field("tail_depth", "Tailspill depth", f"{_TAIL}{{depth,}}", units.SMALL_METRES),
    Field("velocity", "Velocity", "{,mean,average,avg,water,ambient}{velocity,velo}", units.METRES_A_SECOND),
    Field("age", "Condition class, 1 to 5", "{redd,}{age,ageclass,condition}"),
    Field("revisit_age", "Condition class at a revisit", many=True),
    Field("revisit_date", "Date of a revisit", many=True),
    Field("substrate", "Substrate class", "{,dominant,pit,pot,estpot,pre,preredd}{substrate,sub}"),
    Field("fish", "Fish on the redd", "{,n,no,number}fish{onredd,present} livefish"),
    beside.LIVE,
    beside.DEAD,
    Field("superimposed", "Whether built over another", "superimpos{ed,ition}"),
    Field("other", "Another measure or class, kept in the notes", many=True),
    *(field for field in vocabulary.VISIT if field.name not in ("site_length", "width", "area")),
    vocabulary.SPECIES,
    vocabulary.NOTES,
)
_OTHER = re.compile(r"length|width|depth|area|size|sub|veloc")


def _fits(table: Table, context: Context) -> bool:
    _find_revisits(table)
    tallies.find_count(table, subjects.design_given(context))
    counts_redds = bool(subjects.REDD_WORD.search(squash(table.column("count"))))
    is_listed = "redd" in squash(table.column("redd")) or "nest" in squash(table.column("redd"))
    is_titled = lasting.is_titled(table, subjects.REDD_WORD) and table.has_any(
        "age", "pit_depth", "redd_width", "redd", "latitude", "easting"
    )
    names_carcasses = any("carcass" in squash(name) for name in table.unread) and not counts_redds
    fits = counts_redds or ((is_listed or is_titled) and not names_carcasses)
    fits = fits or subjects.subject(table, context) == subjects.REDDS
    beside.find_columns(table)
    table.meanings |= {name: "other" for name in table.unread if _OTHER.search(name.casefold())}
    return fits


def _find_revisits(table: Table) -> None:
    """Columns such as "Age 2" and "Date 2". If the first are numbered too, those are the finding."""
    for column in table.unread:
        stem, number = _numbered(column)
        for field in ("age", "date") if number else ():
            if table.fields[field].rank(stem) is not None:
                table.meanings[column] = field if number == 1 and field not in table else f"revisit_{field}"
    if not table.has_any("revisit_date"):
        reassign(table, "revisit_age", "other")


def _numbered(column: str) -> tuple[str, int]:
    found = re.search(r"[0-9]{1,3}", column)
    return re.sub(r"[0-9]|re-?visit|visit", "", column.casefold()), int(found[0]) if found else 0


def _plan(sheets: list[Table], context: Context) -> None:
    register = lasting.Register(Redd, ReddSighting, context)
    for redd in register.stored:
        register.know(redd, _name(redd, redd.visit.site_id), _likeness(redd))
        if redd.name:
            register.know(redd, _name(redd, redd.visit_id), None)
    ages: defaultdict[Redd, list[tuple[date, int, Origin]]] = defaultdict(list)
    others = beside.Beside(context)
    revisits = sum(_read(table, context, register, ages, others) for table in sheets)
    others.plan()
    register.warn_of_rivals("redds")
    for redd, seen in ages.items():
        for (_, earlier, _), (_, later, at) in pairwise(sorted(seen, key=lambda one: one[0])):
            if later < earlier:
                context.inquiry.warn(
                    "redd-younger", f"{redd} was in class {earlier} at the visit before.", at
                )
    context.plan.totals["redds"] += len(register.in_files)
    if revisits:
        context.plan.totals["revisits"] += revisits
    for title, name, key in (
        ("Redds by species", "Species", lambda redd: str(redd.species or "Not known")),
        ("Redds by site", "Site", lambda redd: redd.visit.site.name),
    ):
        counts = Counter(map(key, register.in_files))
        context.plan.tallies.append(
            Tally(title, [name, "Redds"], [[*pair] for pair in sorted(counts.items())])
        )


def _name(redd: Redd, place: object) -> tuple[object, str] | None:
    return (place, redd.name.casefold()) if redd.name else None


def _likeness(redd: Redd) -> tuple[Any, ...]:
    return redd.visit_id, redd.species_id, redd.latitude, redd.longitude


def _read(
    table: Table,
    context: Context,
    register: lasting.Register[Redd],
    ages: defaultdict[Redd, list[tuple[date, int, Origin]]],
    others: beside.Beside,
) -> int:
    """Returns the number of revisits."""
    visits, species, names = (
        register.visits_of(table),
        lasting.species_of(table, context),
        table.labels("redd", 60),
    )
    positions, over, notes = (
        read_positions(table, context.places.known),
        table.flags("superimposed"),
        _notes(table),
    )
    counts, sightings, later = tallies.read_counts(table, visits), _sighting_values(table), _revisits(table)
    others.read(table, visits, species)
    table.mark_stored(index for index, visit in enumerate(visits) if visit and not counts[index])
    names_last = _names_last(table, visits, names)
    revisits = 0
    for index in sorted(
        range(len(table)), key=lambda index: ((visit := visits[index]) and visit.record.date) or date.min
    ):
        if (visit := visits[index]) is None:
            continue
        latitude, longitude = positions[index] or (None, None)
        for _ in range(counts[index]):
            new = Redd(
                visit=visit.record,
                name=names[index] if counts[index] == 1 else "",
                species=species[index],
                latitude=latitude,
                longitude=longitude,
                superimposed=over[index],
                notes=notes[index],
            )
            name, times_known = (
                _name(new, visit.record.site_id if names_last else visit.record.id),
                len(register.in_files),
            )
            redd = register.take(new, name, _likeness(new), visit, table.at(index))
            is_revisit = len(register.in_files) == times_known
            if is_revisit and redd.visit_id == visit.record.id:
                table.inquiry.warn(
                    "redd-twice",
                    "This redd is listed twice for one visit. It counts once.",
                    table.at(index, "redd"),
                )
                table.set_aside_rows([index], "Lists a redd again for one visit")
                continue
            revisits += is_revisit
            values = {name: column[index] for name, column in sightings.items()}
            values["notes"] = notes[index] if redd is not new else ""
            seen = [(visit, values, table.at(index, "age"))]
            for days, classes, column in later:
                at = table.at(index, column=column)
                if day := days[index]:
                    again = context.visits.visit(
                        visit.record.site, day, context.spawning_design(), at._replace(column="", value=None)
                    )
                    seen.append((again, {"age_class": classes[index]}, at))
                    revisits += 1
                elif classes[index]:
                    table.inquiry.warn(
                        "undated-revisit", "This revisit has no date. It is kept in the redd's notes.", at
                    )
                    new.notes = f"{new.notes} {column}: {classes[index]}.".strip()[:2000]
            for when, noted, at in seen:
                if when.record.date < redd.visit.date:
                    table.inquiry.warn("revisit-too-early", f"This is dated before {redd} was found.", at)
                register.sight(redd, ReddSighting(visit=when.record, redd=redd, **noted), when, at)
                ages[redd] += [(when.record.date, noted["age_class"], at)] if noted["age_class"] else []
    return revisits


def _names_last(table: Table, visits: list[VisitDraft | None], names: list[str]) -> bool:
    """Whether a name that comes again at a site is the same redd, or each visit numbers afresh."""
    first: dict[tuple[object, str], VisitDraft] = {}
    for index, (visit, name) in enumerate(zip(visits, names, strict=True)):
        if visit and name:
            earlier = first.setdefault((visit.record.site_id, name), visit)
            if earlier is not visit and abs(earlier.record.date - visit.record.date) < lasting.SEASON:
                text = (
                    f"{table.source}, row {table.at(index).row}: redd {name} was listed on another day "
                    "too. Is it the same redd?"
                )
                choices = {
                    "yes": "Yes: a name stays with its redd",
                    "no": "No: the numbering starts afresh at each visit",
                }
                assumed = "" if name.isdecimal() else "yes"
                return (
                    table.inquiry.ask(table.key("same-redd"), text, choices, suggested="yes", assumed=assumed)
                    == "yes"
                )
    return True


def _sighting_values(table: Table) -> dict[str, list[Any]]:
    stated = {unit.name for field in _MEASURES if (unit := table.fields[field].unit_in(table.column(field)))}
    for field in _MEASURES:
        if table.distinct(field):
            # A name that was cut short may have lost its unit, which is then that of the others.
            table.unit(field, sure=len(stated) == 1, likely=min(stated, default="m"))
    fish = {word: int(flag) for word, flag in TRUTHS.items()} | {str(number): number for number in range(100)}
    return {attribute: table.measures(field) for field, attribute in _MEASURES.items()} | {
        "age_class": table.whole_numbers("age", 1, 5, level="warning"),
        "velocity_m_s": table.measures("velocity", positive=False),
        "substrate": read_classes(table, "substrate"),
        "fish_on_redd": table.choices("fish", fish),
    }


def _revisits(table: Table) -> list[tuple[list[date | None], list[int | None], str]]:
    ages = {_numbered(column)[1]: column for column in table.columns("revisit_age")}
    found: list[tuple[list[date | None], list[int | None], str]] = []
    for column in table.columns("revisit_date"):
        age = ages.get(_numbered(column)[1], "")
        classes: list[int | None] = (
            table.whole_numbers("age", 1, 5, column=age, level="warning") if age else [None] * len(table)
        )
        found.append((table.days("date", column=column), classes, age or column))
    return found


def _notes(table: Table) -> list[str]:
    """Measures that a redd has no place for are kept as written, by their column's name."""
    notes = table.notes()
    for column in table.columns("other"):
        texts = read_classes(table, "other", 200, column=column)
        numbers = table.figures(column)
        odd = [text for text in table.distinct(column=column) if text not in numbers]
        if len(odd) <= len(numbers):
            message = "This is not a plain number. It is kept in the notes as written."
            table.report_cells(column, dict.fromkeys(odd, message), "warning", "rough-number")
        notes = [
            f"{note} {column}: {text}.".strip()[:2000] if text else note
            for note, text in zip(notes, texts, strict=True)
        ]
    return notes


KIND = Kind("redds", "Redds", FIELDS, _fits, _plan)
