"""Redds and carcasses."""
