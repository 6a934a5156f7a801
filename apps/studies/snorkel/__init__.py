"""Dive counts in habitat units, calibrated by repeat dives or electrofishing."""
