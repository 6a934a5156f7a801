"""The fish measured, in a sentence."""

from apps.analyses.models import Run
from apps.pages.units import units_of
from apps.studies.ages.tables.columns import BY_KIND

_SPECIES_NAMED = 3


def sizes_sentence(run: Run) -> str:
    figures: dict[tuple[str, ...], dict[str, float]] = {}
    for estimate in run.outcome.result.estimates:
        if tuple(estimate.group) == BY_KIND and estimate.value is not None:
            figures.setdefault(tuple(estimate.group.values()), {})[estimate.quantity] = estimate.value
    units = units_of(run.project)
    named = [
        f"{species}: {one['fish']:,.0f} measured, from {units.text(one['min_length_mm'], 'mm')} to "
        f"{units.text(one['max_length_mm'], 'mm')} ({kind})."
        for (species, kind), one in figures.items()
    ]
    return " ".join(named[:_SPECIES_NAMED]) + " The others are below." * (len(named) > _SPECIES_NAMED)
