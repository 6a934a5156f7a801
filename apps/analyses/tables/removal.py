"""A removal survey's records as the tables `passes`, `sections` and `fish`, with repeat visits apart."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from uuid import UUID

from django.db.models import QuerySet

from apps.analyses.contents import Covers, Inputs, SectionSubject, SiteSubject, SpeciesSubject, Subjects
from apps.analyses.models import Exclusion
from apps.analyses.tables import Row, as_columns
from apps.analyses.tables.catches import Tally, tally
from apps.analyses.tables.exclusions import note_limit
from apps.analyses.tables.frame import Frame, frame_of
from apps.analyses.tables.size_classes import Classes
from apps.analyses.tables.species import class_labels, note_classing, sought_species
from apps.analyses.tables.visits import NOT_SAMPLES, Fish, Fished, leading_passes, read_visits
from apps.rivers.models import Species
from apps.surveys.models import Catch, Design, Survey, Visit
from fishproj.estimators import Diagnostic
from fishproj.estimators.core.wording import counted

NO_GEAR = "Gear not recorded"


def removal_tables(
    survey: Survey,
    visits: QuerySet[Visit],
    exclusions: Iterable[Exclusion] = (),
    *,
    join_sections: bool = False,
    calibrated: bool = False,
) -> Inputs:
    """`visits` are those of the survey that may be used.

    If `calibrated`, the pool is the gear, passes have their conditions, and `measured` has lengths.
    """
    return _Builder(survey, exclusions, join_sections, calibrated).build(visits)


class _Builder:
    def __init__(
        self, survey: Survey, exclusions: Iterable[Exclusion], join_sections: bool, calibrated: bool
    ) -> None:
        self.survey = survey
        self.join_sections = join_sections
        self.calibrated = calibrated
        self.notes: list[Diagnostic] = []
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.exclusions: dict[tuple[UUID, UUID | None], list[Exclusion]] = defaultdict(list)
        for exclusion in exclusions:
            self.exclusions[exclusion.visit_id, exclusion.species_id].append(exclusion)

    def build(self, query: QuerySet[Visit]) -> Inputs:
        visits = read_visits(query, self.notes)
        usable = [fished for fished in visits if self._choose_passes(fished)]
        _mark_repeats(usable)
        by_section: dict[str, list[Fished]] = defaultdict(list)
        for fished in usable:
            by_section[fished.section].append(fished)
        frames = {name: self._frames(sites) for name, sites in by_section.items()}
        species = [self._add_species(*sought, frames) for sought in sought_species(self.survey, usable)]
        sections = [self._section(sites, frames[name]) for name, sites in by_section.items()]
        return Inputs(
            {name: as_columns(rows) for name, rows in self.rows.items()},
            self.notes,
            Subjects([one for one in species if one], sections),
        )

    def _choose_passes(self, fished: Fished) -> bool:
        """Settle which of a visit's passes count, and say whether any does."""
        stratum = fished.visit.stratum
        if fished.visit.purpose in NOT_SAMPLES:
            return False
        if stratum is None:
            fished.note("no-stratum", "Left out: its section has several strata, and the visit is in none.")
            return False
        if (stratum.design or self.survey.design) != Design.REMOVAL:
            return False
        leading, stopped = leading_passes(fished.all_passes)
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
        fished.passes = leading[: self._passes_allowed(fished, None)]
        if len({one.gear for one in fished.passes} - {""}) > 1:
            fished.note(
                "gear-changed", "The gear changed between passes, but the estimate assumes equal effort."
            )
        visit = fished.visit
        unmeasured = visit.length_m is None and visit.area_m2 is None
        if fished.passes and unmeasured and (visit.fished_length_m or visit.fished_area_m2):
            fished.note("usual-size", "The visit has no size of its own, so the site's usual size was used.")
        return bool(fished.passes)

    def _passes_allowed(self, fished: Fished, species: Species | None) -> int | None:
        """0 or 1 where a biologist has limited the visit; else None."""
        own = self.exclusions.get((fished.visit.id, species.id if species else None), ())
        group = {"species": species.name} if species else {}
        return min((note_limit(fished, exclusion, "pass", **group) for exclusion in own), default=None)

    def _frames(self, sites: Sequence[Fished]) -> list[Frame]:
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
            elif stratum.hand_picked:
                note = f"A biologist let the hand-picked sites stand for it all: {stratum.expansion_reason}"
                self.notes.append(Diagnostic("expansion-confirmed", group, note))
        return frames

    def _add_species(
        self,
        species: Species,
        classes: Classes,
        sought: list[tuple[Fished, list[Fish]]],
        frames: dict[str, list[Frame]],
    ) -> SpeciesSubject | None:
        tallies = [
            (fished, tally(rows, passes, classes))
            for fished, rows in sought
            if (passes := fished.passes[: self._passes_allowed(fished, species)])
        ]
        if not tallies:
            return None
        labels = class_labels(classes, (counts for _, counts in tallies))
        for fished, rows in sought:
            if seen := sum(row.number for row in rows if row.fate == Catch.Fate.SEEN):
                fished.note("only-seen", f"{seen:,} seen but not caught are not catch.", species=species.name)
        weighed = any(row.weight_g for _, counts in tallies for _, row in counts.sized)
        for fished, counts in tallies:
            note_classing(fished, species, counts, labels)
            self._add_site(fished, species, counts, labels, weighed)
        for section, parts in frames.items():
            self._add_frame(
                species, section, parts, [f for f, _ in tallies if f.section == section and not f.repeat]
            )
        return SpeciesSubject(species.name, str(species.id), list(labels.values()))

    def _add_site(
        self, fished: Fished, species: Species, counts: Tally, labels: dict[str, str], weighed: bool
    ) -> None:
        prefix = "repeat-" if fished.repeat else ""
        place = {"section": fished.section, "stratum": fished.stratum, "site": fished.site}
        size = {"length_m": fished.visit.fished_length_m, "area_m2": fished.visit.fished_area_m2}
        site = {**place, **size, "pool": self._pool(fished)}
        self.rows[f"{prefix}passes"] += [
            {"species": species.name, "size_class": label, **site, "pass": number, "catch": catch}
            | (_conditions(fished, number) if self.calibrated else {})
            for name, label in labels.items()
            for number, catch in enumerate(counts.of(name), 1)
        ]
        self.rows[f"{prefix}fish"] += [
            {"species": species.name, "size_class": labels[name], **place, **_sizes(row)}
            for name, row in counts.sized
            if weighed and name in labels
        ]
        if self.calibrated:
            numbers = {one.id: one.number for one in fished.passes}
            self.rows["measured"] += [
                {"species": species.name, "size_class": labels[name], **place, "pass": numbers[row.pass_id]}
                | {"length_mm": row.length_mm, "count": row.number}
                for name, row in counts.sized
                if name in labels and (row.length_mm or 0) > 0
            ]

    def _add_frame(self, species: Species, section: str, frames: list[Frame], sites: list[Fished]) -> None:
        sampled = {site.stratum for site in sites}
        self.rows["sections"] += [
            {"species": species.name, "section": section, "stratum": frame.stratum}
            | {"length_m": frame.length_m, "area_m2": frame.area_m2}
            for frame in frames
            if frame.stratum in sampled or (sampled and frame.covers == Covers.WHOLE)
        ]

    def _pool(self, fished: Fished) -> str:
        """The sites that share what they say about capture probability. Gears are always kept apart."""
        if self.calibrated:
            return fished.passes[0].get_gear_display() or NO_GEAR
        if fished.repeat:
            return f"{fished.section}: {fished.site}"
        section = "All sections" if self.join_sections else fished.section
        gear = fished.passes[0].get_gear_display()
        return " / ".join(part for part in (section, fished.stratum, gear) if part)

    def _section(self, sites: list[Fished], frames: list[Frame]) -> SectionSubject:
        section = sites[0].visit.section
        return SectionSubject(
            name=sites[0].section,
            section_id=str(section.id),
            river=section.river.name,
            covers=Covers.together([frame.covers for frame in frames]),
            strata={frame.stratum: frame.covers for frame in frames},
            pools=sorted({self._pool(site) for site in sites}),
            sites=[
                SiteSubject(
                    f.site,
                    f.stratum,
                    str(f.visit.site_id),
                    str(f.visit.id),
                    str(f.visit.date),
                    f.provisional,
                    f.repeat,
                )
                for f in sites
            ],
        )


def _mark_repeats(visits: Sequence[Fished]) -> None:
    """A site counts once in a total: by its visit with the most passes, the earliest among equals."""
    counts: dict[UUID, Fished] = {}
    for fished in sorted(visits, key=lambda fished: (-len(fished.passes), fished.visit.date)):
        first = counts.setdefault(fished.visit.site_id, fished)
        if first is not fished:
            fished.repeat = True
            note = f"A repeat visit, estimated by itself. The totals count this site once, as {first.site}."
            fished.note("repeat-visit", note)


def _conditions(fished: Fished, number: int) -> Row:
    readings = ("water_temperature_c", "conductivity_us_cm", "discharge_m3_s")
    return {"seconds": fished.passes[number - 1].seconds} | {
        name: getattr(fished.visit, name) for name in readings
    }


def _sizes(row: Fish) -> Row:
    length, weight = (size if size and size > 0 else None for size in (row.length_mm, row.weight_g))
    return {"length_mm": length, "weight_g": weight, "count": row.number}
