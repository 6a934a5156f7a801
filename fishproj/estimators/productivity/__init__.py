"""Productivity and trend."""
