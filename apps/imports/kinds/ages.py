"""A laboratory's list of ages, by the label of each sample."""

from collections import Counter

from apps.imports.kinds.base import Context, Kind
from apps.imports.matching import ageing
from apps.imports.matching.plan import Tally
from apps.imports.reading.table import Table
from apps.imports.values import traits
from fishproj.tables import vocabulary
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

FIELDS = (
    Field(
        "sample",
        traits.SAMPLE.label,
        f"{traits.SAMPLE.synonyms} {{sample,fish,specimen}}{{id,no,number,}} id",
    ),
    Field("reader", "Reader", "{reader,ager,readby,agedby}{,name,id}"),
    Field("structure", "Scales, otolith or fin ray", "structure sampletype"),
    *ageing.FIELDS,
)


def _fits(table: Table, _: Context) -> bool:
    """A table that says where and when each fish was caught is one of fish instead."""
    is_placed = all(
        any(field.rank(name) is not None for name in table.unread)
        for field in (vocabulary.SITE, vocabulary.DATE)
    )
    return "sample" in table and table.has_any(*(field.name for field in ageing.FIELDS)) and not is_placed


def _plan(sheets: list[Table], context: Context) -> None:
    counts: Counter[int | None] = Counter()
    for table in sheets:
        labels, structures = table.texts("sample", 60), table.texts("structure")
        table.require("sample", labels)
        if not any(label.casefold() in context.samples.by_label for label in labels):
            message = (
                "No sample of the project has any of these labels. "
                "Import the fish with this list, or before it. "
                "To keep the list by itself, say that it is a table of outside figures."
            )
            table.inquiry.error("no-samples", message, table.at(None, "sample"))
            continue
        for index, ages in enumerate(ageing.read_ages(table)):
            samples = context.samples.by_label.get(labels[index].casefold(), [])
            if ages and len({sample.catch_id or sample.carcass_id for sample in samples}) == 1:
                stated = (one for one in samples if squash(one.kind)[:5] == squash(structures[index])[:5])
                context.samples.age(next(stated, samples[0]), ages)
                table.mark_stored([index])
                counts.update(parts.get("years") for parts in [ages.final] if parts)
            elif ages:
                message = (
                    "Samples of several fish have this label." if samples else "No sample has this label."
                )
                table.inquiry.error("unknown-sample", message, table.at(index, "sample"))
            else:
                table.set_aside_rows([index], "Gives no age")
    rows: list[list[str | int | None]] = [
        [str(age), counts[age]] for age in sorted(a for a in counts if a is not None)
    ]
    context.plan.tallies += [Tally("Final ages", ["Years", "Fish"], rows)] if rows else []


KIND = Kind("ages", "Ages, by sample", FIELDS, _fits, _plan)
