"""Backups of a whole installation, on either database. docs/formats.md describes the file."""
