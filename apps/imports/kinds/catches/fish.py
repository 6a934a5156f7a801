"""The fish in a table's rows: one a row, counted, or spread over columns."""

import re
from collections import Counter

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches import details, effort, headings, portions, registries
from apps.imports.kinds.catches.drafts import RELEASED, SEEN, Catches, Fish, PassDraft
from apps.imports.kinds.catches.fates import read_fates
from apps.imports.matching.visits import VisitDraft, in_order
from apps.imports.reading.headers import reassign
from apps.imports.reading.table import Table
from apps.imports.values import running, sizes
from apps.imports.values.classes import read_classes
from apps.rivers.models import Species
from apps.surveys.models import Design
from fishproj.tables.sheet import is_missing

_ESTIMATED = dict.fromkeys(("estimated", "estimate", "est", "y", "yes", "true", "1"), True) | dict.fromkeys(
    ("actual", "counted", "count", "exact", "n", "no", "false", "0"), False
)


def read_listed(table: Table, passes: list[PassDraft | None], catches: Catches, context: Context) -> None:
    """Long form, or one row a fish."""
    is_reader = registries.is_reader(table)
    species = registries.species_by_tag(table, context) if is_reader else _species(table, context)
    lengths, kinds = sizes.read_lengths(table, species, by_wading=catches.design == Design.REMOVAL)
    weights = sizes.read_weights(table, lengths)
    counts = _counts(table, species)
    if "count" in table and not any(lengths):
        visits = [one.visit if one else None for one in passes]
        order = in_order(visits, [one.number if one else None for one in passes])
        counts = running.own_counts(table, counts, order)
    weights = _weights_of_one(table, weights, counts)
    classes, notes = _classes(table, counts), table.notes()
    fates, mark_events = ([SEEN] * len(table), []) if is_reader else read_fates(table, catches)
    shares, noted = portions.read_portions(table, counts), details.read_details(table)
    for index, event in enumerate(mark_events):
        if event:
            noted[index] = details.with_mark(noted[index], event)
    for one, found in zip(species, noted, strict=True):
        for mark in found.marks if found else ():
            if is_reader:
                mark.event = details.SEEN
            elif one:
                context.tagged_species[mark.code] = one
    estimated = table.choices("estimated", _ESTIMATED)
    further, seen = table.whole_numbers("further"), table.whole_numbers("seen")
    named = table.sheet.columns.get(table.column("species"))
    for index, (draft, one, count) in enumerate(zip(passes, species, counts, strict=True)):
        if draft is None:
            continue
        if one and (missed := seen[index]):
            row = table.sheet.row_numbers[index]
            draft.fish.append(
                Fish(one, classes[index], missed, None, None, SEEN, "", False, "", table.source, row)
            )
        if more := further[index]:
            draft.is_attested = True
            if one is None:
                table.inquiry.error("no-species", "These fish have no species.", table.at(index, "further"))
                continue
            row = table.sheet.row_numbers[index]
            fate = SEEN if fates[index] == SEEN else RELEASED
            draft.fish.append(
                Fish(one, classes[index], more, None, None, fate, "", False, "", table.source, row)
            )
            is_bare = not (lengths[index] or weights[index] or noted[index])
            if is_bare and (count is None or "count" not in table):
                continue
        says_no_fish = not one and named and not is_missing(named[index])
        if count is None and not says_no_fish and is_missing((at := table.at(index, "count")).value or ""):
            draft.blanks.append((one, at))
            continue
        draft.is_attested = True
        if one is None or count is None:
            if lengths[index] or weights[index] or (count and "count" in table):
                table.inquiry.error("no-species", "These fish have no species.", table.at(index, "species"))
            continue
        fish = Fish(
            one,
            classes[index],
            count,
            lengths[index],
            weights[index],
            fates[index],
            kinds[index],
            bool(estimated[index]),
            notes[index],
            table.source,
            table.sheet.row_numbers[index],
            noted[index],
        )
        if fish.details and any(mark.is_test for mark in fish.details.marks):
            table.inquiry.warn(
                "test-tag", "This is a test tag, not a fish. It is left out.", table.at(index, "tag")
            )
            table.set_aside_rows([index], "A test tag")
        elif is_reader and not (fish.details and fish.details.marks):
            table.inquiry.note("no-tag", "This row has no tag. It is left out.", table.at(index))
            table.set_aside_rows([index], "A read with no tag")
        else:
            draft.fish += portions.split(fish, index, shares, draft) if shares else [fish]
    if "count" not in table and not table.has_any("length", "weight", *details.TAG_FIELDS):
        table.inquiry.warn(
            "one-fish-a-row", "No column gives a count or a size, so each row is one fish.", table.at()
        )
    if "count" in table and not any(lengths):
        _look_for_repeats(table)


