"""Sites that were fished in passes while marked fish were at large: two views of one capture probability."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from django.db.models import Count

from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns
from apps.marks.models import Mark
from apps.studies.removal.tables.columns import SITE_SUFFIX
from apps.studies.shared.tables.marks.experiment import Experiment, read_experiments
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sites import MarkedSite, marks_at_large, sites_of
from apps.studies.shared.tables.visits import leading_passes
from apps.surveys.models import Design, Pass


def marked_removal_experiments(selection: Selection) -> list[Experiment]:
    """The sites of removal strata that were fished on two days, if fish were marked on any of the visits."""
    visits = selection.visits.order_by()
    refished = visits.values("site").annotate(days=Count("date", distinct=True)).filter(days__gt=1)
    marks = Mark.objects.filter(catch__fishing_pass__visit__in=visits, event=Mark.Event.GIVEN)
    if not (refished.exists() and marks.exists()):
        return []
    # What became of these visits and passes is for the removal tables to say.
    aside = selection.aside()
    aside.visits = selection.visits.filter(site__in=[row["site"] for row in refished])
    return read_experiments(aside, Design.REMOVAL)


def check_tables(experiments: Iterable[Experiment]) -> dict[str, Columns]:
    """`check-passes` has the catch by pass, and `check-marks` the marked fish that one pass caught again."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for experiment in experiments:
        for stock in (stock for stock in experiment.stocks if stock.marked):
            for site in sites_of(experiment, stock):
                passes = _depletion_passes(site.reach)
                if not passes or site.flaw or len(site.sightings.occasions) < 2:
                    continue
                for size_class in stock.size_classes:
                    group = {
                        "species": stock.species.name,
                        "size_class": size_class,
                        "section": site.reach.section,
                    }
                    _add_site(rows, group, site, passes)
    return {name: as_columns(listed) for name, listed in rows.items()}


def _add_site(rows: dict[str, list[Row]], group: Row, site: MarkedSite, passes: list[Pass]) -> None:
    own, occasions = site.sightings.of(group["size_class"]), site.sightings.occasions
    first_pass = site.reach.first_pass(occasions[1])
    recaptured = sum(one.count for one in own if one.recaptured and one.capture.pass_id == first_pass.id)
    marked = marks_at_large(own, occasions)[1]
    catches: Counter[object] = Counter()
    for one in own:
        catches[one.capture.pass_id] += one.count
    if 0 < marked >= recaptured and any(catches[one.id] for one in passes):
        rows["check-marks"].append(
            {**group, "category": site.reach.name, "count": recaptured, "total": marked}
        )
        rows["check-passes"] += [
            {**group, "site": site.reach.name + SITE_SUFFIX, "pass": one.number, "catch": catches[one.id]}
            for one in passes
        ]


def _depletion_passes(reach: Reach) -> list[Pass]:
    """The longest run of completed passes within one occasion, the latest among equals; at least two."""
    if len({fished.visit.site_id for fished in reach.visits}) > 1:
        return []
    runs = (leading_passes(fished.passes)[0] for fished in reversed(reach.visits))
    within = [run for run in runs if len(run) > 1 and len({reach.occasion_of[one.id] for one in run}) == 1]
    return max(within, key=len, default=[])
