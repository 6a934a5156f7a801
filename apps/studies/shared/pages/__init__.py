"""A survey's dashboard: its sentences, rows, charts and warnings, by section and site."""
