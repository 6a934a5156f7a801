"""Catch per unit of effort."""
