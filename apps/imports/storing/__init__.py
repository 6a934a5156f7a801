"""Stage 5: a settled plan becomes records, and can be taken back."""
