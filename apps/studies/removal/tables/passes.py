"""A removal survey's records as the tables `passes`, `sections` and `fish`, with repeat visits apart."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs, SampledSection, SampledSpecies, Sampling
from apps.analyses.covers import Covers
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Species
from apps.studies.removal.tables.doubts import enter_doubts
from apps.studies.removal.tables.marking_runs import MarkingRuns, Release
from apps.studies.removal.tables.marks import SiteMarks
from apps.studies.shared.tables.catches import Tally, class_labels, enter_tally, tally
from apps.studies.shared.tables.columns import NO_GEAR
from apps.studies.shared.tables.exclusions import Exclusions, note_limit
from apps.studies.shared.tables.frame import Frame, frame_of, held_to_section
from apps.studies.shared.tables.reasons import (
    FIRST_PASS_ONLY,
    LATER_PASS,
    PASS_NOT_COMPLETED,
    REPEAT_VISIT,
    UNLIKE_MEASURED,
)
from apps.studies.shared.tables.sampling import sampled_section, sampled_site
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import (
    Fish,
    FishedVisit,
    if_measured,
    leading_passes,
    read_visits,
)
from apps.surveys.models import Catch, Design, Pass, Survey, Visit
from apps.surveys.size_names import UNSIZED
from fishproj.estimators import Diagnostic
from fishproj.estimators.core.wording import counted

_REPEAT_LEFT_OUT = Reason("repeat-left-out", "are of a repeat visit to a site, which counts only once")
NO_MARKS = Reason("no-marks", "are of a survey, species or gear with no marked fish")
_MARKING_ONLY = Reason("marking-only", "are of a marking run, which is no pass of equal effort")
_NO_WEIGHTS = Reason("weight-unlike", "have a weight that cannot stand for the fish that were only counted")
_BEYOND_THOSE_USED = Reason("beyond-passes-used", "are of later passes than this method uses")


@dataclass(frozen=True)
class Use:
    """Which catches an analysis takes, so that the account is of those.

    `against` gives the reason for leaving out a visit with these passes, and `rule` one by which it counts.
    `measured` keeps the lengths of later passes even where only the first is taken.
    With `marked_only`, it takes only the species and gears of which there are `marks`.
    """

    repeats: bool = True
    most_passes: int | None = None
    marks: MarkingRuns = field(default_factory=MarkingRuns)
    marked_only: bool = False
    against: Callable[[FishedVisit, Sequence[Pass]], Reason | None] = lambda *_: None
    rule: Callable[[FishedVisit, Sequence[Pass]], Reason | None] = lambda *_: None


def removal_tables(
    selection: Selection,
    survey: Survey,
    *,
    join_sections: bool = False,
    calibrated: bool = False,
    apart: Collection[UUID] = (),
    use: Use | None = None,
) -> Inputs:
    """If `calibrated`, the pool is the gear, passes have their conditions, and `measured` has lengths.

    `unlike` then lists the sites whose first pass has a count that those lengths say nothing of.
    `gears` has each site's gear. The visits `apart` are read and accounted for by the caller.
    """
    return _Builder(selection, survey, join_sections, calibrated, use or Use()).build(apart)


class _Builder:
    def __init__(
        self, selection: Selection, survey: Survey, join_sections: bool, calibrated: bool, use: Use
    ) -> None:
        self.use = use
        self.selection = selection
        self.survey = survey
        self.join_sections = join_sections
        self.calibrated = calibrated
        self.notes = selection.notes
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.exclusions = Exclusions.of(selection.analysis)
        self.releases: list[Release] = []

    def build(self, apart: Collection[UUID]) -> Inputs:
        chosen = self.selection.visits.filter(survey=self.survey)
        visits = read_visits(
            self.selection, chosen.exclude(id__in=[one.visit.id for one in self.use.marks.apart])
        )
        usable = [fished for fished in visits if fished.visit.id not in apart and self._choose_passes(fished)]
        _mark_repeats(usable, self.use)
        usable = [fished for fished in usable if self.use.repeats or not fished.repeat]
        by_section: dict[str, list[FishedVisit]] = defaultdict(list)
        for fished in usable:
            by_section[fished.section].append(fished)
        frames = {name: self._frames(sites) for name, sites in by_section.items()}
        species = [self._add_species(*sought, frames) for sought in sought_species(self.survey, usable)]
        sections = [self._section(sites, frames[name]) for name, sites in by_section.items()]
        self.use.marks.leave_out_rest(self.selection.ledger, self.releases)
        for fished in usable:
            self.rows["gears"].append({"section": fished.section, "site": fished.site, "gear": _gear(fished)})
        return Inputs(
            {name: as_columns(rows) for name, rows in self.rows.items()},
            sampling=Sampling([one for one in species if one], sections),
        )

    def _choose_passes(self, fished: FishedVisit) -> bool:
        """Settle which of a visit's passes count, and say whether any does."""
        if not fished.is_sample_by(Design.REMOVAL):
            return False
        leading, stopped = leading_passes(fished.all_passes)
        if fished.visit.purpose == Visit.Purpose.MARKING and len(leading) == 1:
            fished.note("marking-run", "A marking run is no sample by itself. The site counts by its passes.")
            fished.leave_out(_MARKING_ONLY)
            return False
        used = {one.id for one in leading}
        lost = sum(
            row.number for row in fished.fish if row.pass_id not in used and row.fate != Catch.Fate.SEEN
        )
        if not leading:
            fished.note("no-completed-pass", f"Left out. {stopped or 'No pass is entered'}.")
        elif lost or any(one.status != one.Status.NOT_FISHED for one in fished.all_passes[len(leading) :]):
            kept = counted(len(leading), "pass counts", "passes count")
            fished.note(
                "passes-left-out", f"{stopped}, so only {kept}, and {lost:,} later fish are left out."
            )
        fished.ledger.leave_out((one for one in fished.all_passes if one.id not in used), PASS_NOT_COMPLETED)
        fished.passes = leading
        fished.passes = self._passes_allowed(fished, None)
        enter_doubts(fished)
        visit = fished.visit
        # Crews seldom measure a site again on the day after they marked its fish.
        for earlier in self.use.marks.before.get(visit.id, ()):
            if visit.length_m is None and visit.area_m2 is None:
                visit.length_m, visit.area_m2 = earlier.length_m, earlier.area_m2
                visit.widths_m = visit.widths_m or earlier.widths_m
        unmeasured = visit.length_m is None and visit.area_m2 is None
        if fished.passes and unmeasured and (visit.fished_length_m or visit.fished_area_m2):
            fished.note("usual-size", "The visit has no size of its own, so the site's usual size was used.")
        return bool(fished.passes)

    def _passes_allowed(self, fished: FishedVisit, species: Species | None) -> list[Pass]:
        """The passes that count, less any that a biologist left out for this species, or for all."""
        own = self.exclusions.naming(fished.visit, species)
        group = {"species": species.name} if species else {}
        limit = min((note_limit(fished, exclusion, "pass", **group) for exclusion in own), default=None)
        fished.ledger.leave_out(fished.passes[1:] if limit else (), FIRST_PASS_ONLY, species)
        return fished.passes[:limit]

    def _frames(self, sites: Sequence[FishedVisit]) -> list[Frame]:
        """The frame of one section. A stratum that is yet to be fished stays in it, and voids the total."""
        section, frames = sites[0].section, []
        for stratum in self.survey.strata.filter(section=sites[0].visit.section_id):
            group = {"section": section, "stratum": stratum.name}
            if stratum.effective_design != Design.REMOVAL:
                note = f"The figures leave out {stratum.name}, which was not fished by removal."
                self.notes.append(Diagnostic("other-design", group, note))
                frames.append(Frame(stratum.name, code="other-design"))
                continue
            own = [site for site in sites if site.visit.stratum_id == stratum.id and not site.repeat]
            frames.append(frame := frame_of(stratum, own))
            if frame.code:
                self.notes.append(Diagnostic(frame.code, group, frame.note))
        return frames

    def _add_species(
        self,
        species: Species,
        classes: Classes,
        sought: list[tuple[FishedVisit, list[Fish]]],
        frames: dict[str, list[Frame]],
    ) -> SampledSpecies | None:
        tallies = [
            (fished, tally(rows, passes, classes))
            for fished, rows in sought
            if (passes := self._passes_allowed(fished, species))
        ]
        if not tallies:
            return None
        marks = {
            fished.visit.id: SiteMarks(release, fished.passes[: counts.passes], counts, classes)
            for fished, counts in tallies
            if (release := self.use.marks.releases.get((fished.visit.id, species.id))) and not fished.repeat
        }
        let_go = (counts for own in marks.values() for counts in own.tallies)
        labels = class_labels(classes, [*(counts for _, counts in tallies), *let_go])
        if self.use.marked_only:
            gears = {_gear(fished) for fished, _ in tallies if fished.visit.id in marks}
            others = (fished.visit for fished, _ in tallies if _gear(fished) not in gears)
            self.selection.ledger.leave_out(others, NO_MARKS, species)
            tallies = [(fished, counts) for fished, counts in tallies if _gear(fished) in gears]
        for fished, rows in sought:
            if seen := sum(row.number for row in rows if row.fate == Catch.Fate.SEEN):
                fished.note("only-seen", f"{seen:,} seen but not caught are not catch.", species=species.name)
        tallies = [(fished, counts) for fished, counts in tallies if self._takes(fished, species, counts)]
        weighed = any(row.weight_g for _, counts in tallies for _, row in counts.sized)
        unlike = {fished.section for fished, counts in tallies if counts.classed_by(UNLIKE_MEASURED)}
        for fished, counts in tallies:
            if own := marks.get(fished.visit.id):
                self._add_marks(fished, species, own, labels)
            enter_tally(fished, species, self._taken(fished, counts), labels)
            self._add_site(fished, species, counts, labels)
            if weighed:
                self._add_weights(fished, species, counts, labels, fished.section in unlike)
        for section, parts in frames.items():
            self._add_frame(
                species, section, parts, [f for f, _ in tallies if f.section == section and not f.repeat]
            )
        return SampledSpecies(species.name, str(species.id), list(labels.values()))

    def _takes(self, fished: FishedVisit, species: Species, counts: Tally) -> bool:
        passes = fished.passes[: counts.passes]
        if reason := self.use.against(fished, passes):
            fished.leave_out(reason, species)
        elif rule := self.use.rule(fished, passes):
            fished.ledger.by_rule([fished.visit], rule, species)
        return not reason

    def _taken(self, fished: FishedVisit, counts: Tally) -> Tally:
        if not (most := self.use.most_passes):
            return counts
        fished.ledger.leave_out(fished.passes[most:], LATER_PASS if most == 1 else _BEYOND_THOSE_USED)
        taken = {one.id for one in fished.passes[:most]}
        return replace(
            counts,
            catches={name: catches[:most] for name, catches in counts.catches.items()},
            records=[record for record in counts.records if record[0].pass_id in taken],
        )

    def _add_site(self, fished: FishedVisit, species: Species, counts: Tally, labels: dict[str, str]) -> None:
        prefix, place = "repeat-" * fished.repeat, _place(fished)
        size = {"length_m": fished.visit.fished_length_m, "area_m2": fished.visit.fished_area_m2}
        site = {**place, **size, "pool": self._pool(fished)}
        self.rows[f"{prefix}passes"] += [
            {"species": species.name, "size_class": label, **site, "pass": number, "catch": catch}
            | (_conditions(fished, number) if self.calibrated else {})
            for name, label in labels.items()
            for number, catch in enumerate(counts.of(name)[: self.use.most_passes], 1)
        ]
        if self.calibrated:
            numbers = {one.id: one.number for one in fished.passes}
            self.rows["measured"] += [
                {"species": species.name, "size_class": labels[name], **place, "pass": numbers[row.pass_id]}
                | {"length_mm": row.length_mm, "count": row.number}
                for name, row in counts.sized
                if name in labels and (row.length_mm or 0) > 0
            ]
            first = (rule for row, rule in counts.records if row.pass_id == fished.passes[0].id)
            if UNLIKE_MEASURED in first:
                self.rows["unlike"].append({"species": species.name, "size_class": labels[UNSIZED], **place})

    def _add_marks(
        self, fished: FishedVisit, species: Species, marks: SiteMarks, labels: dict[str, str]
    ) -> None:
        self.rows["marks"] += [
            {"species": species.name, **_place(fished), **row} for row in marks.rows(labels)
        ]
        self.releases.append(marks.release)
        marks.release.enter(fished.ledger)

    def _add_weights(
        self, fished: FishedVisit, species: Species, counts: Tally, labels: dict[str, str], has_unlike: bool
    ) -> None:
        """Sites lend weights within a section, so there none may stand for a count of unlike fish."""
        withheld = [row for name, row in counts.sized if has_unlike and name == UNSIZED and row.weight_g]
        fished.ledger.not_used(withheld, _NO_WEIGHTS)
        if counts.classed_by(UNLIKE_MEASURED):
            note = "Counted fish that are unlike those weighed have no biomass. Enter their mean weight."
            fished.note("unlike-measured", note, species=species.name)
        self.rows["repeat-" * fished.repeat + "fish"] += [
            {"species": species.name, "size_class": labels[name], **_place(fished), **_sizes(row)}
            for name, row in counts.sized
            if name in labels and not (has_unlike and name == UNSIZED)
        ]

    def _add_frame(
        self, species: Species, section: str, frames: list[Frame], sites: list[FishedVisit]
    ) -> None:
        sampled = {site.stratum for site in sites}
        self.rows["sections"] += [
            {"species": species.name, "section": section, "stratum": frame.stratum}
            | {"length_m": frame.length_m, "area_m2": frame.area_m2}
            for frame in frames
            if frame.stratum in sampled or (sampled and frame.covers == Covers.WHOLE)
        ]

    def _pool(self, fished: FishedVisit) -> str:
        """The sites that share what they say about capture probability. Gears are always kept apart."""
        if self.calibrated:
            return _gear(fished)
        if fished.repeat:
            return f"{fished.section}: {fished.site}"
        section = "All sections" if self.join_sections else fished.section
        gear = fished.passes[0].get_gear_display()
        return " / ".join(part for part in (section, fished.stratum, gear) if part)

    def _section(self, sites: list[FishedVisit], frames: list[Frame]) -> SampledSection:
        pools = sorted({self._pool(site) for site in sites})
        listed = [sampled_site(f.site, f.stratum, f.visit, f.provisional, f.repeat) for f in sites]
        sampled = sampled_section(sites[0].section, sites[0].visit.section, frames, pools, listed)
        return held_to_section(sampled, self.survey, self.notes)


