"""Supporting statistics: shares, regressions, tests and the ranking of models."""
