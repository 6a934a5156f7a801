"""The reviewer's checks. None stops a crew from saving; an impossible value stops approval.

Other apps add theirs with `@impossible` and `@odd`. The thresholds are model-labelled defaults.
"""

from apps.surveys.checks import catch, custom_fields, fish, required, visit  # noqa: F401  (registers them)
from apps.surveys.checks.sheet import (
    Findings,
    Problem,
    VisitSheet,
    impossible,
    obstacles_of,
    odd,
    problems_of,
)

__all__ = ["Findings", "Problem", "VisitSheet", "impossible", "obstacles_of", "odd", "problems_of"]
