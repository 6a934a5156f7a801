"""Stands for a later release: its migration adds a table, and changes stored rows."""
