"""From tables to estimates, with no Django."""
