"""Stage 2: cells become dates, sizes, tags and positions."""
