"""Figures from outside the surveys: versioned tables, and flow and temperature series."""
