"""Survival and movement."""
