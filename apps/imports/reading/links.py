"""Linked tables: a table of fish takes its site, date and pass from the row that its key points to."""

import re

from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from fishproj.tables import dates
from fishproj.tables.sheet import is_missing, squash

PLACE = ("river", "section", "site")
IDENTITY = (*PLACE, "survey", "visit", "date", "year", "month", "day", "pass")
# What holds for every site of a day's survey.
_SHARED = ("crew", "occasion", "visibility", "turbidity", "temperature", "conductivity", "permit")
_KEY = re.compile(r".*(id|key|code|no|number|nr|ref)")


def link(child: Table, parents: list[Table]) -> None:
    """Join the child to the first of these that it has a key for. List the finest parents first."""
    for parent in parents:
        if parent is not child and (keys := _keys(child, parent)):
            own, theirs = min(keys, key=lambda pair: parent.meanings.get(pair[1]) in PLACE)
            by_place = parent.meanings.get(theirs) in PLACE or child.meanings.get(own) in PLACE
            _inherit(child, own, parent, theirs, by_place)
            if not by_place:
                return
    if not child.has_any(*PLACE) or not child.has_any("date", "year"):
        _link_by_values(child, [parent for parent in parents if parent is not child])


def _link_by_values(child: Table, parents: list[Table]) -> None:
    """A key may have another name in each table. Figures can also match by chance, so a person is asked."""
    for parent in parents:
        for theirs in [*parent.columns("visit"), *parent.unread]:
            values = {text.casefold() for text in parent.distinct(column=theirs)}
            for own in [*child.columns("visit"), *child.unread] if len(values) == len(parent) else ():
                used = {text.casefold() for text in child.distinct(column=own)}
                if not used or len(used & values) < max(0.9 * len(used), min(2, len(values))):
                    continue
                text = f"Is “{own}” in {child.source} the “{theirs}” of {parent.source}? Their values match."
                is_telling = not any(one.isdecimal() and len(one) < 2 for one in used)
                is_named = all(_KEY.fullmatch(squash(name)) for name in (own, theirs))
                key, suggested = child.key("same-key", f"{own}:{theirs}"), "yes" * (is_telling and is_named)
                if child.inquiry.ask(key, text, YES_OR_NO, suggested=suggested) != "no":
                    _inherit(child, own, parent, theirs, by_place=False)
                    parent.fixed.add(theirs)
                    return


def _keys(child: Table, parent: Table) -> list[tuple[str, str]]:
    keys = []
    for theirs in parent.sheet.columns:
        meaning = parent.meanings.get(theirs, "")
        is_key = meaning in ("site", "visit") or (meaning in ("", *PLACE) and _KEY.fullmatch(squash(theirs)))
        for own in child.sheet.columns if is_key else ():
            stem = squash(own).removesuffix("id")
            if squash(theirs) == "id":
                is_named = (
                    stem != squash(own)
                    and len(stem) > 2
                    and stem in squash(parent.sheet.title or parent.source)
                )
            else:
                is_named = squash(own) == squash(theirs) or child.meanings.get(own) == meaning != ""
            if not is_named or child.meanings.get(own, "") not in ("", "visit", "pass", *PLACE):
                continue
            values = {text.casefold() for text in parent.distinct(column=theirs)}
            used = {text.casefold() for text in child.distinct(column=own)}
            # A table that can place its own rows is joined only by what is plainly a key to the other.
            needs_it = not child.has_any(*PLACE) or not child.has_any("date", "year")
            is_plain = (
                meaning or needs_it or re.search("visit|event|pass|reach|site|survey|sampl", squash(own))
            )
            if len(values) == len(parent) and is_plain and 2 * len(used & values) >= len(used) > 0:
                keys.append((own, theirs))
    return keys


def _inherit(child: Table, own: str, parent: Table, theirs: str, by_place: bool) -> None:
    parent.fill_down(*PLACE, "date")
    index_of = {text.casefold(): index for index, text in enumerate(parent.sheet.columns[theirs])}
    orphans = {text for text in set(child.sheet.columns[own]) if text.casefold() not in index_of}
    is_dated = child.has_any("date", "year")
    wanted = [
        field
        for field in (PLACE if by_place and is_dated else IDENTITY)
        if field in parent and field in child.fields
    ]
    wanted = [field for field in wanted if not (by_place and field == "pass")]
    if by_place and orphans and (is_dated or "date" not in parent) and parent.meanings.get(theirs) == "site":
        message = f"{parent.source} does not list this site."
        child.report_cells(own, dict.fromkeys(orphans, message), "warning", "unlisted-site")
        return
    message = f"No row of {parent.source} has this under “{theirs}”."
    child.report_cells(own, dict.fromkeys(orphans, message), "error", "no-parent")
    unlinked = {index for index, text in enumerate(child.sheet.columns[own]) if text in orphans}
    child.drop_rows(unlinked, f"Links to no row of {parent.source}")
    rows = [index_of[text.casefold()] for text in child.sheet.columns[own]]
    parent.linked_rows.update(parent.sheet.row_numbers[row] for row in set(rows))
    if not by_place:
        child.meanings.pop(child.column("visit"), None)
    if not by_place and "site" in child and "site" not in parent and "pass" not in parent:
        # As visits of their own, the parent's rows would pass for ones that found no fish.
        parent.only_lends = True
        parent.mark_stored(set(rows))
        parent.account.set_aside_the_rest("Names no site, and no row links to it")
        wanted += [field for field in _SHARED if field in parent and field not in child]
    for field in wanted:
        cells = list(map(parent.sheet.columns[parent.column(field)].__getitem__, rows))
        if field in ("pass", "date") and field in child and child.column(field) != own:
            _compare(child, field, cells, parent)
        child.derive(field, name := f"{parent.column(field)} in {parent.source}", cells)
        if parent.distinct(field) and (unit := parent.fields[field].unit_in(parent.column(field))):
            child.units[name] = unit
    child.fixed.add(own)
    for table, key, other in ((child, own, parent), (parent, theirs, child)):
        if key not in table.meanings and key not in table.superseded:
            table.account.columns_aside[key] = f"Links the rows to {other.source}"
    child.inquiry.note("linked", f"This links each row to {parent.source}.", child.at(column=own))


def _compare(child: Table, field: str, theirs: list[str], parent: Table) -> None:
    def days(text: str) -> set[object]:
        return {moment.date() for moment in dates.readings(text).values()}

    pairs = list(zip(child.sheet.columns[child.column(field)], theirs, strict=True))
    differing = {
        (own, other)
        for own, other in set(pairs)
        if own != other and not is_missing(own) and not days(own) & days(other)
    }
    for index, pair in enumerate(pairs if differing else ()):
        if pair in differing:
            message = f"The row that this links to in {parent.source} has {pair[1]}, and that is what counts."
            child.inquiry.warn("link-differs", message, child.at(index, field))
