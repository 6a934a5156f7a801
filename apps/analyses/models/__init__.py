from apps.analyses.models.answers import Answer, Estimate, FigureKey, Run, Scope, figure_key
from apps.analyses.models.corrections import Correction, MovedFigure
from apps.analyses.models.questions import Analysis, Dependency, Exclusion, every_survey_with

__all__ = [
    "Analysis",
    "Answer",
    "Correction",
    "Dependency",
    "Estimate",
    "Exclusion",
    "FigureKey",
    "MovedFigure",
    "Run",
    "Scope",
    "every_survey_with",
    "figure_key",
]
