"""Spawning and early life."""
