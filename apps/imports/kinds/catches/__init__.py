"""Visits, passes and their catch: in long or wide form, one row a fish, or in linked tables."""

import re

from apps.imports import links, repeats
from apps.imports.inquiry import YES_OR_NO
from apps.imports.kinds.base import Desk, Kind
from apps.imports.kinds.catches import (
    effort,
    fish,
    headings,
    merging,
    neon,
    overlaps,
    registries,
    summary,
    tagging,
    zeros,
)
from apps.imports.kinds.catches.details import TAG_FIELDS
from apps.imports.kinds.catches.drafts import Catches
from apps.imports.kinds.catches.fields import FIELDS
from apps.imports.mapped import Mapped
from apps.imports.mapping import ask_for_column, reassign
from apps.imports.visits import settle
from apps.rivers.models import Site
from apps.surveys.models import Design, Pass
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import squash

_OF_FISH = ("species", "count", "spread", "length", "weight", *TAG_FIELDS)
_GEARS = {
    Design.SNORKEL.value: Pass.Gear.SNORKEL,
    Design.REDD.value: Pass.Gear.VISUAL,
    Design.CARCASS.value: Pass.Gear.VISUAL,
}
_SITE_KINDS = {Design.SNORKEL.value: Site.Kind.TRANSECT, Design.TRAP.value: Site.Kind.TRAP}
_COUNT_WORDS = re.compile("count|catch|caught|num|total|qty|fish|abund|indiv|^n")


def _fits(mapped: Mapped, desk: Desk) -> bool:
    _refine(mapped, desk)
    is_placed = mapped.has_any("site", "section", "river", "visit", "date", "pass")
    is_dated = mapped.has_any("date", "pass") and mapped.has_any("site", "section", "river", "visit")
    return (mapped.has_any(*_OF_FISH) and (is_placed or "species" in mapped)) or is_dated


def _refine(mapped: Mapped, desk: Desk) -> None:
    """Settle the names that mean different things in different tables."""
    neon.complete(mapped)
    registries.complete(mapped)
    if mapped.has_any(*TAG_FIELDS) and squash(mapped.column("start_time")) == "time":
        reassign(mapped, "start_time", "time")
    if "event" in mapped and mapped.figures(mapped.column("event")):
        reassign(mapped, "event", "occasion")
    if "spread" not in mapped:
        headings.find_spread_columns(mapped, desk)
    if squash(mapped.column("count")) in ("frequency", "freq") and "volts" in mapped:
        reassign(mapped, "count", "hertz")
    if squash(mapped.column("length")) in ("length", "len") and _is_length_of_site(mapped):
        reassign(mapped, "length", "site_length")
    if (
        squash(mapped.column("site_length")) == "length"
        and "length" not in mapped
        and not _is_length_of_site(mapped)
    ):
        reassign(mapped, "site_length", "length")
    if "area" in mapped and mapped.distinct("area") and not mapped.figures(mapped.column("area")):
        reassign(mapped, "area", None)
    if squash(mapped.column("pass")) == "run" and not mapped.figures(mapped.column("pass")):
        reassign(mapped, "pass", None)
    if "sample" not in mapped and (
        mapped.has_any("count", "spread") or "+" in "".join(mapped.distinct("age"))
    ):
        # An age that a crew judges on the bank, such as 0+, is a class and not a reading of a sample.
        reassign(mapped, "age", "size_class")
    if not mapped.has_any("length", "sample") or any(
        not mapped.holds_whole_numbers(name) for name in mapped.columns("reading")
    ):
        reassign(mapped, "reading", None)
    if "spread" not in mapped:
        reassign(mapped, "estimate", None)
    if "visit" in mapped and _is_finer_than_a_visit(mapped):
        reassign(mapped, "visit", None)


def _is_finer_than_a_visit(mapped: Mapped) -> bool:
    """An "event" or "sample" may be a pass or a fish. Taken for a visit, it would break the visits up."""
    labels = mapped.sheet.columns[mapped.column("visit")]
    if "pass" in mapped and len(mapped.distinct("pass")) > 1:
        return len(set(zip(labels, mapped.sheet.columns[mapped.column("pass")], strict=True))) == len(
            set(labels)
        )
    return (
        mapped.has_any("length", "weight")
        and "count" not in mapped
        and len(set(labels)) > 0.9 * len(labels) > 2
    )