def _mark_repeats(visits: Sequence[FishedVisit], use: Use) -> None:
    """A site counts once in a total: by its visit after marking, or with the most passes, or the earliest."""
    counts: dict[UUID, FishedVisit] = {}
    marked = {visit_id for visit_id, _ in use.marks.releases}
    for fished in sorted(
        visits, key=lambda one: (one.visit.id not in marked, -len(one.passes), one.visit.date)
    ):
        first = counts.setdefault(fished.visit.site_id, fished)
        fished.repeat = first is not fished
        if fished.repeat and use.repeats:
            fished.ledger.by_rule([fished.visit], REPEAT_VISIT)
            note = f"A repeat visit, estimated by itself. The totals count this site once, as {first.site}."
            fished.note("repeat-visit", note)
        elif fished.repeat:
            fished.leave_out(_REPEAT_LEFT_OUT)
            fished.note("repeat-visit", f"A repeat visit, left out. This site counts once, as {first.site}.")


def _gear(fished: FishedVisit) -> str:
    return fished.passes[0].get_gear_display() or NO_GEAR


def _place(fished: FishedVisit) -> Row:
    return {"section": fished.section, "stratum": fished.stratum, "site": fished.site}


def _conditions(fished: FishedVisit, number: int) -> Row:
    readings = ("water_temperature_c", "conductivity_us_cm", "discharge_m3_s")
    return {"seconds": fished.passes[number - 1].seconds} | {
        name: getattr(fished.visit, name) for name in readings
    }


def _sizes(row: Fish) -> Row:
    return {
        "length_mm": if_measured(row.length_mm),
        "weight_g": if_measured(row.weight_g),
        "count": row.number,
    }
