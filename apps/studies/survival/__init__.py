"""Survival and movement, from tagged fish or from totals over time."""
