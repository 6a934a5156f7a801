"""The visits that a biologist left out of an analysis, or limited to their first pass."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from apps.analyses.models import Analysis, Exclusion
from apps.analyses.selection import EXCLUDED
from apps.rivers.models import Species
from apps.studies.shared.tables.visits import FishedVisit
from apps.surveys.models import Visit


class Exclusions:
    def __init__(self, exclusions: Iterable[Exclusion]) -> None:
        self._of_visit: dict[UUID, list[Exclusion]] = defaultdict(list)
        for exclusion in exclusions:
            self._of_visit[exclusion.visit_id].append(exclusion)

    @classmethod
    def of(cls, analysis: Analysis) -> "Exclusions":
        return cls(Exclusion.objects.filter(analysis=analysis.id))

    def naming(self, visit: Visit, species: Species | None) -> list[Exclusion]:
        """The visit's exclusions of just this species; with none, those of all species."""
        return [one for one in self._of_visit[visit.id] if one.species_id == (species and species.id)]

    def passes_allowed(self, fished: FishedVisit, species: Species, effort: str = "pass") -> int | None:
        """0 or 1 where the visit is limited for this species, which is noted; else None."""
        limits = []
        for exclusion in self._of_visit[fished.visit.id]:
            if exclusion.species_id in (None, species.id):
                limits.append(note_limit(fished, exclusion, effort, species=species.name))
        return min(limits, default=None)


def note_limit(fished: FishedVisit, exclusion: Exclusion, effort: str = "pass", **group: str) -> int:
    """Say what the biologist chose and why, and return the number of passes that it leaves.

    The caller knows which pass is the first, and so gives the account its reason for the later ones.
    """
    leave_out = exclusion.treatment == Exclusion.Treatment.LEAVE_OUT
    done = "Left out by a biologist" if leave_out else f"A biologist chose to count the first {effort} only"
    fished.note(exclusion.treatment, f"{done}: {exclusion.rationale}", **group)
    if leave_out:
        fished.leave_out(EXCLUDED, exclusion.species)
    return 0 if leave_out else 1
