"""A laboratory's list of ages, by the label of each sample."""

from collections import Counter

from apps.imports import ageing, traits, vocabulary
from apps.imports.kinds.base import Desk, Kind
from apps.imports.mapped import Mapped
from apps.imports.plan import Tally
from apps.imports.vocabulary import Field
from fishproj.tables.sheet import squash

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


def _fits(mapped: Mapped, _: Desk) -> bool:
    """A table that says where and when each fish was caught is one of fish instead."""
    is_placed = all(
        any(field.rank(name) is not None for name in mapped.unread)
        for field in (vocabulary.SITE, vocabulary.DATE)
    )
    return "sample" in mapped and mapped.has_any(*(field.name for field in ageing.FIELDS)) and not is_placed


def _plan(sheets: list[Mapped], desk: Desk) -> None:
    counts: Counter[int | None] = Counter()
    for mapped in sheets:
        labels, structures = mapped.texts("sample", 60), mapped.texts("structure")
        mapped.require("sample", labels)
        if not any(label.casefold() in desk.laboratory.by_label for label in labels):
            message = (
                "No sample of the project has any of these labels. "
                "Import the fish with this list, or before it. "
                "To keep the list by itself, say that it is a table of outside figures."
            )
            mapped.inquiry.error("no-samples", message, mapped.at(None, "sample"))
            continue
        for index, ages in enumerate(ageing.read_ages(mapped)):
            samples = desk.laboratory.by_label.get(labels[index].casefold(), [])
            if ages and len({sample.catch_id or sample.carcass_id for sample in samples}) == 1:
                stated = (one for one in samples if squash(one.kind)[:5] == squash(structures[index])[:5])
                desk.laboratory.age(next(stated, samples[0]), ages)
                counts.update(parts.get("years") for parts in [ages.final] if parts)
            elif ages:
                message = (
                    "Samples of several fish have this label." if samples else "No sample has this label."
                )
                mapped.inquiry.error("unknown-sample", message, mapped.at(index, "sample"))
    rows: list[list[str | int | None]] = [
        [str(age), counts[age]] for age in sorted(a for a in counts if a is not None)
    ]
    desk.plan.tallies += [Tally("Final ages", ["Years", "Fish"], rows)] if rows else []


KIND = Kind("ages", "Ages, by sample", FIELDS, _fits, _plan)
