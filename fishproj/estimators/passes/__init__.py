"""Abundance from passes and counts."""
