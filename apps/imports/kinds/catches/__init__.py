"""Visits, passes and their catch: in long or wide form, one row a fish, or in linked tables."""

from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.catches import (
    accounting,
    again,
    columns,
    effort,
    evidence,
    fish,
    headings,
    implied,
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
from apps.imports.matching.visits import settle
from apps.imports.reading import links, repeats
from apps.imports.reading.account import ByRow
from apps.imports.reading.table import Table
from apps.imports.values.cells import tidy_values
from apps.rivers.models import Site
from apps.surveys.models import Design, Pass

_GEARS = {
    Design.SNORKEL.value: Pass.Gear.SNORKEL,
    Design.REDD.value: Pass.Gear.VISUAL,
    Design.CARCASS.value: Pass.Gear.VISUAL,
}
_SITE_KINDS = {Design.SNORKEL.value: Site.Kind.TRANSECT, Design.TRAP.value: Site.Kind.TRAP}


def _fits(table: Table, context: Context) -> bool:
    columns.refine(table, context)
    is_placed = table.has_any("site", "section", "river", "visit", "date", "pass")
    is_dated = table.has_any("date", "pass") and table.has_any("site", "section", "river", "visit")
    return (table.has_any(*OF_FISH) and (is_placed or "species" in table)) or is_dated


def _design(sheets: list[Table], context: Context) -> str:
    if context.holds("redds", "carcasses"):
        return context.spawning_design()
    if all(table.sheet.format == registries.PTAGIS or registries.is_reader(table) for table in sheets):
        return context.visits.design(Design, assumed=Design.TAGGING.value)
    words = " ".join(name for table in sheets for name in (table.source, *table.sheet.columns)).casefold()
    has_passes = any(table.has_any("pass", "spread") for table in sheets)
    likely = Design.SNORKEL if "snork" in words else Design.REMOVAL if has_passes else Design.CATCH_RATE
    return context.visits.design(Design, suggested=likely.value)


def _plan(sheets: list[Table], context: Context) -> None:
    catches = Catches(_design(sheets, context))
    sheets = sorted(
        sheets, key=lambda table: (table.has_any(*OF_FISH), registries.is_reader(table), "pass" in table)
    )
    for table in sheets:
        tidy_values(table)
        links.link(table, context.parents)
        if table.has_any(*OF_FISH):
            repeats.drop_joined_repeats(table)
        else:
            context.parents.insert(0, table)
    sheets = [table for table in sheets if not table.only_lends]
    for table in sheets:
        again.drop_abandoned_passes(table)
        evidence.settle_columns(table, catches, context)
        _read(table, catches, context)
    as_read = accounting.fish_by_row(catches, sheets)
    overlaps.settle_overlaps(catches, [table for table in sheets if table.has_any(*OF_FISH)], context.inquiry)
    if any(table.has_any(*OF_FISH) for table in sheets):
        _settle_empty_visits(catches, context, numbered=any("pass" in table for table in sheets))
    for draft in catches.all_passes() if catches.design in _GEARS else ():
        draft.values.setdefault("gear", _GEARS[catches.design])
    tagging.follow_tags(catches, context)
    implied.settle_implied_marks(catches, context)
    zeros.settle_zeros(catches, context.inquiry)
    merging.plan_records(catches, context)
    accounting.account_for(sheets, as_read, catches, context)
    summary.summarise(catches, context.plan)


def _settle_empty_visits(catches: Catches, context: Context, *, numbered: bool) -> None:
    """A listed visit with no row of fish either found none or was not fished."""
    for visit in context.visits.drafts.values():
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
                context.inquiry.ask("empty-visits", text, choices, suggested=zeros.ZERO, assumed=assumed)
                == zeros.ZERO
            ):
                catches.pass_of(visit, 1, visit.at).is_attested = True


def _read(table: Table, catches: Catches, context: Context) -> None:
    is_reader = registries.is_reader(table)
    if is_reader and "date" in table:
        registries.set_aside_reset_clocks(table)
    if catches.design == Design.REMOVAL:
        effort.join_passes_over_days(table)
    has_sets = catches.design == Design.CATCH_RATE and table.has_any(*OF_FISH) and not is_reader
    if has_sets:
        sets.join_nights(table)
    kind = _SITE_KINDS.get(catches.design, Site.Kind.REACH)
    visits = context.visits.of_rows(
        table, catches.design, kind, usual_site=registries.reader_name(table) if is_reader else ""
    )
    for listed in filter(None, visits) if not table.has_any(*OF_FISH) else ():
        listed.is_listed = True
    for visit, stated in zip(visits, table.whole_numbers("passes", 0, effort.MOST_PASSES), strict=True):
        if visit and stated:
            catches.passes_stated.setdefault(visit, stated)
            catches.passes.setdefault(visit, {})
    pass_numbers = effort.read_pass_numbers(table)
    pass_numbers[:] = again.number_recounts(table, visits, catches) or pass_numbers
    has_sets &= not any(headings.of(table, column).pass_number for column in table.columns("spread"))
    if has_sets:
        pass_numbers = sets.number_sets(table, visits, pass_numbers)
    catches.has_counts |= table.has_any("count", "spread")
    if "spread" in table:
        catches.lists_passes = True
        if has_sets:
            effort.read_effort(table, effort.passes_of_rows(table, visits, pass_numbers, catches), catches)
        fish.read_spread(table, visits, pass_numbers, catches, context)
    elif table.has_any(*OF_FISH, "pass"):
        passes = effort.passes_of_rows(table, visits, pass_numbers, catches)
        context.pass_numbers[table.source] = ByRow(table.sheet.row_numbers, pass_numbers)
        effort.read_effort(table, passes, catches)
        for draft in filter(None, passes) if is_reader else ():
            draft.is_reader, draft.values["gear"] = True, Pass.Gear.ANTENNA
        if table.has_any(*OF_FISH):
            fish.read_listed(table, passes, catches, context)
        else:
            catches.lists_passes = True
            settle(table, "notes", passes, "notes", table.notes())
            for draft in filter(None, passes):
                draft.is_attested = True
    else:
        settle(table, "notes", visits, "notes", table.notes())


KIND = Kind(
    "catches",
    "Visits, passes and fish",
    FIELDS,
    _fits,
    _plan,
    lambda sheet: neon.published_fields(sheet) or registries.published_fields(sheet),
)
