"""From estimates to what a person reads."""