def _is_length_of_site(mapped: Mapped) -> bool:
    """A bare "length" is the site's in a table of counts where it never varies within a visit."""
    if not mapped.has_any("count", "spread"):
        return not mapped.has_any("species", "weight", "pass", "size_class")
    columns = [
        mapped.sheet.columns[name]
        for name in map(mapped.column, ("river", "section", "site", "date", "year"))
        if name
    ]
    lengths = mapped.sheet.columns[mapped.column("length") or mapped.column("site_length")]
    visits = len(set(zip(*columns, strict=True))) or 1
    return "spread" in mapped or (
        visits < len(mapped) and len(set(zip(lengths, *columns, strict=True))) == visits
    )


def _ask_for_unnamed_columns(mapped: Mapped, design: str, *, alone: bool) -> None:
    """An unread column of counts or passes would give a plausible wrong catch, so doubt is a question."""
    if registries.is_reader(mapped):
        return
    whole = [name for name in mapped.unread if mapped.holds_whole_numbers(name)]
    by_species = any(headings.parse(column).species for column in mapped.columns("spread"))
    for name in whole if by_species or (alone and not mapped.has_any(*_OF_FISH)) else ():
        text = f"Does “{name}” hold numbers of fish? It has {', '.join(mapped.distinct(column=name)[:4])}."
        if mapped.inquiry.ask(mapped.key("counts-fish", name), text, YES_OR_NO) == "yes":
            mapped.meanings[name] = "spread"
    if not mapped.has_any("count", "spread"):
        is_measured = mapped.has_any("length", "weight", *TAG_FIELDS)
        likely = [
            name for name in whole if _COUNT_WORDS.search(squash(name)) and not _is_serial(mapped, name)
        ]
        if mapped.has_any(*_OF_FISH):
            ask_for_column(mapped, "count", likely if is_measured else whole, "each row is one fish")
    if "species" not in mapped and "spread" not in mapped and mapped.has_any(*_OF_FISH):
        named = [name for name in mapped.unread if _may_name_species(mapped, name)]
        named = [] if mapped.inquiry.given(mapped.key("species")) else named
        ask_for_column(mapped, "species", named, "the fish are all of one species")
    has_passes = "pass" in mapped or any(
        headings.parse(name).pass_number for name in mapped.columns("spread")
    )
    if design == Design.REMOVAL and not has_passes and mapped.has_any(*_OF_FISH):
        if "occasion" in mapped:
            reassign(mapped, "occasion", None)
        small = [
            name
            for name in mapped.unread
            if "1" in (texts := mapped.distinct(column=name)) and 1 < len(texts) <= 12
        ]
        ask_for_column(mapped, "pass", small, "every visit had one pass")
        if "pass" not in mapped:
            mapped.inquiry.warn("one-pass", "No column gives the pass, so each visit has one.", mapped.at())


def _may_name_species(mapped: Mapped, column: str) -> bool:
    texts = mapped.distinct(column=column)
    return 1 < len(texts) < 300 and not any(
        dates.readings(text) or numbers.readings(text) for text in texts[:20]
    )


def _is_serial(mapped: Mapped, column: str) -> bool:
    return (
        bool(re.search("id$|specimen|serial|fishno|fishnum|photo|sample|tag", squash(column)))
        or len(mapped.distinct(column=column)) == len(mapped) > 20
    )


def _design(sheets: list[Mapped], desk: Desk) -> str:
    if desk.holds("redds", "carcasses"):
        return desk.spawning_design()
    if all(mapped.sheet.format == registries.PTAGIS or registries.is_reader(mapped) for mapped in sheets):
        return desk.visits.design(Design, assumed=Design.TAGGING.value)
    words = " ".join(name for mapped in sheets for name in (mapped.source, *mapped.sheet.columns)).casefold()
    has_passes = any(mapped.has_any("pass", "spread") for mapped in sheets)
    likely = Design.SNORKEL if "snork" in words else Design.REMOVAL if has_passes else Design.CATCH_RATE
    return desk.visits.design(Design, suggested=likely.value)


