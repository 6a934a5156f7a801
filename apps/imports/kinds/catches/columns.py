"""Names that mean different things in different tables, and columns that matter but have no known name."""

import re
from itertools import pairwise
from statistics import median

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches import headings, neon, numbered, registries
from apps.imports.kinds.catches.details import TAG_FIELDS
from apps.imports.reading.headers import ask_for_column, reassign
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from apps.surveys.models import Design
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import squash

OF_FISH = ("species", "count", "spread", "length", "weight", *TAG_FIELDS)
_COUNT_WORDS = re.compile("count|catch|caught|num|total|qty|fish|abund|indiv|^n")
_SURELY_COUNTS = re.compile("count(?!r?y)|catch(?!ment|.*id$)|caught|measured|total|qty|fish$")
_SERIAL_WORDS = re.compile("id$|specimen|serial|photo|sample|tag|row|page|line")
_BARE_LENGTHS = ("length", "len", "longueur", "longitud", "lange", "laenge", "lengde", "langd")
MOST_PASSES_LIKELY = 12


def refine(table: Table, context: Context) -> None:
    """Correct the proposed mapping by what the columns hold, and by what stands beside them."""
    neon.complete(table)
    registries.complete(table)
    _refine_counts(table, context)
    _refine_sizes(table)

    def is_named(field: str, *names: str) -> bool:
        return squash(table.column(field)) in names

    def has_figures(field: str) -> bool:
        return field in table and bool(table.figures(table.column(field)))

    if is_named("start_time", "time"):
        # Plain figures under "time" may as well be seconds of effort.
        is_clock = all(":" in text or len(text) == 4 for text in table.distinct("start_time"))
        if not is_clock or table.has_any(*TAG_FIELDS):
            reassign(table, "start_time", "time" if is_clock else None)
    if has_figures("event"):
        reassign(table, "event", "occasion")
    if is_named("pass", "run") and not any(
        headings.parse(text).pass_number for text in table.distinct("pass")
    ):
        is_marking = {squash(text)[:1] for text in table.distinct("pass")} == {"m", "r"}
        reassign(table, "pass", "pass" if is_marking else None)
    if "visit" in table and _is_finer_than_a_visit(table):
        reassign(table, "visit", None)
    if "sample" not in table and (table.has_any("count", "spread") or "+" in "".join(table.distinct("age"))):
        # An age that a crew judges on the bank, such as 0+, is a class and not a reading of a sample.
        reassign(table, "age", "size_class")
    if not table.has_any("length", "sample") or not all(map(table.figures, table.columns("reading"))):
        reassign(table, "reading", None)


def _refine_counts(table: Table, context: Context) -> None:
    if squash(table.column("count")) in ("frequency", "freq") and table.has_any(
        "volts", "seconds", "duty_cycle"
    ):
        reassign(table, "count", "hertz")
    if table.column("count").casefold() == "measured" and not table.figures(table.column("count")):
        reassign(table, "count", None)
    if not table.has_any("count", "length", "weight"):
        reassign(table, "further", "count")
    if squash(table.column("count")).startswith("total") and "further" in table:
        reassign(table, "further", None)
    column = table.column("count")
    is_vague = squash(column) in ("n", "no", "num", "number", "catch") and column not in table.fixed
    if is_vague and table.has_any("length", "weight", *TAG_FIELDS) and _is_serial(table, column):
        text = (
            f"“{column}” runs {', '.join(table.distinct('count')[:4])}. "
            "Does it number the fish, or count them?"
        )
        choices = {"numbers": "It numbers them: each row is one fish", "counts": "It counts them"}
        assumed = "numbers" if len(table.distinct("count")) > 4 else ""
        if table.inquiry.ask(table.key("numbering"), text, choices, assumed=assumed) != "counts":
            reassign(table, "count", None)
            table.fixed.add(column)
    if "spread" not in table:
        headings.find_spread_columns(table, context)
    numbered.find_passes(table, context)
    if "spread" not in table:
        reassign(table, "estimate", None)


def _refine_sizes(table: Table) -> None:
    if squash(table.column("length")) in _BARE_LENGTHS and _is_length_of_site(table):
        reassign(table, "length", "site_length")
    elif (
        squash(table.column("site_length")) in _BARE_LENGTHS
        and "length" not in table
        and not _is_length_of_site(table)
    ):
        reassign(table, "site_length", "length")
    if squash(table.column("area")) == "area" and table.distinct("area"):
        # Words or small figures under "area" name a district.
        figures = list(table.figures(table.column("area")).values())
        if not figures or (median(figures) < 10 and not any(figure % 1 for figure in figures)):
            reassign(table, "area", None)


