"""Counts and estimates over the years."""
