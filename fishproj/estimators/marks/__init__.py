"""Abundance from marks."""
