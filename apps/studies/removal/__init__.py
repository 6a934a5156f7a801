"""Depletion by passes: fish per site and section, and calibrations."""
