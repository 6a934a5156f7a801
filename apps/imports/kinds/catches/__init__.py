"""Visits, passes and their catch: in long or wide form, one row a fish, or in linked tables."""

import re

from apps.imports import links, repeats
from apps.imports.inquiry import YES_OR_NO
from apps.imports.kinds.base import Desk, Kind
from apps.imports.kinds.catches import effort, fish, headings, merging, neon, overlaps, summary, zeros
from apps.imports.kinds.catches.drafts import Catches
from apps.imports.kinds.catches.fields import FIELDS
from apps.imports.mapped import Mapped
from apps.imports.mapping import ask_for_column, reassign
from apps.imports.visits import settle
from apps.rivers.models import Site
from apps.surveys.models import Design
from fishproj.tables.sheet import squash

_OF_FISH = ("species", "count", "spread", "length", "weight")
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
    if squash(mapped.column("size_class")) == "age" and "length" in mapped:
        reassign(mapped, "size_class", None)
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
    whole = [name for name in mapped.unread if mapped.holds_whole_numbers(name)]
    by_species = any(headings.parse(column).species for column in mapped.columns("spread"))
    for name in whole if by_species or (alone and not mapped.has_any(*_OF_FISH)) else ():
        text = f"Does “{name}” hold numbers of fish? It has {', '.join(mapped.distinct(column=name)[:4])}."
        if mapped.inquiry.ask(mapped.key("counts-fish", name), text, YES_OR_NO) == "yes":
            mapped.meanings[name] = "spread"
    if not mapped.has_any("count", "spread"):
        is_measured = mapped.has_any("length", "weight")
        likely = [
            name for name in whole if _COUNT_WORDS.search(squash(name)) and not _is_serial(mapped, name)
        ]
        if mapped.has_any(*_OF_FISH):
            ask_for_column(mapped, "count", likely if is_measured else whole, "each row is one fish")
    if "species" not in mapped and "spread" not in mapped and mapped.has_any(*_OF_FISH):
        named = [name for name in mapped.unread if not mapped.figures(name)]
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


def _is_serial(mapped: Mapped, column: str) -> bool:
    return (
        bool(re.search("id$|specimen|serial|fishno|fishnum|photo|sample|tag", squash(column)))
        or len(mapped.distinct(column=column)) == len(mapped) > 20
    )


def _design(sheets: list[Mapped], desk: Desk) -> str:
    words = " ".join(name for mapped in sheets for name in (mapped.source, *mapped.sheet.columns)).casefold()
    has_passes = any(mapped.has_any("pass", "spread") for mapped in sheets)
    likely = Design.SNORKEL if "snork" in words else Design.REMOVAL if has_passes else Design.CATCH_RATE
    return desk.visits.design(Design, suggested=likely.value)


def _plan(sheets: list[Mapped], desk: Desk) -> None:
    catches = Catches(_design(sheets, desk))
    parents = [mapped for kind, mapped in desk.plan.sheets if kind == "sites"]
    sheets = sorted(sheets, key=lambda mapped: (mapped.has_any(*_OF_FISH), "pass" in mapped))
    for mapped in sheets:
        links.link(mapped, parents)
        if mapped.has_any(*_OF_FISH):
            repeats.drop_joined_repeats(mapped)
        else:
            parents.insert(0, mapped)
    for mapped in sheets:
        _ask_for_unnamed_columns(mapped, catches.design, alone=len(desk.plan.sheets) == 1)
        _read(mapped, catches, desk)
    overlaps.settle_overlaps(
        catches, [mapped for mapped in sheets if mapped.has_any(*_OF_FISH)], desk.inquiry
    )
    zeros.settle_zeros(catches, desk.inquiry)
    merging.plan_records(catches, desk)
    summary.summarise(catches, desk.plan)


def _read(mapped: Mapped, catches: Catches, desk: Desk) -> None:
    visits = desk.visits.of_rows(mapped, catches.design, _SITE_KINDS.get(catches.design, Site.Kind.REACH))
    for visit, stated in zip(visits, mapped.whole_numbers("passes", 0, effort.MOST_PASSES), strict=True):
        if visit and stated:
            catches.passes_stated.setdefault(visit, stated)
            catches.passes.setdefault(visit, {})
    numbers = effort.read_pass_numbers(mapped)
    catches.has_counts |= mapped.has_any("count", "spread")
    if "spread" in mapped:
        catches.lists_passes = True
        fish.read_spread(mapped, visits, numbers, catches, desk)
    elif mapped.has_any(*_OF_FISH, "pass"):
        passes = effort.passes_of_rows(mapped, visits, numbers, catches)
        effort.read_effort(mapped, passes, catches)
        if mapped.has_any(*_OF_FISH):
            fish.read_listed(mapped, passes, catches, desk)
        else:
            catches.lists_passes = True
            settle(mapped, "notes", passes, "notes", mapped.notes())
            for draft in filter(None, passes):
                draft.is_attested = True
    else:
        settle(mapped, "notes", visits, "notes", mapped.notes())


KIND = Kind("catches", "Visits, passes and fish", FIELDS, _fits, _plan, neon.published_fields)
