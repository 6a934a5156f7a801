"""Carcasses: one row for each, or for a tally of like ones. A tag that comes again is a recovery."""

from collections import Counter, defaultdict
from collections.abc import Container
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import TextChoices

from apps.ages.models import Sample
from apps.imports.kinds.base import Context, Kind
from apps.imports.kinds.spawning import batches, beside, examined, lasting, subjects
from apps.imports.matching import ageing
from apps.imports.matching.plan import Tally
from apps.imports.matching.visits import in_order
from apps.imports.reading.table import Table
from apps.imports.values import glossary, lookalikes, running, sizes, traits
from apps.imports.values.positions import read_positions
from apps.imports.values.tags import read_tags
from apps.spawning.models import Carcass, CarcassSighting
from apps.surveys.models import Catch
from fishproj.tables import vocabulary
from fishproj.tables.languages import TRUTHS
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

Action = CarcassSighting.Action

_SAMPLES = {
    Sample.Kind.SCALES.value: Field(
        "scales", "Whether scales were taken", "scale{,s}{,taken,collected,sample}"
    ),
    Sample.Kind.OTOLITH.value: Field("otolith", "Whether otoliths were taken", "otolith*"),
    Sample.Kind.TISSUE.value: Field(
        "tissue", "Whether tissue was taken", "{tissue,dna,genetic,genetics}{,taken,collected,sample} tis*"
    ),
    Sample.Kind.HEAD.value: Field(
        "head", "Whether the head was taken", "head{,taken,tak,collected,retained}"
    ),
}
FIELDS = (
    Field(
        "carcass", "Carcass's number or name", "carcass{id,no,number,name,code} carcass fish{id,no,number}"
    ),
    Field("count", "Number of carcasses", "{n,no,num,number,total,}{,of}carcasses carcasscount count n"),
    Field("tag", "Carcass tag", "{carcass,disc,disk,jaw,}tag{,id,no,number,code,applied}"),
    Field("pit", "PIT code", "pit{,tag}{,id,code,no,number}"),
    Field("action", "What was done with it", "action disposition fate"),
    Field("chopped", "Whether it was chopped", "chop{,ped}"),
    Field("freshness", "Fresh or decayed", "{carcass,}condition freshness decay"),
    Field("spawned", "Whether it had spawned", "spawn{ed,status,condition} spawning{status,condition}"),
    Field(
        "eggs",
        "Eggs retained",
        "{,pct,percent,prop,proportion,n,no,num,number}{,of}{egg,eggs}{retention,retained,remaining}"
        "{,pct,percent,prop,proportion,share,fraction,count,n,01} retainedeggs eggcount",
    ),
    Field("sample", "Sample's envelope or vial", f"sample{{id,no,number}} {traits.SAMPLE.synonyms}"),
    *_SAMPLES.values(),
    *ageing.FIELDS[:3],
    vocabulary.LENGTH,
    vocabulary.LENGTH_KIND,
    beside.LIVE,
    *(field for field in vocabulary.VISIT if field.name not in ("site_length", "width", "area")),
    vocabulary.SPECIES,
    traits.SEX,
    traits.ADIPOSE,
    traits.CLIPPED,
    vocabulary.NOTES,
)
_ACTIONS = glossary.meanings(
    tagged="tagged tag marked new",
    recovered="recovered recovery recaptured recapture recap",
    chopped="chopped chop cut removed",
    left="left untagged",
)
_FRESHNESS = glossary.meanings(
    fresh="fresh f cleareye frais fresco frisch fersk färsk",
    decayed="decayed nonfresh notfresh nf d old rotten decomposed "
    "décomposé descompuesto verwest råtten rutten",
    skeleton="skeleton skel s skin squelette esqueleto skelett skjelett",
)
_SPAWNED = glossary.meanings(
    yes="spawned spent yes y true 1 oui sí ja frayé desovado abgelaicht utgytt utlekt",
    partly="partly partial partially partiallyspawned",
    no="unspawned notspawned prespawn green no n false 0 non nein nei nej",
)
_OF_ONE = ("sex", "length", "spawned")
_OTHER_FIN = {"present": ("absent", "The fin was clipped")} | dict.fromkeys(
    ("absent", "partial"), ("present", "The fin was there")
)
_OTHER_STATE = {"yes": ("no", "She had not spawned"), "no": ("yes", "She had spawned")}


