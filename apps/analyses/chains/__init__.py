"""Runs of several methods that more than one recipe uses. They see tables, and no records."""
