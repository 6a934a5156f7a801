"""What every method is made of: its declaration, its tables and its result."""

from fishproj.estimators.core.about import About, Example, Quantity
from fishproj.estimators.core.charts import Axis, Chart, Layer
from fishproj.estimators.core.columns import Column, Rows
from fishproj.estimators.core.method import Method, method
from fishproj.estimators.core.options import Alpha, At, Confidence, Option, Seed
from fishproj.estimators.core.result import Diagnostic, Estimate, Findings, Group, Obstacle, Result
from fishproj.estimators.core.table import Floats, Integers, Table

__all__ = [
    "About",
    "Alpha",
    "At",
    "Axis",
    "Chart",
    "Column",
    "Confidence",
    "Diagnostic",
    "Estimate",
    "Example",
    "Findings",
    "Floats",
    "Group",
    "Integers",
    "Layer",
    "Method",
    "Obstacle",
    "Option",
    "Quantity",
    "Result",
    "Rows",
    "Seed",
    "Table",
    "method",
]
