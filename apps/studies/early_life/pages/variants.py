"""The 36 variants of a stock synthesis. Each is an analysis of its own, so any worker can take it."""

from itertools import product

from django.db import transaction
from django.db.models import QuerySet

from apps.accounts.models import User
from apps.analyses import progress
from apps.analyses.models import Analysis
from apps.records import write
from apps.studies.early_life.tables.columns import CHOICES, PART, RANKING, SYNTHESIS, variant_name


def ranking_of(base: Analysis) -> Analysis | None:
    return Analysis.objects.filter(recipe=RANKING, dependencies__on__in=_parts_of(base).values("id")).first()


@transaction.atomic
def fit_all(base: Analysis, by: User | None) -> Analysis:
    """Start every variant that has no current fit, and return the analysis that ranks them."""
    Analysis.objects.select_for_update(no_key=True).get(id=base.id)
    if (ranking := ranking_of(base)) is None:
        existing, parts = {part.name: part for part in _parts_of(base)}, []
        for choices in product(*CHOICES.values()):
            options = dict(zip(CHOICES, choices, strict=True))
            part = Analysis(project_id=base.project_id, name=variant_name(options), recipe=PART)
            part.inputs, part.options = {"base": str(base.id)}, {SYNTHESIS: options}
            parts.append(existing.get(part.name) or write.save(part, by=by))
        ranking = Analysis(
            project_id=base.project_id, name=f"Variants ranked: {base.name}"[:200], recipe=RANKING
        )
        ranking.inputs, ranking.shared = {"variants": [str(part.id) for part in parts]}, base.shared
        ranking = write.save(ranking, by=by)
    progress.start(ranking)
    return ranking


def _parts_of(base: Analysis) -> QuerySet[Analysis]:
    return base.downstream().filter(recipe=PART)
