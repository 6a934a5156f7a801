"""Visits, passes and their catch: in long or wide form, one row a fish, or in linked tables."""

from apps.imports import links, repeats
from apps.imports.kinds.base import Desk, Kind
from apps.imports.kinds.catches import (
    columns,
    effort,
    fish,
    headings,
    merging,
    neon,
    overlaps,
    registries,
    sets,
    summary,
    tagging,
    zeros,
)
from apps.imports.kinds.catches.columns import OF_FISH
from apps.imports.kinds.catches.drafts import Catches
from apps.imports.kinds.catches.fields import FIELDS
from apps.imports.mapped import Mapped
from apps.imports.visits import settle
from apps.rivers.models import Site
from apps.surveys.models import Design, Pass

_GEARS = {
    Design.SNORKEL.value: Pass.Gear.SNORKEL,
    Design.REDD.value: Pass.Gear.VISUAL,
    Design.CARCASS.value: Pass.Gear.VISUAL,
}
_SITE_KINDS = {Design.SNORKEL.value: Site.Kind.TRANSECT, Design.TRAP.value: Site.Kind.TRAP}


def _fits(mapped: Mapped, desk: Desk) -> bool:
    columns.refine(mapped, desk)
    is_placed = mapped.has_any("site", "section", "river", "visit", "date", "pass")
    is_dated = mapped.has_any("date", "pass") and mapped.has_any("site", "section", "river", "visit")
    return (mapped.has_any(*OF_FISH) and (is_placed or "species" in mapped)) or is_dated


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
        sheets, key=lambda mapped: (mapped.has_any(*OF_FISH), registries.is_reader(mapped), "pass" in mapped)
    )
    for mapped in sheets:
        links.link(mapped, desk.parents)
        if mapped.has_any(*OF_FISH):
            repeats.drop_joined_repeats(mapped)
        else:
            desk.parents.insert(0, mapped)
    for mapped in sheets:
        columns.ask_for_unnamed(mapped, catches.design, alone=len(desk.plan.sheets) == 1)
        _read(mapped, catches, desk)
    overlaps.settle_overlaps(catches, [mapped for mapped in sheets if mapped.has_any(*OF_FISH)], desk.inquiry)
    if any(mapped.has_any(*OF_FISH) for mapped in sheets):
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
    if catches.design == Design.REMOVAL:
        effort.join_passes_over_days(mapped)
    has_sets = catches.design == Design.CATCH_RATE and mapped.has_any(*OF_FISH) and not is_reader
    if has_sets:
        sets.join_nights(mapped)
    kind = _SITE_KINDS.get(catches.design, Site.Kind.REACH)
    visits = desk.visits.of_rows(
        mapped, catches.design, kind, usual_site=registries.reader_name(mapped) if is_reader else ""
    )
    for listed in filter(None, visits) if not mapped.has_any(*OF_FISH) else ():
        listed.is_listed = True
    for visit, stated in zip(visits, mapped.whole_numbers("passes", 0, effort.MOST_PASSES), strict=True):
        if visit and stated:
            catches.passes_stated.setdefault(visit, stated)
            catches.passes.setdefault(visit, {})
    pass_numbers = effort.read_pass_numbers(mapped)
    has_sets &= not any(headings.parse(column).pass_number for column in mapped.columns("spread"))
    if has_sets:
        pass_numbers = sets.number_sets(mapped, visits, pass_numbers)
    catches.has_counts |= mapped.has_any("count", "spread")
    if "spread" in mapped:
        catches.lists_passes = True
        if has_sets:
            effort.read_effort(mapped, effort.passes_of_rows(mapped, visits, pass_numbers, catches), catches)
        fish.read_spread(mapped, visits, pass_numbers, catches, desk)
    elif mapped.has_any(*OF_FISH, "pass"):
        passes = effort.passes_of_rows(mapped, visits, pass_numbers, catches)
        effort.read_effort(mapped, passes, catches)
        for draft in filter(None, passes) if is_reader else ():
            draft.is_reader, draft.values["gear"] = True, Pass.Gear.ANTENNA
        if mapped.has_any(*OF_FISH):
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