def _fits(table: Table, context: Context) -> bool:
    is_listed = table.has_any("carcass", "tag", *_OF_ONE)
    if not is_listed and subjects.counts_of(table, subjects.REDD_WORD):
        return False
    found = [name for name in subjects.counts_of(table, subjects.CARCASS_WORD) if not is_listed]
    if len(found) == 1 and "count" not in table:
        table.meanings[found[0]] = "count"
    beside.find_columns(table)
    is_named = any(
        subjects.CARCASS_WORD.search(squash(table.column(field)))
        for field in ("carcass", "count", "tag", "freshness")
    )
    is_titled = lasting.is_titled(table, subjects.CARCASS_WORD) and table.has_any("tag", "count", *_OF_ONE)
    is_opened = ("chopped" in table or "ret" in squash(table.column("eggs"))) and table.has_any(*_OF_ONE)
    return is_named or is_titled or is_opened or subjects.subject(table, context) == subjects.CARCASSES


def _plan(sheets: list[Table], context: Context) -> None:
    register = lasting.Register(Carcass, CarcassSighting, context)
    for carcass in register.stored:
        register.know(carcass, carcass.tag.casefold(), lasting.carcass_likeness(carcass))
    chops = context.plan.stored(CarcassSighting).filter(action=Action.CHOPPED)
    ended = set(chops.values_list("carcass", flat=True))
    others = beside.Beside(context)
    for table in sheets:
        _read(table, context, register, ended, others)
    others.plan()
    register.warn_of_rivals("carcasses")
    context.plan.totals["carcasses"] += sum(carcass.count for carcass in register.in_files)
    counts: Counter[tuple[str, ...]] = Counter()
    for one in register.in_files:
        counts[str(one.species or "Not known"), one.sex or "not known", one.adipose_fin or "not known"] += (
            one.count
        )
    rows: list[list[str | int | None]] = [[*key, count] for key, count in sorted(counts.items())]
    context.plan.tallies.append(Tally("Carcasses", ["Species", "Sex", "Adipose fin", "Carcasses"], rows))