def read_spread(
    table: Table,
    visits: list[VisitDraft | None],
    numbers: list[int | None],
    catches: Catches,
    context: Context,
) -> None:
    columns = {column: headings.of(table, column) for column in table.columns("spread")}
    in_rows: list[Species | None] = (
        [None] * len(table)
        if all(heading.species for heading in columns.values())
        else _species(table, context)
    )
    classes, notes = read_classes(table, "size_class"), table.notes()
    fates, mark_events = read_fates(table, catches)
    lengths, kinds = sizes.read_lengths(table, in_rows)
    reassign(table, "weight", None)
    sums = [0] * len(table)
    for column, heading in columns.items():
        in_heading = (
            context.species.find(heading.species, table.at(column=column)) if heading.species else None
        )
        counts = table.whole_numbers("spread", column=column)
        for index, (visit, count) in enumerate(zip(visits, counts, strict=True)):
            if not visit or not (number := heading.pass_number or numbers[index]):
                continue
            at, species = table.at(index, column=column), in_heading or in_rows[index]
            draft = catches.pass_of(visit, number, at)
            if count is None and is_missing(at.value or ""):
                draft.blanks.append((species, at))
                continue
            draft.is_attested = True
            if species and count is not None:
                size_class = (heading.size_class or classes[index])[:60]
                row = table.sheet.row_numbers[index]
                draft.fish.append(
                    Fish(
                        species,
                        size_class,
                        count,
                        lengths[index],
                        None,
                        fates[index],
                        kinds[index],
                        False,
                        notes[index],
                        table.source,
                        row,
                        details.with_mark(None, mark_events[index]) if mark_events[index] and count else None,
                    )
                )
                sums[index] += count
            elif count:
                table.inquiry.error("no-species", "These fish have no species.", at)
    _compare_with_sums(table, sums)
    _look_for_repeats(table)
    if not any(heading.pass_number for heading in columns.values()):
        effort.read_effort(table, effort.passes_of_rows(table, visits, numbers, catches), catches)


def _species(table: Table, context: Context) -> list[Species | None]:
    if "species" not in table:
        is_open = table.inquiry.is_open(table.key("species-column"))
        return [Species(name="Not yet known") if is_open else context.species.of_sheet(table)] * len(table)
    cells = table.sheet.columns[table.column("species")]
    if "" in cells or '"' in cells:
        fish_columns = [
            name for field in ("length", "weight", "count", "spread") for name in table.columns(field)
        ]
        unnamed = (index for index, cell in enumerate(cells) if cell in ("", '"'))
        if any(table.sheet.columns[name][index].strip("0") for index in unnamed for name in fish_columns):
            table.fill_down("species")
    return context.species.column(table)


def _counts(table: Table, species: list[Species | None]) -> list[int | None]:
    if "count" not in table:
        return [1] * len(table)
    counts = table.whole_numbers("count")
    # Where measured and counted fish share a table, the measured ones often have no count.
    for column in (name for field in ("length", "weight", "tag") for name in table.columns(field)):
        for index, text in enumerate(table.sheet.columns[column] if None in counts else ()):
            if counts[index] is None and species[index] and not is_missing(text):
                counts[index] = 1
    return counts


def _classes(table: Table, counts: list[int | None]) -> list[str]:
    classes = read_classes(table, "size_class")
    # Beside a count of 0, a class of 0 is a way of writing "none".
    if "0" in classes and not any(count for name, count in zip(classes, counts, strict=True) if name == "0"):
        return ["" if name == "0" else name for name in classes]
    return classes


def _weights_of_one(
    table: Table, weights: list[float | None], counts: list[int | None]
) -> list[float | None]:
    column = table.column("weight")
    batches = [index for index, count in enumerate(counts) if count and count > 1 and weights[index]]
    if batches and not re.search("mean|av", column.casefold()):
        at = table.at(batches[0], "weight")
        text = (
            f'{at.source}, row {at.row}, has {counts[batches[0]]} fish and "{at.value}" under '
            f'"{column}". Whose weight is it?'
        )
        if (
            table.inquiry.ask(
                table.key("weights"), text, {"each": "Each fish's", "all": "All of them together"}
            )
            == "all"
        ):
            weights = [
                weight / count if weight and count else weight
                for weight, count in zip(weights, counts, strict=True)
            ]
    if "batch_weight" in table:
        together = zip(weights, table.measures("batch_weight"), counts, strict=True)
        weights = [
            weight or (batch / count if batch and count else None) for weight, batch, count in together
        ]
    return weights


def _compare_with_sums(table: Table, sums: list[int]) -> None:
    for field in ("row_total", "estimate"):
        figures = table.figures(table.column(field)) if field in table else {}
        for index, text in enumerate(table.sheet.columns[table.column(field)] if figures else ()):
            if text in figures and field == "row_total" and figures[text] != sums[index]:
                message = f"The row's counts add up to {sums[index]:,}, and those are what is imported."
                table.inquiry.warn("total-differs", message, table.at(index, field))
            elif text in figures and field == "estimate" and figures[text] < sums[index]:
                message = (
                    f"This estimate is below the row's own catch of {sums[index]:,}. One of them is wrong."
                )
                table.inquiry.warn("estimate-below-catch", message, table.at(index, field))


def _look_for_repeats(table: Table) -> None:
    """Two fish may be alike, but two equal counts of one thing are more likely one, entered twice."""
    columns = list(table.sheet.columns.values())
    repeated = {key for key, times in Counter(map(hash, zip(*columns, strict=True))).items() if times > 1}
    counts = [table.sheet.columns[name] for name in table.columns("count") + table.columns("spread")]
    first: dict[tuple[str, ...], int] = {}
    for index, row in enumerate(zip(*columns, strict=True) if repeated else ()):
        if hash(row) not in repeated or first.setdefault(row, index) == index:
            continue
        if any(cells[index] not in ("0", "1") and not is_missing(cells[index]) for cells in counts):
            message = f"This row repeats row {table.sheet.row_numbers[first[row]]}. Both are counted."
            table.inquiry.warn("repeated-row", message, table.at(index))
