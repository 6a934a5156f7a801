"""A run's figures, arranged for reading: sentences, rows, charts and warnings."""
