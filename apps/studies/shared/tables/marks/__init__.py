"""Marked fish: each handling, then occasions, captures and sightings at each site."""
