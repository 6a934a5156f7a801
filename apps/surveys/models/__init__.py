from apps.surveys.models.plans import Design, SiteSelection, SizeClass, Stratum, Survey
from apps.surveys.models.visits import Catch, FieldRecord, Pass, Visit

__all__ = [
    "Catch",
    "Design",
    "FieldRecord",
    "Pass",
    "SiteSelection",
    "SizeClass",
    "Stratum",
    "Survey",
    "Visit",
]
