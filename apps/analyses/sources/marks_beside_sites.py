"""Marked fish caught again inside their site, and on a check of the water beside it."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._marking import MarkingForm, marked_stocks, no_marks, note_surplus, usable_sites
from apps.analyses.tables import as_columns
from apps.analyses.tables.marking.counts import Site, two_sample_counts
from apps.analyses.tables.marking.study import Batch
from apps.analyses.tables.tags import Handling
from apps.marks.models import Mark
from apps.surveys.models import Visit


def gather(ask: Ask) -> Inputs:
    checks = ask.visits.filter(
        purpose=Visit.Purpose.ADJACENT, passes__status="completed", passes__deleted_at=None
    )
    checked, rows = set(checks.values_list("survey", "site")), []
    for group, study, stock in marked_stocks(ask):
        for site in usable_sites(study, stock, 2):
            site_id = site.reach.visits[0].visit.site_id
            if (study.survey.id, site_id) not in checked:
                site.reach.note("not-checked", "Left out: the water beside it was not fished.")
                continue
            beside = [
                one for one in study.beside.get(site_id, ()) if one.catch.species_id == stock.species.id
            ]
            counts = two_sample_counts(site.sightings.counted, *site.sightings.occasions)
            outside = _strayed(site, beside)
            if counts["recaptured"] + outside > counts["marked"]:
                note_surplus(site, group)
            else:
                rows.append(group | site.reach.place | counts | {"recaptured_outside": outside})
    return ask.inputs({"sites": as_columns(rows)}, by=("survey", "species"))


def _strayed(site: Site, beside: list[Handling]) -> int:
    """The fish caught beside the site that bore its tags or marks. A tag also read inside counts there."""
    first, marked_on = site.sightings.occasions[0], site.reach.visits[0].visit.date
    released = [one for one in site.sightings.counted if one.occasion == first and one.at_large]
    tags = {one.fish for one in released} - {one.fish for one in site.sightings.counted if one.recaptured}
    marks = {mark for one in released for mark in one.capture.given}
    later = [one for one in beside if one.visit.date >= marked_on]
    clipped = (
        one.catch.count
        for one in later
        if not one.fish
        and any(Batch.of(seen).matches(mark) for seen in one.having(Mark.Event.SEEN) for mark in marks)
    )
    return len({one.fish for one in later if one.fish} & tags) + sum(clipped)


def obstacle(project: Project) -> str:
    checked = Visit.objects.filter(project=project, purpose=Visit.Purpose.ADJACENT).exists()
    return no_marks(project) or ("" if checked else 'No visit has the purpose "Check beside the site" yet.')


SOURCE = Source(
    title="Checks beside marked sites",
    feeds={"site-closure": ("sites",)},
    gather=gather,
    obstacle=obstacle,
    form=MarkingForm,
)
