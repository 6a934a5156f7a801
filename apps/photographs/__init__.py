"""Photographs of a visit, a fish, a redd or a carcass."""
