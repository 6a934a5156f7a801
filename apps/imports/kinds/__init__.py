"""Stage 4: the rows of each kind of table become planned records."""