def _plan(sheets: list[Mapped], desk: Desk) -> None:
    catches = Catches(_design(sheets, desk))
    sheets = sorted(
        sheets, key=lambda mapped: (mapped.has_any(*_OF_FISH), registries.is_reader(mapped), "pass" in mapped)
    )
    for mapped in sheets:
        links.link(mapped, desk.parents)
        if mapped.has_any(*_OF_FISH):
            repeats.drop_joined_repeats(mapped)
        else:
            desk.parents.insert(0, mapped)
    for mapped in sheets:
        _ask_for_unnamed_columns(mapped, catches.design, alone=len(desk.plan.sheets) == 1)
        _read(mapped, catches, desk)
    overlaps.settle_overlaps(
        catches, [mapped for mapped in sheets if mapped.has_any(*_OF_FISH)], desk.inquiry
    )
    if any(mapped.has_any(*_OF_FISH) for mapped in sheets):
        _settle_empty_visits(catches, desk, numbered=any("pass" in mapped for mapped in sheets))
    for draft in catches.all_passes() if catches.design in _GEARS else ():
        draft.values.setdefault("gear", _GEARS[catches.design])
    tagging.follow_tags(catches, desk)
    zeros.settle_zeros(catches, desk.inquiry)
    merging.plan_records(catches, desk)
    summary.summarise(catches, desk.plan)


def _settle_empty_visits(catches: Catches, desk: Desk, *, numbered: bool) -> None:
    """A listed visit with no row of fish either found none or was not fished."""
    for visit in desk.visits.drafts.values():
        if (
            visit.is_listed
            and not catches.passes.get(visit)
            and visit not in catches.passes_stated
            and "cancelled_because" not in visit.values
        ):
            text = (
                f"{visit} is listed, but has no row of fish, and other visits may not either. "
                "What does that mean?"
            )
            choices = {zeros.ZERO: "None were found", zeros.NOT_MADE: "Fish were not counted"}
            assumed = "" if numbered else zeros.ZERO
            if (
                desk.inquiry.ask("empty-visits", text, choices, suggested=zeros.ZERO, assumed=assumed)
                == zeros.ZERO
            ):
                catches.pass_of(visit, 1, visit.at).is_attested = True


def _read(mapped: Mapped, catches: Catches, desk: Desk) -> None:
    is_reader = registries.is_reader(mapped)
    if is_reader and "date" in mapped:
        registries.set_aside_reset_clocks(mapped)
    kind = _SITE_KINDS.get(catches.design, Site.Kind.REACH)
    visits = desk.visits.of_rows(
        mapped, catches.design, kind, usual_site=registries.reader_name(mapped) if is_reader else ""
    )
    for listed in filter(None, visits) if not mapped.has_any(*_OF_FISH) else ():
        listed.is_listed = True
    for visit, stated in zip(visits, mapped.whole_numbers("passes", 0, effort.MOST_PASSES), strict=True):
        if visit and stated:
            catches.passes_stated.setdefault(visit, stated)
            catches.passes.setdefault(visit, {})
    pass_numbers = effort.read_pass_numbers(mapped)
    catches.has_counts |= mapped.has_any("count", "spread")
    if "spread" in mapped:
        catches.lists_passes = True
        fish.read_spread(mapped, visits, pass_numbers, catches, desk)
    elif mapped.has_any(*_OF_FISH, "pass"):
        passes = effort.passes_of_rows(mapped, visits, pass_numbers, catches)
        effort.read_effort(mapped, passes, catches)
        for draft in filter(None, passes) if is_reader else ():
            draft.is_reader, draft.values["gear"] = True, Pass.Gear.ANTENNA
        if mapped.has_any(*_OF_FISH):
            fish.read_listed(mapped, passes, catches, desk)
        else:
            catches.lists_passes = True
            settle(mapped, "notes", passes, "notes", mapped.notes())
            for draft in filter(None, passes):
                draft.is_attested = True
    else:
        settle(mapped, "notes", visits, "notes", mapped.notes())


KIND = Kind(
    "catches",
    "Visits, passes and fish",
    FIELDS,
    _fits,
    _plan,
    lambda sheet: neon.published_fields(sheet) or registries.published_fields(sheet),
)
