"""Names that mean different things in different tables, and columns that matter but have no known name."""

import re
from itertools import pairwise
from statistics import median

from apps.imports.inquiry import YES_OR_NO
from apps.imports.kinds.base import Desk
from apps.imports.kinds.catches import headings, neon, registries
from apps.imports.kinds.catches.details import TAG_FIELDS
from apps.imports.mapped import Mapped
from apps.imports.mapping import ask_for_column, reassign
from apps.surveys.models import Design
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import squash

OF_FISH = ("species", "count", "spread", "length", "weight", *TAG_FIELDS)
_COUNT_WORDS = re.compile("count|catch|caught|num|total|qty|fish|abund|indiv|^n")
_SURELY_COUNTS = re.compile("count(?!r?y)|catch(?!ment|.*id$)|caught|measured|total|qty|fish$")
_SERIAL_WORDS = re.compile("id$|specimen|serial|photo|sample|tag|row|page|line")
MOST_PASSES_LIKELY = 12


def refine(mapped: Mapped, desk: Desk) -> None:
    """Correct the proposed mapping by what the columns hold, and by what stands beside them."""
    neon.complete(mapped)
    registries.complete(mapped)
    _refine_counts(mapped, desk)
    _refine_sizes(mapped)

    def is_named(field: str, *names: str) -> bool:
        return squash(mapped.column(field)) in names

    def has_figures(field: str) -> bool:
        return field in mapped and bool(mapped.figures(mapped.column(field)))

    if is_named("start_time", "time"):
        # Plain figures under "time" may as well be seconds of effort.
        is_clock = all(":" in text or len(text) == 4 for text in mapped.distinct("start_time"))
        if not is_clock or mapped.has_any(*TAG_FIELDS):
            reassign(mapped, "start_time", "time" if is_clock else None)
    if has_figures("event"):
        reassign(mapped, "event", "occasion")
    if is_named("pass", "run") and not any(
        headings.parse(text).pass_number for text in mapped.distinct("pass")
    ):
        is_marking = {squash(text)[:1] for text in mapped.distinct("pass")} == {"m", "r"}
        reassign(mapped, "pass", "pass" if is_marking else None)
    if "visit" in mapped and _is_finer_than_a_visit(mapped):
        reassign(mapped, "visit", None)
    if "sample" not in mapped and (
        mapped.has_any("count", "spread") or "+" in "".join(mapped.distinct("age"))
    ):
        # An age that a crew judges on the bank, such as 0+, is a class and not a reading of a sample.
        reassign(mapped, "age", "size_class")
    if not mapped.has_any("length", "sample") or not all(map(mapped.figures, mapped.columns("reading"))):
        reassign(mapped, "reading", None)


def _refine_counts(mapped: Mapped, desk: Desk) -> None:
    if squash(mapped.column("count")) in ("frequency", "freq") and mapped.has_any(
        "volts", "seconds", "duty_cycle"
    ):
        reassign(mapped, "count", "hertz")
    if mapped.column("count").casefold() == "measured" and not mapped.figures(mapped.column("count")):
        reassign(mapped, "count", None)
    if not mapped.has_any("count", "length", "weight"):
        reassign(mapped, "further", "count")
    if squash(mapped.column("count")).startswith("total") and "further" in mapped:
        reassign(mapped, "further", None)
    column = mapped.column("count")
    is_vague = squash(column) in ("n", "no", "num", "number", "catch") and column not in mapped.fixed
    if is_vague and mapped.has_any("length", "weight", *TAG_FIELDS) and _is_serial(mapped, column):
        text = (
            f"“{column}” runs {', '.join(mapped.distinct('count')[:4])}. "
            "Does it number the fish, or count them?"
        )
        choices = {"numbers": "It numbers them: each row is one fish", "counts": "It counts them"}
        assumed = "numbers" if len(mapped.distinct("count")) > 4 else ""
        if mapped.inquiry.ask(mapped.key("numbering"), text, choices, assumed=assumed) != "counts":
            reassign(mapped, "count", None)
            mapped.fixed.add(column)
    if "spread" not in mapped:
        headings.find_spread_columns(mapped, desk)
    if "spread" not in mapped:
        reassign(mapped, "estimate", None)


def _refine_sizes(mapped: Mapped) -> None:
    if squash(mapped.column("length")) in ("length", "len") and _is_length_of_site(mapped):
        reassign(mapped, "length", "site_length")
    elif (
        squash(mapped.column("site_length")) == "length"
        and "length" not in mapped
        and not _is_length_of_site(mapped)
    ):
        reassign(mapped, "site_length", "length")
    if squash(mapped.column("area")) == "area" and mapped.distinct("area"):
        # Words or small figures under "area" name a district.
        figures = list(mapped.figures(mapped.column("area")).values())
        if not figures or (median(figures) < 10 and not any(figure % 1 for figure in figures)):
            reassign(mapped, "area", None)


