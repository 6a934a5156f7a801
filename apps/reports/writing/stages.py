"""Why a report's catch of a size class is not the number that crews recorded under its name."""

from collections import Counter
from uuid import UUID

from django.db.models import Sum

from apps.studies.shared.pages.panels import Panel
from apps.studies.shared.pages.results import SectionResults
from apps.surveys.models import Catch, Visit


def stages_against_classes(panel: Panel, results: SectionResults) -> str:
    """Empty where the two agree, or where crews recorded no stage."""
    run, sections = results.run, {one.name: one.section_id for one in results.sections(panel.species)}
    rows = [row for row in panel.rows if row.name in sections]
    visits = Visit.objects.filter(
        survey=run.analysis.survey, section__in=[sections[row.name] for row in rows]
    )
    if not run.provisional:
        visits = visits.filter(status=Visit.Status.APPROVED)
    fish = Catch.objects.filter(
        fishing_pass__visit__in=visits.order_by(), species=UUID(panel.species.species_id)
    )
    recorded, caught = Counter[str](), Counter[str]()
    for stage, number in fish.order_by().values_list("size_class").annotate(number=Sum("count")):
        recorded[" ".join(stage.casefold().split())] += number
    for figures in (figures for row in rows for figures in row.figures if not figures.is_total):
        caught[figures.size_class] += figures.catch or 0
    differing = [
        f"{name}, {number:,} here and {recorded[name.casefold()]:,} as recorded"
        for name, number in caught.items()
        if recorded[name.casefold()] not in (0, number)
    ]
    if not differing:
        return ""
    unstaged = f" Crews gave no stage to {recorded['']:,} fish." * bool(recorded[""])
    return (
        f"The catch export's size_class is the stage that crews recorded, so its sums differ: "
        f"{'; '.join(differing)}.{unstaged} This table classes a measured fish by its length, as the "
        "export's own_class does, may share a bare count among classes, and holds only the fish that are in "
        "the figures."
    )
