"""A site's marked fish as rows of the table `marks`, in the classes of its catch."""

from collections import Counter
from collections.abc import Sequence

from apps.analyses.tidy import Row
from apps.studies.removal.tables.marking_runs import Release
from apps.studies.shared.tables.catches import Tally, own_class, tally
from apps.studies.shared.tables.size_classes import Classes
from apps.surveys.models import Pass
from apps.surveys.size_names import UNSIZED

# The method deals such marks out among the classes, and says so.
_NO_CLASS = ""


class SiteMarks:
    """`caught` is the tally of the `passes`, marked fish included."""

    def __init__(self, release: Release, passes: Sequence[Pass], caught: Tally, classes: Classes) -> None:
        self.release = release
        self._let_go = tally(release.marked, release.passes, classes)
        self._back = tally(release.recaptures, passes, classes)
        self._lost = [own_class(row, classes)[0] for row in release.lost for _ in range(row.number)]
        names = {name for one in (self._let_go, self._back) for name in one.catches if any(one.of(name))}
        fits = all(
            back <= catch
            for name in names
            for back, catch in zip(self._back.of(name), caught.of(name), strict=True)
        )
        # A mark with a class whose recapture has none would seem never to have come back.
        self._by_class = fits and (UNSIZED not in names or len(names) == 1)

    @property
    def tallies(self) -> list[Tally]:
        """Those whose classes need rows of passes, though the passes may have caught none of them."""
        return [self._let_go] if self._by_class else []

    def rows(self, labels: dict[str, str]) -> list[Row]:
        back = self._grouped(self._back)
        unseen = Counter({name: sum(own) for name, own in self._grouped(self._let_go).items()})
        unseen.subtract({name: sum(own) for name, own in back.items()})
        # A fish near a limit may be measured into another class the next day. Its release moves with it.
        for name in list(unseen):
            while unseen[name] < 0:
                unseen[max(unseen, key=unseen.__getitem__)] -= 1
                unseen[name] += 1
        lost = Counter[str]()
        for own in self._lost:
            name = own if own and unseen[own] else max(unseen, key=unseen.__getitem__)
            unseen[name] -= 1
            lost[name] += 1
        return [
            {"size_class": name and labels[name], "released": released, "lost": lost[name]}
            | {"pass": number, "recaptured": recaptured}
            for name in unseen
            if (released := unseen[name] + lost[name] + sum(back.get(name, ())))
            for number, recaptured in enumerate(back.get(name, [0] * self._back.passes), 1)
        ]

    def _grouped(self, counts: Tally) -> dict[str, list[int]]:
        if self._by_class:
            return counts.catches
        return {
            _NO_CLASS: [sum(own[index] for own in counts.catches.values()) for index in range(counts.passes)]
        }
