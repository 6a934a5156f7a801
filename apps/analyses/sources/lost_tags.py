"""Tagged fish that were caught again, with and without their tag."""

from collections import Counter, defaultdict

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.marking.study import Batch
from apps.analyses.tables.tags import BATCH_MARKS, Handling, read_handlings
from apps.marks.models import Mark


def gather(ask: Ask) -> Inputs:
    by_species: dict[str, list[Handling]] = defaultdict(list)
    for handling in read_handlings(ask, marked_only=True):
        by_species[handling.catch.species.name].append(handling)
    rows = [
        {"species": species, "site": site, "with_tag": counts[True], "without_tag": counts[False]}
        for species, handlings in by_species.items()
        for site, counts in _by_site(ask, species, handlings).items()
    ]
    return ask.inputs({"fish": as_columns(rows)}, by=("species",))


def _by_site(ask: Ask, species: str, handlings: list[Handling]) -> dict[str, Counter[bool]]:
    """Only a fish with a second mark can be known to have lost its tag, so only such fish count."""
    with_tags, alone = set[Batch](), set[Batch]()
    for one in handlings:
        (with_tags if one.fish else alone).update(
            _batches(one, Mark.Event.GIVEN) if not one.having(Mark.Event.LOST) else ()
        )
    telling = with_tags - alone
    clipped = {one.fish for one in handlings if any(mark.kind in BATCH_MARKS for mark in one.marks)}
    if not any(clipped):
        note = "No tagged fish has a clip or dye on record. Every one is taken to have had a second mark."
        ask.note("no-second-mark", note, species=species)
    sites: dict[str, Counter[bool]] = defaultdict(Counter)
    met = set()
    for one in handlings:
        site, kept = one.visit.site.name, bool(one.having(Mark.Event.SEEN, *Mark.TAGS))
        tells = any(seen.matches(mark) for seen in _batches(one, Mark.Event.SEEN) for mark in telling)
        if one.having(Mark.Event.LOST, *Mark.TAGS) or (tells and not kept):
            sites[site][False] += one.catch.count
        elif kept and (one.fish in clipped or not any(clipped)) and (site, one.fish) not in met:
            sites[site][True] += one.catch.count
            met |= {(site, one.fish)} if one.fish else set()
    return sites


def _batches(handling: Handling, event: str) -> list[Batch]:
    return [Batch.of(mark) for mark in handling.having(event, *BATCH_MARKS)]


def obstacle(project: Project) -> str:
    again = Mark.objects.filter(project=project, kind__in=Mark.TAGS).exclude(event=Mark.Event.GIVEN)
    return "" if again.exists() else "No tagged fish has been caught again yet."


SOURCE = Source(
    title="Tagged fish caught again",
    feeds={"tag-loss": ("fish",)},
    gather=gather,
    obstacle=obstacle,
    form=SpeciesForm,
)