def _read(
    table: Table,
    context: Context,
    register: lasting.Register[Carcass],
    ended: set[UUID],
    others: beside.Beside,
) -> None:
    """`ended` are the carcasses chopped so far, whose tags may be put on others."""
    visits, species = register.visits_of(table), lasting.species_of(table, context)
    others.read(table, visits, species)
    lookalikes.find_sizes_and_tags(table)
    lookalikes.ask_for_lengths(table)
    running.prefer_own_counts(table)
    counts = table.whole_numbers("count")
    if not table.has_any("carcass", "tag", "length"):
        counts = running.own_counts(table, counts, in_order(visits))
    positions, (lengths, length_kinds) = (
        read_positions(table, context.places.known),
        sizes.read_lengths(table, species),
    )
    sexes = _words(table, "sex", traits.SEXES, Catch.Sex)
    fins, spawned = traits.read_adipose_fins(table), _words(table, "spawned", _SPAWNED, Carcass.Spawned)
    fin_field, females = "clipped" if "clipped" in table else "adipose", [sex == "female" for sex in sexes]
    columns: dict[str, list[Any]] = {
        "species": species,
        "name": table.texts("carcass", 60),
        "count": [1 if count is None else count for count in counts],
        "tag": [tag.code if tag else "" for tag in read_tags(table, "tag")],
        "pit_code": [tag.code if tag else "" for tag in read_tags(table, "pit")],
        "sex": sexes,
        "adipose_fin": examined.fill_blanks(table, fin_field, fins, _OTHER_FIN, [True] * len(table)),
        "spawned": examined.fill_blanks(table, "spawned", spawned, _OTHER_STATE, females),
        "egg_retention_percent": examined.read_egg_retention(table),
        "length_mm": lengths,
        "length_kind": length_kinds,
        "latitude": [position and position[0] for position in positions],
        "longitude": [position and position[1] for position in positions],
        "notes": table.notes(),
    }
    actions = _words(table, "action", _ACTIONS, Action)
    flags = glossary.read_flags(table, "chopped", yes="chop chopped")
    chopped = [bool(flag) or action == Action.CHOPPED for flag, action in zip(flags, actions, strict=True)]
    freshness = _words(table, "freshness", _FRESHNESS, CarcassSighting.Freshness)
    labels = table.texts("sample", 60)
    shared = batches.find_batches(table, visits, columns["tag"], columns["count"], chopped)
    handled: defaultdict[UUID, set[UUID]] = defaultdict(set)
    ages = ageing.read_ages(table)
    taken = {kind: table.convert(field.name, _was_taken) for kind, field in _SAMPLES.items()}
    table.mark_stored(index for index, visit in enumerate(visits) if visit and not columns["count"][index])
    names_samples = any(map(any, taken.values()))
    rows = sorted(
        range(len(table)), key=lambda index: ((visit := visits[index]) and visit.record.date) or date.min
    )
    # Each carcass of a batch is a record of its own, as only some of them are found again.
    in_batch = [tag.casefold() in shared for tag in columns["tag"]]
    for index in (row for row in rows for _ in range(columns["count"][row] if in_batch[row] else 1)):
        if (visit := visits[index]) is None or not columns["count"][index]:
            continue
        new, at = (
            Carcass(visit=visit.record, **{name: values[index] for name, values in columns.items()}),
            table.at(index),
        )
        freed: Container[UUID] = ended if actions[index] == Action.TAGGED else ()
        others_here: Container[UUID] = ()
        if in_batch[index]:
            new.count, others_here = 1, handled[visit.record.id]
            freed = batches.EVERY_CARCASS if actions[index] == Action.TAGGED else ended
        likeness = lasting.carcass_likeness(new)
        carcass = register.take(new, new.tag.casefold(), likeness, visit, at, freed, others_here)
        handled[visit.record.id].add(carcass.id)
        is_first = carcass.visit_id == visit.record.id
        usual = Action.LEFT if not new.tag else Action.TAGGED if is_first else Action.RECOVERED
        action = Action.CHOPPED if chopped[index] else actions[index] or usual
        if action == Action.CHOPPED:
            ended.add(carcass.id)
        if carcass is new and action == Action.RECOVERED:
            table.inquiry.warn(
                "recovery-without-tagging", "This recovery has no tagging before it.", table.at(index, "tag")
            )
        sighting = CarcassSighting(
            visit=visit.record, carcass=carcass, action=action, freshness=freshness[index] or ""
        )
        register.sight(carcass, sighting, visit, at)
        kinds = [kind for kind, flags in taken.items() if flags[index]]
        if (ages[index] or (labels[index] and not names_samples)) and not set(kinds) & set(
            Sample.AGEING_KINDS
        ):
            kinds.insert(0, Sample.Kind.SCALES.value)
        samples = [
            context.samples.sample(
                Sample(visit=visit.record, carcass=carcass, kind=kind, label=labels[index]), at
            )
            for kind in (() if carcass.deleted_at else kinds)
        ]
        if samples and (aged := ages[index]):
            context.samples.age(samples[0], aged)


def _words(table: Table, field: str, words: dict[str, str], choices: type[TextChoices]) -> list[str]:
    return glossary.read_words(table, field, words, {one.value: str(one.label) for one in choices})


def _was_taken(text: str) -> bool:
    return TRUTHS.get(squash(text), squash(text) not in ("none", "unknown"))


KIND = Kind("carcasses", "Carcasses", FIELDS, _fits, _plan)