def _is_serial(mapped: Mapped, column: str) -> bool:
    cells = [int(cell) for cell in mapped.sheet.columns[column][:5000] if cell.isdecimal() and len(cell) < 12]
    steps = sum(later == earlier + 1 for earlier, later in pairwise(cells))
    is_unique = len(set(cells)) == len(mapped) > 20
    return is_unique or (steps >= 2 and steps > 0.6 * (len(cells) - 1))


def _is_finer_than_a_visit(mapped: Mapped) -> bool:
    """An "event" or "sample" may be a pass or a fish. Taken for a visit, it would break the visits up."""
    labels = mapped.sheet.columns[mapped.column("visit")]
    if "pass" in mapped and len(mapped.distinct("pass")) > 1:
        passes = mapped.sheet.columns[mapped.column("pass")]
        return len(set(zip(labels, passes, strict=True))) == len(set(labels))
    is_of_single_fish = mapped.has_any("length", "weight", *TAG_FIELDS) and "count" not in mapped
    return is_of_single_fish and len(set(labels)) > 0.9 * len(labels) > 2 and "date" in mapped


def _is_length_of_site(mapped: Mapped) -> bool:
    """A bare "length" is the site's in a table of counts where it never varies within a visit."""
    placing = map(mapped.column, ("river", "section", "site", "visit", "date", "year"))
    columns = [mapped.sheet.columns[name] for name in placing if name]
    lengths = mapped.sheet.columns[mapped.column("length") or mapped.column("site_length")]
    visits = len(set(zip(*columns, strict=True))) or 1
    if not mapped.has_any("count", "spread"):
        is_of_fish = mapped.has_any("species", "weight", "size_class", "sex", "age", *TAG_FIELDS)
        return not is_of_fish and "pass" not in mapped and visits == len(mapped)
    is_constant = len(set(zip(lengths, *columns, strict=True))) == visits
    return is_constant and (
        "spread" in mapped or (visits < len(mapped) and set(mapped.distinct("count")) != {"1"})
    )


def ask_for_unnamed(mapped: Mapped, design: str, *, alone: bool) -> None:
    """An unread column of counts or passes would give a plausible wrong catch, so doubt is a question."""
    if registries.is_reader(mapped):
        return
    whole = [name for name in mapped.unread if mapped.holds_whole_numbers(name)]
    by_species = any(headings.parse(column).species for column in mapped.columns("spread"))
    for name in whole if by_species or (alone and not mapped.has_any(*OF_FISH)) else ():
        text = f"Does “{name}” hold numbers of fish? It has {', '.join(mapped.distinct(column=name)[:4])}."
        if mapped.inquiry.ask(mapped.key("counts-fish", name), text, YES_OR_NO) == "yes":
            mapped.meanings[name] = "spread"
    if not mapped.has_any(*OF_FISH):
        return
    if not mapped.has_any("count", "spread"):
        if mapped.has_any("length", "weight", *TAG_FIELDS):
            named = [
                name
                for name in whole
                if _COUNT_WORDS.search(squash(name)) and not _SERIAL_WORDS.search(squash(name))
            ]
            whole = [name for name in named if not _is_serial(mapped, name)]
        else:
            # Figures with decimals, or with slips, may still be the catch.
            whole = [name for name in mapped.unread if mapped.figures(name)]
        ask_for_column(mapped, "count", whole, "each row is one fish")
    for name in mapped.unread if "count" in mapped else ():
        if _SURELY_COUNTS.search(squash(name)) and mapped.holds_whole_numbers(name):
            message = (
                f"This column is not read: the catch is “{mapped.column('count')}”. "
                "If it holds further fish, say so."
            )
            mapped.inquiry.warn("unread-count", message, mapped.at(column=name))
    if not by_species and not mapped.inquiry.given(mapped.key("species")):
        named = [name for name in mapped.unread if _may_name_species(mapped, name)]
        if not any(headings.parse(column).species for column in mapped.columns("spread")):
            ask_for_column(mapped, "species", named, "the fish are all of one species")
    has_passes = "pass" in mapped or any(
        headings.parse(name).pass_number for name in mapped.columns("spread")
    )
    if design == Design.REMOVAL and not has_passes:
        reassign(mapped, "occasion", None)
        ask_for_column(
            mapped,
            "pass",
            [name for name in mapped.unread if _may_number_passes(mapped, name)],
            "every visit had one pass",
        )
        if "pass" not in mapped:
            mapped.inquiry.warn("one-pass", "No column gives the pass, so each visit has one.", mapped.at())


def _may_name_species(mapped: Mapped, column: str) -> bool:
    texts = mapped.distinct(column=column)
    return 1 < len(texts) < 300 and not any(
        dates.readings(text) or numbers.readings(text) for text in texts[:20]
    )


def _may_number_passes(mapped: Mapped, column: str) -> bool:
    texts = mapped.distinct(column=column)
    return 1 < len(texts) <= MOST_PASSES_LIKELY and any(
        headings.parse(text).pass_number == 1 for text in texts
    )
