"""What a source may need of a project's surveys."""

from collections.abc import Callable

from apps.accounts.models import Project
from apps.surveys.models import Pass, Survey


def needs_passes(reason: str, *designs: str, at_least: int = 1) -> Callable[[Project], str]:
    """An obstacle that stands until a visit of one of these designs has so many passes."""

    def obstacle(project: Project) -> str:
        passes = Pass.objects.filter(project=project, number__gte=at_least)
        return "" if passes.filter(visit__survey__in=Survey.of_design(*designs)).exists() else reason

    return obstacle
