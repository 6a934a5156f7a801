"""Surveys, visits, passes and catches, and their review."""
