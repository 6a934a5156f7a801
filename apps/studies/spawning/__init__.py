"""Spawners three ways: from redds, live counts and carcasses."""
