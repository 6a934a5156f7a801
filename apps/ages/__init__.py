"""Samples from fish and carcasses, and their ages."""
