"""Which species and stages each visit sought, and so where an empty catch is a zero."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from uuid import UUID

from apps.analyses.ledger import FISH, KINDS
from apps.analyses.recorded import Recorded, recorded_on
from apps.analyses.selection import Selection
from apps.rivers.models import Species
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.catches import as_counted, tally
from apps.studies.shared.tables.size_classes import Classes, defined_for
from apps.studies.shared.tables.visits import Fish, FishedVisit, design_of
from apps.surveys.models import Catch, Design, Pass, Survey, Visit
from apps.surveys.size_names import UNSIZED

INFERRED_ZERO = "inferred-zero"
# No fish of one of these is another's by a different name, as a "juvenile" may be a fry.
_DISTINCT_STAGES = frozenset({"alevin", "fry", "parr", "smolt", "adult"})

Catches = list[tuple[FishedVisit, list[Fish]]]


def sought_on(visit: Visit) -> list[str]:
    """The ids of the species that a visit is said to have looked for, if any are."""
    return visit.species_sought or visit.survey.species_sought


def seeks(visit: Visit, species: Species) -> bool:
    """Whether the visit's records of a species count. For whether none is a zero, ask `Search`."""
    listed = sought_on(visit)
    return not listed or str(species.id) in listed


class Search:
    """What some visits of one survey looked for.

    A visit with no list sought what its survey `recorded` or listed, and with `infer` also what an earlier
    survey of its design recorded in its river, unless a biologist has said otherwise.
    """

    def __init__(
        self,
        selection: Selection,
        survey: Survey,
        visits: Sequence[Visit],
        recorded: Iterable[UUID],
        *,
        infer: bool = True,
    ) -> None:
        self._selection, self._survey = selection, survey
        self._own = {UUID(text) for visit in visits for text in sought_on(visit)} | set(recorded)
        self._earlier: dict[UUID, list[Recorded]] = defaultdict(list)
        for one in _recorded_before(selection, survey, visits) if infer and visits else ():
            self._earlier[one.species_id].append(one)
        unlisted = {_water(visit) for visit in visits if not sought_on(visit)}
        self._inferred = {
            (one.species_id, (one.design, one.river_id))
            for species_id in self._earlier.keys() - self._own
            for one in self._earlier[species_id]
            if (one.design, one.river_id) in unlisted and not survey.did_not_seek(species_id)
        }
        inferred = {species_id for species_id, _ in self._inferred}
        self.species_ids = self._own | inferred
        for species in Species.objects.filter(id__in=inferred):
            self._note(species, self._earlier[species.id])

    def includes(self, visit: Visit, species: Species) -> bool:
        if sought_on(visit):
            return seeks(visit, species)
        return species.id in self._own or (species.id, _water(visit)) in self._inferred

    def absent_classes(self, species: Species, classes: Classes, catches: Catches) -> list[str]:
        """The stages that earlier surveys recorded and this one did not, where no fish could be of them."""
        waters = {_water(fished.visit) for fished, _ in catches}
        earlier = [one for one in self._earlier[species.id] if (one.design, one.river_id) in waters]
        if not earlier or not (classes.by_length or any(one.stage for one in earlier)):
            return []
        found = {name.casefold() for fished, fish in catches for name in _classes_met(fished, fish, classes)}
        if UNSIZED in found:
            return []
        if classes.by_length:
            return [] if found else classes.by_length
        together: dict[UUID, set[str]] = defaultdict(set)
        for one in earlier:
            together[one.survey_id].add(one.stage)
        told_apart = [_DISTINCT_STAGES, *together.values()]
        absent = []
        for stage in sorted({one.stage for one in earlier} - found):
            is_distinct = all(any({stage, other} <= known for known in told_apart) for other in found)
            is_sought = not self._survey.did_not_seek(species.id, stage)
            if is_distinct and is_sought and (name := classes.of(None, stage)):
                absent.append(name)
                if found:
                    self._note(species, [one for one in earlier if one.stage == stage], size_class=name)
        return absent

    def _note(self, species: Species, evidence: Sequence[Recorded], **group: str) -> None:
        if self._selection.settings.get("species") not in (None, species):
            return
        self._selection.provisional |= not any(one.approved for one in evidence)
        message = (
            f'An inferred zero. "{self._survey}" recorded none, and is taken to have sought them because an '
            "earlier survey of the river recorded some."
        )
        self._selection.note(INFERRED_ZERO, message, species=species.name, **group)


def _water(visit: Visit) -> tuple[str, UUID]:
    return design_of(visit), visit.section.river_id


def _recorded_before(selection: Selection, survey: Survey, visits: Sequence[Visit]) -> list[Recorded]:
    waters = set(map(_water, visits))
    designs = {design for design, _ in waters}
    surveys = Survey.of_design(*designs).filter(project=survey.project_id, start_date__lt=survey.start_date)
    earlier = Visit.objects.filter(survey__in=surveys, section__river__in={river for _, river in waters})
    if selection.approved_only:
        earlier = earlier.filter(status=Visit.Status.APPROVED)
    kinds = KINDS.values() if designs & {Design.REDD, Design.CARCASS} else [FISH]
    return [one for one in recorded_on(earlier, kinds) if (one.design, one.river_id) in waters]


def _classes_met(fished: FishedVisit, fish: list[Fish], classes: Classes) -> list[str]:
    passes = [one for one in fished.all_passes if one.status == Pass.Status.COMPLETED]
    dives = {one.id for one in passes if fished.is_dive(one)}
    fish = [row._replace(fate=Catch.Fate.RELEASED) if row.pass_id in dives else row for row in fish]
    counts = tally(as_counted(fish, passes), passes, classes).catches
    return [name for name, by_pass in counts.items() if name != UNSIZED or any(by_pass)]


def note_not_sought(fished: FishedVisit, species: Species) -> bool:
    """Say so if a visit recorded a species that it did not seek, and return whether it did."""
    fished.leave_out(reasons.NOT_SOUGHT, species)
    if number := sum(row.number for row in fished.fish if row.species_id == species.id):
        note = f"Not sought here, so the {number:,} recorded are in no estimate."
        fished.note("not-sought", note, species=species.name)
    return number > 0


def sought_species(
    survey: Survey, visits: Sequence[FishedVisit]
) -> Iterator[tuple[Species, Classes, Catches]]:
    """Each species, with its classes, and its records at each visit that sought it."""
    if not visits:
        return
    fish: dict[UUID, dict[UUID, list[Fish]]] = defaultdict(lambda: defaultdict(list))
    for fished in visits:
        for row in fished.fish:
            fish[row.species_id][fished.visit.id].append(row)
    search = Search(visits[0].selection, survey, [fished.visit for fished in visits], fish)
    defined = defined_for(survey).filter(species__in=search.species_ids)
    for species in Species.objects.filter(id__in=search.species_ids):
        sought = []
        for fished in visits:
            if search.includes(fished.visit, species):
                sought.append((fished, fish[species.id][fished.visit.id]))
            elif not note_not_sought(fished, species) and fished.visit.species_sought:
                fished.note("not-sought", "Not sought here: missing, not zero.", species=species.name)
        own = [one for one in defined if one.species_id == species.id]
        classes = Classes(own, (row for _, rows in sought for row in rows), survey)
        classes.absent = search.absent_classes(species, classes, sought)
        yield species, classes, sought
