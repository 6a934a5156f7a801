"""The water that a marking survey's figures are of, with any strata that were fished by removal."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.analyses.contents import Inputs, SampledSection
from apps.analyses.covers import Covers
from apps.analyses.tidy import as_rows
from apps.rivers.models import Section
from apps.studies.marking.tables.columns import POOL
from apps.studies.shared.tables.frame import Frame, frame_of, held_to_section
from apps.studies.shared.tables.marks.experiment import Experiment
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.places import natural
from apps.studies.shared.tables.sampling import sampled_section, sampled_site
from apps.surveys.models import Design, Stratum
from fishproj.estimators import Diagnostic

Size = dict[str, float | None]


@dataclass
class Waters:
    """`frames` go by section and stratum. `expanded` reaches stand for more water than was fished."""

    sections: list[SampledSection]
    frames: dict[str, list[Frame]]
    sizes: dict[Reach, Size]
    expanded: set[Reach]

    def frame_rows(self, species: str, sampled: set[tuple[str, str]]) -> Iterable[dict[str, Any]]:
        """A stratum that is yet to be fished stays in its section's frame, and so voids the total."""
        sections = {section for section, _ in sampled}
        for section, frames in self.frames.items():
            for frame in frames:
                if (section, frame.stratum) in sampled or (
                    section in sections and frame.covers == Covers.WHOLE
                ):
                    size = {"length_m": frame.length_m, "area_m2": frame.area_m2}
                    yield {"species": species, "section": section, "stratum": frame.stratum, **size}


@dataclass(frozen=True)
class _Whole(Frame):
    """All the water was fished, so the figures are of all of it, even if its size is not known."""

    @property
    def covers(self) -> Covers:
        return Covers.WHOLE


def waters_of(experiment: Experiment, removal: Inputs, notes: list[Diagnostic]) -> Waters:
    waters = Waters([], {}, {}, set())
    by_section: dict[str, list[Reach]] = defaultdict(list)
    for reach in experiment.reaches:
        by_section[reach.section].append(reach)
    by_passes = {section.name: section for section in removal.sampling.sections}
    ids = {name: section.section_id for name, section in by_passes.items()}
    ids |= {name: str(reaches[0].stratum.section_id) for name, reaches in by_section.items()}
    records = {
        str(one.id): one for one in Section.objects.filter(id__in=ids.values()).select_related("river")
    }
    sizes = {(row["section"], row["stratum"]): row for row in as_rows(removal.tables.get("sections", {}))}
    for name, record in sorted(((name, records[pk]) for name, pk in ids.items()), key=_along_river):
        frames = waters.frames[name] = []
        for stratum in experiment.survey.strata.filter(section=record):
            own = [reach for reach in by_section[name] if reach.stratum.id == stratum.id]
            if row := sizes.get((name, stratum.name)):
                frames.append(Frame(stratum.name, row["length_m"], row["area_m2"]))
            else:
                frames.append(_frame(waters, stratum, own, whole=bool(experiment.stratum_sites)))
                notes += _frame_notes(name, stratum, frames[-1], any(r in waters.expanded for r in own))
        sampled = _sampled(name, record, frames, by_section[name], by_passes.get(name))
        waters.sections.append(held_to_section(sampled, experiment.survey, notes))
    return waters


def _along_river(named: tuple[str, Section]) -> tuple[Any, ...]:
    name, section = named
    return section.river.name, section.order, natural(name)


def _frame(waters: Waters, stratum: Stratum, reaches: Sequence[Reach], whole: bool) -> Frame:
    if stratum.effective_design not in (Design.MARK_RECAPTURE, Design.REMOVAL):
        note = f"The figures leave out {stratum.name}, which was fished neither by marking nor by removal."
        return Frame(stratum.name, code="other-design", note=note)
    if whole and reaches:
        waters.sizes[reaches[0]] = {"length_m": stratum.length_m, "area_m2": stratum.area_m2}
        return _Whole(stratum.name, stratum.length_m, stratum.area_m2)
    measured = [replace(reach.sized, site=reach.name) for reach in reaches]
    for reach, fished in zip(reaches, measured, strict=True):
        waters.sizes[reach] = {
            "length_m": fished.visit.fished_length_m,
            "area_m2": fished.visit.fished_area_m2,
        }
    lengths = [fished.visit.fished_length_m or math.nan for fished in measured]
    if stratum.length_m and math.isclose(sum(lengths), stratum.length_m):
        return Frame(stratum.name, stratum.length_m, stratum.area_m2)
    frame = frame_of(stratum, measured)
    if frame.covers == Covers.WHOLE:
        waters.expanded.update(reaches)
    return frame


def _frame_notes(section: str, stratum: Stratum, frame: Frame, expanded: bool) -> list[Diagnostic]:
    is_confirmed = frame.covers == Covers.WHOLE
    if not frame.code or (is_confirmed and not expanded):
        return []
    hint = " If the fishing covered all of it, say so under Change method."
    note = frame.note if is_confirmed or frame.code == "other-design" else frame.note + hint
    return [Diagnostic(frame.code, {"section": section, "stratum": stratum.name}, note)]


def _sampled(
    name: str,
    record: Section,
    frames: Sequence[Frame],
    reaches: Sequence[Reach],
    by_passes: SampledSection | None,
) -> SampledSection:
    sites = [
        sampled_site(
            reach.name,
            reach.stratum.name,
            reach.visits[0].visit,
            any(fished.provisional for fished in reach.visits),
        )
        for reach in reaches
    ]
    pools = [POOL] if reaches else []
    if by_passes:
        pools, sites = pools + by_passes.pools, sites + by_passes.sites
    return sampled_section(name, record, frames, pools, sites)
