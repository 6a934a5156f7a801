from apps.surveys.models.plans import Design, Selection, SizeClass, Stratum, Survey
from apps.surveys.models.visits import Catch, FieldRecord, Pass, Visit

__all__ = ["Catch", "Design", "FieldRecord", "Pass", "Selection", "SizeClass", "Stratum", "Survey", "Visit"]