def _is_serial(table: Table, column: str) -> bool:
    cells = [int(cell) for cell in table.sheet.columns[column][:5000] if cell.isdecimal() and len(cell) < 12]
    steps = sum(later == earlier + 1 for earlier, later in pairwise(cells))
    is_unique = len(set(cells)) == len(table) > 20
    return is_unique or (steps >= 2 and steps > 0.6 * (len(cells) - 1))


def _is_finer_than_a_visit(table: Table) -> bool:
    """An "event" or "sample" may be a pass or a fish. Taken for a visit, it would break the visits up."""
    labels = table.sheet.columns[table.column("visit")]
    if "pass" in table and len(table.distinct("pass")) > 1:
        passes = table.sheet.columns[table.column("pass")]
        return len(set(zip(labels, passes, strict=True))) == len(set(labels))
    is_of_single_fish = table.has_any("length", "weight", *TAG_FIELDS) and "count" not in table
    return is_of_single_fish and len(set(labels)) > 0.9 * len(labels) > 2 and "date" in table


def _is_length_of_site(table: Table) -> bool:
    """A bare "length" is the site's in a table of counts where it never varies within a visit."""
    placing = map(table.column, ("river", "section", "site", "visit", "date", "year"))
    columns = [table.sheet.columns[name] for name in placing if name]
    lengths = table.sheet.columns[table.column("length") or table.column("site_length")]
    visits = len(set(zip(*columns, strict=True))) or 1
    if not table.has_any("count", "spread"):
        is_of_fish = table.has_any("species", "weight", "size_class", "sex", "age", *TAG_FIELDS)
        return not is_of_fish and "pass" not in table and visits == len(table)
    is_constant = len(set(zip(lengths, *columns, strict=True))) == visits
    return is_constant and (
        "spread" in table or (visits < len(table) and set(table.distinct("count")) != {"1"})
    )


def ask_for_unnamed(table: Table, design: str, *, alone: bool) -> None:
    """An unread column of counts or passes would give a plausible wrong catch, so doubt is a question."""
    if registries.is_reader(table):
        return
    whole = [name for name in table.unread if table.holds_whole_numbers(name)]
    by_species = any(headings.of(table, column).species for column in table.columns("spread"))
    for name in whole if by_species or (alone and not table.has_any(*OF_FISH)) else ():
        text = f"Does “{name}” hold numbers of fish? It has {', '.join(table.distinct(column=name)[:4])}."
        if table.inquiry.ask(table.key("counts-fish", name), text, YES_OR_NO) == "yes":
            table.meanings[name] = "spread"
    if not table.has_any(*OF_FISH):
        return
    if not table.has_any("count", "spread"):
        if table.has_any("length", "weight", *TAG_FIELDS):
            named = [
                name
                for name in whole
                if _COUNT_WORDS.search(squash(name)) and not _SERIAL_WORDS.search(squash(name))
            ]
            whole = [name for name in named if not _is_serial(table, name)]
        else:
            # Figures with decimals, or with slips, may still be the catch.
            whole = [name for name in table.unread if table.figures(name)]
        ask_for_column(table, "count", whole, "each row is one fish")
    for name in table.unread if "count" in table else ():
        if _SURELY_COUNTS.search(squash(name)) and table.holds_whole_numbers(name):
            message = (
                f"This column is not read: the catch is “{table.column('count')}”. "
                "If it holds further fish, say so."
            )
            table.inquiry.warn("unread-count", message, table.at(column=name))
    if not by_species and not table.inquiry.given(table.key("species")):
        named = [name for name in table.unread if _may_name_species(table, name)]
        if not any(headings.of(table, column).species for column in table.columns("spread")):
            ask_for_column(table, "species", named, "the fish are all of one species")
    has_passes = "pass" in table or any(
        headings.of(table, name).pass_number for name in table.columns("spread")
    )
    if design == Design.REMOVAL and not has_passes:
        reassign(table, "occasion", None)
        ask_for_column(
            table,
            "pass",
            [name for name in table.unread if _may_number_passes(table, name)],
            "every visit had one pass",
        )
        if "pass" not in table:
            table.inquiry.warn("one-pass", "No column gives the pass, so each visit has one.", table.at())


def _may_name_species(table: Table, column: str) -> bool:
    texts = table.distinct(column=column)
    return 1 < len(texts) < 300 and not any(
        dates.readings(text) or numbers.readings(text) for text in texts[:20]
    )


def _may_number_passes(table: Table, column: str) -> bool:
    texts = table.distinct(column=column)
    return 1 < len(texts) <= MOST_PASSES_LIKELY and any(
        headings.parse(text).pass_number == 1 for text in texts
    )
