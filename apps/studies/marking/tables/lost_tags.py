"""Tagged fish that were caught again, with and without their tag."""

from collections import Counter, defaultdict

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.studies.shared.tables.marks.captures import Batch
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS, read_handlings
from apps.studies.shared.tables.places import distinct_names

_NOT_TAGGED = Reason("not-tagged", "are not recaptures of tagged fish")
_NO_SECOND_MARK = Reason("no-second-mark", "have no second mark that would have shown a lost tag")
_MET_BEFORE = Reason("met-before", "were caught again at a site where they count already")


def gather_lost_tags(selection: Selection) -> Inputs:
    by_species: dict[str, list[Handling]] = defaultdict(list)
    selection.accounts_for(FISH)
    marked = Mark.objects.filter(project=selection.analysis.project_id).values("catch")
    selection.ledger.leave_out(selection.catches().exclude(id__in=marked).only("id"), _NOT_TAGGED)
    for handling in read_handlings(selection, marked_only=True):
        by_species[handling.catch.species.name].append(handling)
    rows: list[Row] = [
        {"species": species, "site": site, "with_tag": counts[True], "without_tag": counts[False]}
        for species, handlings in by_species.items()
        for site, counts in _by_site(selection, species, handlings).items()
    ]
    selection.ledger.in_tables(FISH, sum(row["with_tag"] + row["without_tag"] for row in rows))
    return selection.inputs({"fish": as_columns(rows)}, by=("species",))


def _by_site(selection: Selection, species: str, handlings: list[Handling]) -> dict[str, Counter[bool]]:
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
        selection.note("no-second-mark", note, species=species)
    sites: dict[str, Counter[bool]] = defaultdict(Counter)
    met, ledger = set(), selection.ledger
    names = distinct_names({one.visit.site for one in handlings})
    for one in handlings:
        site, kept = names[one.visit.site], bool(one.having(Mark.Event.SEEN, *Mark.TAGS))
        tells = any(mark.explains(seen) for seen in _batches(one, Mark.Event.SEEN) for mark in telling)
        if one.having(Mark.Event.LOST, *Mark.TAGS) or (tells and not kept):
            sites[site][False] += one.catch.count
            ledger.count([one.catch])
        elif not kept:
            ledger.leave_out([one.catch], _NOT_TAGGED)
        elif any(clipped) and one.fish not in clipped:
            ledger.leave_out([one.catch], _NO_SECOND_MARK)
        elif (site, one.fish) in met:
            ledger.leave_out([one.catch], _MET_BEFORE)
        else:
            sites[site][True] += one.catch.count
            ledger.count([one.catch])
            met |= {(site, one.fish)} if one.fish else set()
    return sites


def _batches(handling: Handling, event: str) -> list[Batch]:
    return [Batch.of(mark) for mark in handling.having(event, *BATCH_MARKS)]


def lost_tags_obstacle(project: Project) -> str:
    again = Mark.objects.filter(project=project, kind__in=Mark.TAGS).exclude(event=Mark.Event.GIVEN)
    return "" if again.exists() else "No tagged fish has been caught again yet."
