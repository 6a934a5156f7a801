"""Redds and carcasses. Each counts once, however often it is seen."""
